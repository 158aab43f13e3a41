//! Ways to get a new solution from one or two others. Each gives every operation a priority, and
//! places them in that order, each in the first gap that it fits.

use std::sync::Arc;

use fastrand::Rng;

use super::dispatch::{dispatch, random_priorities};
use super::network::Network;
use super::occupancy::{Assignment, Occupancy};
use super::solution::Solution;
use crate::model::Time;
use crate::search::general::knob;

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
        let mut is_free = vec![false; network.shop.job_count()];
        match self {
            Self::Dispatch => {
                let priorities = random_priorities(network, solution, rng);
                dispatch(network, solution, &priorities);
                keys = solution.spans.iter().map(|span| span.start).collect();
                is_free.fill(true);
            }
            Self::Relink(guide) => relink(solution, guide, &mut keys, rng),
            Self::Cross(guide) => cross(network, solution, guide, &mut keys, rng),
            Self::ShiftJobs => shift_jobs(network, &mut keys, &mut is_free, rng),
            Self::Shake => {
                shake(network, solution, keys, rng);
                return child;
            }
        }
        solution.sort_by_priority(network, keys);
        occupancy.rebuild(network, solution, |operation| {
            if !network.is_flexible {
                Assignment::Keep
            } else if is_free[network.jobs[operation] as usize] {
                Assignment::BestMachine
            } else {
                Assignment::BestUnit
            }
        });
        child
    }
}

fn relink(solution: &mut Solution, guide: &Solution, keys: &mut [Time], rng: &mut Rng) {
    let percent = rng.i64(30..=70);
    for (operation, key) in keys.iter_mut().enumerate() {
        let span = guide.spans[operation];
        *key = (100 - percent) * *key + percent * (span.start + span.end);
        if solution.modes[operation] != guide.modes[operation] && rng.i64(0..100) < percent {
            solution.modes[operation] = guide.modes[operation];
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
    let share = knob!("xshare", 0.5) * rng.f64();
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
    for _ in 0..rng.u32(1..=knob!("shifts", 2.0) as u32) {
        let mut any = || rng.u32(..goals.len() as u32) as usize;
        let first = any();
        let others = (0..knob!("near", 2.0) as usize).map(|_| any()).filter(|&it| it != first);
        let nearest = others.min_by_key(|&it| (finish(keys, it) - finish(keys, first)).abs());
        let Some(second) = nearest else { continue };
        let shift = finish(keys, second) - finish(keys, first);
        let is_swap = rng.f64() < knob!("swap", 0.5);
        for (goal, shift) in [(first, shift), (second, if is_swap { -shift } else { 0 })] {
            is_free[goals[goal].job] = true;
            network.shop.route(goals[goal].job).for_each(|operation| keys[operation] += shift);
        }
    }
}

fn shake(network: &Network<'_>, solution: &mut Solution, mut keys: Vec<Time>, rng: &mut Rng) {
    let count = network.len() as u32;
    for _ in 0..rng.u32(2..=6) {
        let operation = rng.u32(..count) as usize;
        let modes = network.shop.modes(operation);
        let choice = rng.u32(..modes.clone().count() as u32) as usize;
        solution.modes[operation] = modes.clone().nth(choice).expect("it was counted");
        let reach = knob!("shake", 30.0) as u32;
        let place =
            solution.order.iter().position(|&at| at as usize == operation).unwrap_or(0) as u32;
        let other =
            solution.order[rng.u32(place.saturating_sub(reach)..count.min(place + reach)) as usize];
        keys[operation] = keys[other as usize] + rng.i64(-1..=1);
    }
    solution.sort_by_priority(network, keys);
    solution.left_shift(network);
    solution.sort_by_time();
}
