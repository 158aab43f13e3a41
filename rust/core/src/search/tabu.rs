//! Tabu search: always make the best move that does not undo a recent one.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::blocks::{Block, critical_blocks, critical_exit, offer_moves};
use super::graph::{Graph, Move, UNIT};
use super::piece::{AFTER, Node, Piece, Sequence, Table};
use super::task::Meter;
use crate::Time;

/// For how many moves a ban lasts.
const TENURE: RangeInclusive<u32> = 5..=10;

const MEMORY_BITS: u32 = 9;

/// The orders of pairs that moves have undone. A collision only ends a ban early.
pub struct Memory {
    /// A pair, and the move until which it is banned.
    bans: [(u32, u32); 1 << MEMORY_BITS],
    now: u32,
    blocks: Table<Block>,
}

impl Default for Memory {
    fn default() -> Self {
        Self { bans: [(0, 0); _], now: 0, blocks: Table::default() }
    }
}

impl Memory {
    /// The key and the slot of "`node` is on this side of `other`".
    #[inline(always)]
    fn locate(node: Node, side: usize, other: Node) -> (u32, usize) {
        let pair = (u32::from(node) << 16 | u32::from(other)).rotate_left(16 * side as u32);
        (pair, (pair.wrapping_mul(0x9E37_79B1) >> (32 - MEMORY_BITS)) as usize)
    }

    #[inline(always)]
    fn bans(&self, graph: &Graph, step: Move) -> bool {
        passed(graph, step).any(|other| {
            let (pair, slot) = Self::locate(step.operation, step.side, other);
            (self.bans[slot].0 == pair) & (self.bans[slot].1 > self.now)
        })
    }

    /// Keeps the operation from going back past its old neighbour.
    #[inline(always)]
    fn ban_undoing(&mut self, graph: &Graph, step: Move, tenure: u32) {
        self.now += 1;
        let neighbour = graph.links[step.side][step.operation][UNIT];
        let (pair, slot) = Self::locate(step.operation, AFTER - step.side, neighbour);
        self.bans[slot] = (pair, self.now + tenure);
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

/// Searches from the graph's sequence until the meter runs out or `floor` is reached. Leaves the
/// best sequence in `best` and in the graph, and returns its makespan.
pub fn search(
    (graph, memory): (&mut Graph, &mut Memory),
    piece: &Piece,
    best: &mut Sequence,
    floor: Time,
    rng: &mut Rng,
    meter: &mut Meter<'_>,
) -> Time {
    memory.bans.fill((0, 0));
    memory.now = 0;
    let mut record = Time::MAX;
    loop {
        let chance = rng.u64(..);
        let (makespan, exit) = critical_exit(graph, chance);
        if makespan < record {
            record = makespan;
            graph.save(best);
        }
        if record <= floor || !meter.spend(1) {
            break;
        }
        let Some(step) = choose(graph, memory, exit, record, chance) else { break };
        memory.ban_undoing(graph, step, rng.u32(TENURE));
        graph.apply(step);
    }
    graph.link(piece, best);
    graph.measure(piece);
    record
}

/// The best move that is not banned or promises a record; failing that, any.
#[inline(always)]
fn choose(
    graph: &Graph,
    memory: &mut Memory,
    exit: Node,
    record: Time,
    chance: u64,
) -> Option<Move> {
    let count = critical_blocks(graph, exit, chance, &mut memory.blocks);
    let mut choice = Choice { best: None, estimate: Time::MAX, is_banned: true, ties: 0, chance };
    for place in 0..count {
        offer_moves(graph, memory.blocks[place], &mut |step, estimate| {
            if estimate <= choice.estimate && graph.allows(step) {
                choice.consider(step, estimate, estimate >= record && memory.bans(graph, step));
            }
        });
    }
    choice.best
}

struct Choice {
    best: Option<Move>,
    /// Of the best move that is not banned.
    estimate: Time,
    is_banned: bool,
    /// How many have been as good as the best, which is one of them at random.
    ties: u64,
    chance: u64,
}

impl Choice {
    #[inline(always)]
    fn consider(&mut self, step: Move, estimate: Time, is_banned: bool) {
        if is_banned && !self.is_banned {
            return;
        }
        if !is_banned && estimate < self.estimate {
            (self.estimate, self.is_banned, self.ties) = (estimate, false, 0);
        }
        self.ties += 1;
        self.chance = self.chance.rotate_left(7);
        if (self.chance & 0xFFFF) * self.ties <= 0xFFFF {
            self.best = Some(step);
        }
    }
}
