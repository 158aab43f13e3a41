//! Improves a schedule for as long as it is allowed to. `docs/search.md` describes the method.
//!
//! Each part imports only from those before it:
//! `budget` < `graph` < `moves` < `methods` < `strategies` < `general` < `runner` < `improve`.

mod budget;
mod general;
mod graph;
mod improve;
mod methods;
mod moves;
mod runner;
mod strategies;
#[cfg(test)]
mod tests;

pub use budget::Budget;
pub use general::{finish, repair};
pub use improve::{Search, left_shift};
pub use runner::Progress;
