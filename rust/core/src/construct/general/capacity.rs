//! The working time that a machine has to give, with or without equipment.

use crate::model::{Shop, Time};

/// `S(0, time)`
#[inline]
pub fn supply_by(shop: &Shop, machine: usize, time: Time) -> Time {
    shop.equipment().map_or(time, |equipment| equipment.supply_by(machine, time))
}

/// `F(start)`, for a machine with `work` left.
#[inline]
pub fn finish(shop: &Shop, machine: usize, start: Time, work: Time) -> Time {
    shop.equipment().map_or(start + work, |equipment| equipment.finish(machine, start, work))
}
