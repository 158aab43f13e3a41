//! Narrows the gap between a bound and a plan's cost, one target after another.

use std::sync::Arc;

use super::problem::Problem;
use super::prover::{Prover, Verdict};
use crate::model::Time;

/// From below, a target lies this part of the gap above the bound.
const STEP_DIVISOR: Time = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    /// Aims just below the best plan. That is the quickest proof, but shows nothing until it ends.
    FromAbove,
    /// Aims a little above the bound, which rises with each target that is refuted.
    FromBelow,
}

/// What is known of a shop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Findings {
    /// No plan costs less. It must cover the jobs that have no operations.
    pub bound: Time,
    /// The best plan's.
    pub cost: Time,
    pub starts: Vec<Time>,
}

pub struct Attempt {
    problem: Arc<Problem>,
    approach: Approach,
    prover: Option<Prover>,
}

impl Attempt {
    pub fn new(problem: Arc<Problem>, approach: Approach) -> Self {
        Self { problem, approach, prover: None }
    }

    /// Improves `known` until no gap is left, or `pay` refuses an iteration. A later call goes on
    /// from there.
    pub fn run(&mut self, known: &mut Findings, mut pay: impl FnMut() -> bool) {
        while known.bound < known.cost {
            // What was learnt for a target does not hold for a higher one.
            self.prover.take_if(|prover| prover.target() < known.bound);
            let prover = self.prover.get_or_insert_with(|| Prover::new(&self.problem));
            if prover.target() >= known.cost {
                let target = match self.approach {
                    Approach::FromAbove => known.cost - 1,
                    Approach::FromBelow => known.bound + (known.cost - known.bound) / STEP_DIVISOR,
                };
                prover.aim(&self.problem, target, &known.starts);
            }
            match prover.run(&self.problem, &mut pay) {
                Verdict::Found(starts, cost) => {
                    (known.starts, known.cost) = (starts, cost.max(known.bound));
                }
                Verdict::Refuted => known.bound = prover.target() + 1,
                Verdict::Undecided => return,
            }
        }
    }
}
