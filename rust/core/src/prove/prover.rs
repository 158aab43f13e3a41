//! The loop of decisions and conflicts for one target. It can pause between any two steps.

use super::branching::Branching;
use super::learning::Learner;
use super::overload::Overload;
use super::problem::{FORWARD, Problem};
use super::state::State;
use crate::model::Time;

const CONFLICTS_PER_RESTART: u32 = 100;

pub enum Verdict {
    /// The starts, by operation, and the cost of a plan that meets the target.
    Found(Vec<Time>, Time),
    /// No plan meets the target.
    Refuted,
    Undecided,
}

pub struct Prover {
    state: State,
    branching: Branching,
    learner: Learner,
    overload: Overload,
    conflicts: u32,
    paid_work: u64,
    is_refuted: bool,
}

impl Prover {
    pub fn new(problem: &Problem) -> Self {
        Self {
            state: State::new(problem),
            branching: Branching::new(problem),
            learner: Learner::new(problem.pairs.len()),
            overload: Overload::default(),
            conflicts: 0,
            paid_work: 0,
            is_refuted: false,
        }
    }

    /// Above any cost until it is first aimed.
    pub fn target(&self) -> Time {
        self.state.target
    }

    /// Sets a lower target, and the starts of a plan near which to look.
    pub fn aim(&mut self, problem: &Problem, target: Time, guide: &[Time]) {
        guide.clone_into(&mut self.branching.guide);
        self.is_refuted |= self.state.lower_target(problem, target).is_err();
    }

    /// Goes on for as long as `pay` grants iterations. One takes about as long as a tabu move.
    pub fn run(&mut self, problem: &Problem, pay: &mut impl FnMut() -> bool) -> Verdict {
        while !self.is_refuted {
            while self.paid_work < self.state.work {
                if !pay() {
                    return Verdict::Undecided;
                }
                self.paid_work += problem.nodes.len() as u64;
            }
            let state = &mut self.state;
            if state.propagate(problem).and_then(|()| self.overload.check(problem, state)).is_err()
            {
                self.is_refuted = !self.learner.learn(problem, state, &mut self.branching);
                self.conflicts += 1;
            } else if self.conflicts >= CONFLICTS_PER_RESTART {
                self.restart(problem);
            } else if let Some(literal) = self.branching.choose(problem, state) {
                state.decide(literal);
            } else {
                return self.found(problem);
            }
        }
        Verdict::Refuted
    }

    fn restart(&mut self, problem: &Problem) {
        self.conflicts = 0;
        self.state.backtrack(problem, 0);
        if self.state.clauses.is_full() {
            self.state.clauses.halve(&self.state.trail);
        }
    }

    fn found(&self, problem: &Problem) -> Verdict {
        let (mut starts, mut cost) = (vec![0; problem.nodes.len()], Time::MIN);
        for (number, node) in problem.nodes.iter().enumerate() {
            starts[node.operation] = self.state.paths.length(FORWARD, number) - node.duration;
            cost = cost.max(self.state.joined(number, number) - node.duration);
        }
        assert!(cost <= self.target(), "no path is longer than the target");
        Verdict::Found(starts, cost)
    }
}
