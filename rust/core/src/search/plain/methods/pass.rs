//! One pass of annealing: places every operation again, and reorders each queue on the way.
//!
//! It goes in *rounds* of the operations that end at about the same time. None of a round waits for
//! another, so the processor can work on many at once.

use super::queues::{DEPTH, LANES, Queues};
use super::rounds::{Offer, Present, Rounds};
use crate::search::engine::soft_max::SoftMax;
use crate::search::plain::graph::disjunctive::{JOB, UNIT};
use crate::search::plain::graph::node::{Cells, Node};

/// Lists that a pass needs, kept from one to the next.
#[derive(Default)]
pub struct Scratch {
    pub queues: Queues,
    rounds: Rounds,
    offers: Vec<[Offer; 2]>,
    /// The places in the round of those with another in their queue.
    contested: Vec<usize>,
}

/// The names are those of a pass forward. In one backward, time runs the other way.
///
/// The tables are borrowed one by one, or their addresses would be fetched again after each store.
pub struct Pass<'a> {
    pub behind: &'a mut Cells<[Node; 2]>,
    pub ahead: &'a mut Cells<[Node; 2]>,
    /// Soft path lengths that include the node. The tails are those of the pass before.
    pub heads: &'a mut Cells<f64>,
    pub tails: &'a mut Cells<f64>,
    pub durations: &'a Cells<f64>,
    /// True of the boundaries.
    pub is_placed: &'a mut Cells<bool>,
    pub operation_count: usize,
    pub soft: SoftMax,
    /// The range of the noise on a change's gain.
    pub noise_range: f32,
    pub round_length: f64,
}

impl Pass<'_> {
    /// Lists the operations in `order` as they are placed.
    #[inline(always)]
    pub fn run(mut self, units: &[Node], order: &mut [Node], scratch: &mut Scratch) {
        self.is_placed[..self.operation_count].fill(false);
        scratch.offers.resize(units.len(), Default::default());
        scratch.contested.resize(units.len(), 0);
        let Scratch { queues, rounds, offers, contested } = scratch;
        let ready_times = units.iter().map(|&unit| self.heads[usize::from(unit)]);
        let mut present = Present::before(ready_times.fold(f64::MAX, f64::min), self.round_length);
        for first in units.iter().map(|&unit| self.ahead[usize::from(unit)][UNIT]) {
            rounds.add(&[present.offer(first, self.end_of(first), self.is_queued(first))]);
        }
        let mut unplaced = order;
        while !unplaced.is_empty() {
            let count = rounds.take(&mut present, unplaced);
            let round;
            (round, unplaced) = unplaced.split_at_mut(count);
            self.reorder_queues(round, contested, queues);
            for (&node, offers) in round.iter().zip(offers.iter_mut()) {
                *offers = self.place(node, present);
            }
            rounds.add(offers[..count].as_flattened());
        }
    }

    /// Returns the offers of the next operations in its job and on its unit.
    #[inline(always)]
    fn place(&mut self, node: Node, present: Present) -> [Offer; 2] {
        self.heads[usize::from(node)] = self.end_of(node);
        self.is_placed[usize::from(node)] = true;
        let [by_job, by_unit] = self.ahead[usize::from(node)];
        let is_first = self.is_placed[usize::from(self.behind[usize::from(by_job)][UNIT])];
        // One that is the next in both is offered once.
        let is_ready = self.is_operation(by_job) & is_first & (by_job != by_unit);
        [
            present.offer(by_job, self.end_of(by_job), is_ready),
            present.offer(by_unit, self.end_of(by_unit), self.is_queued(by_unit)),
        ]
    }

    #[inline(always)]
    fn end_of(&self, node: Node) -> f64 {
        let [by_job, by_unit] = self.behind[usize::from(node)].map(usize::from);
        self.soft.of(self.heads[by_job], self.heads[by_unit]) + self.durations[usize::from(node)]
    }

    #[inline(always)]
    fn is_operation(&self, node: Node) -> bool {
        usize::from(node) < self.operation_count
    }

    /// Whether its job has reached it.
    #[inline(always)]
    fn is_queued(&self, node: Node) -> bool {
        self.is_operation(node) & self.is_placed[usize::from(self.behind[usize::from(node)][JOB])]
    }

    /// In each queue of the round, brings one operation to the front or sends the first back, if
    /// that gains. All their jobs have reached them, so no order of them closes a cycle.
    #[inline(always)]
    fn reorder_queues(&mut self, round: &mut [Node], contested: &mut [usize], queues: &mut Queues) {
        let mut count = 0;
        for (place, &node) in round.iter().enumerate() {
            contested[count] = place;
            count += usize::from(self.is_queued(self.ahead[usize::from(node)][UNIT]));
        }
        for places in contested[..count].chunks(LANES) {
            for (lane, &place) in places.iter().enumerate() {
                self.load(queues, lane, round[place]);
            }
            let changes =
                queues.best_changes(places.len(), self.soft.width() as f32, self.noise_range);
            for (lane, (&place, change)) in places.iter().zip(changes).enumerate() {
                if change != 0 {
                    round[place] = self.change(queues, lane, change);
                }
            }
        }
    }

    /// Copies the queue that begins with `node` into a lane.
    #[inline(always)]
    fn load(&self, queues: &mut Queues, lane: usize, mut node: Node) {
        let unit_free = self.heads[usize::from(self.behind[usize::from(node)][UNIT])];
        let origin = self.tails[usize::from(node)];
        for depth in 0..DEPTH {
            let (at, row) = (usize::from(node), &mut queues.rows[depth]);
            let [by_job, by_unit] = self.ahead[at];
            row.nodes[lane] = node;
            row.heads[lane] = (self.heads[usize::from(self.behind[at][JOB])] - unit_free) as f32;
            row.durations[lane] = self.durations[at] as f32;
            row.tails[lane] = (self.tails[usize::from(by_job)] - origin) as f32;
            row.unit_tails[lane] = (self.tails[usize::from(by_unit)] - origin) as f32;
            queues.lengths[lane] = depth as i32 + 1;
            node = by_unit;
            if depth > 0 && !self.is_queued(node) {
                break;
            }
        }
    }

    /// Makes a change that [`Queues::best_changes`] chose, and returns the queue's new first.
    #[inline(always)]
    fn change(&mut self, queues: &Queues, lane: usize, change: i32) -> Node {
        let depth = change.unsigned_abs() as usize;
        let [first, second, deepest] = [0, 1, depth].map(|it| queues.rows[it].nodes[lane]);
        let (before, beyond) =
            (self.behind[usize::from(first)][UNIT], self.ahead[usize::from(deepest)][UNIT]);
        let (front, rear) = if change < 0 {
            (second, first)
        } else {
            (deepest, queues.rows[depth - 1].nodes[lane])
        };
        for (earlier, later) in [(before, front), (deepest, first), (rear, beyond)] {
            self.ahead[usize::from(earlier)][UNIT] = later;
            self.behind[usize::from(later)][UNIT] = earlier;
        }
        let (mut node, mut tail) = (usize::from(rear), self.tails[usize::from(beyond)]);
        for _ in 0..=depth {
            let job_tail = self.tails[usize::from(self.ahead[node][JOB])];
            tail = self.soft.of(tail, job_tail) + self.durations[node];
            self.tails[node] = tail;
            node = usize::from(self.behind[node][UNIT]);
        }
        front
    }
}
