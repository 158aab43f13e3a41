//! The strategy for general shops: a pool of good solutions that lie apart, and their children.
//!
//! Nobody knows how long the run will be, so the pool and its tasks start small and grow with it.

use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Annealer, Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::network::Network;
use super::occupancy::{Assignment, Occupancy};
use super::solution::Solution;
use super::tabu::TabuSearch;
use super::variation::Variation;
use crate::model::{Cost, Plan};
use crate::search::budget::{IterationBudget, StopCondition};
use crate::search::general::knob;
use crate::search::strategies::Strategy;

/// Varies, anneals and searches, in that order. Each step is optional.
pub struct Task<'a> {
    network: &'a Network<'a>,
    parent: Arc<Solution>,
    variation: Option<Variation>,
    cooling: Option<Cooling>,
    moves: u64,
    lower_bound: Cost,
    seed: u64,
}

#[derive(Default)]
pub struct Workspace {
    occupancy: Occupancy,
    annealer: Annealer,
    tabu: TabuSearch,
}

pub struct Pool<'a> {
    network: &'a Network<'a>,
    /// Best first.
    members: Vec<Arc<Solution>>,
    lower_bound: Cost,
    rng: Rng,
    planned: u64,
    tasks: u64,
    running: usize,
}

impl<'a> Pool<'a> {
    pub fn new(network: &'a Network<'a>, first: &Plan, lower_bound: Cost, rng: Rng) -> Self {
        let members = vec![Arc::new(Solution::of(network, first))];
        Self { network, members, lower_bound, rng, planned: 0, tasks: 0, running: 0 }
    }

    fn maturity(&self) -> f64 {
        self.planned as f64 / self.network.len() as f64
    }

    fn capacity(&self) -> usize {
        (knob!("cap0", 3.0) + knob!("cap1", 0.3) * self.maturity().sqrt())
            .min(knob!("capmax", 64.0)) as usize
    }

    fn any_member(&mut self) -> Arc<Solution> {
        self.members[self.rng.u32(..self.members.len() as u32) as usize].clone()
    }

    fn admit(&mut self, newcomer: Solution) {
        let spacing = knob!("spacing", 0.5);
        let is_close: Vec<_> =
            self.members.iter().map(|it| it.distance(&newcomer, self.network) <= spacing).collect();
        if self
            .members
            .iter()
            .zip(&is_close)
            .any(|(it, &is_close)| is_close && it.cost < newcomer.cost)
        {
            return;
        }
        let mut is_close = is_close.into_iter();
        self.members.retain(|_| is_close.next() == Some(false));
        let place = self.members.partition_point(|member| member.cost < newcomer.cost);
        self.members.insert(place, Arc::new(newcomer));
        self.members.truncate(self.capacity());
    }
}

impl<'a> Strategy for Pool<'a> {
    type Task = Task<'a>;
    type Outcome = Solution;
    type Workspace = Workspace;

    fn next_task(&mut self, _: StopCondition<'_>) -> Option<Task<'a>> {
        if self.running >= self.capacity().max(knob!("running", 4.0) as usize) {
            return None;
        }
        let effort = (self.planned as f64).sqrt();
        let parent = if self.rng.f64() < knob!("pbest", 0.25) {
            self.members[0].clone()
        } else {
            self.any_member()
        };
        let guide = self.any_member();
        let mut moves = (knob!("m0", 100.0) + knob!("m1", 0.5) * effort) as u64;
        let mut cooling = None;
        let draw = self.rng.f64();
        let variation = if knob!("single", 0.0) > 0.0 {
            if self.tasks > 0 {
                return None;
            }
            cooling = Some(Cooling {
                from: knob!("hot", 1.0),
                to: knob!("cold", 0.1),
                round_trips: knob!("single", 0.0) as u64,
            });
            Some(Variation::Dispatch)
        } else if self.tasks == 0 {
            None
        } else if (self.tasks as f64) < knob!("starts", 8.0) {
            if knob!("sanneal", 0.0) > 0.0 {
                cooling = Some(Cooling {
                    from: knob!("hot", 1.0),
                    to: knob!("cold", 0.1),
                    round_trips: knob!("sanneal", 0.0) as u64,
                });
            }
            Some(Variation::Dispatch)
        } else if draw < knob!("pshift", 0.4) || Arc::ptr_eq(&parent, &guide) {
            Some(if self.rng.f64() < knob!("pshake", 0.0) {
                Variation::Shake
            } else {
                Variation::ShiftJobs
            })
        } else if self.rng.f64() < knob!("pcross", 0.5) {
            Some(Variation::Cross(guide))
        } else {
            Some(Variation::Relink(guide))
        };
        if cooling.is_none() && self.rng.f64() < knob!("panneal", 0.0) {
            let round_trips = (knob!("a0", 10.0) + knob!("a1", 0.0) * effort) as u64;
            cooling =
                Some(Cooling { from: knob!("hot", 1.0), to: knob!("cold", 0.1), round_trips });
        }
        moves = moves.max(1);
        let task = Task {
            network: self.network,
            parent,
            variation,
            cooling,
            moves,
            lower_bound: self.lower_bound,
            seed: self.rng.u64(..),
        };
        self.planned += Self::iterations(&task);
        self.tasks += 1;
        self.running += 1;
        Some(task)
    }

    fn iterations(task: &Task<'a>) -> u64 {
        task.moves + task.cooling.map_or(0, |it| it.round_trips * ITERATIONS_PER_ROUND_TRIP)
    }

    fn run(
        task: &Task<'a>,
        workspace: &mut Workspace,
        budget: &mut IterationBudget<'_>,
    ) -> Solution {
        let Workspace { occupancy, annealer, tabu } = workspace;
        let (network, rng) = (task.network, &mut Rng::with_seed(task.seed));
        let mut solution = Solution::clone(&task.parent);
        if let Some(variation) = &task.variation {
            variation.apply(network, &mut solution, occupancy, rng);
        }
        if let Some(cooling) = task.cooling {
            annealer.cool(network, &mut solution, cooling, rng, budget);
            solution.left_shift(network);
            solution.sort_by_time();
            occupancy.rebuild(network, &mut solution, |_| Assignment::BestUnit);
        }
        tabu.improve(network, &mut solution, task.lower_bound, rng, budget);
        solution
    }

    fn accept(&mut self, _: &Task<'a>, outcome: Option<Solution>, _: bool, best: &mut Plan) {
        self.running -= 1;
        let Some(solution) = outcome else { return };
        if solution.cost < best.cost {
            solution.write_to(self.network, best);
        }
        self.admit(solution);
    }
}
