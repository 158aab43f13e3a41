//! The search, with its budget and its reports of progress.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use titov_core::search::{Budget, Search};
use titov_core::{Plan, Stop};

use crate::interrupt::watched;
use crate::memory::Footprint;
use crate::plan::{Initial, PlanTuple, from_python, to_python};
use crate::shop::Shop;

/// How long past the limit a slow callback still hears of plans that are no longer the best.
const BACKLOG_TIME: Duration = Duration::from_millis(15);

/// `(seconds, iterations, seed, tightens, prove)` for each shop.
#[derive(Clone, Copy, FromPyObject)]
pub struct Limits {
    #[pyo3(item(0))]
    seconds: f64,
    #[pyo3(item(1))]
    iterations: u64,
    #[pyo3(item(2))]
    seed: u64,
    /// Whether the plan is made tight even if no iterations are allowed.
    #[pyo3(item(3))]
    pub tightens: bool,
    #[pyo3(item(4))]
    prove: bool,
}

impl Limits {
    /// The budget of a shop whose time runs from now. 0 threads are every core.
    pub fn start(self, threads: usize) -> Budget {
        let Self { seconds, iterations, seed, prove, .. } = self;
        let deadline = deadline_in(seconds);
        let every_core = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { every_core() } else { threads };
        Budget { iterations, deadline, seed, threads, prove }
    }

    pub fn allow_search(self) -> bool {
        self.iterations > 0
    }
}

/// The moment so many seconds from now, which may have passed. A limit too far off is none.
pub fn deadline_in(seconds: f64) -> Option<Instant> {
    let (now, length) = (Instant::now(), Duration::try_from_secs_f64(seconds.abs()).ok()?);
    if seconds < 0.0 { now.checked_sub(length).or(Some(now)) } else { now.checked_add(length) }
}

/// The best plan, and the exception that ended the search, if one did. `report` is called on this
/// thread with each new best plan.
#[pyfunction]
pub fn improve<'py>(
    py: Python<'py>,
    shop: &Shop,
    initial: Initial<'py>,
    limits: Limits,
    threads: usize,
    report: Option<Py<PyAny>>,
) -> PyResult<(PlanTuple<'py>, Option<PyErr>)> {
    let budget = limits.start(threads);
    Footprint::search(budget.threads).check(&shop.0)?;
    let mut best = from_python(&shop.0, initial);
    let unreported = Mutex::new(VecDeque::new());
    let lock = || unreported.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let mut note = |plan: &Plan| {
        if report.is_some() {
            lock().push_back(plan.clone());
        }
    };
    let next = || {
        let mut plans = lock();
        if budget.deadline.is_some_and(|deadline| deadline.elapsed() > BACKLOG_TIME) {
            let outdated = plans.len().saturating_sub(1);
            plans.drain(..outdated);
        }
        plans.pop_front()
    };
    let pass_on = |py: Python<'_>| {
        let Some(report) = &report else { return Ok(()) };
        while let Some(plan) = next() {
            report.call1(py, to_python(py, plan))?;
        }
        Ok(())
    };
    let search = |stop: &Stop| {
        if limits.allow_search() || limits.tightens {
            Search::default().improve(&shop.0, &mut best, budget, &mut note, stop);
        }
    };
    let ((), error) = watched(py, search, pass_on)?;
    let error = error.or_else(|| pass_on(py).err());
    Ok((to_python(py, best), error))
}
