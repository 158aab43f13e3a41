//! When each unit is free and what it did last, and so the slot that an operation would get.

use crate::construct::slot::Slot;
use crate::model::{Alternative, Mode, Shop, Time, timing};

#[derive(Default)]
pub struct Units {
    free: Vec<Time>,
    last: Vec<Option<usize>>,
}

impl Units {
    pub fn open(&mut self, shop: &Shop) {
        self.free.clear();
        self.free.extend((0..shop.unit_count()).map(|unit| shop.unit_available(unit)));
        self.last.clear();
        self.last.resize(shop.unit_count(), None);
    }

    #[inline]
    pub fn slot(&self, shop: &Shop, operation: usize, on: Alternative, ready: Time) -> Slot {
        let Alternative { machine, duration } = on;
        Slot::best_by(shop.units(machine as usize), &self.free, |unit| {
            let mode = Mode { machine, unit: unit as u32, duration };
            timing::next_run(shop, operation, mode, (self.last[unit], self.free[unit]), ready)
        })
    }

    #[inline]
    pub fn occupy(&mut self, operation: usize, slot: Slot) {
        self.free[slot.unit] = slot.end;
        self.last[slot.unit] = Some(operation);
    }
}
