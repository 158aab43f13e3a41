//! Improves a schedule for as long as it is allowed to. `docs/search.md` describes the method.

mod anneal;
mod blocks;
mod dispatch;
mod graph;
mod piece;
mod pool;
mod relink;
mod sweeps;
mod tabu;
mod task;
mod timeline;
mod transfers;
mod windows;

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::{Plan, Shop, Stop, Time, bound};
use dispatch::{Dispatch, Strategy};
use pool::Pool;
use sweeps::Sweeps;
use task::{Bench, Halt};
use timeline::Timeline;
use windows::Seam;

/// Larger shops are swept in windows.
const MOST_POOLED_OPERATIONS: usize = 2500;

/// Held back from a time limit, to put the last windows together and hand the result over.
const CLOSING_TIME_PER_OPERATION: Duration = Duration::from_nanos(40);

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub iterations: u64,
    pub deadline: Option<Instant>,
    pub seed: u64,
    pub threads: usize,
}

/// Hears of each new best plan, on any thread.
pub type Progress<'a> = &'a mut (dyn FnMut(&Plan) + Send);

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Search {
    bench: Bench,
}

/// Starts every operation as early as it can, on its unit and in the order of its start.
pub fn settle(shop: &Shop, plan: &mut Plan) {
    plan.makespan = Time::MAX;
    Timeline::of(shop, plan).offer(plan);
}

impl Search {
    /// Improves `best` until the budget is spent, the lower bound is reached or `stop` is raised.
    pub fn improve(
        &mut self,
        shop: &Shop,
        best: &mut Plan,
        budget: Budget,
        progress: Progress<'_>,
        stop: &Stop,
    ) {
        let count = shop.operation_count();
        let closing = CLOSING_TIME_PER_OPERATION * count as u32;
        let deadline = budget.deadline.map(|time| time.checked_sub(closing).unwrap_or(time));
        let halt = Halt { requested: stop, is_over: &Stop::default(), deadline };
        if budget.iterations == 0 || halt.is_due() {
            return;
        }
        let Ok(floor) = bound::lower_bound(shop, stop) else { return };
        if best.makespan <= floor || halt.is_due() {
            return;
        }
        let (timeline, rng) = (Timeline::of(shop, best), Rng::with_seed(budget.seed));
        let mut strategy: Box<dyn Strategy> = if count <= MOST_POOLED_OPERATIONS {
            let whole =
                windows::cut(&timeline, std::slice::from_ref(&(0..count)), Seam::Shared, halt);
            let Some(whole) = whole.and_then(|mut pieces| pieces.pop()) else { return };
            Box::new(Pool::new(timeline, whole, [floor, best.makespan], rng))
        } else {
            Box::new(Sweeps::new(timeline, rng))
        };
        Dispatch::new(&mut *strategy, best, progress, floor, budget.iterations).run(
            budget.threads,
            &mut self.bench,
            halt,
        );
    }
}
