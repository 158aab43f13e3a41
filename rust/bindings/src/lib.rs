//! `titov._native`: converts, calls the core, maps errors, releases the GIL and polls for Ctrl-C.

mod arrays;
mod batch;
mod constraints;
mod errors;
mod grids;
mod interrupt;
mod many;
mod memory;
mod objective;
mod plan;
mod search;
mod shop;
mod sources;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::batch::{bound_batch, check_batch, evaluate_batch, solve_batch};
    #[pymodule_export]
    use crate::many::solve_many;
    #[pymodule_export]
    use crate::search::improve;
    #[pymodule_export]
    use crate::shop::Shop;
    #[pymodule_export]
    use crate::sources::{random_shops, scan_lines, taillard};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_OPERATIONS: usize = titov_core::MAX_OPERATIONS;
    #[pymodule_export]
    const TIME_LIMIT: i64 = titov_core::TIME_LIMIT;
}
