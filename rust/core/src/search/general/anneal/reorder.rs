//! The move of annealing within a queue.

use fastrand::Rng;

use super::MOST_SMALL_OPERATIONS;
use super::heat::Heat;
use super::queues::{NO_PATH, Queue, Queues, Slot, ahead, changeover};
use crate::model::network::BEFORE;
use crate::search::general::problem::Problem;

/// How many operations at the head of a queue may change places, in a large shop and a small one.
const DEPTH: usize = 4;
const SMALL_SHOP_DEPTH: usize = 7;

/// Operations one after another on a unit.
#[derive(Clone, Copy)]
struct Run {
    last: u32,
    end: f64,
    /// The longest path that leaves them by a job.
    by_jobs: f64,
}

/// Brings one queued operation to the front, or sends the first back, if that gains. All their
/// jobs have reached them, so no order of them closes a cycle.
#[inline(always)]
pub fn reorder<const SIDE: usize>(
    queues: &mut Queues,
    problem: &Problem<'_>,
    heat: Heat,
    queue: usize,
    rng: &mut Rng,
) {
    let (Queue { last, next: front, mode, .. }, soft) = (queues.queues[queue], heat.soft);
    let slot = |depth: usize| &queues.slots[ahead::<SIDE>(front, depth)];
    if slot(1).unplaced > 0 {
        return;
    }
    let between = |first: u32, second: u32| changeover::<SIDE>(problem, mode, first, second);
    let extend = |run: Run, next: &Slot| {
        let end =
            soft.of(run.end + between(run.last, next.operation), next.by_job[SIDE]) + next.duration;
        Run {
            last: next.operation,
            end,
            by_jobs: soft.of(run.by_jobs, end + next.by_job[1 - SIDE]),
        }
    };
    let placed = &queues.slots[last];
    let empty = Run { last: placed.operation, end: placed.length[SIDE], by_jobs: NO_PATH };
    let (mut as_it_is, mut without_first) = (extend(empty, slot(0)), empty);
    let (mut best_gain, mut change) = (0.0, None);
    let is_small = problem.len() <= MOST_SMALL_OPERATIONS;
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
            let gain = length(as_it_is) - length(changed) + heat.noise(rng);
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
    let rear = ahead::<SIDE>(front, depth);
    let changed = &mut queues.slots[front.min(rear)..=front.max(rear)];
    for step in 0..depth {
        let first = if is_sent_back == (SIDE == BEFORE) { step } else { depth - 1 - step };
        changed.swap(first, first + 1);
    }
    for place in (0..=depth).rev().map(|steps| ahead::<SIDE>(front, steps)) {
        let next = queues.slots[ahead::<SIDE>(place, 1)];
        let slot = &mut queues.slots[place];
        let by_unit = between(slot.operation, next.operation) + next.length[1 - SIDE];
        slot.length[1 - SIDE] = soft.of(by_unit, slot.by_job[1 - SIDE]) + slot.duration;
        queues.slot_of[slot.operation as usize] = place as u32;
    }
}
