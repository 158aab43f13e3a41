//! Many shops in one call, on a pool of threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use numpy::{IntoPyArray, PyReadwriteArray1};
use pyo3::prelude::*;
use rayon::prelude::*;
use titov_core::batch::Grid;
use titov_core::staged::Solver;
use titov_core::{Stop, Stopped, Time};

use crate::arrays::borrow;
use crate::errors::bad_instance;
use crate::interrupt::{on_threads, watched};
use crate::shop::{Shop, options};
use crate::sources::Array;

/// Fills `makespans`, and `starts` unless it is empty. Raises for the first bad shop.
#[pyfunction]
pub fn solve_batch<'py>(
    py: Python<'py>,
    inputs: [Bound<'py, PyAny>; 3],
    available: Option<Bound<'py, PyAny>>,
    mut makespans: PyReadwriteArray1<'py, Time>,
    mut starts: PyReadwriteArray1<'py, Time>,
    all_candidates: bool,
    threads: usize,
) -> PyResult<()> {
    let [machines, durations, release] = inputs.each_ref().map(borrow);
    let (machines, durations, release) = (machines?, durations?, release?);
    let (machines, durations, release) = (machines.view(), durations.view(), release.view());
    let available = available.as_ref().map(borrow).transpose()?;
    let available = available.as_ref().map(|array| array.view());
    let (makespans, starts) = (makespans.as_slice_mut()?, starts.as_slice_mut()?);
    let (_, jobs, steps) = machines.shape();
    let mut rows: Vec<&mut [Time]> = starts.chunks_mut((jobs * steps).max(1)).collect();
    rows.resize_with(makespans.len(), Default::default);

    let options = options(all_candidates, false, false);
    let solve_all = |stop: &Stop| {
        let shops = makespans.par_iter_mut().zip(rows).enumerate();
        let workspace = <(Grid, titov_core::Shop, Solver, Vec<Time>)>::default;
        let failures = shops.map_init(workspace, |workspace, (index, (makespan, mut row))| {
            let (grid, shop, solver, unwanted) = workspace;
            machines.read(index, &mut grid.machines);
            durations.read(index, &mut grid.durations);
            release.read(index, &mut grid.release);
            if let Some(available) = &available {
                available.read(index, grid.available.get_or_insert_default());
            }
            if let Err(error) = grid.fill(shop) {
                return Some(format!("shop {index}: {error}"));
            }
            if row.is_empty() {
                unwanted.resize(jobs * steps, 0);
                row = unwanted;
            }
            let outcome = solver.solve(shop, options, row, None, stop);
            grid.spread(shop, row);
            outcome.map(|time| *makespan = time).err().map(|stopped| stopped.to_string())
        });
        failures.find_map_first(|failure| failure)
    };
    let (failure, error) =
        watched(py, |stop| on_threads(threads, || solve_all(stop)), |_, _| Ok(()))?;
    error.or(failure?.map(bad_instance)).map_or(Ok(()), Err)
}

/// Each shop's starts and makespan. `progress` hears now and then how many are done.
#[pyfunction]
pub fn solve_many<'py>(
    py: Python<'py>,
    shops: Vec<Py<Shop>>,
    all_candidates: bool,
    threads: usize,
    progress: Py<PyAny>,
) -> PyResult<Vec<(Array<'py, Time>, Time)>> {
    let (options, done) = (options(all_candidates, false, false), AtomicUsize::new(0));
    let solve_all = |stop: &Stop| -> Result<Vec<_>, Stopped> {
        let solve = |solver: &mut Solver, shop: &Py<Shop>| {
            let mut starts = vec![0; shop.get().0.operation_count()];
            let makespan = solver.solve(&shop.get().0, options, &mut starts, None, stop)?;
            done.fetch_add(1, Ordering::Relaxed);
            Ok((starts, makespan))
        };
        shops.par_iter().map_init(Solver::default, solve).collect()
    };
    let report =
        |py: Python<'_>, _: &Stop| progress.call1(py, (done.load(Ordering::Relaxed),)).map(drop);
    match watched(py, |stop| on_threads(threads, || solve_all(stop)), report)? {
        (_, Some(error)) => Err(error),
        (plans, None) => {
            let plans = plans?.map_err(bad_instance)?.into_iter();
            Ok(plans.map(|(starts, makespan)| (starts.into_pyarray(py), makespan)).collect())
        }
    }
}
