//! The units' sequences as a pass of annealing sees them: what it has placed, a gap, and the rest.

use std::mem::swap;

use crate::model::network::BEFORE;
use crate::model::{Mode, timing};
use crate::place::Solution;
use crate::search::general::problem::Problem;

/// Shorter than any path.
pub const NO_PATH: f64 = -1e30;
pub const TERMINAL: u32 = u32::MAX;

/// An operation in its unit's sequence, or the terminal at either end of one.
#[derive(Clone, Copy)]
pub struct Slot {
    /// By side, the soft longest path that includes it, and the one that reaches it by its job.
    pub length: [f64; 2],
    pub by_job: [f64; 2],
    pub duration: f64,
    /// Like `by_job[BEFORE]`, with true maxima.
    pub arrival: f64,
    pub operation: u32,
    pub queue: u32,
    /// How many of its neighbours by job this pass has still to place.
    pub unplaced: u32,
}

/// A unit's operations, or a single one on a machine that has no queue.
#[derive(Clone, Copy)]
pub struct Queue {
    /// The slots that this pass placed last and will place next. Those between are room for
    /// operations from other units.
    pub last: usize,
    pub next: usize,
    pub mode: Mode,
    /// How much longer the calendar makes work here.
    pub stretch: f64,
    /// The true end of the last slot.
    pub free: f64,
}

/// The first queues are those of the units, by their numbers.
#[derive(Default)]
pub struct Queues {
    pub slots: Vec<Slot>,
    pub slot_of: Vec<u32>,
    pub queues: Vec<Queue>,
}

impl Queues {
    /// Leaves them as a pass backwards in time would.
    pub fn load(&mut self, problem: &Problem<'_>, solution: &Solution) {
        let (shop, makespan) = (problem.shop, solution.makespan());
        let mode = |operation: u32| solution.modes[operation as usize];
        let (unqueued, mut by_unit): (Vec<u32>, Vec<u32>) =
            solution.order.iter().partition(|&&at| problem.is_unlimited(mode(at)));
        by_unit.sort_by_key(|&at| mode(at).unit);
        self.slots.clear();
        self.queues.clear();
        self.slot_of.resize(problem.len(), 0);
        let mut rest = &by_unit[..];
        for machine in 0..shop.machine_count() {
            let stretch = timing::stretch(shop, machine, makespan);
            for unit in shop.units(machine).map(|unit| unit as u32) {
                let (own, later) = rest.split_at(rest.partition_point(|&at| mode(at).unit == unit));
                let room = if problem.is_flexible { 4 + own.len() / 2 } else { 0 };
                let unit_mode = Mode { machine: machine as u32, unit, duration: 0 };
                self.add_queue(problem, solution, unit_mode, stretch, own, room);
                rest = later;
            }
        }
        for operation in unqueued {
            let stretch = self.queues[mode(operation).unit as usize].stretch;
            self.add_queue(problem, solution, mode(operation), stretch, &[operation], 0);
        }
    }

    fn add_queue(
        &mut self,
        problem: &Problem<'_>,
        solution: &Solution,
        mode: Mode,
        stretch: f64,
        operations: &[u32],
        room: usize,
    ) {
        let available = problem.shop.unit_available(mode.unit as usize) as f64;
        let terminal = Slot {
            length: [available, NO_PATH],
            by_job: [NO_PATH; 2],
            duration: 0.0,
            arrival: 0.0,
            operation: TERMINAL,
            queue: self.queues.len() as u32,
            unplaced: 1,
        };
        let next = self.slots.len();
        self.slots.resize(next + 1 + room, terminal);
        let last = self.slots.len();
        for &operation in operations {
            self.slot_of[operation as usize] = self.slots.len() as u32;
            let duration = solution.modes[operation as usize].duration as f64 * stretch;
            self.slots.push(Slot { duration, operation, ..terminal });
        }
        self.slots.push(terminal);
        self.queues.push(Queue { last, next, mode, stretch, free: available });
    }

    /// Makes what one pass has placed the work of the next, which runs the other way.
    pub fn turn_round(&mut self) {
        for queue in &mut self.queues {
            swap(&mut queue.last, &mut queue.next);
            queue.free = self.slots[queue.last].length[BEFORE];
        }
    }

    #[inline(always)]
    pub fn of_operation(&mut self, operation: usize) -> &mut Slot {
        &mut self.slots[self.slot_of[operation] as usize]
    }

    #[inline(always)]
    pub fn put(&mut self, place: usize, slot: Slot) {
        self.slots[place] = slot;
        self.slot_of[slot.operation as usize] = place as u32;
    }
}

/// The place that a pass from `SIDE` reaches so many steps later.
#[inline(always)]
pub fn ahead<const SIDE: usize>(place: usize, steps: usize) -> usize {
    if SIDE == BEFORE { place + steps } else { place - steps }
}

/// The place that a pass from `SIDE` reached one step earlier.
#[inline(always)]
pub fn behind<const SIDE: usize>(place: usize) -> usize {
    if SIDE == BEFORE { place - 1 } else { place + 1 }
}

/// Between two slots that a pass from `SIDE` would place one after the other.
#[inline(always)]
pub fn changeover<const SIDE: usize>(
    problem: &Problem<'_>,
    mode: Mode,
    first: u32,
    second: u32,
) -> f64 {
    let (before, after) = if SIDE == BEFORE { (first, second) } else { (second, first) };
    if problem.is_simple || after == TERMINAL {
        return 0.0;
    }
    let before = (before != TERMINAL).then_some(before as usize);
    problem.shop.constraints().changeover(mode, before, after as usize) as f64
}
