//! The staged heuristic, as `docs/method.md` defines it.
//!
//! [`general`] serves every shop. [`tuned`] makes the same choices faster, in the shops whose cost
//! is the makespan.

mod general;
mod membership;
mod rules;
mod slot;
mod trace;
mod tuned;

use crate::model::{Features, Plan, Shop};
use crate::place::{self, Fit, PlacingOrder};
use crate::util::{Stop, Stopped, Watch};
pub use trace::{Rule, Stage, Trial};

const TUNED: Features = Features::PLAIN.union(Features::GROUPS).union(Features::CALENDARS);

/// Which jobs are tried at each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CandidateRule {
    /// Giffler and Thompson's conflict set, at most 16 of it.
    #[default]
    Conflict,
    /// Every unfinished job, as in the paper.
    All,
}

/// Lets tests and benchmarks force a slower path. Every path makes the same choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kernel {
    /// Use only the instructions that every processor of this architecture has.
    pub portable: bool,
    /// Use lists and heaps even where the shop fits a table.
    pub sparse: bool,
    /// Use the general stage loop even where a tuned one serves.
    pub general: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub candidate_rule: CandidateRule,
    pub kernel: Kernel,
}

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Solver {
    general: general::Solver,
    tuned: tuned::Solver,
}

impl Solver {
    /// Replaces the contents of `plan`. Stages go to `trace`, if given.
    pub fn solve(
        &mut self,
        shop: &Shop,
        options: Options,
        plan: &mut Plan,
        trace: Option<&mut Vec<Stage>>,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        plan.reset(shop);
        if !shop.has_only(TUNED) || options.kernel.general {
            self.general.solve(shop, options.candidate_rule, plan, trace, stop)?;
        } else {
            self.tuned.solve(shop, options, plan, trace, stop)?;
        }
        if shop.has_only(Features::STAGED) {
            plan.update_cost(shop);
        } else {
            let order = std::mem::take(&mut plan.order);
            let machines = (0..order.len()).map(|at| plan.mode(shop, at).machine).collect();
            let placing =
                PlacingOrder { order, machines: Some(machines), units: None, fit: Fit::FirstGap };
            *plan = place::plan_of(shop, &placing, &Watch::of(stop))?;
        }
        Ok(())
    }
}
