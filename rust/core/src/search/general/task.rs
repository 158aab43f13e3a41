//! A bounded piece of work whose outcome depends on nothing but itself.

use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Annealer, Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::tabu::TabuSearch;
use super::variation::Variation;
use crate::model::{Cost, Value};
use crate::place::Solution;
use crate::place::{Choice, Fit, Placer};
use crate::search::engine::budget::IterationBudget;
use crate::search::general::problem::Problem;
use crate::util::Stopped;

/// Varies, anneals and searches, in that order. Each step is optional.
pub struct Task<'a> {
    pub problem: &'a Problem<'a>,
    pub parent: Arc<Solution>,
    pub variation: Option<Variation>,
    /// The variation is tried this many times, and the best is taken.
    pub tries: u64,
    pub cooling: Option<Cooling>,
    pub moves: u64,
    /// What costs more than this after annealing is not worth the moves.
    pub promising: Cost,
    pub lower_bound: Value,
    pub seed: u64,
}

/// Working memory, kept from one task to the next.
#[derive(Default)]
pub struct Workspace {
    placer: Placer,
    annealer: Annealer,
    tabu: TabuSearch,
}

/// One try of a variation takes about as long as this many tabu moves.
const ITERATIONS_PER_TRY: u64 = 8;

impl Task<'_> {
    pub fn iterations(&self) -> u64 {
        let round_trips = self.cooling.map_or(0, |cooling| cooling.round_trips);
        self.tries * ITERATIONS_PER_TRY + round_trips * ITERATIONS_PER_ROUND_TRIP + self.moves
    }

    pub fn run(
        &self,
        workspace: &mut Workspace,
        budget: &mut IterationBudget<'_>,
    ) -> Result<Solution, Stopped> {
        let Workspace { placer, annealer, tabu } = workspace;
        let (problem, rng, watch) = (self.problem, &mut Rng::with_seed(self.seed), &budget.watch());
        let mut solution = self.varied(placer, rng, budget)?;
        if let Some(cooling) = self.cooling {
            annealer.cool(problem, &mut solution, cooling, rng, budget);
            placer.left_shift(problem, &mut solution, watch)?;
            solution.sort_by_time();
            placer.place(problem, &mut solution, Fit::FirstGap, |_| Choice::BestUnit, watch)?;
            solution.sort_by_time();
            if solution.cost > self.promising {
                return Ok(solution);
            }
        }
        tabu.improve(problem, &mut solution, self.lower_bound, rng, budget);
        Ok(solution)
    }

    fn varied(
        &self,
        placer: &mut Placer,
        rng: &mut Rng,
        budget: &mut IterationBudget<'_>,
    ) -> Result<Solution, Stopped> {
        let (watch, mut best) = (&budget.watch(), None::<Solution>);
        if let Some(variation) = &self.variation {
            for _ in (0..self.tries).take_while(|_| budget.spend(ITERATIONS_PER_TRY)) {
                let child = variation.apply(self.problem, &self.parent, placer, rng, watch)?;
                best = best.filter(|best| best.cost <= child.cost).or(Some(child));
            }
        }
        Ok(best.unwrap_or_else(|| Solution::clone(&self.parent)))
    }
}
