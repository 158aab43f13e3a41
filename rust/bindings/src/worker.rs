//! How one thread solves each of many shops.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use titov_core::construct::Solver;
use titov_core::search::Search;
use titov_core::{Plan, Stop, Stopped};

use crate::memory::Footprint;
use crate::search::Limits;
use crate::shop::options;

/// The most shops that a thread takes at once, if none is searched.
pub const CHUNK_SIZE: usize = 256;

/// `(all_candidates, limits, threads)`
#[derive(Clone, Copy, FromPyObject)]
pub struct Method {
    #[pyo3(item(0))]
    all_candidates: bool,
    #[pyo3(item(1))]
    limits: Limits,
    #[pyo3(item(2))]
    pub threads: usize,
}

impl Method {
    /// What one thread needs for one shop.
    pub fn footprint(self) -> Footprint {
        if self.limits.allow_search() { Footprint::search(1) } else { Footprint::GENERAL_STAGES }
    }

    /// The most shops that a thread takes at once. Searches are long, so they are shared out
    /// singly.
    pub fn chunk_size(self) -> usize {
        if self.limits.allow_search() { 1 } else { CHUNK_SIZE }
    }
}

/// A thread's working memory.
#[derive(Default)]
pub struct Worker {
    solver: Solver,
    search: Option<Search>,
}

impl Worker {
    /// Solves one of `count` shops into `plan`, or goes on from that plan if it `is_initial`.
    pub fn solve(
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
        let budget = (limits.allow_search() || limits.tightens).then(|| limits.start(threads()));
        if !is_initial {
            self.solver.solve(shop, options(all_candidates, false, false), plan, None, stop)?;
        }
        if let Some(budget) = budget {
            self.search.get_or_insert_default().improve(shop, plan, budget, &mut |_| (), stop);
        }
        Ok(())
    }
}

/// A `T` for each thread of the current pool. Rayon's `map_init` would make one for each chunk.
pub struct PerThread<T>(Vec<Mutex<T>>);

impl<T: Default> PerThread<T> {
    pub fn new() -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::default()).collect())
    }

    /// No other thread asks for this one.
    pub fn own(&self) -> MutexGuard<'_, T> {
        let thread = rayon::current_thread_index().expect("this runs in a pool");
        self.0[thread].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
