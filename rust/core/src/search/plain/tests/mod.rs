//! Tests of the search that reach across its layers.

mod instruction_sets;
mod moves;
pub mod support;
mod windows;
