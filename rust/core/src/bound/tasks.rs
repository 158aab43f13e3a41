//! The shop taken apart: each job with only what must precede it, and each machine alone.

use super::pools::{self, Pool};
use crate::model::precedence::{self, Leg};
use crate::model::timing::{self, Span};
use crate::model::{Shop, Time};
use crate::util::{Stopped, Watch};

/// An operation seen from its machine alone.
#[derive(Clone, Copy, Default)]
pub struct Task {
    pub job: u32,
    pub operation: u32,
    /// Its earliest start.
    pub head: Time,
    /// Its shortest.
    pub duration: Time,
    /// The time that must follow it.
    pub tail: Time,
}

pub struct Tasks {
    /// Machine after machine, and on each in order of head. The rest come last.
    tasks: Vec<Task>,
    /// Where each machine's tasks end, and then the rest: those with a choice or an unlimited machine.
    ends: Vec<usize>,
    pools: Vec<Pool>,
    /// All in order of head, if there are pools.
    by_head: Vec<Task>,
}

impl Tasks {
    /// Runs each job through its earliest slots, as if no machine had a queue, and tells `job_ends`
    /// when it would end. A job with no operations is left out.
    pub fn of(
        shop: &Shop,
        tails: &[Time],
        watch: &Watch<'_>,
        mut job_ends: impl FnMut(usize, Time),
    ) -> Result<Self, Stopped> {
        assert!(shop.has_only(super::SUPPORTED), "the bounds must allow for every feature");
        let lists = shop.machine_count() + 1;
        let list = |operation| match shop.machine(operation) {
            machine if shop.has_choice(operation) || shop.constraints().is_unlimited(machine) => {
                lists - 1
            }
            machine => machine,
        };
        let mut ends = vec![0; lists + 1];
        for operation in 0..shop.operation_count() {
            ends[list(operation) + 1] += 1;
        }
        for list in 0..lists {
            ends[list + 1] += ends[list];
        }
        ends.pop();
        let mut tasks = vec![Task::default(); shop.operation_count()];
        let mut earliest_ends = vec![0; shop.operation_count()];
        for Leg { job, operations } in precedence::legs(shop) {
            watch.check()?;
            for operation in operations {
                let ready = earliest_ready(shop, job, operation, &earliest_ends);
                let Span { start, end } = earliest_span(shop, operation, ready);
                earliest_ends[operation] = end;
                tasks[ends[list(operation)]] = Task {
                    job: job as u32,
                    operation: operation as u32,
                    head: start,
                    duration: shop.shortest_duration(operation),
                    tail: tails[operation],
                };
                ends[list(operation)] += 1;
                if operation + 1 == shop.route(job).end {
                    job_ends(job, end);
                }
            }
        }
        let mut first = 0;
        for &end in &ends[..lists - 1] {
            watch.check()?;
            tasks[first..end].sort_unstable_by_key(|task| task.head);
            first = end;
        }
        let pools = pools::busiest(shop, watch)?;
        let mut by_head = if pools.is_empty() { Vec::new() } else { tasks.clone() };
        by_head.sort_unstable_by_key(|task| task.head);
        Ok(Self { tasks, ends, pools, by_head })
    }

    /// The tasks that must take turns on a machine, in order of head.
    pub fn on(&self, machine: usize) -> &[Task] {
        let first = machine.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.tasks[first..self.ends[machine]]
    }

    pub fn pools(&self) -> &[Pool] {
        &self.pools
    }

    /// The tasks that have no machine outside a pool, in order of head.
    pub fn confined_to(&self, shop: &Shop, pool: &Pool) -> impl Iterator<Item = &Task> {
        let mut is_member = vec![false; shop.machine_count()];
        for &machine in &pool.machines {
            is_member[machine] = true;
        }
        self.by_head.iter().filter(move |task| {
            shop.alternatives(task.operation as usize).all(|it| is_member[it.machine as usize])
        })
    }
}

/// The least time on the shop's clock after each operation, along routes and arcs.
pub fn tails(shop: &Shop, job_tail: impl Fn(usize) -> Time) -> Vec<Time> {
    precedence::tails(shop, job_tail, |operation| least_wait(shop, operation))
}

/// The same up to the end of its own job.
pub fn tails_in_route(shop: &Shop) -> Vec<Time> {
    let mut tails = vec![0; shop.operation_count()];
    for job in 0..shop.job_count() {
        for next in shop.route(job).skip(1).rev() {
            tails[next - 1] = least_wait(shop, next) + shop.shortest_duration(next) + tails[next];
        }
    }
    tails
}

/// A wait may pass while the clock stands still.
#[inline]
fn least_wait(shop: &Shop, operation: usize) -> Time {
    if shop.clock().ever_stops() { 0 } else { shop.constraints().wait(operation) }
}

/// The safe duration to give the clock: at one reading, work ends earlier than an instant does.
#[inline]
pub fn longest_duration(shop: &Shop, operation: usize) -> Time {
    shop.alternatives(operation).fold(0, |longest, it| longest.max(it.duration))
}

#[inline]
fn earliest_ready(shop: &Shop, job: usize, operation: usize, ends: &[Time]) -> Time {
    let after =
        |before| timing::after_wait(shop, operation, ends[before], longest_duration(shop, before));
    let is_first = operation == shop.route(job).start;
    let by_route = if is_first { shop.release(job) } else { after(operation - 1) };
    let by_arcs = shop.constraints().predecessors.get(operation).iter();
    let earliest = by_route.max(shop.constraints().release(operation));
    by_arcs.fold(earliest, |ready, &before| ready.max(after(before as usize)))
}

/// The earliest start and the earliest end, which may be on different machines.
#[inline]
fn earliest_span(shop: &Shop, operation: usize, ready: Time) -> Span {
    shop.modes(operation).fold(Span { start: Time::MAX, end: Time::MAX }, |least, mode| {
        let ready = timing::plain_start(ready, shop.unit_available(mode.unit as usize));
        let span = timing::slot(shop, operation, mode, ready);
        Span { start: least.start.min(span.start), end: least.end.min(span.end) }
    })
}
