//! A solution as linked lists, which a move changes in place.
//!
//! The nodes are the operations, then a terminal for each job, then one for each unit. A route and
//! a unit's sequence are each a ring through their terminal.

use crate::model::network::{AFTER, BEFORE, NEVER};
use crate::model::timing::{self, Span};
use crate::model::{Cost, Mode, Time};
use crate::place::Solution;
use crate::search::general::problem::Problem;

/// The side of a move to another unit.
pub const ACROSS: usize = 2;

/// Takes `operation` along its unit, towards `side`, until it is just beyond `past`. Or takes it
/// across, to just after `past`.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub operation: usize,
    pub past: usize,
    pub side: usize,
    pub mode: Mode,
}

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// By side, the longest path that includes it: its end, and its tail.
    pub length: [Time; 2],
    /// By side, the longest path that reaches it by its job.
    pub by_job: [Time; 2],
    pub start: Time,
    pub mode: Mode,
    route: [u32; 2],
    sequence: [u32; 2],
    position: u32,
}

impl Node {
    #[inline(always)]
    pub fn end(&self) -> Time {
        self.length[BEFORE]
    }

    #[inline(always)]
    pub fn in_route(&self, side: usize) -> usize {
        self.route[side] as usize
    }

    #[inline(always)]
    pub fn on_unit(&self, side: usize) -> usize {
        self.sequence[side] as usize
    }

    /// Its place in the order.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position as usize
    }
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// Each operation comes after all that it waits for.
    pub order: Vec<u32>,
    first_unit: usize,
    has_tails: bool,
    is_dragged: Vec<bool>,
    dragged: Vec<u32>,
}

impl Graph {
    /// Links a solution and works out its times. A tail ends in minus its job's due date.
    pub fn load(&mut self, problem: &Problem<'_>, solution: &Solution, has_tails: bool) {
        let (shop, count) = (problem.shop, problem.len());
        (self.first_unit, self.has_tails) = (count + shop.job_count(), has_tails);
        self.order.clone_from(&solution.order);
        self.nodes.clear();
        self.nodes.resize(self.first_unit + shop.unit_count(), Node::default());
        self.is_dragged.resize(self.nodes.len(), false);
        for goal in &problem.goals {
            self.nodes[count + goal.job].length = [shop.release(goal.job), -goal.peak_due];
        }
        for unit in 0..shop.unit_count() {
            let terminal = self.terminal(unit as u32);
            self.nodes[terminal].length = [shop.unit_available(unit), -NEVER];
            self.nodes[terminal].sequence = [terminal as u32; 2];
        }
        for (place, operation) in (0..).zip(solution.order.iter().map(|&at| at as usize)) {
            let job_terminal = count + problem.jobs[operation] as usize;
            let in_route = |side| problem.in_route(side, operation).unwrap_or(job_terminal) as u32;
            let node = &mut self.nodes[operation];
            (node.route, node.position) = ([BEFORE, AFTER].map(in_route), place);
            let mode = solution.modes[operation];
            let last = self.nodes[self.terminal(mode.unit)].on_unit(BEFORE);
            self.insert(problem, operation, mode, last);
        }
        self.propagate(problem, 0, count);
    }

    pub fn save(&self, cost: Cost, solution: &mut Solution) {
        let operations = &self.nodes[..self.order.len()];
        solution.order.clone_from(&self.order);
        for ((node, mode), span) in
            operations.iter().zip(&mut solution.modes).zip(&mut solution.spans)
        {
            (*mode, *span) = (node.mode, Span { start: node.start, end: node.end() });
        }
        solution.cost = cost;
    }

    #[inline]
    pub fn cost(&self, problem: &Problem<'_>) -> Cost {
        problem.cost(|at| (self.nodes[at].end(), self.nodes[at].mode.duration))
    }

    #[inline(always)]
    pub fn terminal(&self, unit: u32) -> usize {
        self.first_unit + unit as usize
    }

    /// By unit, its last operation, or its terminal if it has none.
    pub fn last_on_each_unit(&self) -> impl Iterator<Item = usize> {
        self.nodes[self.first_unit..].iter().map(|terminal| terminal.on_unit(BEFORE))
    }

    /// Goes back along a unit from `node` to the first that ends by `time`, or to the terminal.
    #[inline(always)]
    pub fn last_done_by(&self, mut node: usize, time: Time) -> usize {
        while self.is_operation(node) && self.nodes[node].end() > time {
            node = self.nodes[node].on_unit(BEFORE);
        }
        node
    }

    #[inline(always)]
    pub fn is_operation(&self, node: usize) -> bool {
        node < self.order.len()
    }

    /// The changeover between two nodes, if they were neighbours on a unit.
    #[inline(always)]
    pub fn changeover(
        &self,
        problem: &Problem<'_>,
        mode: Mode,
        before: usize,
        after: usize,
    ) -> Time {
        if problem.is_simple || !self.is_operation(after) {
            return 0;
        }
        let before = self.is_operation(before).then_some(before);
        problem.shop.constraints().changeover(mode, before, after)
    }

    /// When a unit would be ready for an operation, after a node that ends at `free`.
    #[inline(always)]
    pub fn unit_ready(
        &self,
        problem: &Problem<'_>,
        mode: Mode,
        before: usize,
        operation: usize,
        free: Time,
    ) -> Time {
        if problem.is_simple {
            return free;
        }
        let before = self.is_operation(before).then_some(before);
        timing::after_changeover(problem.shop, mode, before, operation, free)
    }

    /// When its unit is ready for an operation, as things are.
    #[inline(always)]
    pub fn by_unit(&self, problem: &Problem<'_>, operation: usize) -> Time {
        let node = &self.nodes[operation];
        let before = node.on_unit(BEFORE);
        self.unit_ready(problem, node.mode, before, operation, self.nodes[before].end())
    }

    /// The predecessor that makes an operation's job ready last, or its job's terminal.
    #[inline(always)]
    pub fn binding_predecessor(&self, problem: &Problem<'_>, operation: usize) -> usize {
        let in_route = self.nodes[operation].in_route(BEFORE);
        if problem.is_simple {
            return in_route;
        }
        let later =
            |a: usize, b: usize| if self.nodes[b].end() > self.nodes[a].end() { b } else { a };
        problem.neighbours(BEFORE, operation).fold(in_route, later)
    }

    /// Whether the times prove that an operation can be on that side of `other` without a cycle.
    /// There would be one if a neighbour by its job on that side were, or led to, `other`.
    #[inline(always)]
    pub fn can_pass(
        &self,
        problem: &Problem<'_>,
        operation: usize,
        side: usize,
        other: usize,
    ) -> bool {
        let is_apart = |neighbour: usize| {
            let (first, second) =
                if side == AFTER { (neighbour, other) } else { (other, neighbour) };
            let (first, second) = (&self.nodes[first], &self.nodes[second]);
            let first_tail = first.length[AFTER] - first.mode.duration;
            (neighbour != other)
                & ((first.end() > second.start)
                    | (first.position > second.position)
                    | (self.has_tails & (first_tail < second.length[AFTER])))
        };
        let in_route = self.nodes[operation].in_route(side);
        !self.is_operation(other)
            || if problem.is_simple {
                !self.is_operation(in_route) || is_apart(in_route)
            } else {
                problem.neighbours(side, operation).all(is_apart)
            }
    }

    /// Makes a move that closes no cycle.
    pub fn apply(&mut self, problem: &Problem<'_>, step: Move) {
        let Move { operation, past, side, mode } = step;
        let Node { sequence: [before, after], position, .. } = self.nodes[operation];
        self.nodes[before as usize].sequence[AFTER] = after;
        self.nodes[after as usize].sequence[BEFORE] = before;
        let follows = if side == BEFORE { self.nodes[past].on_unit(BEFORE) } else { past };
        self.insert(problem, operation, mode, follows);

        let from = position as usize;
        let [before, after] = [BEFORE, AFTER].map(|side| {
            let neighbour = self.nodes[operation].on_unit(side);
            if self.is_operation(neighbour) { self.nodes[neighbour].position() } else { from }
        });
        let (first, last) = (from.min(after), from.max(before));
        if last > from {
            self.drag::<AFTER>(problem, from, last - from + 1);
        } else {
            self.drag::<BEFORE>(problem, from, from - first + 1);
        }
        self.propagate(problem, first, last + 1);
    }

    /// An operation on a machine that has no queue is linked to the terminal alone, and one way.
    fn insert(&mut self, problem: &Problem<'_>, operation: usize, mode: Mode, follows: usize) {
        let next = self.nodes[follows].sequence[AFTER];
        self.nodes[operation].mode = mode;
        self.nodes[operation].sequence = [follows as u32, next];
        if !problem.is_unlimited(mode) {
            self.nodes[follows].sequence[AFTER] = operation as u32;
            self.nodes[next as usize].sequence[BEFORE] = operation as u32;
        }
    }

    /// Repairs `count` places of the order, from that of a moved operation towards `SIDE`: it goes
    /// to the far end, with all that must follow it.
    #[inline(always)]
    fn drag<const SIDE: usize>(&mut self, problem: &Problem<'_>, from: usize, count: usize) {
        let place = |step: usize| if SIDE == AFTER { from + step } else { from - step };
        let Self { nodes, order, is_dragged, dragged, .. } = self;
        dragged.clear();
        let mut kept = 0;
        for step in 0..count {
            let operation = order[place(step)];
            let node = &mut nodes[operation as usize];
            let by_arcs = || problem.neighbours(1 - SIDE, operation as usize);
            let follows = (step == 0)
                | is_dragged[node.in_route(1 - SIDE)]
                | is_dragged[node.on_unit(1 - SIDE)]
                | (!problem.is_simple && by_arcs().any(|at| is_dragged[at]));
            if follows {
                is_dragged[operation as usize] = true;
                dragged.push(operation);
            } else {
                (order[place(kept)], node.position) = (operation, place(kept) as u32);
                kept += 1;
            }
        }
        for (&operation, step) in dragged.iter().zip(kept..) {
            is_dragged[operation as usize] = false;
            (order[place(step)], nodes[operation as usize].position) =
                (operation, place(step) as u32);
        }
    }

    /// Works out the ends from place `first` on, and the tails before place `end`.
    fn propagate(&mut self, problem: &Problem<'_>, first: usize, end: usize) {
        let end = if self.has_tails { end } else { 0 };
        if !problem.is_simple {
            (first..self.order.len()).for_each(|place| self.set_end(problem, place));
            (0..end).rev().for_each(|place| self.set_tail(problem, place));
            return;
        }
        let nodes = &mut self.nodes[..];
        for &operation in &self.order[first..] {
            let node = lengthen::<BEFORE>(nodes, operation as usize);
            node.start = node.end() - node.mode.duration;
        }
        for &operation in self.order[..end].iter().rev() {
            lengthen::<AFTER>(nodes, operation as usize);
        }
    }

    #[inline(always)]
    fn set_end(&mut self, problem: &Problem<'_>, place: usize) {
        let operation = self.order[place] as usize;
        let placed = |at: usize| (self.nodes[at].end(), self.nodes[at].mode.duration);
        let job_ready = problem.job_ready(operation, placed);
        let ready = timing::plain_start(job_ready, self.by_unit(problem, operation));
        let node = &mut self.nodes[operation];
        let Span { start, end } = timing::slot(problem.shop, operation, node.mode, ready);
        (node.by_job[BEFORE], node.start, node.length[BEFORE]) = (job_ready, start, end);
    }

    /// Only for a shop without calendars.
    #[inline(always)]
    fn set_tail(&mut self, problem: &Problem<'_>, place: usize) {
        let operation = self.order[place] as usize;
        let node = &self.nodes[operation];
        let by_arcs = problem.arcs(AFTER, operation).iter();
        let by_arcs = by_arcs.map(|arc| self.nodes[arc.other()].length[AFTER] + arc.lag);
        let by_job = by_arcs.fold(self.nodes[node.in_route(AFTER)].length[AFTER], Time::max);
        let next = node.on_unit(AFTER);
        let by_unit =
            self.nodes[next].length[AFTER] + self.changeover(problem, node.mode, operation, next);
        let node = &mut self.nodes[operation];
        node.by_job[AFTER] = by_job;
        node.length[AFTER] = timing::plain_end(by_job, by_unit, node.mode.duration);
    }
}

#[inline(always)]
fn lengthen<const SIDE: usize>(nodes: &mut [Node], operation: usize) -> &mut Node {
    let by_job = nodes[nodes[operation].in_route(SIDE)].length[SIDE];
    let by_unit = nodes[nodes[operation].on_unit(SIDE)].length[SIDE];
    let node = &mut nodes[operation];
    node.by_job[SIDE] = by_job;
    node.length[SIDE] = timing::plain_end(by_job, by_unit, node.mode.duration);
    node
}
