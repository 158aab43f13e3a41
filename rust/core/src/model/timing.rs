//! When an operation runs: from the later of its job being ready and its unit being free, in the
//! first slot that the unit's calendar has.
//!
//! `calendars` is absent wherever no unit is ever off.

use std::cmp::Reverse;

use super::{Cost, Equipment, Mode, Shop, Time};

/// When an operation starts and ends. Breaks between shifts may lie inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

/// The earliest start on a unit that is never off.
#[inline(always)]
pub fn plain_start(job_ready: Time, unit_free: Time) -> Time {
    job_ready.max(unit_free)
}

/// The earliest end on a unit that is never off. With time reversed, it gives a tail.
#[inline(always)]
pub fn plain_end(job_ready: Time, unit_free: Time, duration: Time) -> Time {
    plain_start(job_ready, unit_free) + duration
}

/// The earliest start and end on a unit.
#[inline(always)]
pub fn earliest_span(
    calendars: Option<&Equipment>,
    unit: usize,
    job_ready: Time,
    unit_free: Time,
    duration: Time,
) -> Span {
    let ready = plain_start(job_ready, unit_free);
    let [start, end] = match calendars {
        Some(calendars) => calendars.first_slot(unit, ready, duration),
        None => [ready, ready + duration],
    };
    Span { start, end }
}

/// When an operation of a general shop may follow a predecessor with this end and duration.
#[inline(always)]
pub fn after_wait(shop: &Shop, operation: usize, end: Time, duration: Time) -> Time {
    after_lag(shop, shop.constraints().wait(operation), end, duration)
}

/// The moment that lies a real time after the end of an operation of this duration.
#[inline(always)]
pub fn after_lag(shop: &Shop, lag: Time, end: Time, duration: Time) -> Time {
    match lag {
        0 => end,
        wait => shop.clock().reading(shop.clock().real_end(end, duration) + wait),
    }
}

/// When a unit is set up for an operation, if it is `free` after another or before its first.
#[inline(always)]
pub fn after_changeover(
    shop: &Shop,
    mode: Mode,
    before: Option<usize>,
    operation: usize,
    free: Time,
) -> Time {
    match shop.constraints().changeover(mode, before, operation) {
        0 => free,
        time => earliest_span(shop.calendars(), mode.unit as usize, free, free, time).end,
    }
}

/// An operation's earliest start and end in a general shop, once its job and its unit are `ready`.
#[inline(always)]
pub fn slot(shop: &Shop, operation: usize, mode: Mode, ready: Time) -> Span {
    let unit = mode.unit as usize;
    match shop.calendars() {
        Some(calendars) if shop.constraints().is_unbroken(operation) => {
            let start = calendars.first_unbroken_start(unit, ready, mode.duration);
            Span { start, end: start + mode.duration }
        }
        calendars => earliest_span(calendars, unit, ready, ready, mode.duration),
    }
}

/// An operation's earliest run as the next on its unit, which is `free` after the operation
/// `before` or has had none. This is the rule for one unit, which every method builds on.
#[inline(always)]
pub fn next_run(
    shop: &Shop,
    operation: usize,
    mode: Mode,
    (before, free): (Option<usize>, Time),
    ready: Time,
) -> Span {
    slot(shop, operation, mode, ready.max(after_changeover(shop, mode, before, operation, free)))
}

/// The mirror of [`after_lag`]: the latest end of a predecessor of this duration.
pub fn before_lag(shop: &Shop, lag: Time, start: Time, duration: Time) -> Time {
    match lag {
        0 => start,
        wait => shop.clock().latest_end(shop.clock().real_end(start, 0) - wait, duration),
    }
}

/// The mirror of [`after_changeover`]: the latest end of the operation `before`.
pub fn before_changeover(shop: &Shop, mode: Mode, before: usize, next: usize, start: Time) -> Time {
    match shop.constraints().changeover(mode, Some(before), next) {
        0 => start,
        time => start - tail(shop.calendars(), mode.unit as usize, 0, 0, time, start),
    }
}

/// The slot that ends last by `deadline`, unless the operation may not begin or pause there.
pub fn late_slot(shop: &Shop, operation: usize, mode: Mode, deadline: Time) -> Option<Span> {
    let start =
        deadline - tail(shop.calendars(), mode.unit as usize, 0, 0, mode.duration, deadline);
    Some(slot(shop, operation, mode, start.max(0))).filter(|span| span.end <= deadline)
}

/// How many times as long as its duration work takes on a machine, on average up to `until`.
pub fn stretch(shop: &Shop, machine: usize, until: Time) -> f64 {
    let Some(calendars) = shop.calendars() else { return 1.0 };
    let since = shop.available(machine);
    let whole = (until - since).max(1) as f64 * shop.units(machine).len() as f64;
    whole / calendars.supply_by(machine, until).max(1) as f64
}

/// The mirror of [`earliest_span`]: the time from an operation's latest start to `deadline`, if its
/// job and its unit each need their tail after it.
#[inline(always)]
pub fn tail(
    calendars: Option<&Equipment>,
    unit: usize,
    job_tail: Time,
    unit_tail: Time,
    duration: Time,
    deadline: Time,
) -> Time {
    match calendars {
        Some(calendars) => {
            deadline - calendars.latest_start(unit, deadline - job_tail.max(unit_tail), duration)
        }
        None => plain_end(job_tail, unit_tail, duration),
    }
}

/// Ranks the units that could take an operation, the best least: by its end there, then by the
/// least idle time before it, then by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UnitRank {
    pub end: Time,
    pub free: Reverse<Time>,
    pub unit: usize,
}

/// Places operations one after another, each as early as its job and its unit allow.
pub struct Frontier<'a> {
    shop: &'a Shop,
    calendars: Option<&'a Equipment>,
    job_ready: Vec<Time>,
    unit_free: Vec<Time>,
    makespan: Time,
}

impl<'a> Frontier<'a> {
    /// Starts with nothing placed.
    pub fn new(shop: &'a Shop) -> Self {
        Self {
            shop,
            calendars: shop.calendars(),
            job_ready: (0..shop.job_count()).map(|job| shop.release(job)).collect(),
            unit_free: (0..shop.unit_count()).map(|unit| shop.unit_available(unit)).collect(),
            makespan: 0,
        }
    }

    /// Places a job's next operation after all that a unit has so far.
    #[inline(always)]
    pub fn place(&mut self, job: usize, unit: usize, duration: Time) -> Span {
        let span = earliest_span(
            self.calendars,
            unit,
            self.job_ready[job],
            self.unit_free[unit],
            duration,
        );
        self.job_ready[job] = span.end;
        self.unit_free[unit] = span.end;
        self.makespan = self.makespan.max(span.end);
        span
    }

    /// Keeps a job's next operation from starting before this time.
    pub fn hold(&mut self, job: usize, until: Time) {
        self.job_ready[job] = self.job_ready[job].max(until);
    }

    /// The latest end so far.
    pub fn makespan(&self) -> Time {
        self.makespan
    }

    /// The cost, once every operation is placed.
    pub fn cost(&self) -> Cost {
        self.shop.cost(self.makespan, |job, last| {
            self.shop.clock().real_end(self.job_ready[job], self.shop.duration(last))
        })
    }
}
