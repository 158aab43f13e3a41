//! Lower bounds on the makespan.

use std::collections::BinaryHeap;

use crate::model::timing::{self, Span};
use crate::model::{Equipment, Shop, Time};
use crate::util::{Stop, Stopped};

/// An operation seen from its machine alone.
#[derive(Clone, Copy, Default)]
struct Task {
    head: Time,
    duration: Time,
    tail: Time,
}

/// The better of the method's first target and Jackson's preemptive one-machine bound.
///
/// Heads here count every wait for a release or an availability, so Jackson's bound covers each
/// term of the first target, and one pass gives both.
pub fn makespan_bound(shop: &Shop, stop: &Stop) -> Result<Time, Stopped> {
    let mut ends = vec![0; shop.machine_count() + 1];
    for operation in 0..shop.operation_count() {
        ends[shop.machine(operation) + 1] += 1;
    }
    for machine in 0..shop.machine_count() {
        ends[machine + 1] += ends[machine];
    }
    let (mut tasks, mut bound) = (vec![Task::default(); shop.operation_count()], 0);
    let calendars = shop.calendars();
    for job in 0..shop.job_count() {
        stop.check()?;
        let mut head = shop.release(job);
        let mut tail: Time = shop.route(job).map(|operation| shop.duration(operation)).sum();
        for operation in shop.route(job) {
            let (machine, duration) = (shop.machine(operation), shop.duration(operation));
            let span = |unit| {
                timing::earliest_span(calendars, unit, head, shop.unit_available(unit), duration)
            };
            let Span { start, end } = shop.units(machine).map(span).min().unwrap_or_default();
            tail -= duration;
            tasks[ends[machine]] = Task { head: start, duration, tail };
            ends[machine] += 1;
            (head, bound) = (end, bound.max(end));
        }
    }
    let (mut first, mut pending) = (0, BinaryHeap::new());
    for (machine, &end) in ends[..shop.machine_count()].iter().enumerate() {
        let tasks = &mut tasks[first..end];
        tasks.sort_unstable_by_key(|task| task.head);
        if shop.units(machine).len() == 1 {
            bound = bound.max(preemptive_makespan(tasks, &mut pending, stop)?);
        }
        if let Some(equipment) = shop.equipment() {
            bound = bound.max(supplied_makespan(tasks, equipment, machine));
        }
        first = end;
    }
    Ok(bound)
}

/// The tasks from each head on must all be supplied after it, and then one has its tail to go.
fn supplied_makespan(tasks: &[Task], equipment: &Equipment, machine: usize) -> Time {
    let (mut work, mut tail, mut makespan) = (0, Time::MAX, 0);
    for task in tasks.iter().rev() {
        (work, tail) = (work + task.duration, tail.min(task.tail));
        makespan = makespan.max(equipment.finish(machine, task.head, work) + tail);
    }
    makespan
}

/// Always runs the arrived task with the longest tail, which is optimal if tasks may be split.
fn preemptive_makespan(
    tasks: &[Task],
    pending: &mut BinaryHeap<(Time, Time)>,
    stop: &Stop,
) -> Result<Time, Stopped> {
    let mut makespan = 0;
    for (index, task) in tasks.iter().enumerate() {
        pending.push((task.tail, task.duration));
        let next_arrival = tasks.get(index + 1).map_or(Time::MAX, |next| next.head);
        let mut now = task.head;
        while let Some((tail, left)) = pending.pop() {
            stop.check()?;
            if now + left > next_arrival {
                pending.push((tail, left - (next_arrival - now)));
                break;
            }
            now += left;
            makespan = makespan.max(now + tail);
        }
    }
    Ok(makespan)
}
