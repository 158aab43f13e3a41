//! Proves that no plan costs less than a target, or finds one. `docs/proofs.md` has the method.
//!
//! It is a clause-learning solver whose only variables are the orders of pairs of operations on a
//! machine. Times are not variables: they are the longest paths along the orders chosen so far.

mod attempt;
mod branching;
mod clauses;
mod learning;
mod literal;
mod overload;
mod paths;
mod problem;
mod prover;
mod rivals;
mod scope;
mod state;
mod trail;

pub use attempt::{Approach, Attempt, Findings};
pub use problem::Problem;
pub use scope::{Obstacle, pair_count};
