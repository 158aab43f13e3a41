//! Ways to get a new solution from one or two others. Each gives every operation a priority, and
//! places them in that order, each in the first gap that it fits.

use std::sync::Arc;

use fastrand::Rng;

use super::dispatch::{dispatch, random_priorities};
use crate::model::Time;
use crate::place::Solution;
use crate::place::{Choice, Fit, Placer};
use crate::search::general::problem::Problem;
use crate::util::{Stopped, Watch};

/// A shaken operation goes at most this many places in the order of all.
const SHAKE_REACH: u32 = 60;

#[derive(Clone)]
pub enum Variation {
    /// Places the jobs afresh, the most urgent for their work first.
    Dispatch,
    /// Takes every operation part of the way to its time in the other solution.
    Relink(Arc<Solution>),
    /// Gives some jobs their times in the other solution.
    Cross(Arc<Solution>),
    /// Moves a few jobs in time, each as a whole.
    ShiftJobs,
    /// Moves a few operations in time and to any of their units, and leaves gaps unfilled.
    Shake,
}

impl Variation {
    pub fn apply(
        &self,
        problem: &Problem<'_>,
        parent: &Solution,
        placer: &mut Placer,
        rng: &mut Rng,
        watch: &Watch<'_>,
    ) -> Result<Solution, Stopped> {
        let mut child = parent.clone();
        let solution = &mut child;
        let mut keys: Vec<Time> = solution.spans.iter().map(|span| span.start + span.end).collect();
        // By operation, whether its machine is chosen again
        let mut is_free = vec![false; problem.len()];
        match self {
            Self::Dispatch => {
                let priorities = random_priorities(problem, solution, rng);
                dispatch(problem, solution, &priorities, watch)?;
                keys = solution.spans.iter().map(|span| span.start).collect();
                is_free.fill(true);
            }
            Self::Relink(guide) => relink(solution, guide, &mut keys, &mut is_free, rng),
            Self::Cross(guide) => cross(problem, solution, guide, &mut keys, rng),
            Self::ShiftJobs => shift_jobs(problem, &mut keys, &mut is_free, rng),
            Self::Shake => {
                shake(problem, solution, keys, rng);
                placer.left_shift(problem, solution, watch)?;
                solution.sort_by_time();
                return Ok(child);
            }
        }
        solution.sort_by_priority(problem, keys);
        let thrift = 1 << rng.u32(..4);
        let choice = |operation: usize| {
            if !problem.is_flexible {
                Choice::Keep
            } else if is_free[operation] {
                Choice::BestMachine(thrift)
            } else {
                Choice::BestUnit
            }
        };
        placer.place(problem, solution, Fit::FirstGap, choice, watch)?;
        solution.sort_by_time();
        Ok(child)
    }
}

fn relink(
    solution: &mut Solution,
    guide: &Solution,
    keys: &mut [Time],
    is_free: &mut [bool],
    rng: &mut Rng,
) {
    let percent = rng.i64(30..=70);
    for (operation, key) in keys.iter_mut().enumerate() {
        let span = guide.spans[operation];
        *key = (100 - percent) * *key + percent * (span.start + span.end);
        if solution.modes[operation] != guide.modes[operation] {
            is_free[operation] = rng.bool();
            if rng.i64(0..100) < percent {
                solution.modes[operation] = guide.modes[operation];
            }
        }
    }
}

fn cross(
    problem: &Problem<'_>,
    solution: &mut Solution,
    guide: &Solution,
    keys: &mut [Time],
    rng: &mut Rng,
) {
    let share = 0.5 * rng.f64();
    for goal in problem.goals.iter().filter(|_| rng.f64() < share) {
        for operation in problem.shop.route(goal.job) {
            keys[operation] = guide.spans[operation].start + guide.spans[operation].end;
            solution.modes[operation] = guide.modes[operation];
        }
    }
}

fn shift_jobs(problem: &Problem<'_>, keys: &mut [Time], is_free: &mut [bool], rng: &mut Rng) {
    let goals = &problem.goals;
    let finish = |keys: &[Time], goal: usize| keys[goals[goal].last];
    for _ in 0..rng.u32(1..=3) {
        let [first, second] = [(); 2].map(|()| rng.u32(..goals.len() as u32) as usize);
        let shift = finish(keys, second) - finish(keys, first);
        let is_swap = rng.bool();
        for (goal, shift) in [(first, shift), (second, if is_swap { -shift } else { 0 })] {
            is_free[problem.shop.route(goals[goal].job)].fill(true);
            problem.shop.route(goals[goal].job).for_each(|operation| keys[operation] += shift);
        }
    }
}

fn shake(problem: &Problem<'_>, solution: &mut Solution, mut keys: Vec<Time>, rng: &mut Rng) {
    let count = problem.len() as u32;
    for _ in 0..rng.u32(2..=6) {
        let operation = rng.u32(..count) as usize;
        let modes = problem.modes(operation);
        if !modes.is_empty() {
            solution.modes[operation] = modes[rng.u32(..modes.len() as u32) as usize];
        }
        let place =
            solution.order.iter().take_while(|&&at| at as usize != operation).count() as u32;
        let nearby = place.saturating_sub(SHAKE_REACH)..count.min(place + SHAKE_REACH);
        let other = solution.order[rng.u32(nearby) as usize];
        keys[operation] = keys[other as usize] + rng.i64(-1..=1);
    }
    solution.sort_by_priority(problem, keys);
}
