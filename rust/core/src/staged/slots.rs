//! The method's formulas for a shop with equipment, one candidate at a time.

use std::cmp::Reverse;

use super::board::Board;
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

/// A share of a candidate's trial.
#[derive(Clone, Copy)]
pub struct Harm {
    pub cost: f64,
    pub overrun: Time,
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
    let supply_from = |time: Time| supply(equipment, number, time, target - machine.tail);
    let machine_time = supply_from(machine.start);
    slate.latest_end = 0;
    for place in 0..slate.len {
        let [ready, duration, work] =
            [&slate.start, &slate.duration, &slate.work_left].map(|times| times[place] as Time);
        let Slot { start, end, reopens, .. } = slot(board, equipment, number, ready, duration);
        let (wait, begins) = (end - duration - ready, start.min(reopens).max(machine.start));
        let gain = ratio(work, target - ready)
            + ratio(work - duration, target - end)
            + ratio(machine.work_left, machine_time)
            + ratio(machine.work_left - duration, supply_from(begins) - duration);
        let waiting =
            wait as f64 * (ratio(work, target - ready) + ratio(work, target - ready - wait));
        let idling = idling(board, equipment, number, begins);
        slate.reopens[place] = reopens as f64;
        slate.own_utility[place] = duration as f64 * gain - waiting - idling.cost;
        slate.own_overrun[place] = idling.overrun.max(ready + wait + work - target) as f64;
        slate.latest_end = slate.latest_end.max(reopens);
    }
}

/// The harm if a machine could not start before `begins`.
#[inline(never)]
pub fn idling(board: &Board, equipment: &Equipment, number: usize, begins: Time) -> Harm {
    let machine = board.machines[number];
    if begins <= machine.start {
        return Harm { cost: 0.0, overrun: 0 };
    }
    let before = supply(equipment, number, machine.start, board.target - machine.tail);
    let lost = supply(equipment, number, machine.start, begins);
    Harm {
        cost: lost as f64
            * (ratio(machine.work_left, before) + ratio(machine.work_left, before - lost)),
        overrun: equipment.finish(number, begins, machine.work_left) + machine.tail - board.target,
    }
}

/// `S`
fn supply(equipment: &Equipment, machine: usize, from: Time, until: Time) -> Time {
    equipment.supply_by(machine, until) - equipment.supply_by(machine, from)
}
