//! The unit that a candidate takes, and when.

use std::cmp::Reverse;
use std::ops::Range;

use crate::model::timing::{self, Span, UnitRank};
use crate::model::{Equipment, Time};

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

impl Slot {
    /// The best that any of `units` offers. `free` has an entry for each unit of the shop.
    #[inline(always)]
    pub fn best(
        calendars: Option<&Equipment>,
        units: Range<usize>,
        free: &[Time],
        ready: Time,
        duration: Time,
    ) -> Self {
        let span = |unit| timing::earliest_span(calendars, unit, ready, free[unit], duration);
        Self::best_by(units, free, span)
    }

    /// The same, given the `span` that each unit offers.
    #[inline(always)]
    pub fn best_by(units: Range<usize>, free: &[Time], span: impl Fn(usize) -> Span) -> Self {
        let rank = |unit: usize| {
            let Span { start, end } = span(unit);
            (UnitRank { end, free: Reverse(free[unit]), unit }, start)
        };
        let (UnitRank { end, unit, .. }, start) =
            units.clone().map(rank).min().expect("a unit exists");
        let others = units.filter(|&other| other != unit);
        Self { unit, start, end, reopens: others.map(|other| free[other]).fold(end, Time::min) }
    }
}
