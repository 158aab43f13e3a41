//! Ways to improve the makespan of one subproblem, and the task that combines them.

pub mod anneal;
pub mod relink;
pub mod tabu;
pub mod task;
