//! A lower bound on the maximum lateness.

use super::latest::LatestEnd;
use super::tasks::{self, Task, Tasks};
use crate::model::{Shop, Time};
use crate::util::{Stopped, Watch};

/// One round is all that helps where the clock never stops. Elsewhere each may pass another night,
/// at the price of a pass over the shop.
const MOST_ROUNDS: usize = 4;

/// The tail of a job without a due date: no sum of times lifts it to 0.
const NEVER_DUE: Time = Time::MIN / 2;

/// A job that has operations and a due date.
#[derive(Clone, Copy)]
struct DueJob {
    /// In real time.
    due: Time,
    last_duration: Time,
}

impl DueJob {
    fn of(shop: &Shop, job: usize) -> Option<Self> {
        let last_duration = tasks::longest_duration(shop, shop.route(job).last()?);
        Some(Self { due: shop.objective().jobs[job].due?, last_duration })
    }

    /// The latest end, on the shop's clock, that is no more than `lateness` late.
    fn deadline(self, shop: &Shop, lateness: Time) -> Time {
        shop.clock().latest_end(self.due + lateness, self.last_duration)
    }

    fn lateness(self, shop: &Shop, end: Time) -> Time {
        shop.clock().real_end(end, self.last_duration) - self.due
    }
}

/// Raises `lateness`, which must be a bound already, while some machine cannot keep to it.
pub fn raise(
    shop: &Shop,
    tasks: &Tasks,
    mut lateness: Time,
    watch: &Watch<'_>,
) -> Result<Time, Stopped> {
    let jobs: Vec<_> = (0..shop.job_count()).map(|job| DueJob::of(shop, job)).collect();
    for _ in 0..MOST_ROUNDS {
        let deadlines: Vec<_> =
            jobs.iter().map(|&job| Some(job?.deadline(shop, lateness))).collect();
        let excess = least_excess(shop, tasks, &deadlines, watch)?;
        if excess == 0 {
            break;
        }
        // It is not known which job misses its deadline, and the clock may stop for only some.
        let if_missed = |job: &DueJob| job.lateness(shop, job.deadline(shop, lateness) + excess);
        lateness = jobs.iter().flatten().map(if_missed).min().unwrap_or(lateness);
    }
    Ok(lateness)
}

/// In every plan some job passes its deadline by this much, unless it is 0.
fn least_excess(
    shop: &Shop,
    tasks: &Tasks,
    deadlines: &[Option<Time>],
    watch: &Watch<'_>,
) -> Result<Time, Stopped> {
    let tails = tasks::tails(shop, |job| deadlines[job].map_or(NEVER_DUE, |deadline| -deadline));
    let (mut excess, mut latest_end, mut due_tasks) = (0, LatestEnd::default(), Vec::new());
    let with_deadline = |&task: &Task| {
        let tail = tails[task.operation as usize];
        (tail > NEVER_DUE / 2).then_some(Task { tail, ..task })
    };
    for machine in 0..shop.machine_count() {
        watch.check()?;
        due_tasks.clear();
        due_tasks.extend(tasks.on(machine).iter().filter_map(with_deadline));
        excess = excess.max(latest_end.bound(shop, machine, &due_tasks, watch)?);
    }
    for pool in tasks.pools() {
        watch.check()?;
        due_tasks.clear();
        due_tasks.extend(tasks.confined_to(shop, pool).filter_map(with_deadline));
        excess = excess.max(pool.latest_end(shop, &due_tasks));
    }
    Ok(excess)
}
