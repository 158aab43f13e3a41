//! The strategy for general shops: a pool of good solutions, and their children.
//!
//! Nobody knows how long the run will be, so the pool and its tasks start small and grow with it.
//! A pool that has stopped improving is emptied, which ends a *round*. Every few rounds begin from
//! the winners of the earlier ones.

use std::sync::Arc;

use fastrand::Rng;

use super::population::Population;
use super::recipe::Recipe;
use super::task::{Task, Workspace};
use super::variation::Variation;
use crate::model::{Cost, Plan, Value};
use crate::place::Solution;
use crate::search::engine::Strategy;
use crate::search::engine::budget::{IterationBudget, StopCondition};
use crate::search::general::problem::Problem;

/// This many tasks may be under way even when the pool is small, and as many start afresh at first.
const LEAST_RUNNING: u64 = 4;
const MOST_MEMBERS: usize = 100;

/// A round ends after this many tasks for each member have brought nothing better.
const PATIENCE: u64 = 12;

/// One round in this many begins from the winners.
const ROUNDS_PER_FINAL: u64 = 3;

/// A child that costs this much more than the pool's best after annealing is dropped.
const HOPELESS_SHARE: f64 = 0.1;

pub struct Pool<'a> {
    problem: &'a Problem<'a>,
    lower_bound: Value,
    rng: Rng,
    /// Stands in for a parent while the pool is empty.
    start: Arc<Solution>,
    members: Population,
    winners: Population,
    rounds: u64,
    planned_iterations: u64,
    /// These count tasks: all so far, and those planned when the round began and last improved.
    planned: u64,
    accepted: u64,
    began_at: u64,
    improved_at: u64,
}

impl<'a> Pool<'a> {
    pub fn new(problem: &'a Problem<'a>, first: &Plan, lower_bound: Value, rng: Rng) -> Self {
        let start = Arc::new(Solution::of(problem, first));
        let mut members = Population::default();
        members.admit(problem, start.clone(), 1);
        Self {
            problem,
            lower_bound,
            rng,
            start,
            members,
            winners: Population::default(),
            rounds: 0,
            planned_iterations: 0,
            planned: 0,
            accepted: 0,
            began_at: 0,
            improved_at: 0,
        }
    }

    fn capacity(&self) -> usize {
        (2 + (0.45 * (self.planned as f64).sqrt()) as usize).min(MOST_MEMBERS)
    }

    fn plan_task(&mut self) -> Task<'a> {
        let Self { problem, members, start, rng, .. } = self;
        let best = members.best().unwrap_or(start);
        let [any, guide] = [(); 2].map(|()| members.any(rng).unwrap_or(start));
        let mut recipe = Recipe { problem, iterations: self.planned_iterations, rng };
        let parent = if recipe.takes_the_best() { best } else { any };
        let (variation, cooling) = if self.planned == 0 {
            (None, None)
        } else if self.planned <= LEAST_RUNNING || members.best().is_none() {
            (Some(Variation::Dispatch), recipe.cooling())
        } else {
            (recipe.variation(parent, guide, self.planned - self.began_at), recipe.cooling())
        };
        let margin = (best.cost.value.abs() as f64 * HOPELESS_SHARE) as Value;
        Task {
            problem,
            parent: parent.clone(),
            tries: Recipe::tries(variation.as_ref(), cooling),
            variation,
            cooling,
            moves: recipe.moves(cooling),
            promising: Cost { value: best.cost.value.saturating_add(margin), ..best.cost },
            lower_bound: self.lower_bound,
            seed: rng.u64(..),
        }
    }

    /// A round that improved for long is given longer.
    fn is_stale(&self) -> bool {
        let patience = PATIENCE * self.capacity() as u64 + (self.improved_at - self.began_at) / 2;
        self.planned - self.improved_at > patience
    }

    fn begin_round(&mut self) {
        if let Some(winner) = self.members.best() {
            self.start = winner.clone();
            self.winners.admit(self.problem, winner.clone(), self.capacity());
        }
        self.rounds += 1;
        (self.began_at, self.improved_at) = (self.planned, self.planned);
        let is_final = (self.rounds + 1).is_multiple_of(ROUNDS_PER_FINAL);
        self.members = if is_final { self.winners.clone() } else { Population::default() };
    }
}

impl<'a> Strategy for Pool<'a> {
    type Task = Task<'a>;
    type Outcome = Option<Solution>;
    type Workspace = Workspace;

    fn next_task(&mut self, _: StopCondition<'_>) -> Option<Task<'a>> {
        if self.planned - self.accepted >= LEAST_RUNNING.max(self.capacity() as u64) {
            return None;
        }
        let task = self.plan_task();
        self.planned_iterations += task.iterations();
        self.planned += 1;
        Some(task)
    }

    fn iterations(task: &Task<'a>) -> u64 {
        task.iterations()
    }

    fn run(
        task: &Task<'a>,
        workspace: &mut Workspace,
        budget: &mut IterationBudget<'_>,
    ) -> Option<Solution> {
        task.run(workspace, budget).map_err(|stopped| budget.give_up(stopped)).ok()
    }

    fn accept(
        &mut self,
        _: &Task<'a>,
        outcome: Option<Option<Solution>>,
        _: bool,
        best: &mut Plan,
    ) {
        self.accepted += 1;
        let Some(solution) = outcome.flatten() else { return };
        if solution.cost < best.cost {
            solution.write_to(self.problem, best);
        }
        // A child of the last round would lead this one back to the same place.
        if self.accepted <= self.began_at || solution.cost == Cost::MAX {
            return;
        }
        if self.members.best().is_none_or(|it| solution.cost < it.cost) {
            self.improved_at = self.planned;
        }
        self.members.admit(self.problem, Arc::new(solution), self.capacity());
        if self.is_stale() {
            self.begin_round();
        }
    }
}
