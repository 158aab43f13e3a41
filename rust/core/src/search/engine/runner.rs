//! Runs a strategy's tasks on any number of threads, with the same result.
//!
//! Outcomes are taken in the order in which their tasks were planned, and new tasks are planned
//! only right after one is taken. So the tasks form one series, whatever their timing, and a number
//! of iterations marks a point in it.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};
use std::thread;

use crate::model::Plan;
use crate::search::engine::Strategy;
use crate::search::engine::budget::{Budget, IterationBudget, StopCondition};

/// Hears of each new best plan or bound, on any thread.
pub type Progress<'a> = &'a mut (dyn FnMut(&Plan) + Send);

/// A task that no thread has begun.
struct Waiting<S: Strategy> {
    task: S::Task,
    allowed_iterations: u64,
}

struct Finished<S: Strategy> {
    task: S::Task,
    outcome: S::Outcome,
    charged_iterations: u64,
}

pub struct Runner<'a, S: Strategy> {
    strategy: S,
    best: &'a mut Plan,
    progress: Progress<'a>,
    threads: usize,
    unplanned_iterations: u64,
    waiting: VecDeque<Waiting<S>>,
    /// A place for each task that has been begun but not taken.
    begun: VecDeque<Option<Finished<S>>>,
    taken: usize,
}

impl<'a, S: Strategy> Runner<'a, S> {
    pub fn new(strategy: S, best: &'a mut Plan, progress: Progress<'a>, budget: Budget) -> Self {
        Self {
            strategy,
            best,
            progress,
            threads: budget.threads,
            unplanned_iterations: budget.iterations,
            waiting: VecDeque::new(),
            begun: VecDeque::new(),
            taken: 0,
        }
    }

    /// Runs tasks until the search is over. The calling thread works too, in `workspace`.
    pub fn run(mut self, workspace: &mut S::Workspace, stop: StopCondition<'a>) {
        self.plan_tasks(stop);
        let threads = self.threads;
        let shared = Shared { runner: Mutex::new(self), changed: Condvar::new(), stop };
        thread::scope(|scope| {
            for _ in 1..threads {
                let help = || shared.work(&mut S::Workspace::default());
                // Fewer threads give the same result, so one that cannot be had is no error.
                thread::Builder::new().spawn_scoped(scope, help).ok();
            }
            shared.work(workspace);
        });
    }

    fn has_no_tasks(&self) -> bool {
        self.waiting.is_empty() && self.begun.is_empty()
    }

    fn plan_tasks(&mut self, stop: StopCondition<'_>) {
        while self.unplanned_iterations > 0
            && let Some(task) = self.strategy.next_task(stop)
        {
            let allowed_iterations = S::iterations(&task).min(self.unplanned_iterations);
            self.unplanned_iterations -= allowed_iterations;
            self.waiting.push_back(Waiting { task, allowed_iterations });
        }
        if self.has_no_tasks() {
            stop.is_over.request();
        }
    }

    fn take_finished(&mut self, stop: StopCondition<'_>) {
        while !stop.is_over.is_requested()
            && let Some(finished) = self.begun.front_mut().and_then(Option::take)
        {
            self.begun.pop_front();
            let Finished { task, outcome, charged_iterations } = finished;
            let is_drained = self.unplanned_iterations == 0 && self.has_no_tasks();
            let is_last = is_drained || charged_iterations < S::iterations(&task) || stop.is_met();
            let before = (self.best.cost, self.best.bound);
            self.taken += 1;
            self.best.iterations += charged_iterations;
            // A task stopped before its first iteration is one that a replay would not begin.
            let outcome = if charged_iterations > 0 { Some(outcome) } else { None };
            self.strategy.accept(&task, outcome, is_last, self.best);
            if (self.best.cost, self.best.bound) != before {
                (self.progress)(self.best);
            }
            if is_last || self.best.is_proved() {
                stop.is_over.request();
                return;
            }
            self.plan_tasks(stop);
        }
    }
}

/// What the threads of one search have in common.
struct Shared<'a, S: Strategy> {
    runner: Mutex<Runner<'a, S>>,
    changed: Condvar,
    stop: StopCondition<'a>,
}

impl<S: Strategy> Shared<'_, S> {
    fn work(&self, workspace: &mut S::Workspace) {
        let _end_on_exit = EndOnExit(self);
        let mut held = self.runner.lock();
        while let Ok(mut runner) = held
            && !self.stop.is_over.is_requested()
        {
            let Some(Waiting { task, allowed_iterations }) = runner.waiting.pop_front() else {
                held = self.changed.wait(runner);
                continue;
            };
            let number = runner.taken + runner.begun.len();
            runner.begun.push_back(None);
            drop(runner);

            let mut budget = IterationBudget::new(allowed_iterations, self.stop);
            let outcome = S::run(&task, workspace, &mut budget);
            held = self.runner.lock();
            if let Ok(runner) = &mut held {
                let place = number - runner.taken;
                runner.begun[place] =
                    Some(Finished { task, outcome, charged_iterations: budget.charge() });
                runner.take_finished(self.stop);
                self.changed.notify_all();
            }
        }
    }
}

/// Lets the other threads go when one leaves, also after a panic.
struct EndOnExit<'a, 'b, S: Strategy>(&'a Shared<'b, S>);

impl<S: Strategy> Drop for EndOnExit<'_, '_, S> {
    fn drop(&mut self) {
        let Shared { runner, changed, stop } = self.0;
        let _nobody_is_about_to_wait = runner.lock();
        stop.is_over.request();
        changed.notify_all();
    }
}
