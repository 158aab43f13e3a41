//! Looks for operations of one machine that cannot all fit between their least head and tail.
//!
//! Pairs alone see this only after trying every order of them.

use std::cmp::Reverse;
use std::ops::Range;

use super::problem::{BACKWARD, FORWARD, Problem};
use super::state::{Conflict, State};
use crate::model::Time;

/// The checks get one part in this many of the other work, and some more for each that succeeds.
const SHARE_DIVISOR: u64 = 6;
const CHECKS_PER_SUCCESS: u64 = 8;

#[derive(Clone, Copy)]
struct Load {
    node: usize,
    head: Time,
    duration: Time,
    tail: Time,
}

#[derive(Default)]
pub struct Overload {
    /// The state's work at which the next check is due.
    due: u64,
    /// Checks that need not wait for that.
    earned: u64,
    /// One machine's, the latest head first.
    loads: Vec<Load>,
}

impl Overload {
    pub fn check(&mut self, problem: &Problem, state: &mut State) -> Result<(), Conflict> {
        if self.earned == 0 && state.work < self.due {
            return Ok(());
        }
        let began = state.work;
        let outcome = problem.queues.iter().try_for_each(|it| self.check_queue(problem, state, it));
        self.due = state.work + (state.work - began) * SHARE_DIVISOR;
        self.earned =
            if outcome.is_err() { CHECKS_PER_SUCCESS } else { self.earned.saturating_sub(1) };
        outcome
    }

    fn check_queue(
        &mut self,
        problem: &Problem,
        state: &mut State,
        queue: &Range<usize>,
    ) -> Result<(), Conflict> {
        state.work += (queue.len() * (queue.len() + 12) / 8) as u64;
        self.loads.clear();
        self.loads.extend(queue.clone().map(|node| {
            let duration = problem.nodes[node].duration;
            let [head, tail] =
                [FORWARD, BACKWARD].map(|it| state.paths.length(it, node) - duration);
            Load { node, head, duration, tail }
        }));
        self.loads.sort_by_key(|load| Reverse(load.head));
        for &Load { tail, .. } in &self.loads {
            let mut work = 0;
            for (place, load) in self.loads.iter().enumerate() {
                work += if load.tail >= tail { load.duration } else { 0 };
                let excess = load.head + work + tail - state.target;
                if excess > 0 && load.tail >= tail {
                    let slack = excess - 1;
                    let least = [load.head - slack / 2, tail - (slack - slack / 2)];
                    explain(state, self.loads[..=place].iter().filter(|it| it.tail >= tail), least);
                    return Err(Conflict);
                }
            }
        }
        Ok(())
    }
}

/// The conflict is that each of the loads has at least this head and this tail.
fn explain<'a>(state: &mut State, loads: impl Iterator<Item = &'a Load>, least: [Time; 2]) {
    state.conflict.clear();
    for load in loads {
        for (direction, margin) in [(FORWARD, load.head), (BACKWARD, load.tail)] {
            let rise = state.paths.latest(direction, load.node);
            state.paths.explain(rise, margin - least[direction], &mut state.conflict);
        }
    }
}
