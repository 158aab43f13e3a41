//! The longest path to each node from either end, and the history that explains it.

use super::literal::Literal;
use super::problem::{BACKWARD, FORWARD, Problem};
use crate::model::Time;

/// A place in the history.
pub type RiseId = u32;

/// One lengthening of the path to a node.
#[derive(Clone, Copy)]
struct Rise {
    length: Time,
    /// The direction times the number of nodes, plus the node.
    slot: u32,
    /// The node's rise before this one.
    previous: RiseId,
    /// The rise of the node before it on the path.
    cause: RiseId,
    /// The order that leads from there to here. A fixed arc needs none.
    literal: Option<Literal>,
}

/// A length includes the node's own duration: forward, it is the node's earliest end.
pub struct Paths {
    node_count: usize,
    lengths: Vec<Time>,
    latest: Vec<RiseId>,
    /// It begins with one *fact* for each slot, which holds without any decision.
    history: Vec<Rise>,
}

impl Paths {
    /// Along the fixed arcs alone.
    pub fn new(problem: &Problem) -> Self {
        let node_count = problem.nodes.len();
        let mut lengths = Vec::with_capacity(2 * node_count);
        for direction in [FORWARD, BACKWARD] {
            lengths.extend(problem.nodes.iter().map(|it| it.margins[direction] + it.duration));
            let lengths = &mut lengths[direction * node_count..];
            for step in 0..node_count {
                let place = if direction == FORWARD { step } else { node_count - 1 - step };
                let node = problem.order[place];
                for arc in problem.arcs[direction].get(node) {
                    let next = arc.to as usize;
                    let through = lengths[node] + arc.wait + problem.nodes[next].duration;
                    lengths[next] = lengths[next].max(through);
                }
            }
        }
        let mut paths = Self { node_count, lengths, latest: Vec::new(), history: Vec::new() };
        paths.make_facts();
        paths
    }

    /// Forgets how the present lengths came about. No decision may be in force.
    pub fn make_facts(&mut self) {
        if self.history.len() == self.lengths.len() {
            return;
        }
        self.latest.clear();
        self.history.clear();
        for (slot, &length) in (0..).zip(&self.lengths) {
            self.latest.push(slot);
            self.history.push(Rise { length, slot, previous: slot, cause: slot, literal: None });
        }
    }

    #[inline]
    pub fn length(&self, direction: usize, node: usize) -> Time {
        self.lengths[direction * self.node_count + node]
    }

    /// The rise that gave a node its present length.
    #[inline]
    pub fn latest(&self, direction: usize, node: usize) -> RiseId {
        self.latest[direction * self.node_count + node]
    }

    /// The next rise's place.
    pub fn mark(&self) -> RiseId {
        self.history.len() as RiseId
    }

    /// The node of a rise in this direction, unless it has risen again since.
    #[inline]
    pub fn node_if_latest(&self, direction: usize, rise: RiseId) -> Option<usize> {
        let slot = self.history[rise as usize].slot as usize;
        (self.latest[slot] == rise).then(|| slot - direction * self.node_count)
    }

    /// Gives a node this length, if it is longer.
    #[inline]
    pub fn raise(
        &mut self,
        direction: usize,
        node: usize,
        length: Time,
        cause: RiseId,
        literal: impl FnOnce() -> Option<Literal>,
    ) {
        let slot = direction * self.node_count + node;
        if length > self.lengths[slot] {
            let previous = std::mem::replace(&mut self.latest[slot], self.history.len() as RiseId);
            self.history.push(Rise {
                length,
                slot: slot as u32,
                previous,
                cause,
                literal: literal(),
            });
            self.lengths[slot] = length;
        }
    }

    pub fn undo_to(&mut self, mark: RiseId) {
        for place in (mark as usize..self.history.len()).rev() {
            let Rise { slot, previous, .. } = self.history[place];
            self.latest[slot as usize] = previous;
            self.lengths[slot as usize] = self.history[previous as usize].length;
        }
        self.history.truncate(mark as usize);
    }

    /// Lists orders that make a path at most `slack` shorter than that of a rise, preferring old
    /// ones. Returns the slack that is left.
    #[inline]
    pub fn explain(&self, mut rise: RiseId, mut slack: Time, orders: &mut Vec<Literal>) -> Time {
        while rise as usize >= self.lengths.len() {
            let Rise { length, previous, cause, literal, .. } = self.history[rise as usize];
            let gain = length - self.history[previous as usize].length;
            if gain <= slack {
                slack -= gain;
                rise = previous;
            } else {
                orders.extend(literal);
                rise = cause;
            }
        }
        slack
    }

    /// Lists orders that make the paths of two rises, joined, longer than `target`.
    #[inline]
    pub fn explain_excess(&self, rises: [RiseId; 2], target: Time, orders: &mut Vec<Literal>) {
        let joined: Time = rises.iter().map(|&rise| self.history[rise as usize].length).sum();
        let slack = self.explain(rises[0], joined - target - 1, orders);
        self.explain(rises[1], slack, orders);
    }

    /// Lists the orders on the path of a rise, as far back as `mark`.
    pub fn explain_since(&self, mut rise: RiseId, mark: RiseId, orders: &mut Vec<Literal>) {
        while rise >= mark {
            orders.extend(self.history[rise as usize].literal);
            rise = self.history[rise as usize].cause;
        }
    }
}
