//! Ways to improve the makespan of one subproblem, and the task that combines them.

pub mod anneal;
mod pass;
mod queues;
pub mod relink;
mod rounds;
pub mod tabu;
pub mod task;
