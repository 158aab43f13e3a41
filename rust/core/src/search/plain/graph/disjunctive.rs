//! A sequence as linked lists, with the longest path to and from each operation.

use super::node::{AFTER, BEFORE, Node, NodeTable};
use super::subproblem::{Sequence, Subproblem};
use crate::model::{Equipment, Time, timing};

/// The two chains that an operation is in. Each is a ring through a boundary.
pub const JOB: usize = 0;
pub const UNIT: usize = 1;

/// The side of a move to another unit.
pub const ACROSS: usize = 2;

/// Takes `operation` along its unit, towards `side`, until it is just beyond `past`. Or takes it
/// across, to just after `past`.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub operation: Node,
    pub past: Node,
    pub side: usize,
}

#[derive(Default)]
pub struct Graph {
    /// By side, the neighbour in each chain.
    pub links: [NodeTable<[Node; 2]>; 2],
    /// By side, the longest path that includes the node: its end, and its time to the makespan.
    pub path_length: [NodeTable<Time>; 2],
    pub duration: NodeTable<Time>,
    pub unit: NodeTable<Node>,
    pub order: Vec<Node>,
    /// The boundaries at which a longest path may end.
    pub sinks: Vec<Node>,
    position: NodeTable<Node>,
    is_dragged: NodeTable<bool>,
    dragged: NodeTable<Node>,
}

impl Graph {
    #[inline(always)]
    pub fn is_boundary(&self, node: Node) -> bool {
        usize::from(node) >= self.order.len()
    }

    /// Sets up the chains, but no times.
    pub fn link(&mut self, subproblem: &Subproblem, sequence: &Sequence) {
        self.order.clone_from(&sequence.order);
        for (node, _) in subproblem.numbered_boundaries() {
            self.links[BEFORE][node] = [node; 2];
            self.links[AFTER][node] = [node; 2];
            self.unit[node] = node;
        }
        for &node in &sequence.order {
            let operation = subproblem.operations[usize::from(node)];
            self.duration[node] = operation.duration;
            self.unit[node] = sequence.units[usize::from(node)];
            self.insert::<BEFORE>(JOB, node, operation.job);
            self.insert::<BEFORE>(UNIT, node, self.unit[node]);
        }
    }

    /// Works out every time, once the chains and the order agree.
    pub fn compute_times(&mut self, subproblem: &Subproblem) {
        self.sinks.clear();
        for (node, boundary) in subproblem.numbered_boundaries() {
            [self.path_length[BEFORE][node], self.path_length[AFTER][node]] =
                boundary.path_length.map(|t| t as Time);
            // A job with nothing after the subproblem ends no later than its last unit.
            if boundary.is_unit || boundary.path_length[AFTER] > 0.0 {
                self.sinks.push(node);
            }
        }
        for (place, &node) in (0..).zip(&self.order) {
            self.position[node] = place;
        }
        self.propagate(subproblem, 0, self.order.len());
    }

    pub fn save(&self, sequence: &mut Sequence) {
        sequence.order.clone_from(&self.order);
        sequence.units.copy_from_slice(&self.unit.cells()[..self.order.len()]);
    }

    /// Orders the operations by the middle of the time in which each could run.
    /// Where units are dealt out in this order, its earliest start keeps the schedule as it is.
    pub fn sort_by_time(&mut self, subproblem: &Subproblem) {
        let ([ends, tails], has_groups) = (&self.path_length, subproblem.has_groups());
        let lead = |node: Node| if has_groups { self.duration[node] } else { tails[node] };
        self.order.sort_by_key(|&node| ends[node] - lead(node));
    }

    /// Puts `node` next to `neighbour`, on its `SIDE`.
    #[inline(always)]
    pub fn insert<const SIDE: usize>(&mut self, chain: usize, node: Node, neighbour: Node) {
        let beyond = self.links[SIDE][neighbour][chain];
        self.links[SIDE][neighbour][chain] = node;
        self.links[1 - SIDE][node][chain] = neighbour;
        self.links[SIDE][node][chain] = beyond;
        self.links[1 - SIDE][beyond][chain] = node;
    }

    #[inline(always)]
    pub fn leave_unit(&mut self, node: Node) {
        let (before, after) = (self.links[BEFORE][node][UNIT], self.links[AFTER][node][UNIT]);
        self.links[AFTER][before][UNIT] = after;
        self.links[BEFORE][after][UNIT] = before;
    }

    /// The last operation before a sink, and the longest path through the two.
    #[inline(always)]
    pub fn path_to(&self, sink: Node) -> (Node, Time) {
        let [by_job, by_unit] = self.links[BEFORE][sink];
        // The chain that a boundary is not in leads back to it, and operations are the lower nodes.
        let last = by_job.min(by_unit);
        (
            last,
            if last == sink {
                0
            } else {
                self.path_length[BEFORE][last] + self.path_length[AFTER][sink]
            },
        )
    }

    /// Whether the times prove that a move closes no cycle. It would if the
    /// job's next operation on that side led to `past`, or were `past` itself.
    #[inline(always)]
    pub fn allows(&self, Move { operation: node, past, side }: Move) -> bool {
        // A move across is offered only where both its new neighbours can be passed.
        if side == ACROSS {
            return true;
        }
        let next = self.links[side][node][JOB];
        let (outward, inward) = (&self.path_length[side], &self.path_length[1 - side]);
        let has_no_path = (outward[next] - self.duration[next] < outward[past])
            | (inward[next] > inward[past] - self.duration[past]);
        self.is_boundary(next) | ((next != past) & has_no_path)
    }

    pub fn apply(&mut self, subproblem: &Subproblem, Move { operation, past, side }: Move) {
        let from = usize::from(self.position[operation]);
        self.leave_unit(operation);
        if side == BEFORE {
            self.insert::<BEFORE>(UNIT, operation, past);
        } else {
            self.insert::<AFTER>(UNIT, operation, past);
        }
        self.unit[operation] = self.unit[past];
        let [before, after] = [BEFORE, AFTER].map(|side| {
            let neighbour = self.links[side][operation][UNIT];
            if self.is_boundary(neighbour) { from } else { usize::from(self.position[neighbour]) }
        });
        let (first, last) = (from.min(after), from.max(before));
        if last > from {
            self.drag::<AFTER>(from, last - from + 1);
        } else {
            self.drag::<BEFORE>(from, from - first + 1);
        }
        self.propagate(subproblem, first, last + 1);
    }

    /// Repairs `count` places of the order, from that of a moved operation towards `SIDE`: it goes
    /// to the far end, with all that must follow it.
    #[inline(always)]
    fn drag<const SIDE: usize>(&mut self, from: usize, count: usize) {
        let place = |step: usize| if SIDE == AFTER { from + step } else { from - step };
        let moved = self.order[from];
        (self.is_dragged[moved], self.dragged[0]) = (true, moved);
        let (mut kept, mut dragged) = (0, 1);
        for step in 1..count {
            let node = self.order[place(step)];
            let [by_job, by_unit] = self.links[1 - SIDE][node];
            let is_dragged = self.is_dragged[by_job] | self.is_dragged[by_unit];
            (self.is_dragged[node], self.dragged[dragged]) = (is_dragged, node);
            (self.order[place(kept)], self.position[node]) = (node, place(kept) as Node);
            dragged += Node::from(is_dragged);
            kept += usize::from(!is_dragged);
        }
        for (index, step) in (0..dragged).zip(kept..) {
            let node = self.dragged[index];
            self.is_dragged[node] = false;
            (self.order[place(step)], self.position[node]) = (node, place(step) as Node);
        }
    }

    /// Recomputes the ends from place `first` on, and the tails before place `end`.
    #[inline(always)]
    fn propagate(&mut self, subproblem: &Subproblem, first: usize, end: usize) {
        if let Some(calendars) = &subproblem.calendars {
            return self.propagate_by_calendar(subproblem, calendars, first, end);
        }
        let [ends, tails] = &mut self.path_length;
        extend_paths(ends, &self.links[BEFORE], &self.duration, self.order[first..].iter());
        extend_paths(tails, &self.links[AFTER], &self.duration, self.order[..end].iter().rev());
    }

    fn propagate_by_calendar(
        &mut self,
        subproblem: &Subproblem,
        calendars: &Equipment,
        first: usize,
        end: usize,
    ) {
        for &node in &self.order[first..] {
            let [by_job, by_unit] =
                self.links[BEFORE][node].map(|other| self.path_length[BEFORE][other]);
            self.path_length[BEFORE][node] =
                subproblem.end(self.unit[node], by_job, by_unit, self.duration[node]);
        }
        let makespan = || self.sinks.iter().map(|&sink| self.path_to(sink).1).max().unwrap_or(0);
        let deadline = subproblem.deadline.unwrap_or_else(|| makespan() - 1);
        let end = if subproblem.deadline.is_some() { end } else { self.order.len() };
        for &node in self.order[..end].iter().rev() {
            let [by_job, by_unit] =
                self.links[AFTER][node].map(|other| self.path_length[AFTER][other]);
            let unit = subproblem.boundary(self.unit[node]).owner as usize;
            self.path_length[AFTER][node] =
                timing::tail(Some(calendars), unit, by_job, by_unit, self.duration[node], deadline);
        }
    }
}

fn extend_paths<'a>(
    path_length: &mut NodeTable<Time>,
    links: &NodeTable<[Node; 2]>,
    duration: &NodeTable<Time>,
    nodes: impl Iterator<Item = &'a Node>,
) {
    let (path_length, links, duration) = (path_length.cells_mut(), links.cells(), duration.cells());
    for node in nodes.map(|&node| usize::from(node)) {
        let [by_job, by_unit] = links[node].map(usize::from);
        path_length[node] =
            timing::plain_end(path_length[by_job], path_length[by_unit], duration[node]);
    }
}
