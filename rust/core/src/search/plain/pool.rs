//! The strategy for small shops: a pool of good and distant sequences, relinked in pairs.
//!
//! Nobody knows how long the run will be, so the pool and its tasks start small and grow with it.

use std::sync::Arc;

use fastrand::Rng;

use crate::model::{Plan, Value};
use crate::search::engine::Strategy;
use crate::search::engine::budget::{IterationBudget, StopCondition};
use crate::search::plain::graph::subproblem::{Sequence, Subproblem};
use crate::search::plain::graph::timeline::Timeline;
use crate::search::plain::graph::windows::{self, Coupling};
use crate::search::plain::methods::anneal::{Cooling, ITERATIONS_PER_ROUND_TRIP};
use crate::search::plain::methods::relink::Ranks;
use crate::search::plain::methods::task::{Outcome, Task, Workspace};

struct Member {
    sequence: Arc<Sequence>,
    ranks: Ranks,
    cost: Value,
}

/// The pool's first size. It is also how many tasks can run at once, and so threads.
const MIN_MEMBERS: f64 = 3.0;
/// More members would share the iterations too thinly to converge.
const MAX_MEMBERS: f64 = 48.0;
/// Members added for each unit of the square root of the maturity: a longer run can afford variety.
const MEMBER_GROWTH: f64 = 0.15;
/// Members must lie further apart than the greatest distance, roughly, divided by this. Nearer ones
/// leave relinking nothing to explore.
const SPACING_DIVISOR: usize = 50;

/// The chances with which a task is drawn.
struct Odds {
    /// That it starts from the best member, and not from any.
    best_parent: f64,
    /// That it anneals, and does not relink.
    annealing: f64,
}

/// Below this maturity the members are too poor to be worth much relinking.
const YOUTH: f64 = 400.0;
/// A short run gains most by annealing its best member.
const YOUNG_ODDS: Odds = Odds { best_parent: 0.5, annealing: 0.4 };
/// A long run gains most by relinking all its members.
const MATURE_ODDS: Odds = Odds { best_parent: 0.25, annealing: 0.07 };

/// Tasks grow with the *effort*, the square root of the iterations so far. It ends here, so that
/// outcomes keep coming in a very long run.
const MAX_EFFORT: f64 = 1e5;
/// The first length of a tabu search or an annealing: short, so that a short run has several.
const BASE_ITERATIONS: u64 = 1500;
/// In a tiny shop that length is the square of the operations divided by this, if that is less.
const BASE_DIVISOR: u64 = 6;
/// Tabu moves for each unit of effort, as better members take longer to beat.
const MOVES_PER_EFFORT: u64 = 8;
/// Further moves after annealing, which leaves a sequence further from a local optimum.
const EXTRA_MOVES_PER_EFFORT: u64 = 6;
/// Iterations of annealing for each unit of effort, as slower cooling ends better.
const ANNEALING_PER_EFFORT: u64 = 40;

/// Annealing starts at this heat plus a random share of the spread, so that some children stay near
/// their parent and others forget it.
const MIN_START_HEAT: f64 = 0.7;
const START_HEAT_SPREAD: f64 = 0.5;
/// Annealing ends warm, as tabu search does the last descent.
const END_HEAT: f64 = 0.2;
/// See [`Cooling::softening`]. It is wide, since these children are there to differ.
const SOFTENING: f64 = 1.4;

pub struct Pool<'a> {
    timeline: Timeline<'a>,
    subproblem: Arc<Subproblem>,
    /// Best first.
    members: Vec<Member>,
    lower_bound: Value,
    rng: Rng,
    /// The iterations of all tasks so far.
    planned: u64,
    running: usize,
}

impl<'a> Pool<'a> {
    /// A pool with the timeline, of that `cost`, as its one member, unless a stop comes first.
    pub fn new(
        timeline: Timeline<'a>,
        cost: Value,
        lower_bound: Value,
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
        (MIN_MEMBERS + MEMBER_GROWTH * self.maturity().sqrt()).min(MAX_MEMBERS) as usize
    }

    /// Two members nearer than this count as one. Longer queues put all sequences further apart.
    fn spacing(&self) -> u64 {
        let operations = self.subproblem.operations.len();
        let machines = self.subproblem.machine_count();
        (operations * operations / machines / SPACING_DIVISOR) as u64
    }

    fn any_member(&mut self, among: usize) -> usize {
        self.rng.u32(..among as u32) as usize
    }

    fn admit(&mut self, sequence: Sequence, cost: Value) {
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
        let count = self.members.len();
        let effort = (self.planned as f64).sqrt().min(MAX_EFFORT) as u64;
        let odds = if self.maturity() < YOUTH { YOUNG_ODDS } else { MATURE_ODDS };
        let parent = if self.rng.f64() < odds.best_parent { 0 } else { self.any_member(count) };
        let (mut guide, mut cooling) = (None, None);
        let operations = self.subproblem.operations.len() as u64;
        let base = BASE_ITERATIONS.min(operations.pow(2).div_ceil(BASE_DIVISOR));
        let mut moves = base + MOVES_PER_EFFORT * effort;
        // Annealing adds variety. The first task is a plain search: all that many shops need.
        if self.planned > 0 && (count < 2 || self.rng.f64() < odds.annealing) {
            let iterations = base + ANNEALING_PER_EFFORT * effort;
            cooling = Some(Cooling {
                from: MIN_START_HEAT + START_HEAT_SPREAD * self.rng.f64(),
                to: END_HEAT,
                round_trips: iterations / ITERATIONS_PER_ROUND_TRIP,
                softening: SOFTENING,
            });
            moves += EXTRA_MOVES_PER_EFFORT * effort;
        } else if count > 1 {
            let other = (parent + 1 + self.any_member(count - 1)) % count;
            guide = Some(self.members[other].sequence.clone());
        }
        let task = Task {
            subproblem: self.subproblem.clone(),
            start: self.members[parent].sequence.clone(),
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
        if outcome.cost < best.cost.value {
            self.timeline.join(0, &self.subproblem, &outcome.sequence);
            self.timeline.update_best(best);
        }
        self.admit(outcome.sequence, outcome.cost);
    }
}
