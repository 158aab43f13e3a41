//! The strategy for general shops: a pool of good solutions that lie apart, and their children.
//!
//! Nobody knows how long the run will be, so the pool and its tasks start small and grow with it.

use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::network::Network;
use super::solution::Solution;
use super::task::{Task, Workspace};
use super::variation::Variation;
use crate::model::{Cost, Plan};
use crate::search::budget::{IterationBudget, StopCondition};
use crate::search::general::knob;
use crate::search::strategies::Strategy;

pub struct Pool<'a> {
    network: &'a Network<'a>,
    /// Best first.
    members: Vec<Arc<Solution>>,
    lower_bound: Cost,
    rng: Rng,
    planned_iterations: u64,
    planned_tasks: u64,
    running: usize,
}

impl<'a> Pool<'a> {
    pub fn new(network: &'a Network<'a>, first: &Plan, lower_bound: Cost, rng: Rng) -> Self {
        let members = vec![Arc::new(Solution::of(network, first))];
        Self {
            network,
            members,
            lower_bound,
            rng,
            planned_iterations: 0,
            planned_tasks: 0,
            running: 0,
        }
    }

    fn capacity(&self) -> usize {
        (knob!("cap0", 2.0) + knob!("cap1", 0.5) * (self.planned_tasks as f64).sqrt())
            .min(knob!("capmax", 100.0)) as usize
    }

    fn happens(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    fn any_member(&mut self) -> Arc<Solution> {
        self.members[self.rng.u32(..self.members.len() as u32) as usize].clone()
    }

    fn next_variation(&mut self, parent: &Arc<Solution>) -> Option<Variation> {
        let guide = self.any_member();
        let (count, tasks) = (self.network.len() as f64, self.planned_tasks as f64);
        if self.happens(
            knob!("fresh", 3.0) / (1.0 + tasks).sqrt() * (knob!("freshn", 500.0) / count).min(1.0),
        ) || self.planned_tasks <= 4
        {
            Some(Variation::Dispatch)
        } else if self.happens(knob!("tiny", 8.0) / count) {
            Some(Variation::Shake)
        } else if self.happens(count / knob!("reheatn", 6000.0)) {
            None
        } else if Arc::ptr_eq(parent, &guide) || self.happens(knob!("pshift", 0.1)) {
            Some(Variation::ShiftJobs)
        } else if self.happens(knob!("pcross", 0.3)) {
            Some(Variation::Cross(guide))
        } else {
            Some(Variation::Relink(guide))
        }
    }

    fn next_cooling(&mut self) -> Option<Cooling> {
        let count = self.network.len() as f64;
        let chance = if count > 2500.0 {
            1.0
        } else if self.network.has_tails() {
            knob!("tanneal", 0.1)
        } else if self.network.is_simple {
            knob!("panneal", 1.0)
        } else {
            knob!("ranneal", 0.5)
        };
        if !self.happens(chance) {
            return None;
        }
        let share = (count / knob!("big", 8000.0)).powi(3).min(knob!("share", 0.25));
        let so_far = (self.planned_iterations / ITERATIONS_PER_ROUND_TRIP) as f64;
        let round_trips =
            (knob!("a0", 8.0) + share * so_far + knob!("a1", 0.0) * so_far.sqrt()) as u64;
        Some(Cooling {
            from: knob!("hot", 1.0) + knob!("hot1", 0.6) * self.rng.f64(),
            to: knob!("cold", 0.15),
            round_trips,
        })
    }

    fn admit(&mut self, newcomer: Solution) {
        if self.members.len() >= self.capacity()
            && self.members.last().is_some_and(|worst| worst.cost < newcomer.cost)
        {
            return;
        }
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
        if self.running >= self.capacity().max(4) {
            return None;
        }
        let count = self.network.len() as f64;
        let parent = if self.happens(knob!("pbest", 0.1).max(count / 10000.0)) {
            self.members[0].clone()
        } else {
            self.any_member()
        };
        let is_first = self.planned_tasks == 0;
        let variation = if is_first { None } else { self.next_variation(&parent) };
        let cooling = if is_first { None } else { self.next_cooling() };
        let effort = (self.planned_iterations as f64).sqrt();
        let moves = match cooling {
            Some(cooling) if !self.network.has_tails() || count > 2500.0 => {
                knob!("am0", 20.0) + knob!("am1", 0.5) * cooling.round_trips as f64
            }
            _ if self.network.has_tails() => {
                (knob!("t0m", 2.0) * count).min(2e5 / count.sqrt() / 50.0)
                    + knob!("t1m", 3.0) * effort * (count / 100.0).min(1.0)
            }
            _ => (knob!("m0", 30.0) + knob!("m1", 0.1) * effort).min(3.0 * count),
        };
        let tries = match (&variation, cooling) {
            (None, _) => 0,
            (Some(Variation::Dispatch), Some(cooling)) => {
                1 + (cooling.round_trips / knob!("tries", 4.0) as u64).min(30)
            }
            _ => 1,
        };
        let best = self.members[0].cost;
        let promising = best.saturating_add((best.abs() as f64 * knob!("promise", 0.03)) as Cost);
        let task = Task {
            network: self.network,
            parent,
            variation,
            tries,
            cooling,
            moves: moves as u64 + 1,
            promising,
            lower_bound: self.lower_bound,
            seed: self.rng.u64(..),
        };
        self.planned_iterations += task.iterations();
        self.planned_tasks += 1;
        self.running += 1;
        Some(task)
    }

    fn iterations(task: &Task<'a>) -> u64 {
        task.iterations()
    }

    fn run(
        task: &Task<'a>,
        workspace: &mut Workspace,
        budget: &mut IterationBudget<'_>,
    ) -> Solution {
        task.run(workspace, budget)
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
