//! Hours, downtime and supply agree with a count that goes tick by tick.

use fastrand::Rng;
use titov_core::model::timing::{self, Span};
use titov_core::{Equipment, Time};

struct Unit {
    available: Time,
    downtime: Vec<[Time; 2]>,
}

/// One machine, as plain lists.
struct Machine {
    shifts: Vec<[Time; 2]>,
    units: Vec<Unit>,
}

/// Up to five ordered intervals, each at least `shortest` long and `least_gap` after the last.
fn intervals(rng: &mut Rng, shortest: Time, least_gap: Time) -> Vec<[Time; 2]> {
    let (mut all, mut from) = (Vec::new(), rng.i64(0..8));
    for _ in 0..rng.u32(..6) {
        let until = from + rng.i64(shortest..9);
        all.push([from, until]);
        from = until + rng.i64(least_gap..9);
    }
    all
}

impl Machine {
    fn random(rng: &mut Rng) -> Self {
        let shifts = intervals(rng, 1, 0);
        let units = (0..rng.u32(1..4))
            .map(|_| Unit { available: rng.i64(0..20), downtime: intervals(rng, 0, 1) });
        Self { shifts, units: units.collect() }
    }

    fn equipment(&self) -> Equipment {
        let mut equipment = Equipment::new([self.shifts.clone()]);
        equipment.add_machine(
            Some(0),
            self.units.iter().map(|unit| (unit.available, unit.downtime.clone())),
        );
        equipment
    }

    /// The time before 0 is open, and the last shift never ends.
    fn is_open(&self, tick: Time) -> bool {
        tick < 0
            || self.shifts.last().is_none_or(|&[opens, _]| tick >= opens)
            || self.shifts.iter().any(|&[opens, closes]| (opens..closes).contains(&tick))
    }

    /// The span of an operation that starts at exactly `start`, if it may.
    fn span_from(&self, unit: usize, start: Time, duration: Time) -> Option<Span> {
        let worked = (start..).filter(|&tick| self.is_open(tick)).take(duration as usize);
        let end = worked.last().map_or(start, |tick| tick + 1);
        let is_hit = |&[from, until]: &[Time; 2]| until > start && (from < end || from == start);
        let is_allowed = self.is_open(start) && !self.units[unit].downtime.iter().any(is_hit);
        is_allowed.then_some(Span { start, end })
    }

    /// How many units work during a tick.
    fn supply_at(&self, tick: Time) -> Time {
        if !self.is_open(tick) {
            return 0;
        }
        let is_down =
            |unit: &Unit| unit.downtime.iter().any(|&[from, until]| (from..until).contains(&tick));
        self.units.iter().filter(|unit| tick >= unit.available && !is_down(unit)).count() as Time
    }
}

fn for_many_cases(check: impl Fn(&Machine, &Equipment, &mut Rng)) {
    let rng = &mut Rng::with_seed(1968);
    for _ in 0..500 {
        let machine = Machine::random(rng);
        let equipment = machine.equipment();
        for _ in 0..40 {
            check(&machine, &equipment, rng);
        }
    }
}

#[test]
fn an_operation_takes_the_first_slot_once_job_and_unit_are_ready() {
    for_many_cases(|machine, equipment, rng| {
        let (unit, duration) = (rng.usize(..machine.units.len()), rng.i64(0..15));
        let (job_ready, unit_free) = (rng.i64(0..70), rng.i64(0..30));
        let counted =
            (job_ready.max(unit_free)..).find_map(|start| machine.span_from(unit, start, duration));
        let span = timing::earliest_span(Some(equipment), unit, job_ready, unit_free, duration);
        assert_eq!(Some(span), counted);
    });
}

#[test]
fn a_tail_reaches_back_to_the_last_slot_that_is_in_time() {
    for_many_cases(|machine, equipment, rng| {
        let (unit, duration) = (rng.usize(..machine.units.len()), rng.i64(1..15));
        let (job_tail, unit_tail, deadline) = (rng.i64(0..20), rng.i64(0..20), rng.i64(0..90));
        let due = deadline - job_tail.max(unit_tail);
        let mut spans =
            (Time::MIN..due).rev().filter_map(|start| machine.span_from(unit, start, duration));
        let latest = spans.find(|span| span.end <= due).unwrap();
        let tail = timing::tail(Some(equipment), unit, job_tail, unit_tail, duration, deadline);
        assert_eq!(tail, deadline - latest.start);
    });
}

#[test]
fn supply_counts_each_working_tick_of_each_unit() {
    for_many_cases(|machine, equipment, rng| {
        let time = rng.i64(0..90);
        let counted: Time = (0..time).map(|tick| machine.supply_at(tick)).sum();
        assert_eq!(equipment.supply_by(0, time), counted);
    });
}

#[test]
fn shared_work_ends_when_enough_has_been_supplied() {
    for_many_cases(|machine, equipment, rng| {
        let (start, work) = (rng.i64(0..70), rng.i64(0..40));
        let (mut end, mut supplied) = (start, 0);
        while supplied < work {
            supplied += machine.supply_at(end);
            end += 1;
        }
        assert_eq!(equipment.finish(0, start, work), end);
    });
}
