//! What the next task is made of, by the kind of shop and how long the search has run.
//!
//! The numbers were tuned on public and generated shops of 50 to 50,000 operations.

use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Cooling, ITERATIONS_PER_ROUND_TRIP};
use super::variation::Variation;
use crate::place::Solution;
use crate::search::general::problem::Problem;

/// In a larger shop one tabu move mends too little, so annealing does most of the work.
const MOST_SMALL_OPERATIONS: usize = 2500;

/// From this size on, a shop has time for one line of descent only: the best, heated again.
const REHEATED_OPERATIONS: f64 = 6000.0;

/// Fresh starts get rarer in shops above this size, where one is far behind the pool.
const MOST_FRESH_OPERATIONS: f64 = 500.0;

/// In a shop of this size every child is shaken, which alone reaches every schedule.
const SHAKEN_OPERATIONS: f64 = 25.0;

/// A cooling has at least this many round trips. Small shops gain most from many short ones.
const LEAST_ROUND_TRIPS: u64 = 8;

/// Around this size coolings begin to grow with the run, up to a share of all that went before.
const LONG_COOLING_OPERATIONS: f64 = 3000.0;
const MOST_COOLING_SHARE: f64 = 0.25;

pub struct Recipe<'a> {
    pub problem: &'a Problem<'a>,
    /// Those of all tasks so far.
    pub iterations: u64,
    pub rng: &'a mut Rng,
}

impl Recipe<'_> {
    fn happens(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    fn size(&self) -> f64 {
        self.problem.len() as f64
    }

    /// Whether tabu search does much of the work. With tails, its moves are quick to weigh.
    fn relies_on_tabu(&self) -> bool {
        self.problem.has_tails() && self.problem.len() <= MOST_SMALL_OPERATIONS
    }

    /// Whether the parent is the best solution, and not any.
    pub fn takes_the_best(&mut self) -> bool {
        self.happens((self.size() / 10_000.0).max(0.25))
    }

    /// `age` is the number of tasks since the pool was last empty.
    pub fn variation(
        &mut self,
        parent: &Arc<Solution>,
        guide: &Arc<Solution>,
        age: u64,
    ) -> Option<Variation> {
        let fresh =
            1.25 / (1.0 + age as f64).sqrt() * (MOST_FRESH_OPERATIONS / self.size()).min(1.0);
        if self.happens(fresh) {
            Some(Variation::Dispatch)
        } else if self.happens((SHAKEN_OPERATIONS / self.size()).min(0.6)) {
            Some(Variation::Shake)
        } else if self.happens(self.size() / REHEATED_OPERATIONS) {
            None
        } else if Arc::ptr_eq(parent, guide) || self.happens(0.3) {
            Some(Variation::ShiftJobs)
        } else if self.happens(0.3) {
            Some(Variation::Cross(guide.clone()))
        } else {
            Some(Variation::Relink(guide.clone()))
        }
    }

    pub fn cooling(&mut self) -> Option<Cooling> {
        if !self.happens(self.cooling_chance()) {
            return None;
        }
        let so_far = (self.iterations / ITERATIONS_PER_ROUND_TRIP) as f64;
        let share = (self.size() / LONG_COOLING_OPERATIONS).powi(3).min(MOST_COOLING_SHARE);
        let round_trips = LEAST_ROUND_TRIPS + (share * so_far) as u64;
        let heat = 0.8 * self.rng.f64() + if self.size() <= 1000.0 { 0.6 } else { 1.0 };
        if self.relies_on_tabu() {
            // One longest path is left to shorten, which takes a slower and colder end.
            let round_trips = round_trips + (so_far.sqrt() * (self.size() / 200.0).min(1.0)) as u64;
            return Some(Cooling { from: 0.6 * heat, to: 0.03, round_trips });
        }
        Some(Cooling { from: heat, to: 0.15, round_trips })
    }

    /// Annealing smooths away what decides a tiny shop, and sees calendars only roughly.
    fn cooling_chance(&self) -> f64 {
        if self.problem.len() > MOST_SMALL_OPERATIONS {
            1.0
        } else if self.relies_on_tabu() {
            (self.size() / 200.0).min(0.75)
        } else if self.problem.is_simple && self.size() > SHAKEN_OPERATIONS {
            1.0
        } else {
            0.5
        }
    }

    /// How many times a variation is tried. A long cooling deserves a good start.
    pub fn tries(variation: Option<&Variation>, cooling: Option<Cooling>) -> u64 {
        match (variation, cooling) {
            (None, _) => 0,
            (Some(Variation::Dispatch), Some(cooling)) => 1 + (cooling.round_trips / 4).min(30),
            _ => 1,
        }
    }

    /// How many tabu moves end the task. They grow with the square root of the run so far.
    pub fn moves(&self, cooling: Option<Cooling>) -> u64 {
        let (size, growth) = (self.size(), (self.iterations as f64).sqrt());
        let moves = match cooling {
            Some(cooling) if !self.relies_on_tabu() => 20.0 + 0.5 * cooling.round_trips as f64,
            _ if self.problem.has_tails() => {
                (0.7 * size).min(4000.0 / size.sqrt()) + 2.0 * growth * (size / 100.0).min(1.0)
            }
            _ => (30.0 + 0.1 * growth).min(3.0 * size),
        };
        1 + moves as u64
    }
}
