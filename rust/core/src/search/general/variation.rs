//! Ways to get a new solution from one or two others. Each gives every operation a priority, and
//! places them in that order, each in the first gap that it fits.

use std::sync::Arc;

use fastrand::Rng;

use super::dispatch::{dispatch, random_priorities};
use super::network::Network;
use super::occupancy::{Assignment, Occupancy};
use super::solution::Solution;
use crate::model::Time;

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
        network: &Network<'_>,
        parent: &Solution,
        occupancy: &mut Occupancy,
        rng: &mut Rng,
    ) -> Solution {
        let mut child = parent.clone();
        let solution = &mut child;
        let mut keys: Vec<Time> = solution.spans.iter().map(|span| span.start + span.end).collect();
        // By operation, whether its machine is chosen again
        let mut is_free = vec![false; network.len()];
        match self {
            Self::Dispatch => {
                let priorities = random_priorities(network, solution, rng);
                dispatch(network, solution, &priorities);
                keys = solution.spans.iter().map(|span| span.start).collect();
                is_free.fill(true);
            }
            Self::Relink(guide) => relink(solution, guide, &mut keys, &mut is_free, rng),
            Self::Cross(guide) => cross(network, solution, guide, &mut keys, rng),
            Self::ShiftJobs => shift_jobs(network, &mut keys, &mut is_free, rng),
            Self::Shake => {
                shake(network, solution, keys, rng);
                return child;
            }
        }
        solution.sort_by_priority(network, keys);
        let thrift = 1 << rng.u32(..4);
        occupancy.rebuild(network, solution, |operation| {
            if !network.is_flexible {
                Assignment::Keep
            } else if is_free[operation] {
                Assignment::BestMachine(thrift)
            } else {
                Assignment::BestUnit
            }
        });
        child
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
    network: &Network<'_>,
    solution: &mut Solution,
    guide: &Solution,
    keys: &mut [Time],
    rng: &mut Rng,
) {
    let share = 0.5 * rng.f64();
    for goal in network.goals.iter().filter(|_| rng.f64() < share) {
        for operation in network.shop.route(goal.job) {
            keys[operation] = guide.spans[operation].start + guide.spans[operation].end;
            solution.modes[operation] = guide.modes[operation];
        }
    }
}

fn shift_jobs(network: &Network<'_>, keys: &mut [Time], is_free: &mut [bool], rng: &mut Rng) {
    let goals = &network.goals;
    let finish = |keys: &[Time], goal: usize| keys[goals[goal].last];
    for _ in 0..rng.u32(1..=3) {
        let [first, second] = [(); 2].map(|()| rng.u32(..goals.len() as u32) as usize);
        let shift = finish(keys, second) - finish(keys, first);
        let is_swap = rng.bool();
        for (goal, shift) in [(first, shift), (second, if is_swap { -shift } else { 0 })] {
            is_free[network.shop.route(goals[goal].job)].fill(true);
            network.shop.route(goals[goal].job).for_each(|operation| keys[operation] += shift);
        }
    }
}

fn shake(network: &Network<'_>, solution: &mut Solution, mut keys: Vec<Time>, rng: &mut Rng) {
    let count = network.len() as u32;
    for _ in 0..rng.u32(2..=6) {
        let operation = rng.u32(..count) as usize;
        let modes = network.modes(operation);
        if !modes.is_empty() {
            solution.modes[operation] = modes[rng.u32(..modes.len() as u32) as usize];
        }
        let place =
            solution.order.iter().take_while(|&&at| at as usize != operation).count() as u32;
        let nearby = place.saturating_sub(SHAKE_REACH)..count.min(place + SHAKE_REACH);
        let other = solution.order[rng.u32(nearby) as usize];
        keys[operation] = keys[other as usize] + rng.i64(-1..=1);
    }
    solution.sort_by_priority(network, keys);
    solution.left_shift(network);
    solution.sort_by_time();
}
