//! A bounded piece of work whose outcome depends on nothing but itself.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;

use super::anneal::{Annealer, Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::graph::Graph;
use super::piece::{Piece, Sequence};
use super::relink::{deal_units, relink};
use super::tabu::{self, Memory};
use crate::{Stop, Time};

/// Relinks, anneals and searches, in that order. Each step is optional.
pub struct Task {
    pub piece: Arc<Piece>,
    pub start: Arc<Sequence>,
    pub guide: Option<Arc<Sequence>>,
    pub cooling: Option<Cooling>,
    pub moves: u64,
    /// No sequence has a lesser makespan.
    pub floor: Time,
    pub seed: u64,
}

pub struct Outcome {
    pub sequence: Sequence,
    pub makespan: Time,
}

/// Working memory, kept from one task to the next.
#[derive(Default)]
pub struct Bench {
    graph: Graph,
    memory: Memory,
    annealer: Annealer,
}

/// The reasons to end a search at once.
#[derive(Clone, Copy)]
pub struct Halt<'a> {
    pub requested: &'a Stop,
    pub is_over: &'a Stop,
    pub deadline: Option<Instant>,
}

impl Halt<'_> {
    pub fn is_due(&self) -> bool {
        self.requested.check().and(self.is_over.check()).is_err()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Counts a task's iterations. Halted after some, a task ends as if only those had been allowed.
pub struct Meter<'a> {
    halt: Halt<'a>,
    allowed: u64,
    spent: u64,
    next_look: u64,
    is_spent: bool,
}

impl<'a> Meter<'a> {
    const ITERATIONS_PER_LOOK: u64 = 16;

    pub fn new(allowed: u64, halt: Halt<'a>) -> Self {
        Self { halt, allowed, spent: 0, next_look: 0, is_spent: false }
    }

    #[inline(always)]
    pub fn spend(&mut self, iterations: u64) -> bool {
        if self.spent >= self.next_look && !self.is_spent {
            self.next_look = self.spent + Self::ITERATIONS_PER_LOOK;
            if self.halt.is_due() {
                self.allowed = self.spent;
            }
        }
        self.is_spent |= self.spent + iterations > self.allowed;
        self.spent += if self.is_spent { 0 } else { iterations };
        !self.is_spent
    }

    /// A task that ends early of its own accord is charged in full, as the next was planned on that.
    pub fn charge(&self) -> u64 {
        self.allowed
    }
}

impl Task {
    pub fn iterations(&self) -> u64 {
        self.moves + self.cooling.map_or(0, |c| c.round_trips * ITERATIONS_PER_ROUND_TRIP)
    }

    pub fn run(&self, bench: &mut Bench, meter: &mut Meter<'_>) -> Outcome {
        let Bench { graph, memory, annealer } = bench;
        let (piece, rng) = (&*self.piece, &mut Rng::with_seed(self.seed));
        let mut sequence = Sequence::clone(&self.start);
        if let Some(guide) = &self.guide {
            relink(&mut sequence, guide, rng.u32(30..=70));
        }
        graph.link(piece, &sequence);
        if let Some(cooling) = self.cooling {
            annealer.cool(graph, piece, cooling, rng, meter);
        }
        if (self.guide.is_some() || self.cooling.is_some() && self.moves > 0) && piece.has_groups()
        {
            graph.save(&mut sequence);
            deal_units(piece, &mut sequence);
            graph.link(piece, &sequence);
        }
        graph.measure(piece);
        let makespan = tabu::search((graph, memory), piece, &mut sequence, self.floor, rng, meter);
        graph.sort_by_time(piece);
        graph.save(&mut sequence);
        Outcome { sequence, makespan }
    }
}
