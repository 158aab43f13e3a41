//! The way in: chooses a strategy for the shop, and hands it to the runner.

use std::time::Duration;

use fastrand::Rng;

use crate::bound;
use crate::model::network::Network;
use crate::model::{Features, Plan, Shop};
use crate::place::finish;
use crate::search::engine::budget::{Budget, StopCondition};
use crate::search::engine::proving::Proving;
use crate::search::engine::runner::{Progress, Runner};
use crate::search::general::{self, Problem};
use crate::search::plain::graph::timeline::Timeline;
use crate::search::plain::methods::task::Workspace;
use crate::search::plain::pool::Pool;
use crate::search::plain::sweeps::Sweeps;
use crate::util::{Stop, Watch};

/// Larger shops are swept in windows, as a move takes time in proportion to its graph.
const MAX_POOLED_OPERATIONS: usize = 2500;

/// Held back from a time limit, to put the last windows together and finish the plan.
const CLOSING_TIME_PER_OPERATION: Duration = Duration::from_nanos(300);
/// How long after its limit, or Ctrl-C, a plan may still be made tight.
const FINISHING_GRACE: Duration = Duration::from_millis(200);

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Search {
    workspace: Option<Workspace>,
    general_workspace: general::Workspace,
}

impl Search {
    /// Improves `best` until the budget is spent, it is proved optimal or `requested` is raised,
    /// and then makes it tight. `progress` hears of plans that are not tight yet.
    pub fn improve(
        &mut self,
        shop: &Shop,
        best: &mut Plan,
        budget: Budget,
        progress: Progress<'_>,
        requested: &Stop,
    ) {
        let network = Network::new(shop);
        if budget.iterations > 0 {
            self.search(&network, best, budget, progress, requested);
        }
        finish(&network, best, &Watch::new(requested, budget.deadline, FINISHING_GRACE));
    }

    fn search(
        &mut self,
        network: &Network<'_>,
        best: &mut Plan,
        budget: Budget,
        progress: Progress<'_>,
        requested: &Stop,
    ) {
        let (shop, count) = (network.shop, network.len());
        let closing = CLOSING_TIME_PER_OPERATION * count as u32;
        let deadline = budget.deadline.map(|time| time.checked_sub(closing).unwrap_or(time));
        let stop = StopCondition { requested, is_over: &Stop::default(), deadline };
        let Ok(lower_bound) = bound::cost_bound(shop, &stop.watch(Duration::ZERO)) else { return };
        best.bound = best.bound.max(Some(lower_bound));
        if best.is_proved() || stop.is_met() {
            return;
        }
        let rng = Rng::with_seed(budget.seed);
        let tuned = Features::PLAIN | Features::GROUPS | Features::CALENDARS;
        if !shop.has_only(tuned) {
            let problem = Problem::new(network);
            let pool = general::Pool::new(&problem, best, lower_bound, rng);
            let runner =
                Runner::new(Proving::new(pool, shop, budget.prove), best, progress, budget);
            return runner.run(&mut self.general_workspace, stop);
        }
        let timeline = Timeline::of(shop, best);
        if count <= MAX_POOLED_OPERATIONS {
            let Some(pool) = Pool::new(timeline, best.cost.value, lower_bound, rng, stop) else {
                return;
            };
            let runner =
                Runner::new(Proving::new(pool, shop, budget.prove), best, progress, budget);
            runner.run(self.workspace.get_or_insert_default(), stop);
        } else {
            let runner = Runner::new(Sweeps::new(timeline, rng), best, progress, budget);
            runner.run(self.workspace.get_or_insert_default(), stop);
        }
    }
}
