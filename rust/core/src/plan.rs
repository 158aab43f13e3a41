//! The solution.

use crate::Time;

/// A feasible schedule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub starts: Vec<Time>,
    /// Each operation's unit, counted within its machine. Empty for a shop without equipment.
    pub units: Vec<u32>,
    pub makespan: Time,
    /// The search's so far. With the same start and seed, that many give this plan again.
    pub iterations: u64,
}
