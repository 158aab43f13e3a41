//! The method's formulas for a shop with equipment, one candidate at a time.

use super::candidates::CandidateSet;
use super::state::{Machine, StageState};
use crate::construct::slot::Slot;
use crate::model::{Equipment, Time};

/// What forced idle time does to a machine.
#[derive(Clone, Copy)]
pub struct IdleCost {
    pub cost: f64,
    pub overrun: Time,
    supply_left: Time,
}

pub fn slot(
    state: &StageState,
    equipment: &Equipment,
    machine: usize,
    ready: Time,
    duration: Time,
) -> Slot {
    Slot::best(Some(equipment), equipment.units(machine), &state.units, ready, duration)
}

fn ratio(work: Time, time_left: Time) -> f64 {
    work as f64 / time_left.max(1) as f64
}

/// Finds a slot for each candidate, and weighs what that does to its own job and machine.
#[inline(never)]
pub fn assign_slots(state: &StageState, equipment: &Equipment, candidates: &mut CandidateSet) {
    let (number, target) = (candidates.machine, state.target);
    let machine = state.machines[number];
    let supply = RemainingSupply::of(state, equipment, number);
    candidates.latest_end = 0;
    for place in 0..candidates.len {
        let [ready, duration, work] =
            [&candidates.start, &candidates.duration, &candidates.work_left]
                .map(|times| times[place] as Time);
        let Slot { start, end, reopens, .. } = slot(state, equipment, number, ready, duration);
        let (wait, idling) = (end - duration - ready, supply.idling(start.min(reopens)));
        let gain = ratio(work, target - ready)
            + ratio(work - duration, target - end)
            + ratio(machine.work_left, supply.left)
            + ratio(machine.work_left - duration, idling.supply_left - duration);
        let waiting =
            wait as f64 * (ratio(work, target - ready) + ratio(work, target - ready - wait));
        candidates.reopens[place] = reopens as f64;
        candidates.own_utility[place] = duration as f64 * gain - waiting - idling.cost;
        candidates.own_overrun[place] = idling.overrun.max(ready + wait + work - target) as f64;
        candidates.latest_end = candidates.latest_end.max(reopens);
    }
}

/// What a machine can still supply before the target.
pub struct RemainingSupply<'a> {
    state: &'a StageState,
    equipment: &'a Equipment,
    machine: usize,
    /// The supply up to the target, less the machine's tail.
    in_all: Time,
    /// `S(t, T - q)`
    left: Time,
}

impl<'a> RemainingSupply<'a> {
    pub fn of(state: &'a StageState, equipment: &'a Equipment, machine: usize) -> Self {
        let Machine { start, tail, .. } = state.machines[machine];
        let in_all = equipment.supply_by(machine, state.target - tail);
        Self {
            state,
            equipment,
            machine,
            in_all,
            left: in_all - equipment.supply_by(machine, start),
        }
    }

    /// The harm if the machine could not start before `begins`.
    pub fn idling(&self, begins: Time) -> IdleCost {
        let Machine { start, work_left, tail, .. } = self.state.machines[self.machine];
        if begins <= start {
            return IdleCost { cost: 0.0, overrun: 0, supply_left: self.left };
        }
        let supply_left = self.in_all - self.equipment.supply_by(self.machine, begins);
        let ratings = ratio(work_left, self.left) + ratio(work_left, supply_left);
        let is_short = supply_left < work_left.max(1);
        let overrun =
            || self.equipment.finish(self.machine, begins, work_left) + tail - self.state.target;
        IdleCost {
            cost: (self.left - supply_left) as f64 * ratings,
            overrun: if is_short { overrun() } else { 0 },
            supply_left,
        }
    }
}
