//! What a plan costs. Plans are compared by nothing else.

use super::{Shop, Time};

/// Less is better. It is wide enough for a weighted sum of times over all jobs.
pub type Cost = i128;

/// What is to be made least.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Objective {
    /// The latest end of any operation.
    #[default]
    Makespan,
}

impl Objective {
    /// The cost of a plan in which each job ends at `finish(job)`, and the last operation at
    /// `makespan`. A job without operations ends at its release, which the makespan leaves out.
    pub fn cost(&self, _shop: &Shop, makespan: Time, _finish: impl Fn(usize) -> Time) -> Cost {
        match self {
            Self::Makespan => Cost::from(makespan),
        }
    }
}
