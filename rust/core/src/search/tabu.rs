//! Tabu search: always make the best move that does not undo a recent one.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::blocks::{Block, critical_blocks, critical_exit, offer_moves};
use super::graph::{ACROSS, Graph, Move, UNIT};
use super::piece::{AFTER, Node, Piece, Sequence, Table};
use super::task::Meter;
use super::transfers::Neighbourhood;
use crate::Time;

/// For how many moves a ban lasts.
const TENURE: RangeInclusive<u32> = 5..=10;

const SLOT_BITS: u32 = 9;

#[derive(Default)]
pub struct Memory {
    bans: Bans,
    blocks: Table<Block>,
    cursors: Table<Node>,
}

/// The orders of pairs that moves have undone. A collision only ends a ban early.
struct Bans {
    /// A pair, and the move until which it is banned.
    slots: [(u32, u32); 1 << SLOT_BITS],
    now: u32,
}

impl Default for Bans {
    fn default() -> Self {
        Self { slots: [(0, 0); _], now: 0 }
    }
}

impl Bans {
    /// The key and the slot of "`node` is on this side of `other`", or on that unit.
    #[inline(always)]
    fn locate(node: Node, side: usize, other: Node) -> (u32, usize) {
        let pair = (u32::from(node) << 16 | u32::from(other)).rotate_left(16 * side as u32);
        (pair, (pair.wrapping_mul(0x9E37_79B1) >> (32 - SLOT_BITS)) as usize)
    }

    #[inline(always)]
    fn forbid(&self, graph: &Graph, step: Move) -> bool {
        let is_banned = |other: Node| {
            let (pair, slot) = Self::locate(step.operation, step.side, other);
            (self.slots[slot].0 == pair) & (self.slots[slot].1 > self.now)
        };
        match step.side {
            ACROSS => is_banned(graph.unit[step.past]),
            _ => passed(graph, step).any(is_banned),
        }
    }

    /// Keeps the operation from going back past its old neighbour, or to its old unit.
    #[inline(always)]
    fn ban_undoing(&mut self, graph: &Graph, Move { operation, side, .. }: Move, tenure: u32) {
        let (pair, slot) = match side {
            ACROSS => Self::locate(operation, ACROSS, graph.unit[operation]),
            _ => Self::locate(operation, AFTER - side, graph.links[side][operation][UNIT]),
        };
        self.now += 1;
        self.slots[slot] = (pair, self.now + tenure);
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
    memory.bans = Bans::default();
    let is_equipped = piece.calendars.is_some() || piece.has_groups();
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
        let Memory { bans, blocks, cursors } = memory;
        let blocks = {
            let count = critical_blocks(graph, exit, chance, blocks);
            &blocks.cells()[..count.into()]
        };
        let mut choice = Choice::new(graph, bans, record, chance);
        let offer = &mut |step, estimate| choice.consider(step, estimate);
        if is_equipped {
            let mut neighbourhood = Neighbourhood { graph, piece, makespan, cursors };
            neighbourhood.rewind();
            blocks.iter().for_each(|&block| neighbourhood.offer_moves(block, offer));
        } else {
            blocks.iter().for_each(|&block| offer_moves(graph, block, offer));
        }
        let Some(step) = choice.best else { break };
        bans.ban_undoing(graph, step, rng.u32(TENURE));
        graph.apply(piece, step);
    }
    graph.link(piece, best);
    graph.measure(piece);
    record
}

/// Keeps the best move that is not banned or promises a record; failing that, any.
struct Choice<'a> {
    graph: &'a Graph,
    bans: &'a Bans,
    record: Time,
    best: Option<Move>,
    /// Of the best move that is not banned, if there has been one.
    estimate: Time,
    /// How many have been as good as the best, which is one of them at random.
    ties: u64,
    chance: u64,
}

impl<'a> Choice<'a> {
    fn new(graph: &'a Graph, bans: &'a Bans, record: Time, chance: u64) -> Self {
        Self { graph, bans, record, best: None, estimate: Time::MAX, ties: 0, chance }
    }

    #[inline(always)]
    fn consider(&mut self, step: Move, estimate: Time) {
        if estimate > self.estimate || !self.graph.allows(step) {
            return;
        }
        if estimate >= self.record && self.bans.forbid(self.graph, step) {
            if self.estimate < Time::MAX {
                return;
            }
        } else if estimate < self.estimate {
            (self.estimate, self.ties) = (estimate, 0);
        }
        self.ties += 1;
        self.chance = self.chance.rotate_left(7);
        if (self.chance & 0xFFFF) * self.ties <= 0xFFFF {
            self.best = Some(step);
        }
    }
}
