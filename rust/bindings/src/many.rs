//! Many shops of any shapes in one call, on a pool of threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use pyo3::prelude::*;
use rayon::prelude::*;
use titov_core::{Plan, Stop};

use crate::interrupt::{on_threads, watched};
use crate::plan::{Initial, PlanTuple, from_python, to_python};
use crate::shop::Shop;
use crate::worker::{Method, PerThread, Worker};

/// Each shop's plan, and the exception that ended the work and left some without one, if any did.
/// `progress` hears now and then how many are done.
#[pyfunction]
pub fn solve_many<'py>(
    py: Python<'py>,
    shops: Vec<(Py<Shop>, Option<Initial<'py>>)>,
    method: Method,
    progress: Py<PyAny>,
) -> PyResult<(Vec<Option<PlanTuple<'py>>>, Option<PyErr>)> {
    if let Some((largest, _)) = shops.iter().max_by_key(|(shop, _)| shop.get().0.operation_count())
    {
        method.footprint().check(&largest.get().0)?;
    }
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
        let workers = PerThread::new();
        shops.map_init(|| workers.own(), |worker, shop| solve(worker, shop)).collect()
    };
    let report = |py: Python<'_>| progress.call1(py, (done.load(Ordering::Relaxed),)).map(drop);
    let (plans, error) =
        watched(py, |stop| on_threads(method.threads, || solve_all(stop)), report)?;
    Ok((plans?.into_iter().map(|plan| Some(to_python(py, plan?))).collect(), error))
}
