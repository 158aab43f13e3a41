//! The candidates that compete for one machine.
//!
//! Times are held as `f64`, which is exact below 2^53, so that four candidates are weighed at once.

use crate::construct::rules::CAPACITY;
use crate::model::Time;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub job: usize,
    pub machine: usize,
    /// `tau`
    pub start: Time,
    /// `a`
    pub duration: Time,
    /// `B`
    pub work_left: Time,
}

#[derive(Default)]
pub struct CandidateSet {
    pub machine: usize,
    pub len: usize,
    /// The latest time at which a candidate leaves the machine to others.
    pub latest_end: Time,
    pub job: [f64; CAPACITY],
    pub start: [f64; CAPACITY],
    pub duration: [f64; CAPACITY],
    pub work_left: [f64; CAPACITY],
    jobs: [u32; CAPACITY],
    /// These three are filled only in a shop with equipment.
    pub reopens: [f64; CAPACITY],
    pub own_utility: [f64; CAPACITY],
    pub own_overrun: [f64; CAPACITY],
}

impl CandidateSet {
    #[inline(always)]
    pub fn open(&mut self, machine: usize) {
        (self.machine, self.len, self.latest_end) = (machine, 0, 0);
    }

    #[inline(always)]
    pub fn push(&mut self, candidate: Candidate) {
        let place = self.len;
        self.jobs[place] = candidate.job as u32;
        self.job[place] = f64::from(candidate.job as u32);
        self.start[place] = candidate.start as f64;
        self.duration[place] = candidate.duration as f64;
        self.work_left[place] = candidate.work_left as f64;
        self.latest_end = self.latest_end.max(candidate.start + candidate.duration);
        self.len += 1;
    }

    #[inline(always)]
    pub fn jobs(&self) -> impl Iterator<Item = usize> {
        self.jobs[..self.len].iter().map(|&job| job as usize)
    }

    #[inline(always)]
    pub fn job_at(&self, place: usize) -> usize {
        self.jobs[place] as usize
    }
}
