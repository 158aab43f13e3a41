//! Tests of the search that reach across its layers.

mod moves;
mod support;
mod windows;
