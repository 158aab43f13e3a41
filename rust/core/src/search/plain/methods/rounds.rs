//! The operations that could be placed next, sorted roughly by their ends: a calendar queue.

use crate::search::engine::soft_max::max;
use crate::search::plain::graph::node::{Node, NodeTable};

/// Ends a list. It is never an operation.
const NONE: Node = Node::MAX;

/// An end further off is put in the round this many ahead, so that it stays within the ring.
const FURTHEST: u32 = 1 << 9;
const RING_MASK: Node = 2 * FURTHEST as Node - 1;

/// An operation and its round. One that is not ready is `NONE` in the round `NONE`, so that no
/// branch hangs on it.
#[derive(Clone, Copy)]
pub struct Offer {
    node: Node,
    round: Node,
}

impl Default for Offer {
    fn default() -> Self {
        Self { node: NONE, round: NONE }
    }
}

/// The round that is being placed.
#[derive(Clone, Copy, Default)]
pub struct Present {
    number: Node,
    start: f64,
    length: f64,
    rounds_per_tick: f64,
}

impl Present {
    /// The round before one that starts at this time.
    pub fn before(time: f64, length: f64) -> Self {
        Self { number: 0, start: time - length, length, rounds_per_tick: 1.0 / length }
    }

    /// Where an operation with this end would go, if it `is_ready`.
    #[inline(always)]
    pub fn offer(self, node: Node, end: f64, is_ready: bool) -> Offer {
        let ahead =
            -max(-max((end - self.start) * self.rounds_per_tick, 1.0), -f64::from(FURTHEST));
        // Adding 2^52 leaves the whole part in the low bits, with no check of the range.
        let round = self.number.wrapping_add((ahead + (1u64 << 52) as f64).to_bits() as Node);
        let unless_ready = Node::from(is_ready).wrapping_sub(1);
        Offer { node: node | unless_ready, round: round & RING_MASK | unless_ready }
    }
}

pub struct Rounds {
    /// A ring of rounds, each the head of a list. Between passes all are empty.
    firsts: NodeTable<Node>,
    next: NodeTable<Node>,
}

impl Default for Rounds {
    fn default() -> Self {
        let mut firsts = NodeTable::default();
        firsts.cells_mut()[..=usize::from(RING_MASK)].fill(NONE);
        Self { firsts, next: NodeTable::default() }
    }
}

impl Rounds {
    #[inline(always)]
    pub fn add(&mut self, offers: &[Offer]) {
        let (firsts, next) = (self.firsts.cells_mut(), self.next.cells_mut());
        for &Offer { node, round } in offers {
            next[usize::from(node)] = std::mem::replace(&mut firsts[usize::from(round)], node);
        }
    }

    /// Goes on to the next round with operations, lists them and counts them. There must be one.
    #[inline(always)]
    pub fn take(&mut self, present: &mut Present, round: &mut [Node]) -> usize {
        let (firsts, next) = (self.firsts.cells_mut(), self.next.cells());
        let (mut node, mut count) = (NONE, 0);
        while node == NONE {
            present.number = (present.number + 1) & RING_MASK;
            present.start += present.length;
            node = std::mem::replace(&mut firsts[usize::from(present.number)], NONE);
        }
        while node != NONE {
            round[count] = node;
            (node, count) = (next[usize::from(node)], count + 1);
        }
        count
    }
}
