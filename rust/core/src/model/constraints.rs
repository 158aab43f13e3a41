//! What a general shop has beyond routes and equipment. Each field is empty if it is not used.

use super::{Changeovers, Time};
use crate::util::Lists;

/// A machine that can do an operation, and how long it takes there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alternative {
    pub machine: u32,
    pub duration: Time,
}

/// Where an operation runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    pub machine: u32,
    /// By its number in the shop.
    pub unit: u32,
    pub duration: Time,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraints {
    /// By operation, the machines that can do it besides the one in its route.
    pub other_machines: Lists<Alternative>,
    /// By operation, those that must end first, besides the one before it in its route.
    pub predecessors: Lists<u32>,
    /// The same arcs, by the earlier operation.
    pub successors: Lists<u32>,
    /// By operation, the real time that it waits after each predecessor.
    pub waits: Vec<Time>,
    /// By operation, whether it must run within one shift.
    pub is_unbroken: Vec<bool>,
    /// By machine, whether it never has a queue.
    pub is_unlimited: Vec<bool>,
    pub changeovers: Option<Changeovers>,
    /// By operation, its own earliest start.
    pub releases: Vec<Time>,
}

impl Constraints {
    /// From pairs of `(before, after)` among `operations`, which with the routes close no cycle.
    pub fn set_arcs(&mut self, operations: usize, arcs: &[(u32, u32)]) {
        let by_after = arcs.iter().map(|&(before, after)| (after as usize, before));
        let by_before = arcs.iter().map(|&(before, after)| (before as usize, after));
        self.predecessors = Lists::from_pairs(operations, by_after);
        self.successors = Lists::from_pairs(operations, by_before);
    }

    #[inline]
    pub fn wait(&self, operation: usize) -> Time {
        self.waits.get(operation).copied().unwrap_or(0)
    }

    #[inline]
    pub fn release(&self, operation: usize) -> Time {
        self.releases.get(operation).copied().unwrap_or(0)
    }

    #[inline]
    pub fn is_unbroken(&self, operation: usize) -> bool {
        self.is_unbroken.get(operation).is_some_and(|&is_unbroken| is_unbroken)
    }

    #[inline]
    pub fn is_unlimited(&self, machine: usize) -> bool {
        self.is_unlimited.get(machine).is_some_and(|&is_unlimited| is_unlimited)
    }

    /// The changeover before an operation, after another on the same unit or as its first.
    #[inline]
    pub fn changeover(&self, mode: Mode, before: Option<usize>, operation: usize) -> Time {
        let Some(changeovers) = &self.changeovers else { return 0 };
        let Some(table) = changeovers.table(mode.machine as usize) else { return 0 };
        let family_before = match before {
            Some(before) => changeovers.families[before],
            None => changeovers.initial_families[mode.unit as usize],
        };
        table.time(family_before, changeovers.families[operation])
    }
}
