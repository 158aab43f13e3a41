//! Lower bounds: no plan of a shop does better.

mod makespan;

use crate::model::{Cost, Shop};
use crate::util::{Stop, Stopped};
pub use makespan::makespan_bound;

/// A lower bound on the cost under the shop's objective.
pub fn cost_bound(shop: &Shop, stop: &Stop) -> Result<Cost, Stopped> {
    makespan_bound(shop, stop).map(Cost::from)
}
