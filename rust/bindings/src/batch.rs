//! Many shops in one call, on a pool of threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use rayon::prelude::*;
use titov_core::construct::Solver;
use titov_core::input::grid::Grid;
use titov_core::search::{Search, finish};
use titov_core::{Plan, Stop, Stopped, Time};

use crate::arrays::borrow;
use crate::errors::bad_instance;
use crate::interrupt::{on_threads, watched};
use crate::plan::{Initial, PlanTuple, from_python, to_python};
use crate::search::Limits;
use crate::shop::{Shop, options};

/// `(all_candidates, limits, threads)`
#[derive(Clone, Copy, FromPyObject)]
pub struct Method {
    #[pyo3(item(0))]
    all_candidates: bool,
    #[pyo3(item(1))]
    limits: Limits,
    #[pyo3(item(2))]
    threads: usize,
}

impl Method {
    /// The most shops that a thread takes at once. Searches are long, so they are shared out
    /// singly.
    fn chunk_size(self) -> usize {
        if self.limits.allow_search() { 1 } else { 256 }
    }
}

/// One shop of a batch, in memory that serves the next one too.
#[derive(Default)]
struct Loaded {
    grid: Grid,
    shop: titov_core::Shop,
}

/// A thread's working memory.
#[derive(Default)]
struct Worker {
    solver: Solver,
    search: Option<Search>,
}

impl Worker {
    /// Solves one of `count` shops into `plan`, or goes on from that plan if it `is_initial`.
    fn solve(
        &mut self,
        shop: &titov_core::Shop,
        count: usize,
        plan: &mut Plan,
        is_initial: bool,
        method: Method,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let Method { all_candidates, limits, .. } = method;
        let threads = || rayon::current_num_threads().div_ceil(count);
        let budget = limits.allow_search().then(|| limits.start(threads()));
        if !is_initial {
            self.solver.solve(shop, options(all_candidates, false, false), plan, None, stop)?;
        }
        if let Some(budget) = budget {
            self.search.get_or_insert_default().improve(shop, plan, budget, &mut |_| (), stop);
        } else if limits.tightens {
            finish(shop, plan);
        }
        Ok(())
    }
}

/// Fills `makespans`, `iterations`, and `starts` unless it is empty. Raises for the first bad shop.
#[pyfunction]
pub fn solve_batch<'py>(
    py: Python<'py>,
    inputs: [Bound<'py, PyAny>; 3],
    available: Option<Bound<'py, PyAny>>,
    mut makespans: PyReadwriteArray1<'py, Time>,
    mut iterations: PyReadwriteArray1<'py, u64>,
    mut starts: PyReadwriteArray1<'py, Time>,
    method: Method,
) -> PyResult<()> {
    let [machines, durations, release] = inputs.each_ref().map(borrow);
    let (machines, durations, release) = (machines?, durations?, release?);
    let (machines, durations, release) = (machines.view(), durations.view(), release.view());
    let available = available.as_ref().map(borrow).transpose()?;
    let available = available.as_ref().map(|array| array.view());
    let (makespans, iterations) = (makespans.as_slice_mut()?, iterations.as_slice_mut()?);
    let (count, jobs, steps) = machines.shape();
    let mut rows: Vec<_> = starts.as_slice_mut()?.chunks_mut((jobs * steps).max(1)).collect();
    rows.resize_with(count, Default::default);

    let load = |loaded: &mut Loaded, index: usize| {
        let Loaded { grid, shop } = loaded;
        machines.read(index, &mut grid.machines);
        durations.read(index, &mut grid.durations);
        release.read(index, &mut grid.release);
        if let Some(available) = &available {
            available.read(index, grid.available.get_or_insert_default());
        }
        grid.fill(shop).map_err(|error| format!("shop {index}: {error}"))
    };
    let solve_all = |stop: &Stop| {
        // A bad shop is better found before a long search than after it.
        if method.limits.allow_search() {
            let mut loaded = Loaded::default();
            for index in 0..count {
                if stop.is_requested() {
                    break;
                }
                load(&mut loaded, index)?;
            }
        }

        let outputs = makespans.par_iter_mut().zip(iterations).zip(rows).enumerate();
        let outputs = outputs.with_max_len(method.chunk_size());
        let workspace = || (Loaded::default(), Worker::default(), Plan::default());
        let outcomes = outputs.map_init(workspace, |(loaded, worker, plan), (index, output)| {
            let ((makespan, iterations), row) = output;
            load(loaded, index)?;
            let Loaded { grid, shop } = loaded;
            worker.solve(shop, count, plan, false, method, stop).map_err(|e| e.to_string())?;
            (*makespan, *iterations) = (plan.makespan, plan.iterations);
            grid.spread(shop, &plan.starts, row);
            Ok(())
        });
        outcomes.find_first(Result::is_err).unwrap_or(Ok::<(), String>(()))
    };
    let (outcome, error) =
        watched(py, |stop| on_threads(method.threads, || solve_all(stop)), |_| Ok(()))?;
    match error {
        Some(error) => Err(error),
        None => outcome?.map_err(bad_instance),
    }
}

/// Each shop's plan, and the exception that ended the work and left some without one, if any did.
/// `progress` hears now and then how many are done.
#[pyfunction]
pub fn solve_many<'py>(
    py: Python<'py>,
    shops: Vec<(Py<Shop>, Option<Initial<'py>>)>,
    method: Method,
    progress: Py<PyAny>,
) -> PyResult<(Vec<Option<PlanTuple<'py>>>, Option<PyErr>)> {
    let shops: Vec<_> = shops
        .into_iter()
        .map(|(shop, initial)| {
            let plan = initial.map(|initial| from_python(&shop.get().0, initial));
            (shop, plan)
        })
        .collect();
    let (count, done) = (shops.len(), AtomicUsize::new(0));
    let solve_all = |stop: &Stop| -> Vec<_> {
        let solve = |worker: &mut Worker, (shop, initial): (Py<Shop>, Option<Plan>)| {
            let (is_initial, mut plan) = (initial.is_some(), initial.unwrap_or_default());
            worker.solve(&shop.get().0, count, &mut plan, is_initial, method, stop).ok()?;
            done.fetch_add(1, Ordering::Relaxed);
            Some(plan)
        };
        let shops = shops.into_par_iter();
        let shops = shops.with_max_len(method.chunk_size());
        shops.map_init(Worker::default, solve).collect()
    };
    let report = |py: Python<'_>| progress.call1(py, (done.load(Ordering::Relaxed),)).map(drop);
    let (plans, error) =
        watched(py, |stop| on_threads(method.threads, || solve_all(stop)), report)?;
    Ok((plans?.into_iter().map(|plan| Some(to_python(py, plan?))).collect(), error))
}
