//! For each machine, the jobs that have yet to visit it.

use std::collections::VecDeque;

use crate::model::{Shop, Time};
use crate::util::{Stop, Stopped};

/// A job's first unplaced operation on a machine.
#[derive(Clone, Copy)]
pub struct Visit {
    pub job: u32,
    pub operation: u32,
    /// The job's work from this operation on.
    pub work_from: Time,
    /// The job cannot arrive before this, whatever is placed.
    pub earliest: Time,
}

/// A job's next operation on the same machine.
#[derive(Clone, Copy)]
struct Return {
    operation: u32,
    work_from: Time,
}

#[derive(Default)]
pub struct Visits {
    by_machine: Vec<VecDeque<Visit>>,
    /// By operation.
    returns: Vec<Option<Return>>,
}

impl Visits {
    pub fn open(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        self.by_machine.resize_with(shop.machine_count(), VecDeque::new);
        self.by_machine.iter_mut().for_each(VecDeque::clear);
        self.returns.clear();
        self.returns.resize(shop.operation_count(), None);
        for job in 0..shop.job_count() {
            stop.check()?;
            let work: Time = shop.route(job).map(|operation| shop.duration(operation)).sum();
            let mut work_from = 0;
            for operation in shop.route(job).rev() {
                work_from += shop.duration(operation);
                let visits = &mut self.by_machine[shop.machine(operation)];
                if let Some(&later) = visits.back().filter(|visit| visit.job as usize == job) {
                    self.returns[operation] =
                        Some(Return { operation: later.operation, work_from: later.work_from });
                    visits.pop_back();
                }
                visits.push_back(Visit {
                    job: job as u32,
                    operation: operation as u32,
                    work_from,
                    earliest: shop.release(job) + work - work_from,
                });
            }
        }
        for visits in &mut self.by_machine {
            stop.check()?;
            visits.make_contiguous().sort_unstable_by_key(|visit| visit.earliest);
        }
        Ok(())
    }

    /// In order of `earliest`, so that a scan can stop short of the jobs that are far off.
    #[inline]
    pub fn to(&self, machine: usize) -> impl Iterator<Item = &Visit> {
        self.by_machine[machine].iter()
    }

    /// Replaces the visit of an operation just placed with its job's next there, if any.
    pub fn complete(&mut self, machine: usize, operation: usize) {
        let visits = &mut self.by_machine[machine];
        let place = visits.iter().position(|visit| visit.operation as usize == operation);
        let place = place.expect("a job's next operation is a visit");
        if let Some(Return { operation, work_from }) = self.returns[operation] {
            visits[place] = Visit { operation, work_from, ..visits[place] };
        } else {
            visits.remove(place);
        }
    }
}
