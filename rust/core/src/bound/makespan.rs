//! A lower bound on the makespan.

use super::latest::LatestEnd;
use super::tasks::{self, Tasks};
use crate::model::{Shop, Time};
use crate::util::{Stopped, Watch};

/// The better of the method's first target and Jackson's preemptive one-machine bound, and
/// with a choice of machines that of each pool.
///
/// Heads here count every wait for a release or an availability, so Jackson's bound covers each
/// term of the first target, and one pass gives both.
pub fn makespan_bound(shop: &Shop, watch: &Watch<'_>) -> Result<Time, Stopped> {
    let (mut bound, mut latest_end) = (0, LatestEnd::default());
    let tasks =
        Tasks::of(shop, &tasks::tails(shop, |_| 0), watch, |_, end| bound = end.max(bound))?;
    for machine in 0..shop.machine_count() {
        bound = bound.max(latest_end.bound(shop, machine, tasks.on(machine), watch)?);
    }
    for pool in tasks.pools() {
        watch.check()?;
        let confined: Vec<_> = tasks.confined_to(shop, pool).copied().collect();
        bound = bound.max(pool.latest_end(shop, &confined));
    }
    Ok(bound)
}
