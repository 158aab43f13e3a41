//! The moves of a shop with equipment: to another unit, and along a unit that has a calendar.
//!
//! With calendars, a path is longer or shorter by where in the week it is measured. So an estimate
//! is the makespan, plus what the move adds to the longest path at the place where it is made.

use super::blocks::{Block, offer_moves};
use crate::model::Time;
use crate::search::plain::graph::disjunctive::{ACROSS, Graph, JOB, Move, UNIT};
use crate::search::plain::graph::node::{AFTER, BEFORE, Node, NodeTable};
use crate::search::plain::graph::subproblem::Subproblem;

/// How far from the end of a block a move by calendar reaches. Each costs time in proportion.
const MAX_RUN: usize = 8;

/// How many places on another unit are tried, so that a long queue cannot slow an iteration.
const MAX_TRANSFER_PLACES: usize = 16;

pub struct Neighbourhood<'a> {
    pub graph: &'a Graph,
    pub subproblem: &'a Subproblem,
    pub makespan: Time,
    /// By unit, where the last search for a place ended. Blocks come last first, so it goes on.
    pub cursors: &'a mut NodeTable<Node>,
}

impl Neighbourhood<'_> {
    pub fn rewind(&mut self) {
        for &sink in &self.graph.sinks {
            self.cursors[sink] = self.graph.links[BEFORE][sink][UNIT];
        }
    }

    pub fn offer_moves(&mut self, block: Block, offer: &mut impl FnMut(Move, Time)) {
        let (graph, mut node) = (self.graph, block.ends[AFTER]);
        let (unit, calendars) = (graph.unit[node], self.subproblem.calendars.as_ref());
        if calendars.is_some_and(|calendars| {
            calendars.has_calendar(self.subproblem.boundary(unit).owner as usize)
        }) {
            self.offer_by_calendar(block, BEFORE, offer);
            self.offer_by_calendar(block, AFTER, offer);
        } else {
            let shift = self.makespan - self.path_through(node);
            offer_moves(graph, block, &mut |step, estimate| offer(step, estimate + shift));
        }
        for _ in 0..block.length {
            for other in self.subproblem.siblings(unit) {
                self.offer_transfers(node, other, offer);
            }
            node = graph.links[BEFORE][node][UNIT];
        }
    }

    fn path_through(&self, node: Node) -> Time {
        let [by_job, by_unit] =
            self.graph.links[AFTER][node].map(|next| self.graph.path_length[AFTER][next]);
        self.graph.path_length[BEFORE][node] + by_job.max(by_unit)
    }

    /// The longest path through `nodes`, if they ran in this order between two others on a unit.
    fn path_of(&self, before: Node, nodes: &[Node], after: Node) -> Time {
        let Graph { links, path_length: [ends, tails], duration, unit, .. } = self.graph;
        let (mut end, mut longest) = (ends[before], 0);
        for &node in nodes {
            let job_ready = ends[links[BEFORE][node][JOB]];
            end = self.subproblem.end(unit[before], job_ready, end, duration[node]);
            longest = longest.max(end + tails[links[AFTER][node][JOB]]);
        }
        longest.max(end + tails[after])
    }

    fn offer_by_calendar(&self, block: Block, side: usize, offer: &mut impl FnMut(Move, Time)) {
        let (links, end) = (&self.graph.links, block.ends[side]);
        let mut inward = [end; MAX_RUN];
        for count in 2..=usize::from(block.length).min(MAX_RUN) {
            let inner = links[AFTER - side][inward[count - 2]][UNIT];
            inward[count - 1] = inner;
            let mut run = inward;
            let run = &mut run[..count];
            if side == AFTER {
                run.reverse();
            }
            let (first, last) = (run[0], run[count - 1]);
            let (before, after) = (links[BEFORE][first][UNIT], links[AFTER][last][UNIT]);
            let shift = self.makespan - self.path_of(before, run, after);
            run.rotate_left(1);
            offer(
                Move { operation: first, past: last, side: AFTER },
                self.path_of(before, run, after) + shift,
            );
            if count > 2 {
                run.rotate_right(2);
                offer(
                    Move { operation: last, past: first, side: BEFORE },
                    self.path_of(before, run, after) + shift,
                );
            }
        }
    }

    /// Offers the places on `unit` from the last that would not delay `node`, until what follows
    /// there is no longer than the rest of its job (Mastrolilli and Gambardella).
    fn offer_transfers(&mut self, node: Node, unit: Node, offer: &mut impl FnMut(Move, Time)) {
        let graph = self.graph;
        let Graph { links, path_length: [ends, tails], .. } = graph;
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
        for _ in 0..MAX_TRANSFER_PLACES {
            let after = links[AFTER][before][UNIT];
            if clears(before, AFTER) && clears(after, BEFORE) {
                let path = self.path_of(before, &[node], after).max(left_behind);
                offer(Move { operation: node, past: before, side: ACROSS }, path + shift);
            }
            if after == unit || tails[after] <= tail {
                break;
            }
            before = after;
        }
    }
}
