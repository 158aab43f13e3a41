//! The solution: when each operation starts, and where.

use super::{Cost, Mode, Shop, Time, Value, timing};

/// A feasible schedule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub starts: Vec<Time>,
    /// Each operation's machine. Empty for a shop in which none has a choice.
    pub machines: Vec<u32>,
    /// Each operation's unit, counted within its machine. Empty for a shop without equipment.
    pub units: Vec<u32>,
    /// The operations in an order in which they can be placed, if that is known. With changeovers
    /// it matters which of two is first that take no time and start together.
    pub order: Vec<u32>,
    pub makespan: Time,
    /// Under the shop's objective.
    pub cost: Cost,
    /// No plan costs less. Only a search sets it.
    pub bound: Option<Value>,
    /// The search's so far. With the same start and seed, that many give this plan again.
    pub iterations: u64,
}

impl Plan {
    /// Makes room for a new plan of `shop`, in the memory of the old one.
    pub fn reset(&mut self, shop: &Shop) {
        let count = shop.operation_count();
        self.starts.resize(count, 0);
        self.machines.resize(if shop.has_alternatives() { count } else { 0 }, 0);
        self.units.resize(if shop.equipment().is_some() { count } else { 0 }, 0);
        self.order.clear();
        self.bound = None;
        self.iterations = 0;
    }

    /// Whether its cost has met its bound.
    pub fn is_proved(&self) -> bool {
        self.bound.is_some_and(|bound| self.cost.meets(bound))
    }

    /// Where an operation runs.
    #[inline]
    pub fn mode(&self, shop: &Shop, operation: usize) -> Mode {
        let is_chosen = |machine: u32| self.machines.get(operation).is_none_or(|&it| it == machine);
        let chosen = shop.alternatives(operation).find(|it| is_chosen(it.machine));
        let chosen = chosen.expect("a plan puts an operation on one of its machines");
        let within_machine = self.units.get(operation).copied().unwrap_or(0);
        let unit = shop.units(chosen.machine as usize).start as u32 + within_machine;
        Mode { machine: chosen.machine, unit, duration: chosen.duration }
    }

    #[inline]
    pub fn set_mode(&mut self, shop: &Shop, operation: usize, mode: Mode) {
        if let Some(machine) = self.machines.get_mut(operation) {
            *machine = mode.machine;
        }
        if let Some(within_machine) = self.units.get_mut(operation) {
            *within_machine = mode.unit - shop.units(mode.machine as usize).start as u32;
        }
    }

    /// The unit that an operation runs on, by its number in the shop.
    #[inline]
    pub fn unit(&self, shop: &Shop, operation: usize) -> usize {
        self.mode(shop, operation).unit as usize
    }

    /// Puts an operation on a unit of the machine in its route, given by its number in the shop.
    #[inline]
    pub fn assign(&mut self, shop: &Shop, operation: usize, unit: usize) {
        if let Some(within_machine) = self.units.get_mut(operation) {
            *within_machine = (unit - shop.units(shop.machine(operation)).start) as u32;
        }
    }

    /// When an operation ends.
    pub fn end(&self, shop: &Shop, operation: usize) -> Time {
        timing::slot(shop, operation, self.mode(shop, operation), self.starts[operation]).end
    }

    /// Works out the cost, once the starts, the assignment and the makespan are set.
    pub fn update_cost(&mut self, shop: &Shop) {
        self.cost = shop.cost(self.makespan, |_, last| {
            shop.clock().real_end(self.end(shop, last), self.mode(shop, last).duration)
        });
    }
}
