//! The target, and the machines' side of the state.

use std::sync::Arc;

use crate::model::{Equipment, Shop, Time};

#[derive(Clone, Copy)]
pub struct Machine {
    /// End of the last placed operation; the least of those, if there are several units.
    pub free: Time,
    /// `t`: the earliest start of any unplaced operation.
    pub start: Time,
    /// `A`
    pub work_left: Time,
    /// `q`: the least work that any job has after this machine.
    pub tail: Time,
}

#[derive(Default)]
pub struct StageState {
    pub machines: Vec<Machine>,
    /// `T`
    pub target: Time,
    pub equipment: Option<Arc<Equipment>>,
    /// With equipment, each unit's `free`.
    pub units: Vec<Time>,
}

impl StageState {
    pub fn open(&mut self, shop: &Shop) {
        self.target = 0;
        self.equipment = shop.equipment().cloned();
        self.units.clear();
        if let Some(equipment) = shop.equipment() {
            self.units.extend((0..equipment.unit_count()).map(|unit| equipment.available(unit)));
        }
        self.machines.clear();
        self.machines.extend((0..shop.machine_count()).map(|machine| {
            let free = shop.available(machine);
            Machine { free, start: free, work_left: 0, tail: Time::MAX }
        }));
    }

    /// Counts an unplaced operation that its job follows with `work_after`.
    #[inline(always)]
    pub fn load(&mut self, machine: usize, duration: Time, work_after: Time) {
        let machine = &mut self.machines[machine];
        machine.work_left += duration;
        machine.tail = machine.tail.min(work_after);
    }

    /// Raises the target to cover a job or machine that cannot be done before `finish`.
    #[inline(always)]
    pub fn cover(&mut self, finish: Time) {
        self.target = self.target.max(finish);
    }

    /// Notes when the first job reaches a machine that still has operations to do.
    #[inline(always)]
    pub fn set_first_arrival(&mut self, machine: usize, arrival: Time) {
        let machine = &mut self.machines[machine];
        machine.start = machine.free.max(arrival);
        let finish = machine.start + machine.work_left + machine.tail;
        self.cover(finish);
    }

    /// Like [`StageState::set_first_arrival`], in a shop that may have equipment.
    #[inline(always)]
    pub fn set_first_arrival_equipped(&mut self, number: usize, arrival: Time) {
        let Some(equipment) = &self.equipment else {
            return self.set_first_arrival(number, arrival);
        };
        let machine = &mut self.machines[number];
        machine.start = machine.free.max(arrival);
        let finish = equipment.finish(number, machine.start, machine.work_left) + machine.tail;
        self.cover(finish);
    }
}
