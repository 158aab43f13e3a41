//! A bounded piece of work whose outcome depends on nothing but itself.

use std::ops::RangeInclusive;
use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Annealer, Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::relink::{assign_units, relink};
use super::tabu::{self, TabuMemory};
use crate::model::{Time, Value};
use crate::search::engine::budget::IterationBudget;
use crate::search::plain::graph::disjunctive::Graph;
use crate::search::plain::graph::subproblem::{Sequence, Subproblem};

/// How far relinking goes towards the guide: about halfway, so that a child is unlike both parents.
const RELINK_PERCENT: RangeInclusive<u32> = 30..=70;

/// Relinks, anneals and searches, in that order. Each step is optional.
pub struct Task {
    pub subproblem: Arc<Subproblem>,
    pub start: Arc<Sequence>,
    pub guide: Option<Arc<Sequence>>,
    pub cooling: Option<Cooling>,
    pub moves: u64,
    /// No sequence costs less.
    pub lower_bound: Value,
    pub seed: u64,
}

pub struct Outcome {
    pub sequence: Sequence,
    /// A subproblem's cost is its makespan: the methods here serve no other objective.
    pub cost: Value,
}

/// Working memory, kept from one task to the next.
#[derive(Default)]
pub struct Workspace {
    graph: Graph,
    memory: TabuMemory,
    pub annealer: Annealer,
}

impl Task {
    pub fn iterations(&self) -> u64 {
        let round_trips = self.cooling.map_or(0, |cooling| cooling.round_trips);
        self.moves + round_trips * ITERATIONS_PER_ROUND_TRIP
    }

    pub fn run(&self, workspace: &mut Workspace, budget: &mut IterationBudget<'_>) -> Outcome {
        let Workspace { graph, memory, annealer } = workspace;
        let (subproblem, rng) = (&*self.subproblem, &mut Rng::with_seed(self.seed));
        let mut sequence = Sequence::clone(&self.start);
        if let Some(guide) = &self.guide {
            relink(&mut sequence, guide, rng.u32(RELINK_PERCENT));
        }
        graph.link(subproblem, &sequence);
        if let Some(cooling) = self.cooling {
            annealer.cool(graph, subproblem, cooling, rng, budget);
        }
        // Relinking and annealing change the order without regard to units.
        let is_reordered = self.guide.is_some() || (self.cooling.is_some() && self.moves > 0);
        if is_reordered && subproblem.has_groups() {
            graph.save(&mut sequence);
            assign_units(subproblem, &mut sequence);
            graph.link(subproblem, &sequence);
        }
        graph.compute_times(subproblem);
        let makespan = tabu::search(
            graph,
            memory,
            subproblem,
            &mut sequence,
            self.lower_bound as Time,
            rng,
            budget,
        );
        graph.sort_by_time(subproblem);
        graph.save(&mut sequence);
        Outcome { sequence, cost: Value::from(makespan) }
    }
}
