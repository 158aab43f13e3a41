//! A bounded piece of work whose outcome depends on nothing but itself.

use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Annealer, Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::network::Network;
use super::occupancy::{Assignment, Occupancy};
use super::solution::Solution;
use super::tabu::TabuSearch;
use super::variation::Variation;
use crate::model::Cost;
use crate::search::budget::IterationBudget;

/// Varies, anneals and searches, in that order. Each step is optional.
pub struct Task<'a> {
    pub network: &'a Network<'a>,
    pub parent: Arc<Solution>,
    pub variation: Option<Variation>,
    /// The variation is tried this many times, and the best is taken.
    pub tries: u64,
    pub cooling: Option<Cooling>,
    pub moves: u64,
    /// What costs more than this after annealing is not worth the moves.
    pub promising: Cost,
    pub lower_bound: Cost,
    pub seed: u64,
}

/// Working memory, kept from one task to the next.
#[derive(Default)]
pub struct Workspace {
    occupancy: Occupancy,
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

    pub fn run(&self, workspace: &mut Workspace, budget: &mut IterationBudget<'_>) -> Solution {
        let Workspace { occupancy, annealer, tabu } = workspace;
        let (network, rng) = (self.network, &mut Rng::with_seed(self.seed));
        let mut solution = self.varied(occupancy, rng, budget);
        if let Some(cooling) = self.cooling {
            annealer.cool(network, &mut solution, cooling, rng, budget);
            solution.left_shift(network);
            solution.sort_by_time();
            occupancy.rebuild(network, &mut solution, |_| Assignment::BestUnit);
            if solution.cost > self.promising {
                return solution;
            }
        }
        tabu.improve(network, &mut solution, self.lower_bound, rng, budget);
        solution
    }

    fn varied(
        &self,
        occupancy: &mut Occupancy,
        rng: &mut Rng,
        budget: &mut IterationBudget<'_>,
    ) -> Solution {
        let tries = (0..self.tries).take_while(|_| budget.spend(ITERATIONS_PER_TRY));
        let children = tries.filter_map(|_| {
            Some(self.variation.as_ref()?.apply(self.network, &self.parent, occupancy, rng))
        });
        children.min_by_key(|child| child.cost).unwrap_or_else(|| Solution::clone(&self.parent))
    }
}
