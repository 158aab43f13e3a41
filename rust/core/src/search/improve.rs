//! The way in: chooses a strategy for the shop, and hands it to the runner.

use std::time::Duration;

use fastrand::Rng;

use crate::bound;
use crate::model::{Plan, Shop};
use crate::search::budget::{Budget, StopCondition};
use crate::search::general::{self, Network, Solution, finish};
use crate::search::graph::timeline::Timeline;
use crate::search::methods::task::Workspace;
use crate::search::runner::{Progress, Runner};
use crate::search::strategies::pool::Pool;
use crate::search::strategies::proving::Proving;
use crate::search::strategies::sweeps::Sweeps;
use crate::util::Stop;

/// Larger shops are swept in windows, as a move takes time in proportion to its graph.
const MAX_POOLED_OPERATIONS: usize = 2500;

/// Held back from a time limit, to put the last windows together and finish the plan.
const CLOSING_TIME_PER_OPERATION: Duration = Duration::from_nanos(300);

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Search {
    workspace: Option<Workspace>,
    general_workspace: general::Workspace,
}

/// Starts every operation as early as it can, on its unit and in the order of its start.
pub fn left_shift(shop: &Shop, plan: &mut Plan) {
    let network = Network::new(shop);
    let mut solution = Solution::of(&network, plan);
    solution.left_shift(&network);
    solution.write_to(&network, plan);
}

impl Search {
    /// Improves `best` until the budget is spent, it is proved optimal or `requested` is
    /// raised, and then [`finish`]es it. `progress` hears of plans that are not finished.
    pub fn improve(
        &mut self,
        shop: &Shop,
        best: &mut Plan,
        budget: Budget,
        progress: Progress<'_>,
        requested: &Stop,
    ) {
        if budget.iterations > 0 {
            self.search(shop, best, budget, progress, requested);
            finish(shop, best);
        }
    }

    fn search(
        &mut self,
        shop: &Shop,
        best: &mut Plan,
        budget: Budget,
        progress: Progress<'_>,
        requested: &Stop,
    ) {
        let count = shop.operation_count();
        let closing = CLOSING_TIME_PER_OPERATION * count as u32;
        let deadline = budget.deadline.map(|time| time.checked_sub(closing).unwrap_or(time));
        let stop = StopCondition { requested, is_over: &Stop::default(), deadline };
        if stop.is_met() {
            return;
        }
        let Ok(lower_bound) = bound::cost_bound(shop, requested) else { return };
        best.bound = best.bound.max(Some(lower_bound));
        if best.is_proved() || stop.is_met() {
            return;
        }
        let rng = Rng::with_seed(budget.seed);
        if shop.is_general() {
            let network = Network::new(shop);
            let pool = general::Pool::new(&network, best, lower_bound, rng);
            let runner =
                Runner::new(Proving::new(pool, shop, budget.prove), best, progress, budget);
            return runner.run(&mut self.general_workspace, stop);
        }
        let timeline = Timeline::of(shop, best);
        if count <= MAX_POOLED_OPERATIONS {
            let Some(pool) = Pool::new(timeline, best.cost, lower_bound, rng, stop) else { return };
            let runner =
                Runner::new(Proving::new(pool, shop, budget.prove), best, progress, budget);
            runner.run(self.workspace.get_or_insert_default(), stop);
        } else {
            let runner = Runner::new(Sweeps::new(timeline, rng), best, progress, budget);
            runner.run(self.workspace.get_or_insert_default(), stop);
        }
    }
}
