//! The method's formulas for a shop with equipment, one candidate at a time.

use std::cmp::Reverse;

use super::board::{Board, Machine};
use super::slate::Slate;
use crate::{Equipment, Time};

/// Where and when a candidate would run.
#[derive(Clone, Copy)]
pub struct Slot {
    pub unit: usize,
    /// `s`
    pub start: Time,
    /// `e`
    pub end: Time,
    /// `o`
    pub reopens: Time,
}

/// What forced idle time does to a machine.
#[derive(Clone, Copy)]
pub struct Harm {
    pub cost: f64,
    pub overrun: Time,
    supply_left: Time,
}

pub fn slot(
    board: &Board,
    equipment: &Equipment,
    machine: usize,
    ready: Time,
    duration: Time,
) -> Slot {
    let rank = |unit: usize| {
        let [start, end] = equipment.span(unit, ready.max(board.units[unit]), duration);
        (end, Reverse(board.units[unit]), unit, start)
    };
    let (end, _, unit, start) = equipment.units(machine).map(rank).min().expect("a unit exists");
    let others = equipment.units(machine).filter(|&other| other != unit);
    Slot { unit, start, end, reopens: others.map(|other| board.units[other]).fold(end, Time::min) }
}

fn ratio(work: Time, time_left: Time) -> f64 {
    work as f64 / time_left.max(1) as f64
}

/// Books a slot for each candidate, and weighs what that does to its own job and machine.
#[inline(never)]
pub fn book(board: &Board, equipment: &Equipment, slate: &mut Slate) {
    let (number, target) = (slate.machine, board.target);
    let machine = board.machines[number];
    let outlook = Outlook::of(board, equipment, number);
    slate.latest_end = 0;
    for place in 0..slate.len {
        let [ready, duration, work] =
            [&slate.start, &slate.duration, &slate.work_left].map(|times| times[place] as Time);
        let Slot { start, end, reopens, .. } = slot(board, equipment, number, ready, duration);
        let (wait, idling) = (end - duration - ready, outlook.idling(start.min(reopens)));
        let gain = ratio(work, target - ready)
            + ratio(work - duration, target - end)
            + ratio(machine.work_left, outlook.left)
            + ratio(machine.work_left - duration, idling.supply_left - duration);
        let waiting =
            wait as f64 * (ratio(work, target - ready) + ratio(work, target - ready - wait));
        slate.reopens[place] = reopens as f64;
        slate.own_utility[place] = duration as f64 * gain - waiting - idling.cost;
        slate.own_overrun[place] = idling.overrun.max(ready + wait + work - target) as f64;
        slate.latest_end = slate.latest_end.max(reopens);
    }
}

/// What a machine can still supply before the target.
pub struct Outlook<'a> {
    board: &'a Board,
    equipment: &'a Equipment,
    machine: usize,
    /// The supply up to the target, less the machine's tail.
    in_all: Time,
    /// `S(t, T - q)`
    left: Time,
}

impl<'a> Outlook<'a> {
    pub fn of(board: &'a Board, equipment: &'a Equipment, machine: usize) -> Self {
        let Machine { start, tail, .. } = board.machines[machine];
        let in_all = equipment.supply_by(machine, board.target - tail);
        Self {
            board,
            equipment,
            machine,
            in_all,
            left: in_all - equipment.supply_by(machine, start),
        }
    }

    /// The harm if the machine could not start before `begins`.
    pub fn idling(&self, begins: Time) -> Harm {
        let Machine { start, work_left, tail, .. } = self.board.machines[self.machine];
        if begins <= start {
            return Harm { cost: 0.0, overrun: 0, supply_left: self.left };
        }
        let supply_left = self.in_all - self.equipment.supply_by(self.machine, begins);
        let ratings = ratio(work_left, self.left) + ratio(work_left, supply_left);
        let is_short = supply_left < work_left.max(1);
        let overrun =
            || self.equipment.finish(self.machine, begins, work_left) + tail - self.board.target;
        Harm {
            cost: (self.left - supply_left) as f64 * ratings,
            overrun: if is_short { overrun() } else { 0 },
            supply_left,
        }
    }
}
