//! Fresh starts for the search: priority rules, under which no unit idles while work waits for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::model::network::{AFTER, BEFORE, NEVER};
use crate::model::{Time, timing};
use crate::place::Solution;
use crate::search::general::problem::{Goal, Problem};
use crate::util::{Stopped, Watch};

/// At one time, everything arrives before any unit chooses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrives { operation: u32 },
    Chooses { unit: u32 },
}

/// A priority for each operation, the least first, by a rule that is drawn at random.
///
/// Each job aims at its due date. For a sum, jobs also queue by their work over their weight, and
/// aim at their turn if that is later. An operation's priority is when it should start for that.
pub fn random_priorities(problem: &Problem<'_>, solution: &Solution, rng: &mut Rng) -> Vec<Time> {
    let shop = problem.shop;
    let duration = |operation: usize| solution.modes[operation].duration as f64;
    let spread = 0.5 * rng.f64();
    let mut ratio = |goal: &Goal| {
        let work: f64 = shop.route(goal.job).map(duration).sum();
        if goal.due == NEVER { f64::MAX } else { work / goal.weight * (1.0 + spread * rng.f64()) }
    };
    let mut in_turn: Vec<_> = problem.goals.iter().map(|goal| (ratio(goal), goal)).collect();
    in_turn.sort_by(|a, b| a.0.total_cmp(&b.0));

    // Times count from the first start, so that the rules are the same whenever the work begins.
    let origin = solution.spans.iter().map(|span| span.start).min().unwrap_or(0);
    let makespan = (solution.makespan() - origin) as f64;
    let last_turn = if problem.has_sum { makespan * (0.7 + 0.6 * rng.f64()) } else { 0.0 };
    // Time allowed for each tick of work to come, the favour of short operations, and how far a job
    // whose turn is before its due date aims at the turn
    let (pace, haste, lead) = (3.0 * rng.f64(), 8.0 * rng.f64(), 0.3 * rng.f64());
    let earliest_due = problem.goals.iter().map(|goal| goal.peak_due).min().unwrap_or(0);
    let mut priorities = vec![0; problem.len()];
    for (rank, (_, goal)) in in_turn.iter().enumerate() {
        let turn = last_turn * (rank + 1) as f64 / in_turn.len() as f64;
        let due = if problem.has_sum { goal.due - origin } else { goal.peak_due - earliest_due };
        let due = (due as f64).min(2.0 * makespan);
        let mut time = due + (turn - due).max(0.0) - lead * (due - turn).max(0.0);
        for operation in shop.route(goal.job).rev() {
            priorities[operation] = (time + haste * duration(operation)) as Time;
            time -= pace * duration(operation);
        }
    }
    priorities
}

/// Orders the operations as a shop would run them in which each unit takes, whenever it is free,
/// the waiting operation of least priority. The solution's times are only a guide afterwards.
pub fn dispatch(
    problem: &Problem<'_>,
    solution: &mut Solution,
    priorities: &[Time],
    watch: &Watch<'_>,
) -> Result<(), Stopped> {
    let shop = problem.shop;
    let mut unplaced: Vec<_> =
        (0..problem.len()).map(|at| problem.neighbours(BEFORE, at).count()).collect();
    let mut events = BinaryHeap::new();
    for operation in (0..problem.len()).filter(|&at| unplaced[at] == 0) {
        events.push(Reverse((
            problem.release(operation),
            Event::Arrives { operation: operation as u32 },
        )));
    }
    let mut queues = vec![BinaryHeap::new(); shop.unit_count()];
    let mut free: Vec<_> = (0..shop.unit_count()).map(|unit| shop.unit_available(unit)).collect();
    solution.order.clear();
    while let Some(Reverse((now, event))) = events.pop() {
        watch.check()?;
        let unit = match event {
            Event::Arrives { operation } => {
                let unit = solution.modes[operation as usize].unit;
                let queue = &mut queues[unit as usize];
                if queue.is_empty() {
                    events.push(Reverse((now.max(free[unit as usize]), Event::Chooses { unit })));
                }
                queue.push(Reverse((priorities[operation as usize], operation)));
                continue;
            }
            Event::Chooses { unit } => unit as usize,
        };
        let Reverse((_, chosen)) = queues[unit].pop().expect("a unit chooses only from a queue");
        let (operation, mode) = (chosen as usize, solution.modes[chosen as usize]);
        solution.order.push(chosen);
        solution.spans[operation] = timing::slot(shop, operation, mode, now);
        free[unit] = if problem.is_unlimited(mode) { now } else { solution.spans[operation].end };
        if !queues[unit].is_empty() {
            events.push(Reverse((free[unit], event)));
        }
        for next in problem.neighbours(AFTER, operation) {
            unplaced[next] -= 1;
            if unplaced[next] == 0 {
                let ready = problem.job_ready(next, |at| solution.placed(at));
                events.push(Reverse((ready, Event::Arrives { operation: next as u32 })));
            }
        }
    }
    Ok(())
}
