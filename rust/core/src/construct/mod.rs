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

use crate::model::{Plan, Shop};
use crate::util::{Stop, Stopped};
pub use trace::{Rule, Stage, Trial};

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
        if shop.is_general() || options.kernel.general {
            self.general.solve(shop, options.candidate_rule, plan, trace, stop)?;
        } else {
            self.tuned.solve(shop, options, plan, trace, stop)?;
        }
        plan.update_cost(shop);
        Ok(())
    }
}
