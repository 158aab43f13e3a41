//! What happened at each stage.

use crate::model::Time;

/// The rules, under the paper's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    DelaysNobody = 1,
    LeastOverrun = 2,
    LargestUtility = 3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial {
    pub job: usize,
    pub overrun: Time,
    /// Absent under rule 1, and for a candidate that overruns.
    pub utility: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub job: usize,
    pub operation: usize,
    pub machine: usize,
    /// Counted within its machine.
    pub unit: u32,
    pub start: Time,
    pub end: Time,
    pub rule: Rule,
    /// The target before this stage's overrun is added.
    pub target: Time,
    pub overrun: Time,
    /// By job index.
    pub trials: Vec<Trial>,
}
