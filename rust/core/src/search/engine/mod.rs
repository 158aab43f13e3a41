//! What every search shares: budgets, the runner and its strategies, and the soft maximum.

pub mod budget;
pub mod proving;
pub mod runner;
pub mod soft_max;
mod strategy;

pub use strategy::Strategy;
