//! A schedule in the forms that the search works on: an order, windows of it, and their graphs.

pub mod disjunctive;
pub mod node;
pub mod subproblem;
pub mod timeline;
pub mod windows;
