//! The solution: when each operation starts, and on which unit.

use super::{Cost, Shop, Time, timing};

/// A feasible schedule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub starts: Vec<Time>,
    /// Each operation's unit, counted within its machine. Empty for a shop without equipment.
    pub units: Vec<u32>,
    pub makespan: Time,
    /// Under the shop's objective.
    pub cost: Cost,
    /// The search's so far. With the same start and seed, that many give this plan again.
    pub iterations: u64,
}

impl Plan {
    /// Makes room for a new plan of `shop`, in the memory of the old one.
    pub fn reset(&mut self, shop: &Shop) {
        let count = shop.operation_count();
        self.starts.resize(count, 0);
        self.units.resize(if shop.equipment().is_some() { count } else { 0 }, 0);
        self.iterations = 0;
    }

    /// The unit that an operation runs on, by its number in the shop.
    #[inline]
    pub fn unit(&self, shop: &Shop, operation: usize) -> usize {
        let within_machine = self.units.get(operation).copied().unwrap_or(0);
        shop.units(shop.machine(operation)).start + within_machine as usize
    }

    /// Puts an operation on a unit, given by its number in the shop.
    #[inline]
    pub fn assign(&mut self, shop: &Shop, operation: usize, unit: usize) {
        if let Some(within_machine) = self.units.get_mut(operation) {
            *within_machine = (unit - shop.units(shop.machine(operation)).start) as u32;
        }
    }

    /// When an operation ends.
    pub fn end(&self, shop: &Shop, operation: usize) -> Time {
        let (unit, start) = (self.unit(shop, operation), self.starts[operation]);
        timing::earliest_span(shop.calendars(), unit, start, start, shop.duration(operation)).end
    }

    /// The end of a job's last operation, or its release if it has none.
    pub fn finish(&self, shop: &Shop, job: usize) -> Time {
        shop.route(job).last().map_or(shop.release(job), |last| self.end(shop, last))
    }

    /// Works out the cost, once the starts, the units and the makespan are set.
    pub fn update_cost(&mut self, shop: &Shop) {
        self.cost = shop.cost(self.makespan, |job| self.finish(shop, job));
    }
}
