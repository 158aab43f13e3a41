//! Raw material for shops: the numbers in a text, and Taillard's generator.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use titov_core::input::{self, scan};
use titov_core::{MAX_OPERATIONS, ShopError};

use crate::errors::bad_instance;

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

type Lines<'py> = (Array<'py, f64>, Array<'py, u32>, Array<'py, u32>, Array<'py, u32>);

#[pyfunction]
pub fn scan_lines<'py>(py: Python<'py>, text: &[u8]) -> PyResult<Lines<'py>> {
    let lines = py.detach(|| scan::lines(text)).map_err(bad_instance)?;
    Ok((
        lines.values.into_pyarray(py),
        lines.counts.into_pyarray(py),
        lines.numbers.into_pyarray(py),
        lines.offsets.into_pyarray(py),
    ))
}

#[pyfunction]
pub fn taillard(
    py: Python<'_>,
    jobs: usize,
    machines: usize,
    time_seed: u64,
    machine_seed: u64,
) -> PyResult<(Array<'_, i64>, Array<'_, i64>)> {
    if jobs.max(1).saturating_mul(machines.max(1)) > MAX_OPERATIONS {
        return Err(bad_instance(ShopError::TooLarge));
    }
    let routes = input::taillard::routes(jobs, machines, machine_seed);
    let durations = input::taillard::durations(jobs, machines, time_seed);
    Ok((routes.into_pyarray(py), durations.into_pyarray(py)))
}
