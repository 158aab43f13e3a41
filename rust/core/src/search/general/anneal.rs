//! Annealing on smoothed paths, which brings every job of a large shop forward at once.
//!
//! As for the makespan, a pass rebuilds the schedule in order of time and weighs changes in each
//! queue by the soft tails of the pass before. A job's tail is minus its *target*. For a sum, the
//! targets move after each round trip, so that a late job pulls as hard as its weight and an early
//! one lets go. Operations keep their units, and calendars only stretch their durations.

use fastrand::Rng;

use super::network::{AFTER, BEFORE, Goal, NEVER, Network};
use super::solution::Solution;
use crate::model::{Mode, timing};
use crate::search::budget::IterationBudget;
use crate::search::graph::soft_max::SoftMax;
use crate::util::Tournament;

/// A pass there and back takes about as long as this many tabu moves.
pub const ITERATIONS_PER_ROUND_TRIP: u64 = 12;

/// How many operations at the head of a queue may change places, in a large shop and in a small one.
const DEPTH: usize = 4;
const SMALL_SHOP_DEPTH: usize = 7;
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

/// Shorter than any path.
const NO_PATH: f64 = -1e30;
const IDLE: u64 = u64::MAX;
const TERMINAL: u32 = u32::MAX;
const QUEUE_BITS: u32 = 24;

/// The heat at the first pass and after the last: 1 melts a schedule, and 0 sets it.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub from: f64,
    pub to: f64,
    pub round_trips: u64,
}

/// An operation in its unit's sequence, or the terminal between two sequences.
#[derive(Clone, Copy)]
struct Slot {
    /// By side, the soft longest path that includes it, and the one that reaches it by its job.
    length: [f64; 2],
    by_job: [f64; 2],
    duration: f64,
    /// Like `by_job[BEFORE]`, with true maxima.
    arrival: f64,
    operation: u32,
    queue: u32,
    /// How many of its neighbours by job this pass has still to place.
    unplaced: u32,
}

/// A unit's operations, or a single one on a machine that has no queue.
#[derive(Clone, Copy)]
struct Queue {
    /// By side, its terminal.
    terminals: [usize; 2],
    /// The slot that this pass placed last.
    last: usize,
    mode: Mode,
    /// The true end of that slot.
    free: f64,
}

#[derive(Clone, Copy)]
struct AnnealParams {
    soft: SoftMax,
    noise: f64,
    /// Turn a time into a key.
    origin: f64,
    resolution: f64,
}

#[derive(Default)]
pub struct Annealer {
    slots: Vec<Slot>,
    slot_of: Vec<u32>,
    queues: Vec<Queue>,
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
    /// Changes the solution's order, but leaves its times to be worked out again.
    pub fn cool(
        &mut self,
        network: &Network<'_>,
        solution: &mut Solution,
        cooling: Cooling,
        rng: &mut Rng,
        budget: &mut IterationBudget<'_>,
    ) {
        self.load(network, solution);
        let latest = solution.makespan() as f64;
        self.draw_preferences(network, rng);
        let params = |heat: f64, origin: f64| {
            let width = network.mean_duration * (0.15 + 1.1 * heat);
            let noise = network.mean_duration * (0.3 + heat);
            let resolution = (1u64 << 34) as f64 / (latest + network.mean_duration);
            AnnealParams { soft: SoftMax::new(width), noise, origin, resolution }
        };
        self.pass::<BEFORE>(network, params(cooling.from, 0.0), None, &mut solution.order);
        for trip in 0..cooling.round_trips {
            if !budget.spend(ITERATIONS_PER_ROUND_TRIP) {
                break;
            }
            let progress = (trip + 1) as f64 / cooling.round_trips as f64;
            let heat = cooling.from + (cooling.to - cooling.from) * progress;
            let last_target = self.set_targets(network, params(heat, 0.0).soft.width(), latest);
            self.pass::<AFTER>(network, params(heat, -last_target), Some(rng), &mut solution.order);
            self.pass::<BEFORE>(network, params(heat, 0.0), Some(rng), &mut solution.order);
        }
    }

    fn draw_preferences(&mut self, network: &Network<'_>, rng: &mut Rng) {
        let variety = if network.len() <= MOST_SMALL_OPERATIONS { 1.0 } else { 0.0 };
        let mut either_way = || variety * (2.0 * rng.f64() - 1.0);
        self.pull = PULL * (1.0 + either_way() / 2.0);
        let strength = MOST_FAVOUR * either_way();
        self.favours.clear();
        self.favours.extend((0..network.shop.job_count()).map(|_| strength * either_way()));
    }

    fn load(&mut self, network: &Network<'_>, solution: &Solution) {
        let shop = network.shop;
        let mut by_unit = solution.order.clone();
        by_unit.sort_by_key(|&at| solution.modes[at as usize].unit);
        let mode = |at: &u32| solution.modes[*at as usize];
        let is_one_queue =
            |a: &u32, b: &u32| mode(a).unit == mode(b).unit && !network.is_unlimited(mode(a));
        let makespan = solution.makespan();
        self.slots.clear();
        self.queues.clear();
        self.slot_of.resize(network.len(), 0);
        for operations in by_unit.chunk_by(is_one_queue) {
            let (queue, first) = (self.queues.len() as u32, self.slots.len());
            let unit_mode = mode(&operations[0]);
            let available = shop.unit_available(unit_mode.unit as usize) as f64;
            let stretch = timing::stretch(shop, unit_mode.machine as usize, makespan);
            let terminal = Slot {
                length: [available, NO_PATH],
                by_job: [NO_PATH; 2],
                duration: 0.0,
                arrival: 0.0,
                operation: TERMINAL,
                queue,
                unplaced: 1,
            };
            self.slots.push(terminal);
            for &operation in operations {
                self.slot_of[operation as usize] = self.slots.len() as u32;
                let duration = mode(&operation).duration as f64 * stretch;
                self.slots.push(Slot { duration, operation, ..terminal });
            }
            let terminals = [first, self.slots.len()];
            self.slots.push(terminal);
            self.queues.push(Queue { terminals, last: first, mode: unit_mode, free: available });
        }
        self.finishes.resize(shop.job_count(), 0.0);
        self.targets.resize(shop.job_count(), 0.0);
    }

    /// Returns the latest of them.
    fn set_targets(&mut self, network: &Network<'_>, width: f64, makespan: f64) -> f64 {
        let dues = network.goals.iter().filter(|goal| goal.due < NEVER).map(|goal| goal.due as f64);
        let earliest_due = dues.reduce(f64::min).unwrap_or(0.0);
        let target = |goal: &Goal| {
            if !network.shop.objective().is_sum() {
                return (goal.due as f64 - earliest_due).min(FAR * makespan);
            }
            let soft_finish = self.slots[self.slot_of[goal.last] as usize].length[BEFORE];
            let room = (goal.due as f64 - self.finishes[goal.job]).min(FAR * makespan);
            let lateness = (-room).max(0.0) / network.mean_duration;
            // Rounded, so that no library's last digit matters.
            let pull = f64::from((goal.weight * (1.0 + lateness).powf(LATENESS_POWER)).ln() as f32);
            let bend = BEND * width;
            let soft_room = (room + (room * room + bend * bend).sqrt()) / 2.0;
            soft_finish + soft_room - width * (self.pull * pull + self.favours[goal.job])
        };
        let targets: Vec<f64> = network.goals.iter().map(target).collect();
        for (goal, &target) in network.goals.iter().zip(&targets) {
            self.targets[goal.job] = target;
        }
        targets.into_iter().fold(0.0, f64::max)
    }

    /// Places every operation again from `SIDE`, the earliest end first. Without `rng` none moves.
    fn pass<const SIDE: usize>(
        &mut self,
        network: &Network<'_>,
        params: AnnealParams,
        mut rng: Option<&mut Rng>,
        order: &mut [u32],
    ) {
        self.begin_pass::<SIDE>(network, params);
        for placed in order {
            let queue = (self.next_end.least() % (1 << QUEUE_BITS)) as usize;
            if let Some(rng) = &mut rng {
                self.reorder_queue::<SIDE>(network, params, queue, rng);
            }
            let place = ahead::<SIDE>(self.queues[queue].last, 1);
            let (end, changeover) = self.next_end_of::<SIDE>(network, params, queue);
            let (slot, state) = (&mut self.slots[place], &mut self.queues[queue]);
            (slot.length[SIDE], state.last, *placed) = (end, place, slot.operation);
            let operation = slot.operation as usize;
            if SIDE == BEFORE {
                state.free = (state.free + changeover).max(slot.arrival) + slot.duration;
                self.finishes[network.jobs[operation] as usize] = state.free;
            }
            let true_end = state.free;
            self.enter::<SIDE>(network, params, queue);
            network.neighbours(1 - SIDE, operation).for_each(|next| {
                let wait =
                    network.shop.constraints().wait(if SIDE == BEFORE { next } else { operation })
                        as f64;
                let place = self.slot_of[next] as usize;
                let slot = &mut self.slots[place];
                slot.by_job[SIDE] = params.soft.of(slot.by_job[SIDE], end + wait);
                slot.arrival = slot.arrival.max(true_end + wait);
                slot.unplaced -= 1;
                let queue = slot.queue as usize;
                if ahead::<SIDE>(self.queues[queue].last, 1) == place {
                    self.enter::<SIDE>(network, params, queue);
                }
            });
        }
    }

    fn begin_pass<const SIDE: usize>(&mut self, network: &Network<'_>, params: AnnealParams) {
        for slot in self.slots.iter_mut().filter(|slot| slot.operation != TERMINAL) {
            slot.unplaced = 1 + network.by_arcs(SIDE, slot.operation as usize).len() as u32;
            (slot.by_job[SIDE], slot.arrival) = (NO_PATH, 0.0);
        }
        for goal in &network.goals {
            let (operation, length) = match SIDE {
                BEFORE => {
                    (network.shop.route(goal.job).start, network.shop.release(goal.job) as f64)
                }
                _ => (goal.last, -self.targets[goal.job]),
            };
            let slot = &mut self.slots[self.slot_of[operation] as usize];
            (slot.by_job[SIDE], slot.arrival) = (length, length);
            slot.unplaced -= 1;
        }
        self.next_end.reset(self.queues.len(), IDLE);
        for queue in 0..self.queues.len() {
            let state = &mut self.queues[queue];
            state.last = state.terminals[SIDE];
            state.free = self.slots[state.last].length[BEFORE];
            self.enter::<SIDE>(network, params, queue);
        }
    }

    /// The soft end of a queue's next operation, and the changeover before it.
    #[inline(always)]
    fn next_end_of<const SIDE: usize>(
        &self,
        network: &Network<'_>,
        params: AnnealParams,
        queue: usize,
    ) -> (f64, f64) {
        let Queue { last, mode, .. } = self.queues[queue];
        let (last, next) = (&self.slots[last], &self.slots[ahead::<SIDE>(last, 1)]);
        let changeover = changeover::<SIDE>(network, mode, last.operation, next.operation);
        (
            params.soft.of(last.length[SIDE] + changeover, next.by_job[SIDE]) + next.duration,
            changeover,
        )
    }

    #[inline(always)]
    fn enter<const SIDE: usize>(
        &mut self,
        network: &Network<'_>,
        params: AnnealParams,
        queue: usize,
    ) {
        let (end, _) = self.next_end_of::<SIDE>(network, params, queue);
        let time = (((end - params.origin) * params.resolution) as i64).clamp(0, 1 << 39);
        let is_queued = self.slots[ahead::<SIDE>(self.queues[queue].last, 1)].unplaced == 0;
        let key = (time as u64) << QUEUE_BITS | queue as u64;
        self.next_end.set(queue, std::hint::select_unpredictable(is_queued, key, IDLE));
    }

    /// Brings one queued operation to the front, or sends the first back, if that gains. All their
    /// jobs have reached them, so no order of them closes a cycle.
    #[inline(always)]
    fn reorder_queue<const SIDE: usize>(
        &mut self,
        network: &Network<'_>,
        AnnealParams { soft, noise, .. }: AnnealParams,
        queue: usize,
        rng: &mut Rng,
    ) {
        let Queue { last, mode, .. } = self.queues[queue];
        let slot = |depth: usize| &self.slots[ahead::<SIDE>(last, depth + 1)];
        if slot(1).unplaced > 0 {
            return;
        }
        let between = |first: u32, second: u32| changeover::<SIDE>(network, mode, first, second);
        let extend = |run: Run, next: &Slot| {
            let end = soft.of(run.end + between(run.last, next.operation), next.by_job[SIDE])
                + next.duration;
            Run {
                last: next.operation,
                end,
                by_jobs: soft.of(run.by_jobs, end + next.by_job[1 - SIDE]),
            }
        };
        let placed = &self.slots[last];
        let empty = Run { last: placed.operation, end: placed.length[SIDE], by_jobs: NO_PATH };
        let (mut as_it_is, mut without_first) = (extend(empty, slot(0)), empty);
        let (mut best_gain, mut change) = (0.0, None);
        let is_small = network.len() <= MOST_SMALL_OPERATIONS;
        let deepest = if is_small { SMALL_SHOP_DEPTH } else { DEPTH };
        for depth in 1..deepest {
            let beyond = slot(depth + 1);
            let length = |run: Run| {
                soft.of(
                    run.by_jobs,
                    run.end + between(run.last, beyond.operation) + beyond.length[1 - SIDE],
                )
            };
            as_it_is = extend(as_it_is, slot(depth));
            without_first = extend(without_first, slot(depth));
            let mut weigh = |changed: Run, is_sent_back: bool| {
                let random = f64::from(rng.i32(..)) * (noise / (1u64 << 32) as f64);
                let gain = length(as_it_is) - length(changed) + random;
                if gain > best_gain {
                    (best_gain, change) = (gain, Some((depth, is_sent_back)));
                }
            };
            weigh(extend(without_first, slot(0)), true);
            if depth > 1 {
                weigh((0..depth).map(slot).fold(extend(empty, slot(depth)), extend), false);
            }
            if beyond.unplaced > 0 {
                break;
            }
        }
        let Some((depth, is_sent_back)) = change else { return };
        let (front, rear) = (ahead::<SIDE>(last, 1), ahead::<SIDE>(last, depth + 1));
        let changed = &mut self.slots[front.min(rear)..=front.max(rear)];
        for step in 0..depth {
            let first = if is_sent_back == (SIDE == BEFORE) { step } else { depth - 1 - step };
            changed.swap(first, first + 1);
        }
        for place in (1..=depth + 1).rev().map(|steps| ahead::<SIDE>(last, steps)) {
            let next = self.slots[ahead::<SIDE>(place, 1)];
            let slot = &mut self.slots[place];
            let by_unit = between(slot.operation, next.operation) + next.length[1 - SIDE];
            slot.length[1 - SIDE] = soft.of(by_unit, slot.by_job[1 - SIDE]) + slot.duration;
            self.slot_of[slot.operation as usize] = place as u32;
        }
    }
}

/// Operations one after another on a unit.
#[derive(Clone, Copy)]
struct Run {
    last: u32,
    end: f64,
    /// The longest path that leaves them by a job.
    by_jobs: f64,
}

/// The place that a pass from `SIDE` reaches so many steps later.
#[inline(always)]
fn ahead<const SIDE: usize>(place: usize, steps: usize) -> usize {
    if SIDE == BEFORE { place + steps } else { place - steps }
}

/// Between two slots that a pass from `SIDE` would place one after the other.
#[inline(always)]
fn changeover<const SIDE: usize>(
    network: &Network<'_>,
    mode: Mode,
    first: u32,
    second: u32,
) -> f64 {
    let (before, after) = if SIDE == BEFORE { (first, second) } else { (second, first) };
    if network.is_simple || after == TERMINAL {
        return 0.0;
    }
    let before = (before != TERMINAL).then_some(before as usize);
    network.shop.constraints().changeover(mode, before, after as usize) as f64
}
