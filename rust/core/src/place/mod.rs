//! The placer, which knows every rule, and what is built directly on it. `docs/placer.md` defines it.

mod finish;
mod placer;
mod repair;
mod row;
mod solution;

pub use finish::finish;
pub use placer::{Choice, Fit, Placer};
pub use repair::{Mending, repair};
pub use solution::Solution;

use crate::model::network::Network;
use crate::model::{Mode, Plan, Shop};
use crate::util::{Stopped, Watch};

/// What the placer is asked to do, from outside a search.
pub struct PlacingOrder {
    /// Each operation comes after its predecessors.
    pub order: Vec<u32>,
    /// Each operation's machine. Without them the placer chooses.
    pub machines: Option<Vec<u32>>,
    /// Each operation's unit within that machine, likewise.
    pub units: Option<Vec<u32>>,
    pub fit: Fit,
}

pub fn plan_of(shop: &Shop, placing: &PlacingOrder, watch: &Watch<'_>) -> Result<Plan, Stopped> {
    let PlacingOrder { order, machines, units, fit } = placing;
    let given_mode = |operation: usize| -> Mode {
        let is_meant =
            |mode: &Mode| machines.as_ref().is_none_or(|it| it[operation] == mode.machine);
        let unit = units.as_ref().map_or(0, |it| it[operation] as usize);
        shop.modes(operation).filter(is_meant).nth(unit).expect("Python has checked the units")
    };
    let choice = match (machines, units) {
        (_, Some(_)) => Choice::Keep,
        (Some(_), None) => Choice::FirstToEnd { on_any_machine: false },
        (None, None) => Choice::FirstToEnd { on_any_machine: true },
    };
    let network = &Network::new(shop);
    let mut solution =
        Solution::unplaced(order.clone(), (0..order.len()).map(given_mode).collect());
    Placer::default().place(network, &mut solution, *fit, |_| choice, watch)?;
    solution.sort_by_time();
    let mut plan = Plan::default();
    plan.reset(shop);
    solution.write_to(network, &mut plan);
    Ok(plan)
}
