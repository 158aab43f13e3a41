//! Many shops of one shape in one call, on a pool of threads, from arrays to arrays.

use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering};

use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use rayon::prelude::*;
use titov_core::input::grid::{Grid, unpadded};
use titov_core::input::order::{Evaluator, OrderError};
use titov_core::{Plan, Shop, Stop, Stopped, Time, Value, Watch, bound, prove};

use crate::arrays::{Borrowed, Integers};
use crate::errors::{bad_instance, infeasible};
use crate::grids::{GivenGrids, Grids};
use crate::interrupt::{on_threads, watched};
use crate::worker::{CHUNK_SIZE, Method, PerThread, Worker};

/// `(makespans, iterations, bounds, fingerprints, starts)`. The starts may be empty.
#[derive(FromPyObject)]
pub struct Outputs<'py>(
    PyReadwriteArray1<'py, Time>,
    PyReadwriteArray1<'py, u64>,
    PyReadwriteArray1<'py, Time>,
    PyReadwriteArray1<'py, u64>,
    PyReadwriteArray1<'py, Time>,
);

/// One shop's part of the outputs.
struct Output<'a> {
    makespan: &'a mut Time,
    iterations: &'a mut u64,
    bound: &'a mut Time,
    fingerprint: &'a mut u64,
    starts: &'a mut [Time],
}

/// A shop's index, and what keeps the prover from it.
type Unserved = (usize, String);

enum Failure {
    Stopped,
    Raised(PyErr),
}

impl From<Stopped> for Failure {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

fn bad_shop(index: usize, problem: impl Display) -> Failure {
    Failure::Raised(bad_instance(format!("shop {index}: {problem}")))
}

/// One shop of a batch, in memory that serves the next one too.
#[derive(Default)]
struct Loaded {
    grid: Grid,
    shop: Shop,
    cells: Vec<Time>,
}

impl Loaded {
    /// Returns the shop's fingerprint.
    fn load(&mut self, grids: &Grids<'_>, index: usize) -> Result<u64, Failure> {
        let fingerprint = grids.read(index, &mut self.grid);
        self.grid.fill(&mut self.shop).map_err(|error| bad_shop(index, error))?;
        Ok(fingerprint)
    }

    /// Takes the shop's given starts. False if they are all padding, and so stand for none.
    fn take_starts(&mut self, starts: Option<&dyn Integers>, index: usize) -> bool {
        starts.is_some_and(|starts| {
            starts.read(index, &mut self.cells);
            !unpadded(&self.cells).is_empty()
        })
    }

    /// The plan with those starts, if it is feasible.
    fn plan(&self) -> Option<Plan> {
        self.grid.gather(&self.shop, &self.cells)
    }
}

/// How the shops are shared out, and who hears now and then how many are done.
struct Sharing {
    threads: usize,
    chunk_size: usize,
    progress: Option<Py<PyAny>>,
}

/// Does `work` for each shop, and raises for the first that fails. Returns the exception that ended
/// the work from outside, if one did.
fn for_each_shop<Memory: Default + Send>(
    py: Python<'_>,
    grids: &Grids<'_>,
    outputs: &mut Outputs<'_>,
    sharing: Sharing,
    work: impl Fn(&mut Memory, usize, Output<'_>, &Stop) -> Result<(), Failure> + Sync,
) -> PyResult<Option<PyErr>> {
    let Outputs(makespans, iterations, bounds, fingerprints, starts) = outputs;
    let mut rows: Vec<_> = starts.as_slice_mut()?.chunks_mut(grids.cells().max(1)).collect();
    rows.resize_with(grids.count(), Default::default);
    let columns = (
        makespans.as_slice_mut()?,
        iterations.as_slice_mut()?,
        bounds.as_slice_mut()?,
        fingerprints.as_slice_mut()?,
        rows,
    );
    let Sharing { threads, chunk_size, progress } = sharing;
    let done = AtomicUsize::new(0);
    let work_on_all = |stop: &Stop| {
        let shops = columns.into_par_iter().enumerate().with_max_len(chunk_size);
        let memories = PerThread::new();
        let outcomes = shops.map_init(
            || memories.own(),
            |memory, (index, fields)| {
                let (makespan, iterations, bound, fingerprint, starts) = fields;
                stop.check()?;
                work(
                    memory,
                    index,
                    Output { makespan, iterations, bound, fingerprint, starts },
                    stop,
                )?;
                // Threads that count quick shops would spend their time waiting for each other.
                if progress.is_some() {
                    done.fetch_add(1, Ordering::Relaxed);
                }
                Ok(())
            },
        );
        outcomes.find_first(Result::is_err)
    };
    let report = |py: Python<'_>| match &progress {
        Some(progress) => progress.call1(py, (done.load(Ordering::Relaxed),)).map(drop),
        None => Ok(()),
    };
    let (failure, error) = watched(py, |stop| on_threads(threads, || work_on_all(stop)), report)?;
    match failure? {
        Some(Err(Failure::Raised(failure))) if error.is_none() => Err(failure),
        _ => Ok(error),
    }
}

/// Raises for the first bad shop. Returns the first whose `initial` starts are infeasible, and the
/// first that the prover does not serve, with the reason.
#[pyfunction]
pub fn check_batch<'py>(
    py: Python<'py>,
    grids: GivenGrids<'py>,
    initial: Option<Borrowed<'py>>,
) -> PyResult<(Option<usize>, Option<Unserved>)> {
    let (grids, initial) = (grids.view(), initial.as_ref().map(Borrowed::view));
    let (mut infeasible, mut obstacle) = (None, None);
    let check = |stop: &Stop| {
        let mut loaded = Loaded::default();
        (0..grids.count()).try_for_each(|index| {
            stop.check()?;
            loaded.load(&grids, index)?;
            if loaded.take_starts(initial.as_deref(), index) && loaded.plan().is_none() {
                infeasible.get_or_insert(index);
            }
            if let Err(reason) = prove::pair_count(&loaded.shop) {
                obstacle.get_or_insert_with(|| (index, reason.to_string()));
            }
            Ok(())
        })
    };
    match watched(py, check, |_| Ok(()))? {
        (_, Some(error)) | (Err(Failure::Raised(error)), _) => Err(error),
        _ => Ok((infeasible, obstacle)),
    }
}

/// Schedules each shop, from the bound in its output. Those that an exception keeps it from are left as they were.
#[pyfunction]
pub fn solve_batch<'py>(
    py: Python<'py>,
    grids: GivenGrids<'py>,
    initial: Option<Borrowed<'py>>,
    mut outputs: Outputs<'py>,
    method: Method,
    progress: Option<Py<PyAny>>,
) -> PyResult<Option<PyErr>> {
    let (grids, initial) = (&grids.view(), initial.as_ref().map(Borrowed::view));
    method.footprint().check_items(grids.cells())?;
    let sharing = Sharing { threads: method.threads, chunk_size: method.chunk_size(), progress };
    let solve = |memory: &mut (Loaded, Worker, Plan), index, output: Output<'_>, stop: &Stop| {
        let (loaded, worker, plan) = memory;
        *output.fingerprint = loaded.load(grids, index)?;
        let is_initial = loaded.take_starts(initial.as_deref(), index);
        if is_initial {
            *plan = loaded.plan().ok_or_else(|| bad_shop(index, "it has changed"))?;
            plan.bound = Some(Value::from(*output.bound));
        }
        worker.solve(&loaded.shop, grids.count(), plan, is_initial, method, stop)?;
        (*output.makespan, *output.iterations) = (plan.makespan, plan.iterations);
        if let Some(bound) = plan.bound {
            *output.bound = bound as Time;
        }
        loaded.grid.spread(&loaded.shop, &plan.starts, output.starts);
        Ok(())
    };
    for_each_shop(py, grids, &mut outputs, sharing, solve)
}

/// Places each shop's operations in its order.
#[pyfunction]
pub fn evaluate_batch<'py>(
    py: Python<'py>,
    grids: GivenGrids<'py>,
    orders: Borrowed<'py>,
    mut outputs: Outputs<'py>,
    threads: usize,
) -> PyResult<()> {
    let (grids, orders) = (&grids.view(), orders.view());
    let sharing = Sharing { threads, chunk_size: 16 * CHUNK_SIZE, progress: None };
    let evaluate =
        |memory: &mut (Grid, Vec<i64>, Evaluator), index, output: Output<'_>, _: &Stop| {
            let (grid, order, evaluator) = memory;
            *output.fingerprint = grids.read(index, grid);
            orders.read(index, order);
            *output.makespan = match evaluator.evaluate(grid, order, output.starts) {
                Ok(makespan) => makespan,
                Err(OrderError::Shop(error)) => return Err(bad_shop(index, error)),
                Err(error) => {
                    return Err(Failure::Raised(infeasible(format!("shop {index}: {error}"))));
                }
            };
            Ok(())
        };
    for_each_shop(py, grids, &mut outputs, sharing, evaluate)?.map_or(Ok(()), Err)
}

/// Raises each bound to the shop's own, and notes the shop's fingerprint. The rest is not touched.
#[pyfunction]
pub fn bound_batch<'py>(
    py: Python<'py>,
    grids: GivenGrids<'py>,
    mut outputs: Outputs<'py>,
    threads: usize,
) -> PyResult<()> {
    let grids = &grids.view();
    let sharing = Sharing { threads, chunk_size: CHUNK_SIZE, progress: None };
    let raise = |loaded: &mut Loaded, index, output: Output<'_>, stop: &Stop| {
        *output.fingerprint = loaded.load(grids, index)?;
        *output.bound = bound::makespan_bound(&loaded.shop, &Watch::of(stop))?.max(*output.bound);
        Ok(())
    };
    for_each_shop(py, grids, &mut outputs, sharing, raise)?.map_or(Ok(()), Err)
}
