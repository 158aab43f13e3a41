//! How long a search and each of its tasks may go on.

use std::time::{Duration, Instant};

use crate::util::{Stop, Stopped, Watch};

/// How long a task may go on after the search has ended, to bring its work to a plan. With the
/// time for finishing that plan, this keeps any shop within half a second of its limit.
const TASK_GRACE: Duration = Duration::from_millis(80);

/// What a whole search may use.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub iterations: u64,
    pub deadline: Option<Instant>,
    pub seed: u64,
    pub threads: usize,
    /// Whether much of it goes to a proof, in a shop that the prover serves.
    pub prove: bool,
}

/// The reasons to end a search at once.
#[derive(Clone, Copy)]
pub struct StopCondition<'a> {
    /// Raised by the caller.
    pub requested: &'a Stop,
    /// Raised by the runner, to end the tasks whose outcomes it no longer needs.
    pub is_over: &'a Stop,
    pub deadline: Option<Instant>,
}

impl<'a> StopCondition<'a> {
    pub fn watch(&self, grace: Duration) -> Watch<'a> {
        Watch::new(self.requested, self.deadline, grace)
    }

    pub fn is_met(&self) -> bool {
        self.requested.is_requested()
            || self.is_over.is_requested()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Counts a task's iterations. Stopped after some, a task ends as if only those had been allowed.
pub struct IterationBudget<'a> {
    stop: StopCondition<'a>,
    allowed: u64,
    spent: u64,
    next_check: u64,
    is_spent: bool,
}

impl<'a> IterationBudget<'a> {
    /// Reading the clock at every iteration would slow the search of a small shop.
    const ITERATIONS_PER_CHECK: u64 = 16;

    pub fn new(allowed: u64, stop: StopCondition<'a>) -> Self {
        Self { stop, allowed, spent: 0, next_check: 0, is_spent: false }
    }

    /// Takes some iterations, if that many are left. After one refusal it refuses all.
    #[inline(always)]
    pub fn spend(&mut self, iterations: u64) -> bool {
        if self.is_spent {
            return false;
        }
        if self.spent >= self.next_check {
            self.next_check = self.spent + Self::ITERATIONS_PER_CHECK;
            if self.stop.is_met() {
                self.allowed = self.spent;
            }
        }
        if self.spent + iterations > self.allowed {
            self.is_spent = true;
            return false;
        }
        self.spent += iterations;
        true
    }

    /// For the steps of a task that cannot be left half done.
    pub fn watch(&self) -> Watch<'a> {
        self.stop.watch(TASK_GRACE)
    }

    /// Notes that the task gave up without an outcome, as if it had never been begun.
    pub fn give_up(&mut self, _: Stopped) {
        (self.allowed, self.is_spent) = (0, true);
    }

    /// A task that ends early of its own accord is charged in full, as the next was planned on
    /// that.
    pub fn charge(&self) -> u64 {
        self.allowed
    }
}
