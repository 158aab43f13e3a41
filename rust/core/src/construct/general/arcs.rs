//! What operations still wait for, besides the one before them in their route.

use crate::model::{Shop, Time, timing};

#[derive(Clone, Copy)]
struct Gate {
    unplaced: usize,
    /// When the predecessors placed so far let the operation start.
    opens: Time,
}

#[derive(Default)]
pub struct Arcs {
    /// By operation. Empty in a shop without arcs.
    gates: Vec<Gate>,
}

impl Arcs {
    pub fn open(&mut self, shop: &Shop) {
        let predecessors = &shop.constraints().predecessors;
        self.gates.clear();
        if !predecessors.is_empty() {
            let gate = |operation| Gate { unplaced: predecessors.get(operation).len(), opens: 0 };
            self.gates.extend((0..shop.operation_count()).map(gate));
        }
    }

    /// When the arcs let an operation start, unless one of them blocks it.
    #[inline]
    pub fn opens(&self, operation: usize) -> Option<Time> {
        match self.gates.get(operation) {
            Some(gate) => (gate.unplaced == 0).then_some(gate.opens),
            None => Some(0),
        }
    }

    /// Notes the end of one of an operation's predecessors.
    pub fn pass(&mut self, shop: &Shop, operation: usize, end: Time, duration: Time) {
        let gate = &mut self.gates[operation];
        gate.unplaced -= 1;
        gate.opens = gate.opens.max(timing::after_wait(shop, operation, end, duration));
    }
}
