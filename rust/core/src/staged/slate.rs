//! The candidates that compete for one machine, and the jobs that they might delay.
//!
//! Times are held as `f64`, which is exact below 2^53, so that four candidates are weighed at once.

use crate::Time;

/// The most candidates in a conflict set.
pub const CAPACITY: usize = 16;

/// How many of an overfull conflict set are kept for most work left, and then for earliest end.
pub const KEPT_EACH_WAY: usize = CAPACITY / 2;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub job: usize,
    /// `tau`
    pub start: Time,
    /// `a`
    pub duration: Time,
    /// `B`
    pub work_left: Time,
}

#[derive(Default)]
pub struct Slate {
    pub machine: usize,
    pub len: usize,
    pub latest_end: Time,
    pub job: [f64; CAPACITY],
    pub start: [f64; CAPACITY],
    pub duration: [f64; CAPACITY],
    pub work_left: [f64; CAPACITY],
    jobs: [u32; CAPACITY],
}

impl Slate {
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
    pub fn job_at(&self, place: usize) -> usize {
        self.jobs[place] as usize
    }
}

/// A job on its way to the slate's machine.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub job: f64,
    /// `r`
    pub time: f64,
    /// `B`
    pub work_left: f64,
    /// `T - tau`
    pub time_left: f64,
}

impl Arrival {
    #[inline(always)]
    pub fn new(job: usize, time: Time, work_left: Time, time_left: Time) -> Self {
        Self {
            job: f64::from(job as u32),
            time: time as f64,
            work_left: work_left as f64,
            time_left: time_left as f64,
        }
    }
}

/// The jobs already waiting at the machine. They share one start, so their delays fold into one.
#[derive(Clone, Copy)]
pub struct Waiting {
    pub count: usize,
    pub total_work: Time,
    pub most_work: Time,
    pub second_most_work: Time,
}
