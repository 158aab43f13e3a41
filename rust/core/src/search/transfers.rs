//! The moves of a shop with equipment: to another unit, and along a unit that has a calendar.
//!
//! With calendars, a path is longer or shorter by where in the week it is measured. So an estimate
//! is the makespan, plus what the move adds to the longest path at the place where it is made.

use super::blocks::{Block, offer_moves};
use super::graph::{ACROSS, Graph, JOB, Move, UNIT};
use super::piece::{AFTER, BEFORE, Node, Piece, Table};
use crate::Time;

/// How far from the end of a block a move by calendar reaches. Each costs time in proportion.
const REACH: usize = 8;

pub struct Neighbourhood<'a> {
    pub graph: &'a Graph,
    pub piece: &'a Piece,
    pub makespan: Time,
    /// By unit, where the last search for a place ended. Blocks come last first, so it goes on.
    pub cursors: &'a mut Table<Node>,
}

impl Neighbourhood<'_> {
    pub fn rewind(&mut self) {
        for &exit in &self.graph.exits {
            self.cursors[exit] = self.graph.links[BEFORE][exit][UNIT];
        }
    }

    pub fn offer_moves(&mut self, block: Block, offer: &mut impl FnMut(Move, Time)) {
        let (graph, mut node) = (self.graph, block.ends[AFTER]);
        let (unit, calendars) = (graph.unit[node], self.piece.calendars.as_ref());
        if calendars.is_some_and(|it| it.has_calendar(self.piece.border(unit).owner as usize)) {
            self.offer_by_calendar(block, BEFORE, offer);
            self.offer_by_calendar(block, AFTER, offer);
        } else {
            let shift = self.makespan - self.path_through(node);
            offer_moves(graph, block, &mut |step, estimate| offer(step, estimate + shift));
        }
        for _ in 0..block.length {
            self.piece.siblings(unit).for_each(|other| self.offer_transfers(node, other, offer));
            node = graph.links[BEFORE][node][UNIT];
        }
    }

    fn path_through(&self, node: Node) -> Time {
        let [by_job, by_unit] = self.graph.links[AFTER][node].map(|it| self.graph.reach[AFTER][it]);
        self.graph.reach[BEFORE][node] + by_job.max(by_unit)
    }

    /// The longest path through `nodes`, if they ran in this order between two others on a unit.
    fn path_of(&self, [before, after]: [Node; 2], nodes: &[Node]) -> Time {
        let Graph { links, reach: [ends, tails], duration, unit, .. } = self.graph;
        let (mut end, mut longest) = (ends[before], 0);
        for &node in nodes {
            end = self.piece.end(
                unit[before],
                end.max(ends[links[BEFORE][node][JOB]]),
                duration[node],
            );
            longest = longest.max(end + tails[links[AFTER][node][JOB]]);
        }
        longest.max(end + tails[after])
    }

    fn offer_by_calendar(&self, block: Block, side: usize, offer: &mut impl FnMut(Move, Time)) {
        let (links, end) = (&self.graph.links, block.ends[side]);
        let mut inward = [end; REACH];
        for count in 2..=usize::from(block.length).min(REACH) {
            let inner = links[AFTER - side][inward[count - 2]][UNIT];
            inward[count - 1] = inner;
            let mut run = inward;
            let run = &mut run[..count];
            if side == AFTER {
                run.reverse();
            }
            let (first, last) = (run[0], run[count - 1]);
            let between = [links[BEFORE][first][UNIT], links[AFTER][last][UNIT]];
            let shift = self.makespan - self.path_of(between, run);
            run.rotate_left(1);
            offer(
                Move { operation: first, past: last, side: AFTER },
                self.path_of(between, run) + shift,
            );
            if count > 2 {
                run.rotate_right(2);
                offer(
                    Move { operation: last, past: first, side: BEFORE },
                    self.path_of(between, run) + shift,
                );
            }
        }
    }

    /// Offers the places on `unit` from the last that would not delay `node`, until what follows
    /// there is no longer than the rest of its job (Mastrolilli and Gambardella).
    fn offer_transfers(&mut self, node: Node, unit: Node, offer: &mut impl FnMut(Move, Time)) {
        let graph = self.graph;
        let Graph { links, reach: [ends, tails], .. } = graph;
        let (head, tail) = (ends[links[BEFORE][node][JOB]], tails[links[AFTER][node][JOB]]);
        let mut before = self.cursors[unit];
        while before != unit && ends[before] > head {
            before = links[BEFORE][before][UNIT];
        }
        self.cursors[unit] = before;
        let left_behind = ends[links[BEFORE][node][UNIT]] + tails[links[AFTER][node][UNIT]];
        let shift = self.makespan - self.path_through(node);
        let clears = |past: Node, side: usize| {
            past == unit || graph.allows(Move { operation: node, past, side })
        };
        for _ in 0..2 * REACH {
            let after = links[AFTER][before][UNIT];
            if clears(before, AFTER) && clears(after, BEFORE) {
                let path = self.path_of([before, after], &[node]).max(left_behind);
                offer(Move { operation: node, past: before, side: ACROSS }, path + shift);
            }
            if after == unit || tails[after] <= tail {
                break;
            }
            before = after;
        }
    }
}
