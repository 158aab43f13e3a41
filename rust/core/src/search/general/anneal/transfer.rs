//! The moves of annealing between units: an operation goes to the head of another queue, alone or
//! in exchange for the one there. Their jobs have reached both, so neither move closes a cycle.

use fastrand::Rng;

use super::heat::Heat;
use super::queues::{Queue, Queues, Slot, ahead, behind, changeover};
use crate::model::Mode;
use crate::search::general::problem::Problem;

/// An operation is tried on at most this many units in each pass.
const MOST_TRIED: usize = 3;

/// Each tick that a move adds to the shop's work counts as this much on a path.
const WORK_WEIGHT: f64 = 0.25;

/// A poor choice of unit is harder to mend than a poor order, so it gets less of the noise.
const NOISE_SHARE: f64 = 0.25;

/// The head of a queue, for a pass from `SIDE`.
#[derive(Clone, Copy)]
struct Head<'a, const SIDE: usize> {
    problem: &'a Problem<'a>,
    heat: Heat,
    queue: &'a Queue,
    slots: &'a [Slot],
}

impl<const SIDE: usize> Head<'_, SIDE> {
    #[inline(always)]
    fn waiting(&self, depth: usize) -> &Slot {
        &self.slots[ahead::<SIDE>(self.queue.next, depth)]
    }

    #[inline(always)]
    fn changeover(&self, first: &Slot, second: &Slot) -> f64 {
        changeover::<SIDE>(self.problem, self.queue.mode, first.operation, second.operation)
    }

    /// The soft longest path that goes straight on to the slot waiting at `depth`.
    #[inline(always)]
    fn path_to(&self, depth: usize) -> f64 {
        let (last, next) = (&self.slots[self.queue.last], self.waiting(depth));
        last.length[SIDE] + self.changeover(last, next) + next.length[1 - SIDE]
    }

    /// The soft longest path through a slot, if it took this long here, before the one at `depth`.
    #[inline(always)]
    fn path_through(&self, slot: &Slot, duration: f64, depth: usize) -> f64 {
        let (last, next, soft) =
            (&self.slots[self.queue.last], self.waiting(depth), self.heat.soft);
        let head = soft.of(last.length[SIDE] + self.changeover(last, slot), slot.by_job[SIDE]);
        let tail =
            soft.of(self.changeover(slot, next) + next.length[1 - SIDE], slot.by_job[1 - SIDE]);
        head + duration + tail
    }

    #[inline(always)]
    fn duration(&self, mode: Mode) -> f64 {
        mode.duration as f64 * self.queue.stretch
    }

    fn has_room(&self) -> bool {
        ahead::<SIDE>(self.queue.last, 1) != self.queue.next
    }
}

/// The new mode of the operation, and that of the one that takes its place.
type Transfer = (Mode, Option<Mode>);

/// Moves the first of a queue to another unit, if that gains. Returns the queue that it is then in.
#[inline(always)]
pub fn transfer<const SIDE: usize>(
    queues: &mut Queues,
    problem: &Problem<'_>,
    heat: Heat,
    queue: usize,
    modes: &mut [Mode],
    rng: &mut Rng,
) -> usize {
    let Some((mode, exchanged)) = best_transfer::<SIDE>(queues, problem, heat, queue, rng) else {
        return queue;
    };
    let other = mode.unit as usize;
    let mover = queues.slots[queues.queues[queue].next];
    let mut put_first = |queues: &mut Queues, slot: Slot, mode: Mode| {
        let Queue { next, stretch, .. } = queues.queues[mode.unit as usize];
        let duration = mode.duration as f64 * stretch;
        let mut slot = Slot { queue: mode.unit, duration, ..slot };
        let beyond = &queues.slots[ahead::<SIDE>(next, 1)];
        let by_unit = changeover::<SIDE>(problem, mode, slot.operation, beyond.operation)
            + beyond.length[1 - SIDE];
        slot.length[1 - SIDE] = heat.soft.of(by_unit, slot.by_job[1 - SIDE]) + duration;
        queues.put(next, slot);
        modes[slot.operation as usize] = mode;
    };
    if let Some(exchanged) = exchanged {
        put_first(queues, queues.slots[queues.queues[other].next], exchanged);
    } else {
        queues.queues[queue].next = ahead::<SIDE>(queues.queues[queue].next, 1);
        queues.queues[other].next = behind::<SIDE>(queues.queues[other].next);
    }
    put_first(queues, mover, mode);
    other
}

#[inline(always)]
fn best_transfer<const SIDE: usize>(
    queues: &Queues,
    problem: &Problem<'_>,
    heat: Heat,
    queue: usize,
    rng: &mut Rng,
) -> Option<Transfer> {
    let head_of = |queue: usize| Head::<SIDE> {
        problem,
        heat,
        queue: &queues.queues[queue],
        slots: &queues.slots,
    };
    let (here, soft) = (head_of(queue), heat.soft);
    let (mover, unit) = (here.waiting(0), here.queue.mode.unit);
    let modes = problem.modes(mover.operation as usize);
    if modes.len() < 2 || problem.is_unlimited(here.queue.mode) {
        return None;
    }
    let (with_it, without_it) = (here.path_through(mover, mover.duration, 1), here.path_to(1));
    let (mut best_gain, mut best) = (0.0, None);
    for tried in 0..modes.len().min(MOST_TRIED) {
        // The modes are in order of speed, so the lesser of two draws favours the fast ones.
        let mut draw = || rng.u32(..modes.len() as u32) as usize;
        let mode = modes[if modes.len() > MOST_TRIED { draw().min(draw()) } else { tried }];
        if mode.unit == unit || problem.is_unlimited(mode) {
            continue;
        }
        let there = head_of(mode.unit as usize);
        let (duration, rival) = (there.duration(mode), there.waiting(0));
        let mut weigh = |old: f64, new: f64, added_work: f64, transfer: Transfer| {
            let gain = old - new - WORK_WEIGHT * added_work + NOISE_SHARE * heat.noise(rng);
            if gain > best_gain {
                (best_gain, best) = (gain, Some(transfer));
            }
        };
        if there.has_room() {
            let old = soft.of(with_it, there.path_to(0));
            let new = soft.of(without_it, there.path_through(mover, duration, 0));
            weigh(old, new, duration - mover.duration, (mode, None));
        }
        if rival.unplaced == 0
            && let Some(&back) =
                problem.modes(rival.operation as usize).iter().find(|it| it.unit == unit)
        {
            let old = soft.of(with_it, there.path_through(rival, rival.duration, 1));
            let new = soft.of(
                here.path_through(rival, here.duration(back), 1),
                there.path_through(mover, duration, 1),
            );
            let added_work = duration + here.duration(back) - mover.duration - rival.duration;
            weigh(old, new, added_work, (mode, Some(back)));
        }
    }
    best
}
