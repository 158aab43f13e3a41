//! Raw material for shops: the numbers in a text, and random ones.

use numpy::{IntoPyArray, PyArray1, PyReadwriteArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;
use titov_core::input::generator::{Lehmer, SplitMix, fill_durations, fill_routes};
use titov_core::input::scan;

use crate::errors::bad_instance;
use crate::interrupt::interruptibly;

/// So many are made too soon to need a thread that watches for Ctrl-C.
const QUICK_OPERATIONS: usize = 1_000_000;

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

/// Fills the routes and durations of one shop, as Taillard did from these seeds.
#[pyfunction]
pub fn taillard(
    mut routes: PyReadwriteArray3<'_, i32>,
    mut durations: PyReadwriteArray3<'_, i32>,
    time_seed: u64,
    machine_seed: u64,
) -> PyResult<()> {
    let machines = routes.shape()[2];
    fill_routes(routes.as_slice_mut()?, machines, &mut Lehmer(machine_seed));
    fill_durations(durations.as_slice_mut()?, &mut Lehmer(time_seed));
    Ok(())
}

/// Fills the routes and durations of a seed's first shops.
#[pyfunction]
pub fn random_shops(
    py: Python<'_>,
    mut routes: PyReadwriteArray3<'_, i32>,
    mut durations: PyReadwriteArray3<'_, i32>,
    seed: u64,
) -> PyResult<()> {
    let (jobs, machines) = (routes.shape()[1], routes.shape()[2]);
    let (routes, durations) = (routes.as_slice_mut()?, durations.as_slice_mut()?);
    interruptibly(py, routes.len() <= QUICK_OPERATIONS, |stop| {
        let shops = routes.chunks_mut(jobs * machines).zip(durations.chunks_mut(jobs * machines));
        for (shop, (routes, durations)) in shops.enumerate() {
            stop.check()?;
            let mut stream = SplitMix::for_shop(seed, shop);
            fill_routes(routes, machines, &mut stream);
            fill_durations(durations, &mut stream);
        }
        Ok(())
    })
}
