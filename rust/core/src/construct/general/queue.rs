//! The jobs whose next operation is on one machine.

use crate::model::{Shop, Time};

/// Jobs that are released too late to matter yet are kept apart, so that no stage scans them.
#[derive(Default)]
pub struct Queue {
    /// In no order.
    pub jobs: Vec<usize>,
    /// The latest release first.
    unreleased: Vec<usize>,
}

impl Queue {
    pub fn clear(&mut self) {
        self.jobs.clear();
        self.unreleased.clear();
    }

    /// Adds a job that begins here, and is released no later than those added before.
    pub fn add_unreleased(&mut self, job: usize) {
        self.unreleased.push(job);
    }

    /// Lets in one more job that is released by `moment`, if there is one.
    #[inline]
    pub fn admit(&mut self, shop: &Shop, moment: Time) -> Option<usize> {
        let job = self.unreleased.pop_if(|job| shop.release(*job) <= moment)?;
        self.jobs.push(job);
        Some(job)
    }

    #[inline]
    pub fn remove(&mut self, job: usize) {
        match self.jobs.iter().position(|&other| other == job) {
            Some(place) => {
                self.jobs.swap_remove(place);
            }
            // Only where all jobs are candidates can one win before it is let in.
            None => self.unreleased.retain(|&other| other != job),
        }
    }
}
