//! Runs a strategy's tasks on any number of threads, with the same result.
//!
//! Outcomes are taken in the order in which their tasks were planned, and new tasks are planned
//! only right after one is taken. So the tasks form one series, whatever their timing, and a number
//! of iterations marks a point in it.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};
use std::thread;

use super::Progress;
use super::task::{Bench, Halt, Meter, Outcome, Task};
use crate::{Plan, Time};

pub trait Strategy: Send {
    /// The next task, unless more outcomes are needed first.
    fn plan(&mut self, halt: Halt<'_>) -> Option<Task>;

    /// Takes the outcome of the oldest task, and improves `best` if it can. `is_last` says that no
    /// other will come.
    fn take(&mut self, task: &Task, outcome: Outcome, is_last: bool, best: &mut Plan);
}

struct Finished {
    task: Task,
    outcome: Outcome,
    charge: u64,
}

pub struct Dispatch<'a> {
    strategy: &'a mut dyn Strategy,
    best: &'a mut Plan,
    progress: Progress<'a>,
    floor: Time,
    unplanned: u64,
    /// The tasks that no thread has begun, and the iterations that each is allowed.
    waiting: VecDeque<(Task, u64)>,
    /// A place for each task that has been begun but not taken.
    begun: VecDeque<Option<Finished>>,
    taken: usize,
}

impl<'a> Dispatch<'a> {
    pub fn new(
        strategy: &'a mut dyn Strategy,
        best: &'a mut Plan,
        progress: Progress<'a>,
        floor: Time,
        iterations: u64,
    ) -> Self {
        let (waiting, begun) = Default::default();
        Self { strategy, best, progress, floor, unplanned: iterations, waiting, begun, taken: 0 }
    }

    /// The calling thread works too, on `bench`.
    pub fn run(mut self, threads: usize, bench: &mut Bench, halt: Halt<'_>) {
        self.plan(halt);
        let (shared, changed) = (&Mutex::new(self), &Condvar::new());
        thread::scope(|scope| {
            for _ in 1..threads {
                let help = move || work(shared, changed, &mut Bench::default(), halt);
                // Fewer threads give the same result, so one that cannot be had is no error.
                thread::Builder::new().spawn_scoped(scope, help).ok();
            }
            work(shared, changed, bench, halt);
        });
    }

    fn plan(&mut self, halt: Halt<'_>) {
        while self.unplanned > 0
            && let Some(task) = self.strategy.plan(halt)
        {
            let allowed = task.iterations().min(self.unplanned);
            self.unplanned -= allowed;
            self.waiting.push_back((task, allowed));
        }
        if self.waiting.is_empty() && self.begun.is_empty() {
            halt.is_over.request();
        }
    }

    fn take_finished(&mut self, halt: Halt<'_>) {
        while halt.is_over.check().is_ok()
            && let Some(finished) = self.begun.front_mut().and_then(Option::take)
        {
            self.begun.pop_front();
            let Finished { task, outcome, charge } = finished;
            let is_drained =
                self.unplanned == 0 && self.waiting.is_empty() && self.begun.is_empty();
            let is_last = is_drained || charge < task.iterations() || halt.is_due();
            let record = self.best.makespan;
            self.taken += 1;
            self.best.iterations += charge;
            // A task halted before its first iteration is one that a replay would not begin.
            let unchanged = || Outcome { sequence: (*task.start).clone(), makespan: Time::MAX };
            let outcome = if charge > 0 { outcome } else { unchanged() };
            self.strategy.take(&task, outcome, is_last, self.best);
            if self.best.makespan < record {
                (self.progress)(self.best);
            }
            if is_last || self.best.makespan <= self.floor {
                return halt.is_over.request();
            }
            self.plan(halt);
        }
    }
}

fn work(shared: &Mutex<Dispatch<'_>>, changed: &Condvar, bench: &mut Bench, halt: Halt<'_>) {
    /// Lets the other threads go, also after a panic.
    struct Leaving<'a, 'b>(&'a Mutex<Dispatch<'b>>, &'a Condvar, Halt<'a>);
    impl Drop for Leaving<'_, '_> {
        fn drop(&mut self) {
            let _nobody_is_about_to_wait = self.0.lock();
            self.2.is_over.request();
            self.1.notify_all();
        }
    }
    let _leaving = Leaving(shared, changed, halt);

    let mut held = shared.lock();
    while let Ok(mut dispatch) = held
        && halt.is_over.check().is_ok()
    {
        let Some((task, allowed)) = dispatch.waiting.pop_front() else {
            held = changed.wait(dispatch);
            continue;
        };
        let number = dispatch.taken + dispatch.begun.len();
        dispatch.begun.push_back(None);
        drop(dispatch);

        let mut meter = Meter::new(allowed, halt);
        let outcome = task.run(bench, &mut meter);
        held = shared.lock();
        if let Ok(dispatch) = &mut held {
            let place = number - dispatch.taken;
            dispatch.begun[place] = Some(Finished { task, outcome, charge: meter.charge() });
            dispatch.take_finished(halt);
            changed.notify_all();
        }
    }
}
