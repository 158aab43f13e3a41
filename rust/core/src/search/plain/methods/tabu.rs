//! Tabu search: always make the best move that does not undo a recent one.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::model::Time;
use crate::search::engine::budget::IterationBudget;
use crate::search::plain::graph::disjunctive::{ACROSS, Graph, Move, UNIT};
use crate::search::plain::graph::node::{AFTER, Node, NodeTable};
use crate::search::plain::graph::subproblem::{Sequence, Subproblem};
use crate::search::plain::moves::blocks::{Block, critical_blocks, critical_sink, offer_moves};
use crate::search::plain::moves::transfers::Neighbourhood;

/// For how many moves an undoing stays tabu. It is drawn at random, which breaks cycles.
const TENURE: RangeInclusive<u32> = 5..=10;

/// The table has far more slots than the tenure, so collisions are rare, and still fits the cache.
const SLOT_BITS: u32 = 9;

/// 2^32 over the golden ratio, which spreads near keys far apart (Fibonacci hashing).
const HASH_FACTOR: u32 = 0x9E37_79B1;

#[derive(Default)]
pub struct TabuMemory {
    tabu_list: TabuList,
    blocks: NodeTable<Block>,
    cursors: NodeTable<Node>,
}

/// The orders of pairs that moves have undone. A collision only frees a pair early.
struct TabuList {
    slots: [TabuEntry; 1 << SLOT_BITS],
    now: u32,
}

#[derive(Clone, Copy, Default)]
struct TabuEntry {
    pair: u32,
    /// The move at which it is allowed again.
    until: u32,
}

impl Default for TabuList {
    fn default() -> Self {
        Self { slots: [TabuEntry::default(); _], now: 0 }
    }
}

impl TabuList {
    /// The key and the slot of "`node` is on this side of `other`", or on that unit.
    #[inline(always)]
    fn locate(node: Node, side: usize, other: Node) -> (u32, usize) {
        let pair = (u32::from(node) << 16 | u32::from(other)).rotate_left(16 * side as u32);
        (pair, (pair.wrapping_mul(HASH_FACTOR) >> (32 - SLOT_BITS)) as usize)
    }

    #[inline(always)]
    fn forbids(&self, graph: &Graph, step: Move) -> bool {
        let is_tabu = |other: Node| {
            let (pair, slot) = Self::locate(step.operation, step.side, other);
            (self.slots[slot].pair == pair) & (self.slots[slot].until > self.now)
        };
        match step.side {
            ACROSS => is_tabu(graph.unit[step.past]),
            _ => passed(graph, step).any(is_tabu),
        }
    }

    /// Keeps the operation from going back past its old neighbour, or to its old unit.
    #[inline(always)]
    fn forbid_undoing(&mut self, graph: &Graph, Move { operation, side, .. }: Move, tenure: u32) {
        let (pair, slot) = match side {
            ACROSS => Self::locate(operation, ACROSS, graph.unit[operation]),
            _ => Self::locate(operation, AFTER - side, graph.links[side][operation][UNIT]),
        };
        self.now += 1;
        self.slots[slot] = TabuEntry { pair, until: self.now + tenure };
    }
}

/// The operations that a move goes past.
#[inline(always)]
fn passed(graph: &Graph, step: Move) -> impl Iterator<Item = Node> {
    let mut node = step.operation;
    std::iter::from_fn(move || {
        (node != step.past).then(|| {
            node = graph.links[step.side][node][UNIT];
            node
        })
    })
}

/// Searches from the graph's sequence until the budget runs out or `lower_bound` is reached. Leaves
/// the best sequence in `best` and in the graph, and returns its makespan.
pub fn search(
    graph: &mut Graph,
    memory: &mut TabuMemory,
    subproblem: &Subproblem,
    best: &mut Sequence,
    lower_bound: Time,
    rng: &mut Rng,
    budget: &mut IterationBudget<'_>,
) -> Time {
    memory.tabu_list = TabuList::default();
    let is_plain = subproblem.calendars.is_none() && !subproblem.has_groups();
    let mut best_cost = Time::MAX;
    loop {
        let random_bits = rng.u64(..);
        let (makespan, sink) = critical_sink(graph, random_bits);
        if makespan < best_cost {
            best_cost = makespan;
            graph.save(best);
        }
        if best_cost <= lower_bound || !budget.spend(1) {
            break;
        }
        let TabuMemory { tabu_list, blocks, cursors } = memory;
        let blocks = {
            let count = critical_blocks(graph, sink, random_bits, blocks);
            &blocks.cells()[..count.into()]
        };
        let mut choice = Choice::new(graph, tabu_list, best_cost, random_bits);
        let offer = &mut |step, estimate| choice.consider(step, estimate);
        if is_plain {
            for &block in blocks {
                offer_moves(graph, block, offer);
            }
        } else {
            let mut neighbourhood = Neighbourhood { graph, subproblem, makespan, cursors };
            neighbourhood.rewind();
            for &block in blocks {
                neighbourhood.offer_moves(block, offer);
            }
        }
        let Some(step) = choice.best else { break };
        tabu_list.forbid_undoing(graph, step, rng.u32(TENURE));
        graph.apply(subproblem, step);
    }
    graph.link(subproblem, best);
    graph.compute_times(subproblem);
    best_cost
}

/// Keeps the best move that is not tabu or promises a new best; failing that, any.
struct Choice<'a> {
    graph: &'a Graph,
    tabu_list: &'a TabuList,
    best_cost: Time,
    best: Option<Move>,
    /// Of the best move that is not tabu, if there has been one.
    estimate: Time,
    /// How many have been as good as the best, which is one of them at random.
    ties: u64,
    random_bits: u64,
}

impl<'a> Choice<'a> {
    fn new(graph: &'a Graph, tabu_list: &'a TabuList, best_cost: Time, random_bits: u64) -> Self {
        Self { graph, tabu_list, best_cost, best: None, estimate: Time::MAX, ties: 0, random_bits }
    }

    #[inline(always)]
    fn consider(&mut self, step: Move, estimate: Time) {
        if estimate > self.estimate || !self.graph.allows(step) {
            return;
        }
        if estimate >= self.best_cost && self.tabu_list.forbids(self.graph, step) {
            if self.estimate < Time::MAX {
                return;
            }
        } else if estimate < self.estimate {
            (self.estimate, self.ties) = (estimate, 0);
        }
        self.ties += 1;
        // Keeps it with a chance of one in `ties`. An odd turn shows all 64 bits before it repeats.
        self.random_bits = self.random_bits.rotate_left(7);
        if (self.random_bits & 0xFFFF) * self.ties <= 0xFFFF {
            self.best = Some(step);
        }
    }
}
