//! The strategy for small shops: a pool of good and distant sequences, relinked in pairs.
//!
//! Nobody knows how long the run will be, so the pool and its tasks start small and grow with it.

use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::dispatch::Strategy;
use super::piece::{Border, Piece, Sequence};
use super::relink::Ranks;
use super::task::{Halt, Outcome, Task};
use super::timeline::Timeline;
use crate::{Plan, Time};

struct Member {
    sequence: Arc<Sequence>,
    ranks: Ranks,
    makespan: Time,
}

const MOST_MEMBERS: f64 = 48.0;

pub struct Pool<'a> {
    timeline: Timeline<'a>,
    piece: Arc<Piece>,
    /// Best first.
    members: Vec<Member>,
    floor: Time,
    rng: Rng,
    planned: u64,
    running: usize,
}

impl<'a> Pool<'a> {
    pub fn new(
        timeline: Timeline<'a>,
        (piece, first): (Piece, Sequence),
        [floor, makespan]: [Time; 2],
        rng: Rng,
    ) -> Self {
        let members =
            vec![Member { ranks: Ranks::of(&piece, &first), sequence: Arc::new(first), makespan }];
        Self { timeline, piece: Arc::new(piece), members, floor, rng, planned: 0, running: 0 }
    }

    /// Iterations so far for each operation.
    fn maturity(&self) -> f64 {
        self.planned as f64 / self.piece.operations.len() as f64
    }

    fn capacity(&self) -> usize {
        (3.0 + 0.15 * self.maturity().sqrt()).min(MOST_MEMBERS) as usize
    }

    /// Two members nearer than this count as one. Longer queues put all sequences further apart.
    fn spacing(&self) -> u64 {
        let operations = self.piece.operations.len();
        let is_machine = |(node, border): &(_, &Border)| border.is_unit && border.group == *node;
        let machines = self.piece.numbered_borders().filter(is_machine).count();
        (operations * operations / machines / 50) as u64
    }

    fn any_member(&mut self, among: usize) -> usize {
        self.rng.u32(..among as u32) as usize
    }

    fn admit(&mut self, sequence: Sequence, makespan: Time) {
        let newcomer = Member {
            ranks: Ranks::of(&self.piece, &sequence),
            sequence: Arc::new(sequence),
            makespan,
        };
        let spacing = self.spacing();
        let is_close = |member: &Member| member.ranks.distance(&newcomer.ranks) <= spacing;
        if self.members.iter().any(|member| member.makespan < makespan && is_close(member)) {
            return;
        }
        self.members.retain(|member| !is_close(member));
        let place = self.members.partition_point(|member| member.makespan < makespan);
        self.members.insert(place, newcomer);
        self.members.truncate(self.capacity());
    }
}

impl Strategy for Pool<'_> {
    fn plan(&mut self, _: Halt<'_>) -> Option<Task> {
        if self.running >= self.capacity() {
            return None;
        }
        let (count, effort) = (self.members.len(), (self.planned as f64).sqrt().min(1e5) as u64);
        let is_young = self.maturity() < 400.0;
        let (for_the_best, for_annealing) = if is_young { (0.5, 0.4) } else { (0.25, 0.07) };
        let parent = if self.rng.f64() < for_the_best { 0 } else { self.any_member(count) };
        let (mut guide, mut cooling, mut moves) = (None, None, 1500 + 12 * effort);
        // Annealing brings new blood. The first task is a plain search: all that many shops need.
        if self.planned > 0 && (count < 2 || self.rng.f64() < for_annealing) {
            let round_trips = (1500 + 40 * effort) / ITERATIONS_PER_ROUND_TRIP;
            cooling = Some(Cooling {
                from: 0.7 + 0.5 * self.rng.f64(),
                to: 0.2,
                round_trips,
                softening: 0.8,
            });
            moves += 6 * effort;
        } else if count > 1 {
            let other = (parent + 1 + self.any_member(count - 1)) % count;
            guide = Some(self.members[other].sequence.clone());
        }
        let (piece, start) = (self.piece.clone(), self.members[parent].sequence.clone());
        let task =
            Task { piece, start, guide, cooling, moves, floor: self.floor, seed: self.rng.u64(..) };
        self.planned += task.iterations();
        self.running += 1;
        Some(task)
    }

    fn take(&mut self, _: &Task, outcome: Outcome, _: bool, best: &mut Plan) {
        self.running -= 1;
        if outcome.makespan < best.makespan {
            self.timeline.join(0, &self.piece, &outcome.sequence);
            self.timeline.offer(best);
        }
        self.admit(outcome.sequence, outcome.makespan);
    }
}
