//! Lower bounds: no plan of a shop does better.

mod changeovers;
mod lateness;
mod latest;
mod makespan;
mod pools;
mod sums;
mod tasks;

use crate::model::{Cost, Shop, Time};
use crate::util::{Stop, Stopped};
pub use makespan::makespan_bound;
use tasks::Tasks;

/// A lower bound on the cost under the shop's objective.
pub fn cost_bound(shop: &Shop, stop: &Stop) -> Result<Cost, Stopped> {
    if shop.objective().is_makespan() {
        return makespan_bound(shop, stop).map(Cost::from);
    }
    let mut ends = vec![0; shop.job_count()];
    let tasks = Tasks::of(shop, &tasks::tails_in_route(shop), stop, |job, end| ends[job] = end)?;
    let alone = shop.cost(ends.iter().copied().max().unwrap_or(0), |job, last| {
        shop.clock().real_end(ends[job], tasks::longest_duration(shop, last))
    });
    if shop.objective().is_sum() {
        Ok(alone + sums::least_added(shop, &tasks, &ends, stop)?)
    } else {
        lateness::raise(shop, &tasks, alone as Time, stop).map(Cost::from)
    }
}
