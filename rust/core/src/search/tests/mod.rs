//! Tests of the search that reach across its layers.

mod moves;
pub mod support;
mod windows;
