//! A shop as the prover sees it: nodes, fixed arcs, and pairs whose order is open.

use std::ops::Range;

use super::literal::Literal;
use crate::model::precedence::legs;
use crate::model::{Shop, Time};
use crate::util::Lists;

/// The tail of a node that no due date follows. No head comes near it, and sums of a few fit.
const NEVER_DUE: Time = -(1 << 60);

/// Paths run forward from the start of time, and backward from the end. The code is the same.
pub const FORWARD: usize = 0;
pub const BACKWARD: usize = 1;

/// An operation. They are numbered machine after machine.
pub struct Node {
    pub operation: usize,
    pub duration: Time,
    /// Its first time, and the least that follows it, which for a due date is negative.
    pub margins: [Time; 2],
    /// The first node of its machine.
    pub first_rival: usize,
    /// Where its literals begin, one for each node of its machine.
    row: usize,
}

#[derive(Clone, Copy)]
pub struct FixedArc {
    pub to: u32,
    pub wait: Time,
}

pub struct Problem {
    pub nodes: Vec<Node>,
    /// The nodes of each machine that has a queue.
    pub queues: Vec<Range<usize>>,
    /// By direction and node, the routes and the arcs between jobs.
    pub arcs: [Lists<FixedArc>; 2],
    /// The nodes, each after those that fixed arcs lead from.
    pub order: Vec<usize>,
    pub pairs: Vec<[u32; 2]>,
    literals: Vec<Literal>,
}

impl Problem {
    /// For a shop that [`pair_count`](super::pair_count) accepts.
    pub fn of(shop: &Shop) -> Self {
        let mut operations: Vec<usize> = (0..shop.operation_count()).collect();
        operations.sort_by_key(|&operation| shop.machine(operation));
        let mut node_of = vec![0; operations.len()];
        for (node, &operation) in operations.iter().enumerate() {
            node_of[operation] = node;
        }
        let in_order = legs(shop).into_iter().flat_map(|leg| leg.operations);
        let mut problem = Self {
            nodes: Vec::with_capacity(operations.len()),
            queues: Vec::new(),
            arcs: fixed_arcs(shop, &node_of),
            order: in_order.map(|operation| node_of[operation]).collect(),
            pairs: Vec::new(),
            literals: Vec::new(),
        };
        let share_a_queue = |&a: &usize, &b: &usize| {
            shop.machine(a) == shop.machine(b) && !shop.constraints().is_unlimited(shop.machine(a))
        };
        for queue in operations.chunk_by(share_a_queue) {
            problem.add_queue(shop, queue);
        }
        problem
    }

    fn add_queue(&mut self, shop: &Shop, operations: &[usize]) {
        let (first_rival, count) = (self.nodes.len(), operations.len());
        let first_row = self.literals.len();
        self.literals.resize(first_row + count * count, Literal::in_order(0));
        let jobs: Vec<usize> = operations.iter().map(|&operation| shop.job_of(operation)).collect();
        for (place, &operation) in operations.iter().enumerate() {
            let (duration, row) = (shop.duration(operation), first_row + place * count);
            let margins = margins(shop, jobs[place], operation);
            self.nodes.push(Node { operation, duration, margins, first_rival, row });
            for earlier in 0..place {
                let are_instants = duration == 0 && shop.duration(operations[earlier]) == 0;
                if jobs[earlier] != jobs[place] && !are_instants {
                    let literal = Literal::in_order(self.pairs.len());
                    self.pairs.push([earlier, place].map(|it| (first_rival + it) as u32));
                    self.literals[first_row + earlier * count + place] = literal;
                    self.literals[row + earlier] = !literal;
                }
            }
        }
        if count > 1 {
            self.queues.push(first_rival..first_rival + count);
        }
    }

    /// That `node` comes before `rival`, when time runs in that direction. They must be a pair.
    #[inline]
    pub fn precedes(&self, direction: usize, node: usize, rival: usize) -> Literal {
        let Node { row, first_rival, .. } = self.nodes[node];
        let literal = self.literals[row + rival - first_rival];
        if direction == FORWARD { literal } else { !literal }
    }

    /// The nodes that a literal puts first and second.
    #[inline]
    pub fn ends(&self, literal: Literal) -> [usize; 2] {
        let [first, second] = self.pairs[literal.pair()].map(|node| node as usize);
        if literal.is_in_order() { [first, second] } else { [second, first] }
    }
}

fn margins(shop: &Shop, job: usize, operation: usize) -> [Time; 2] {
    let head = shop.release(job).max(shop.available(shop.machine(operation)));
    let tail = shop
        .objective()
        .counts_from(shop.objective().leading_term(), job)
        .map_or(NEVER_DUE, |due| -due);
    [head, tail]
}

fn fixed_arcs(shop: &Shop, node_of: &[usize]) -> [Lists<FixedArc>; 2] {
    let mut arcs = Vec::with_capacity(node_of.len());
    for route in (0..shop.job_count()).map(|job| shop.route(job)) {
        for operation in route.clone() {
            let in_route = (operation > route.start).then(|| operation - 1);
            let others = shop.constraints().predecessors.get(operation).iter();
            for before in others.map(|&it| it as usize).chain(in_route) {
                arcs.push((
                    [node_of[before], node_of[operation]],
                    shop.constraints().wait(operation),
                ));
            }
        }
    }
    [FORWARD, BACKWARD].map(|direction| {
        let directed = arcs.iter().map(|&(ends, wait)| {
            (ends[direction], FixedArc { to: ends[1 - direction] as u32, wait })
        });
        Lists::from_pairs(node_of.len(), directed)
    })
}
