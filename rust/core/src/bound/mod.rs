//! Lower bounds: no plan of a shop does better.

mod changeovers;
mod lateness;
mod latest;
mod makespan;
mod pools;
mod sums;
mod tasks;

use crate::model::{Features, Shop, Term, Time, Value};
use crate::util::{Stopped, Watch};
pub use makespan::makespan_bound;
use tasks::Tasks;

/// What the bounds allow for. A rule that only forbids may be listed and otherwise ignored. One that
/// adds freedom, as a choice of machines does, must be heeded, or a bound could pass the optimum.
const SUPPORTED: Features =
    Features::STAGED.union(Features::STEP_RELEASES).union(Features::MIXED_COST);

/// A lower bound on the value of the shop's objective.
pub fn cost_bound(shop: &Shop, watch: &Watch<'_>) -> Result<Value, Stopped> {
    if shop.objective().is_makespan() {
        return makespan_bound(shop, watch).map(Value::from);
    }
    let mut ends = vec![0; shop.job_count()];
    let tasks = Tasks::of(shop, &tasks::tails_in_route(shop), watch, |job, end| ends[job] = end)?;
    let finish = |job: usize| match shop.route(job).last() {
        Some(last) => shop.clock().real_end(ends[job], tasks::longest_duration(shop, last)),
        None => shop.objective().jobs[job].release,
    };
    let mut bound = 0;
    for &(term, weight) in shop.objective().terms() {
        let alone = shop.objective().value_of(term, finish);
        bound += weight
            * match term {
                Term::Makespan => shop.clock().real_end(makespan_bound(shop, watch)?, 1).into(),
                Term::MaxLateness => lateness::raise(shop, &tasks, alone as Time, watch)?.into(),
                Term::Tardiness | Term::FlowTime => {
                    alone + sums::least_added(shop, term, &tasks, &ends, watch)?
                }
            };
    }
    Ok(bound)
}
