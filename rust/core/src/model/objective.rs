//! What a plan costs. Plans are compared by nothing else.

use super::Time;

/// Less is better. It is wide enough for a weighted sum of times over all jobs.
pub type Cost = i128;

/// What is to be made least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Criterion {
    /// The latest end of any operation.
    #[default]
    Makespan,
    /// The largest finish less due date.
    MaxLateness,
    /// The weighted sum of what each finish exceeds its due date by.
    Tardiness,
    /// The weighted sum of each finish less its release.
    FlowTime,
}

/// What the objective knows of a job. Its times are real ones, not those of the shop's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobTerms {
    pub release: Time,
    pub due: Option<Time>,
    /// Above 0, in any unit that all jobs share.
    pub weight: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Objective {
    pub criterion: Criterion,
    /// One for each job. The makespan needs none.
    pub jobs: Vec<JobTerms>,
}

impl Objective {
    pub fn is_makespan(&self) -> bool {
        self.criterion == Criterion::Makespan
    }

    /// Whether the jobs' costs add up. Otherwise the largest counts.
    pub fn is_sum(&self) -> bool {
        matches!(self.criterion, Criterion::Tardiness | Criterion::FlowTime)
    }

    /// The real time from which a job's finish counts, if it ever does.
    #[inline]
    pub fn counts_from(&self, job: usize) -> Option<Time> {
        match self.criterion {
            Criterion::Makespan => Some(0),
            Criterion::MaxLateness | Criterion::Tardiness => self.jobs[job].due,
            Criterion::FlowTime => Some(self.jobs[job].release),
        }
    }

    /// A job's part in a sum, if it finishes at this real time.
    #[inline]
    pub fn term(&self, job: usize, finish: Time) -> Cost {
        let excess = self.counts_from(job).map_or(0, |from| (finish - from).max(0));
        Cost::from(excess) * Cost::from(self.jobs[job].weight)
    }

    /// The cost of a plan in which each job finishes at the real time `finish(job)`.
    ///
    /// The makespan stays on the shop's clock, which puts plans in the same order.
    pub fn cost(&self, makespan: Time, finish: impl Fn(usize) -> Time) -> Cost {
        let jobs = 0..self.jobs.len();
        match self.criterion {
            Criterion::Makespan => Cost::from(makespan),
            Criterion::MaxLateness => {
                let lateness = jobs.filter_map(|job| Some(finish(job) - self.jobs[job].due?));
                Cost::from(lateness.max().unwrap_or(0))
            }
            Criterion::Tardiness | Criterion::FlowTime => {
                jobs.map(|job| self.term(job, finish(job))).sum()
            }
        }
    }
}
