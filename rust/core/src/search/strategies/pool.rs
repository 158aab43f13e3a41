//! The strategy for small shops: a pool of good and distant sequences, relinked in pairs.
//!
//! Nobody knows how long the run will be, so the pool and its tasks start small and grow with it.

use std::sync::Arc;

use fastrand::Rng;

use super::Strategy;
use crate::model::{Cost, Plan};
use crate::search::budget::{IterationBudget, StopCondition};
use crate::search::graph::subproblem::{Sequence, Subproblem};
use crate::search::graph::timeline::Timeline;
use crate::search::graph::windows::{self, Coupling};
use crate::search::methods::anneal::{Cooling, ITERATIONS_PER_ROUND_TRIP};
use crate::search::methods::relink::Ranks;
use crate::search::methods::task::{Outcome, Task, Workspace};

struct Member {
    sequence: Arc<Sequence>,
    ranks: Ranks,
    cost: Cost,
}

const MAX_MEMBERS: f64 = 48.0;

pub struct Pool<'a> {
    timeline: Timeline<'a>,
    subproblem: Arc<Subproblem>,
    /// Best first.
    members: Vec<Member>,
    lower_bound: Cost,
    rng: Rng,
    planned: u64,
    running: usize,
}

impl<'a> Pool<'a> {
    /// A pool with the timeline, of that `cost`, as its one member, unless a stop comes first.
    pub fn new(
        timeline: Timeline<'a>,
        cost: Cost,
        lower_bound: Cost,
        rng: Rng,
        stop: StopCondition<'_>,
    ) -> Option<Self> {
        let whole = 0..timeline.steps.len();
        let (subproblem, first) =
            windows::cut(&timeline, &[whole], Coupling::SharedSlack, stop)?.pop()?;
        let members =
            vec![Member { ranks: Ranks::of(&subproblem, &first), sequence: Arc::new(first), cost }];
        Some(Self {
            timeline,
            subproblem: Arc::new(subproblem),
            members,
            lower_bound,
            rng,
            planned: 0,
            running: 0,
        })
    }

    /// Iterations so far for each operation.
    fn maturity(&self) -> f64 {
        self.planned as f64 / self.subproblem.operations.len() as f64
    }

    fn capacity(&self) -> usize {
        (3.0 + 0.15 * self.maturity().sqrt()).min(MAX_MEMBERS) as usize
    }

    /// Two members nearer than this count as one. Longer queues put all sequences further apart.
    fn spacing(&self) -> u64 {
        let operations = self.subproblem.operations.len();
        let machines = self.subproblem.machine_count();
        (operations * operations / machines / 50) as u64
    }

    fn any_member(&mut self, among: usize) -> usize {
        self.rng.u32(..among as u32) as usize
    }

    fn admit(&mut self, sequence: Sequence, cost: Cost) {
        let newcomer = Member {
            ranks: Ranks::of(&self.subproblem, &sequence),
            sequence: Arc::new(sequence),
            cost,
        };
        let spacing = self.spacing();
        let is_close = |member: &Member| member.ranks.distance(&newcomer.ranks) <= spacing;
        if self.members.iter().any(|member| member.cost < cost && is_close(member)) {
            return;
        }
        self.members.retain(|member| !is_close(member));
        let place = self.members.partition_point(|member| member.cost < cost);
        self.members.insert(place, newcomer);
        self.members.truncate(self.capacity());
    }
}

impl Strategy for Pool<'_> {
    type Task = Task;
    type Outcome = Outcome;
    type Workspace = Workspace;

    fn iterations(task: &Task) -> u64 {
        task.iterations()
    }

    fn run(task: &Task, workspace: &mut Workspace, budget: &mut IterationBudget<'_>) -> Outcome {
        task.run(workspace, budget)
    }

    fn next_task(&mut self, _: StopCondition<'_>) -> Option<Task> {
        if self.running >= self.capacity() {
            return None;
        }
        let (count, effort) = (self.members.len(), (self.planned as f64).sqrt().min(1e5) as u64);
        let is_young = self.maturity() < 400.0;
        let (for_the_best, for_annealing) = if is_young { (0.5, 0.4) } else { (0.25, 0.07) };
        let parent = if self.rng.f64() < for_the_best { 0 } else { self.any_member(count) };
        let (mut guide, mut cooling, mut moves) = (None, None, 1500 + 12 * effort);
        // Annealing brings new blood. The first task is a plain search: all that many shops need.
        if self.planned > 0 && (count < 2 || self.rng.f64() < for_annealing) {
            let round_trips = (1500 + 40 * effort) / ITERATIONS_PER_ROUND_TRIP;
            cooling = Some(Cooling {
                from: 0.7 + 0.5 * self.rng.f64(),
                to: 0.2,
                round_trips,
                softening: 0.8,
            });
            moves += 6 * effort;
        } else if count > 1 {
            let other = (parent + 1 + self.any_member(count - 1)) % count;
            guide = Some(self.members[other].sequence.clone());
        }
        let (subproblem, start) = (self.subproblem.clone(), self.members[parent].sequence.clone());
        let task = Task {
            subproblem,
            start,
            guide,
            cooling,
            moves,
            lower_bound: self.lower_bound,
            seed: self.rng.u64(..),
        };
        self.planned += task.iterations();
        self.running += 1;
        Some(task)
    }

    fn accept(&mut self, _: &Task, outcome: Option<Outcome>, _: bool, best: &mut Plan) {
        self.running -= 1;
        let Some(outcome) = outcome else { return };
        if outcome.cost < best.cost {
            self.timeline.join(0, &self.subproblem, &outcome.sequence);
            self.timeline.update_best(best);
        }
        self.admit(outcome.sequence, outcome.cost);
    }
}
