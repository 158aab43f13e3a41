//! The shop taken apart: each job alone, and each machine alone.

use crate::model::timing::{self, Span};
use crate::model::{Shop, Time};
use crate::util::{Stop, Stopped};

/// An operation seen from its machine alone.
#[derive(Clone, Copy, Default)]
pub struct Task {
    pub job: usize,
    /// Its earliest start.
    pub head: Time,
    pub duration: Time,
    /// The work that follows it in its job.
    pub tail: Time,
}

pub struct Tasks {
    /// Machine after machine, and on each in order of head.
    tasks: Vec<Task>,
    /// Where each machine's tasks end.
    ends: Vec<usize>,
}

impl Tasks {
    /// Runs each job alone through its earliest slots, and tells `job_ends` when it would end. A job
    /// with no operations is left out.
    pub fn of(
        shop: &Shop,
        stop: &Stop,
        mut job_ends: impl FnMut(usize, Time),
    ) -> Result<Self, Stopped> {
        let mut ends = vec![0; shop.machine_count() + 1];
        for operation in 0..shop.operation_count() {
            ends[shop.machine(operation) + 1] += 1;
        }
        for machine in 0..shop.machine_count() {
            ends[machine + 1] += ends[machine];
        }
        ends.pop();
        let mut tasks = vec![Task::default(); shop.operation_count()];
        for job in (0..shop.job_count()).filter(|&job| !shop.route(job).is_empty()) {
            stop.check()?;
            let mut ready = shop.release(job);
            let mut tail: Time = shop.route(job).map(|operation| shop.duration(operation)).sum();
            for operation in shop.route(job) {
                let (machine, duration) = (shop.machine(operation), shop.duration(operation));
                let Span { start, end } = earliest_span(shop, machine, ready, duration);
                tail -= duration;
                tasks[ends[machine]] = Task { job, head: start, duration, tail };
                ends[machine] += 1;
                ready = end;
            }
            job_ends(job, ready);
        }
        let mut first = 0;
        for &end in &ends {
            stop.check()?;
            tasks[first..end].sort_unstable_by_key(|task| task.head);
            first = end;
        }
        Ok(Self { tasks, ends })
    }

    /// A machine's tasks, in order of head.
    pub fn on(&self, machine: usize) -> &[Task] {
        let first = machine.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.tasks[first..self.ends[machine]]
    }
}

/// The units share their hours, so the one that starts first also ends first.
#[inline]
fn earliest_span(shop: &Shop, machine: usize, ready: Time, duration: Time) -> Span {
    let span = |unit| {
        timing::earliest_span(shop.calendars(), unit, ready, shop.unit_available(unit), duration)
    };
    shop.units(machine).map(span).min().unwrap_or_default()
}
