//! Adds the prover's work to another strategy's series of tasks.

use std::sync::{Arc, Mutex};

use super::Strategy;
use crate::model::{Cost, Plan, Shop, Time};
use crate::prove::{self, Approach, Attempt, Findings, Problem};
use crate::search::engine::budget::{IterationBudget, StopCondition};

/// Unasked, the prover works only on shops of up to this many pairs. It rarely closes larger ones.
const MOST_PAIRS_UNASKED: usize = 2000;

/// The prover's iterations for each of the search's. Asked for a proof, it begins with more, as the
/// search soon has the optimum of a small shop, and falls to an equal part.
const SHARE_UNASKED: f64 = 0.1;
const EARLY_SHARE: f64 = 3.0;
const LATE_SHARE: f64 = 1.0;
/// The search's iterations for each operation, after which it is late.
const EARLY_ITERATIONS_PER_OPERATION: u64 = 500;

/// How the prover's iterations are shared out.
const APPROACHES: [(Approach, f64); 2] = [(Approach::FromAbove, 0.85), (Approach::FromBelow, 0.15)];

/// The prover has this many to begin with, if it is asked or the shop has no more than so many
/// pairs. That closes a tiny shop before the search goes on.
const HEAD_START: f64 = 2000.0;
const MOST_PAIRS_FOR_HEAD_START: usize = 200;

/// Shorter turns are not worth a task.
const LEAST_TURN: f64 = 200.0;

pub enum Task<T> {
    Search(T),
    Turn(Turn),
}

/// A stretch of one attempt's work.
pub struct Turn {
    lane: usize,
    /// It has one turn at a time, so the lock is always free.
    attempt: Arc<Mutex<Attempt>>,
    known: Findings,
    iterations: u64,
}

pub enum Outcome<T> {
    Search(T),
    Turn(Findings),
}

struct Lane {
    attempt: Arc<Mutex<Attempt>>,
    share: f64,
    /// The iterations that it has earned and not been given.
    credit: f64,
    is_running: bool,
}

pub struct Proving<'a, S> {
    search: S,
    shop: &'a Shop,
    is_asked: bool,
    /// None for a shop that is only searched.
    lanes: Vec<Lane>,
    /// Nothing until the first task is back.
    known: Option<Findings>,
    /// The iterations of the search's tasks so far.
    searched: u64,
    /// Whether one task is under way that all others wait for.
    is_opening: bool,
}

impl<'a, S: Strategy> Proving<'a, S> {
    /// The search must take any plan as the best, and not only its own.
    pub fn new(search: S, shop: &'a Shop, is_asked: bool) -> Self {
        let mut lanes = Vec::new();
        if let Ok(pairs) = prove::pair_count(shop)
            && (is_asked || pairs <= MOST_PAIRS_UNASKED)
        {
            let problem = Arc::new(Problem::of(shop));
            lanes.extend(APPROACHES.map(|(approach, share)| {
                let attempt = Arc::new(Mutex::new(Attempt::new(problem.clone(), approach)));
                Lane { attempt, share, credit: 0.0, is_running: false }
            }));
            if is_asked || pairs <= MOST_PAIRS_FOR_HEAD_START {
                lanes[0].credit = HEAD_START;
            }
        }
        Self { search, shop, is_asked, lanes, known: None, searched: 0, is_opening: false }
    }

    fn share(&self) -> f64 {
        let late = EARLY_ITERATIONS_PER_OPERATION * self.shop.operation_count() as u64;
        match (self.is_asked, self.searched < late) {
            (false, _) => SHARE_UNASKED,
            (true, true) => EARLY_SHARE,
            (true, false) => LATE_SHARE,
        }
    }

    fn next_turn(&mut self) -> Option<Turn> {
        let known = self.known.as_ref()?;
        let is_due = |lane: &Lane| !lane.is_running && lane.credit >= LEAST_TURN;
        let number = self.lanes.iter().position(is_due)?;
        let lane = &mut self.lanes[number];
        let iterations = std::mem::take(&mut lane.credit) as u64;
        lane.is_running = true;
        Some(Turn { lane: number, attempt: lane.attempt.clone(), known: known.clone(), iterations })
    }
}

impl<S: Strategy> Strategy for Proving<'_, S> {
    type Task = Task<S::Task>;
    type Outcome = Outcome<S::Outcome>;
    type Workspace = S::Workspace;

    fn next_task(&mut self, stop: StopCondition<'_>) -> Option<Self::Task> {
        if self.is_opening {
            return None;
        }
        if let Some(turn) = self.next_turn() {
            return Some(Task::Turn(turn));
        }
        let task = self.search.next_task(stop)?;
        // The prover starts from the first task's plan, as it is slow to mend a poor one.
        self.is_opening = self.searched == 0 && !self.lanes.is_empty();
        let earned = S::iterations(&task) as f64 * self.share();
        for lane in &mut self.lanes {
            lane.credit += earned * lane.share;
        }
        self.searched += S::iterations(&task);
        Some(Task::Search(task))
    }

    fn iterations(task: &Self::Task) -> u64 {
        match task {
            Task::Search(task) => S::iterations(task),
            Task::Turn(turn) => turn.iterations,
        }
    }

    fn run(
        task: &Self::Task,
        workspace: &mut Self::Workspace,
        budget: &mut IterationBudget<'_>,
    ) -> Self::Outcome {
        match task {
            Task::Search(task) => Outcome::Search(S::run(task, workspace, budget)),
            Task::Turn(turn) => {
                let mut known = turn.known.clone();
                let mut attempt = turn.attempt.lock().expect("a panic ends the search");
                attempt.run(&mut known, || budget.spend(1));
                Outcome::Turn(known)
            }
        }
    }

    fn accept(
        &mut self,
        task: &Self::Task,
        outcome: Option<Self::Outcome>,
        is_last: bool,
        best: &mut Plan,
    ) {
        self.is_opening = false;
        match (task, outcome) {
            (Task::Search(task), Some(Outcome::Search(outcome))) => {
                self.search.accept(task, Some(outcome), is_last, best);
            }
            (Task::Search(task), _) => self.search.accept(task, None, is_last, best),
            (Task::Turn(turn), outcome) => {
                self.lanes[turn.lane].is_running = false;
                if let Some(Outcome::Turn(found)) = outcome {
                    take_findings(self.shop, &found, best);
                }
            }
        }
        if !self.lanes.is_empty() {
            let bound = best.bound.expect("a search begins with a bound") as Time;
            self.known = Some(Findings {
                bound,
                cost: best.cost.value as Time,
                starts: best.starts.clone(),
            });
        }
    }
}

fn take_findings(shop: &Shop, found: &Findings, best: &mut Plan) {
    if Cost::from(found.cost) < best.cost {
        best.starts.clone_from(&found.starts);
        best.order.clear();
        best.makespan = (0..shop.operation_count()).map(|it| best.end(shop, it)).max().unwrap_or(0);
        best.update_cost(shop);
    }
    best.bound = best.bound.max(Some(found.bound.into()));
    assert!(best.bound <= Some(best.cost.value), "no plan beats a bound");
}
