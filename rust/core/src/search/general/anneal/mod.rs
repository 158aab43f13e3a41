//! Annealing on smoothed paths, which brings every job of a large shop forward at once.
//!
//! As for the makespan, a pass rebuilds the schedule in order of time and weighs changes in each
//! queue by the soft tails of the pass before. A job's tail is minus its *target*. For a sum, the
//! targets move after each round trip, so that a late job pulls as hard as its weight and an early
//! one lets go. Calendars only stretch the durations.

mod heat;
mod queues;
mod reorder;
mod transfer;

use fastrand::Rng;

use self::heat::Heat;
use self::queues::{NO_PATH, Queue, Queues, Slot, TERMINAL, ahead, changeover};
use self::reorder::reorder;
use self::transfer::transfer;
use crate::model::network::{AFTER, BEFORE, NEVER};
use crate::place::Solution;
use crate::search::engine::budget::IterationBudget;
use crate::search::general::problem::{Goal, Problem};
use crate::util::Tournament;

/// A pass there and back takes about as long as this many tabu moves.
pub const ITERATIONS_PER_ROUND_TRIP: u64 = 12;

/// Up to this size a shop is cooled many times, and each pass may do more.
const MOST_SMALL_OPERATIONS: usize = 1000;

/// A job's target comes earlier by about this many widths for each factor of e in its weight.
const PULL: f64 = 0.5;

/// A job's weight counts as larger by this power of its lateness in mean durations.
const LATENESS_POWER: f64 = 0.3;

/// In a small shop each cooling favours some jobs at random, by up to this many widths, so that no
/// two come to the same order of jobs.
const MOST_FAVOUR: f64 = 0.75;

/// A job lets go gradually, over this many widths around its due date.
const BEND: f64 = 2.0;

/// A target this many makespans away is as good as none.
const FAR: f64 = 4.0;

const IDLE: u64 = u64::MAX;
const QUEUE_BITS: u32 = 24;

/// The heat at the first pass and after the last: 1 melts a schedule, and 0 sets it.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub from: f64,
    pub to: f64,
    pub round_trips: u64,
}

#[derive(Clone, Copy)]
struct PassParams {
    heat: Heat,
    /// Turn a time into a key.
    origin: f64,
    resolution: f64,
}

#[derive(Default)]
pub struct Annealer {
    queues: Queues,
    /// The end of each queue's next operation, if its job has reached it, and the queue.
    next_end: Tournament<u64>,
    /// By job, its true finish in the last pass, and its target.
    finishes: Vec<f64>,
    targets: Vec<f64>,
    /// By job, how many widths earlier its target is in this cooling.
    favours: Vec<f64>,
    pull: f64,
}

impl Annealer {
    /// Changes the solution's order and units, but leaves its times to be worked out again.
    pub fn cool(
        &mut self,
        problem: &Problem<'_>,
        solution: &mut Solution,
        cooling: Cooling,
        rng: &mut Rng,
        budget: &mut IterationBudget<'_>,
    ) {
        self.queues.load(problem, solution);
        self.finishes.resize(problem.shop.job_count(), 0.0);
        self.targets.resize(problem.shop.job_count(), 0.0);
        let latest = solution.makespan() as f64;
        self.draw_preferences(problem, rng);
        let params = |heat: f64, origin: f64| {
            let resolution = (1u64 << 34) as f64 / (latest + problem.mean_duration);
            PassParams { heat: Heat::new(heat, problem.mean_duration), origin, resolution }
        };
        self.pass::<BEFORE>(problem, params(cooling.from, 0.0), None, solution);
        for trip in 0..cooling.round_trips {
            if !budget.spend(ITERATIONS_PER_ROUND_TRIP) {
                break;
            }
            let progress = (trip + 1) as f64 / cooling.round_trips as f64;
            let heat = cooling.from + (cooling.to - cooling.from) * progress;
            let last_target =
                self.set_targets(problem, params(heat, 0.0).heat.soft.width(), latest);
            self.pass::<AFTER>(problem, params(heat, -last_target), Some(rng), solution);
            self.pass::<BEFORE>(problem, params(heat, 0.0), Some(rng), solution);
        }
    }

    fn draw_preferences(&mut self, problem: &Problem<'_>, rng: &mut Rng) {
        let variety = if problem.len() <= MOST_SMALL_OPERATIONS { 1.0 } else { 0.0 };
        let mut either_way = || variety * (2.0 * rng.f64() - 1.0);
        self.pull = PULL * (1.0 + either_way() / 2.0);
        let strength = MOST_FAVOUR * either_way();
        self.favours.clear();
        self.favours.extend((0..problem.shop.job_count()).map(|_| strength * either_way()));
    }

    /// Returns the latest of them.
    fn set_targets(&mut self, problem: &Problem<'_>, width: f64, makespan: f64) -> f64 {
        let dues = problem
            .goals
            .iter()
            .filter(|goal| goal.peak_due < NEVER)
            .map(|goal| goal.peak_due as f64);
        let earliest_due = dues.reduce(f64::min).unwrap_or(0.0);
        let target = |goal: &Goal| {
            if !problem.has_sum {
                return (goal.peak_due as f64 - earliest_due).min(FAR * makespan);
            }
            let soft_finish =
                self.queues.slots[self.queues.slot_of[goal.last] as usize].length[BEFORE];
            let room = (goal.due as f64 - self.finishes[goal.job]).min(FAR * makespan);
            let lateness = (-room).max(0.0) / problem.mean_duration;
            // Rounded, so that no library's last digit matters.
            let pull = f64::from((goal.weight * (1.0 + lateness).powf(LATENESS_POWER)).ln() as f32);
            let bend = BEND * width;
            let soft_room = (room + (room * room + bend * bend).sqrt()) / 2.0;
            soft_finish + soft_room - width * (self.pull * pull + self.favours[goal.job])
        };
        let targets: Vec<f64> = problem.goals.iter().map(target).collect();
        for (goal, &target) in problem.goals.iter().zip(&targets) {
            self.targets[goal.job] = target;
        }
        targets.into_iter().fold(0.0, f64::max)
    }

    /// Places every operation again from `SIDE`, the earliest end first. Without `rng` none moves.
    fn pass<const SIDE: usize>(
        &mut self,
        problem: &Problem<'_>,
        params: PassParams,
        mut rng: Option<&mut Rng>,
        solution: &mut Solution,
    ) {
        self.begin_pass::<SIDE>(problem, params);
        let Solution { order, modes, .. } = solution;
        for placed in order {
            let first = (self.next_end.least() % (1 << QUEUE_BITS)) as usize;
            let mut queue = first;
            if let Some(rng) = &mut rng {
                reorder::<SIDE>(&mut self.queues, problem, params.heat, queue, rng);
                if problem.is_flexible {
                    queue =
                        transfer::<SIDE>(&mut self.queues, problem, params.heat, queue, modes, rng);
                }
            }
            if queue != first {
                self.enter::<SIDE>(problem, params, first);
            }
            *placed = self.place_next::<SIDE>(problem, params, queue);
        }
    }

    /// Places the operation at the head of a queue, and returns it.
    #[inline(always)]
    fn place_next<const SIDE: usize>(
        &mut self,
        problem: &Problem<'_>,
        params: PassParams,
        queue: usize,
    ) -> u32 {
        let (end, changeover) = self.next_end_of::<SIDE>(problem, params, queue);
        let state = &mut self.queues.queues[queue];
        let (from, to) = (state.next, ahead::<SIDE>(state.last, 1));
        (state.last, state.next) = (to, ahead::<SIDE>(from, 1));
        let slot = &mut self.queues.slots[from];
        slot.length[SIDE] = end;
        let operation = slot.operation as usize;
        if SIDE == BEFORE {
            state.free = (state.free + changeover).max(slot.arrival) + slot.duration;
            self.finishes[problem.jobs[operation] as usize] = state.free;
        }
        let true_end = state.free;
        if from != to {
            self.queues.put(to, self.queues.slots[from]);
        }
        self.enter::<SIDE>(problem, params, queue);
        problem.arcs(1 - SIDE, operation).iter().for_each(|arc| {
            let (next, wait) = (arc.other(), arc.lag as f64);
            let slot = self.queues.of_operation(next);
            slot.by_job[SIDE] = params.heat.soft.of(slot.by_job[SIDE], end + wait);
            slot.arrival = slot.arrival.max(true_end + wait);
            slot.unplaced -= 1;
            let queue = slot.queue as usize;
            if self.queues.queues[queue].next == self.queues.slot_of[next] as usize {
                self.enter::<SIDE>(problem, params, queue);
            }
        });
        operation as u32
    }

    fn begin_pass<const SIDE: usize>(&mut self, problem: &Problem<'_>, params: PassParams) {
        for slot in self.queues.slots.iter_mut().filter(|slot| slot.operation != TERMINAL) {
            slot.unplaced = problem.arcs(SIDE, slot.operation as usize).len() as u32;
            (slot.by_job[SIDE], slot.arrival) = (NO_PATH, 0.0);
        }
        for goal in &problem.goals {
            let (operation, length) = match SIDE {
                BEFORE => {
                    (problem.shop.route(goal.job).start, problem.shop.release(goal.job) as f64)
                }
                _ => (goal.last, -self.targets[goal.job]),
            };
            let slot = self.queues.of_operation(operation);
            (slot.by_job[SIDE], slot.arrival) = (length, length);
        }
        self.queues.turn_round();
        self.next_end.reset(self.queues.queues.len(), IDLE);
        for queue in 0..self.queues.queues.len() {
            self.enter::<SIDE>(problem, params, queue);
        }
    }

    #[inline(always)]
    fn next_of(&self, queue: usize) -> &Slot {
        &self.queues.slots[self.queues.queues[queue].next]
    }

    /// The soft end of a queue's next operation, and the changeover before it.
    #[inline(always)]
    fn next_end_of<const SIDE: usize>(
        &self,
        problem: &Problem<'_>,
        params: PassParams,
        queue: usize,
    ) -> (f64, f64) {
        let Queue { last, mode, .. } = self.queues.queues[queue];
        let (last, next) = (&self.queues.slots[last], self.next_of(queue));
        let changeover = changeover::<SIDE>(problem, mode, last.operation, next.operation);
        let start = params.heat.soft.of(last.length[SIDE] + changeover, next.by_job[SIDE]);
        (start + next.duration, changeover)
    }

    #[inline(always)]
    fn enter<const SIDE: usize>(
        &mut self,
        problem: &Problem<'_>,
        params: PassParams,
        queue: usize,
    ) {
        let (end, _) = self.next_end_of::<SIDE>(problem, params, queue);
        let time = (((end - params.origin) * params.resolution) as i64).clamp(0, 1 << 39);
        let is_queued = self.next_of(queue).unplaced == 0;
        let key = (time as u64) << QUEUE_BITS | queue as u64;
        self.next_end.set(queue, std::hint::select_unpredictable(is_queued, key, IDLE));
    }
}
