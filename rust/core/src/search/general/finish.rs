//! The last step of every search: leave no work waiting for nothing.

use super::network::{AFTER, Goal, NEVER, Network};
use super::occupancy::Occupancy;
use super::solution::Solution;
use crate::model::{Criterion, Plan, Shop, Time, timing};

/// Larger shops are only made tight, as each round sorts them several times.
const MOST_REFINED_OPERATIONS: usize = 20_000;

/// Rounds of refining are earned by the search, so that a short one is not doubled by them.
const ITERATIONS_PER_ROUND: u64 = 3000;
const MOST_ROUNDS: u64 = 10;

/// Makes a plan *tight*: no operation could start earlier on its unit, in any gap, with all else
/// left in place. If it comes from a search, jobs are also brought forward at no higher cost.
///
/// The result depends on the plan alone.
pub fn finish(shop: &Shop, plan: &mut Plan) {
    let network = &Network::new(shop);
    let (mut solution, occupancy) = (Solution::of(network, plan), &mut Occupancy::default());
    if network.has_changeovers() && !is_in_a_feasible_order(network, &solution) {
        return;
    }
    occupancy.load(network, &solution);
    tighten(network, &mut solution, occupancy);
    if network.len() <= MOST_REFINED_OPERATIONS {
        let rounds = (plan.iterations / ITERATIONS_PER_ROUND).min(MOST_ROUNDS);
        for _ in 0..rounds {
            let refined = bring_jobs_forward(network, &solution, occupancy);
            let rank = |it: &Solution| (it.cost, sum_of_finishes(network, it));
            if rank(&refined) >= rank(&solution) {
                break;
            }
            solution = refined;
        }
    }
    // Beyond the horizon of the calendars nothing is known, and the plan is left as it came.
    if solution.cost <= plan.cost {
        solution.write_to(network, plan);
    }
}

/// A plan from outside does not say in which order operations of no duration come at one instant.
fn is_in_a_feasible_order(network: &Network<'_>, solution: &Solution) -> bool {
    let mut shifted = solution.clone();
    shifted.left_shift(network);
    shifted.spans.iter().zip(&solution.spans).all(|(new, old)| new.start <= old.start)
}

fn tighten(network: &Network<'_>, solution: &mut Solution, occupancy: &mut Occupancy) {
    loop {
        let mut has_moved = false;
        for place in 0..network.len() {
            let operation = solution.order[place] as usize;
            has_moved |= occupancy.pull(network, solution, operation);
        }
        if has_moved {
            occupancy.reorder(network, solution);
        }
        // In order of time one pass is enough, unless a new neighbour shortens a changeover.
        if !(has_moved && network.has_changeovers()) {
            return;
        }
    }
}

fn sum_of_finishes(network: &Network<'_>, solution: &Solution) -> i128 {
    let real_end = |goal: &Goal| {
        let (end, duration) = solution.placed(goal.last);
        i128::from(network.shop.clock().real_end(end, duration))
    };
    network.goals.iter().map(real_end).sum()
}

/// Puts everything off as far as the cost allows, which opens gaps early on, and then lets one job
/// after another take them, the one with the least work first.
fn bring_jobs_forward(
    network: &Network<'_>,
    solution: &Solution,
    occupancy: &mut Occupancy,
) -> Solution {
    let mut refined = solution.clone();
    right_shift(network, &mut refined);
    refined.sort_by_time();
    occupancy.load(network, &refined);
    let work = |goal: &Goal| {
        network.shop.route(goal.job).map(|at| solution.modes[at].duration).sum::<Time>()
    };
    let mut goals = network.goals.clone();
    goals.sort_by_cached_key(work);
    for goal in goals {
        for operation in network.shop.route(goal.job) {
            occupancy.pull(network, &mut refined, operation);
        }
    }
    occupancy.reorder(network, &mut refined);
    tighten(network, &mut refined, occupancy);
    refined
}

/// Starts each operation as late as it can in its place on its unit, at no higher cost.
fn right_shift(network: &Network<'_>, solution: &mut Solution) {
    let (shop, clock) = (network.shop, network.shop.clock());
    let makespan = solution.makespan();
    let mut latest_ends = vec![makespan; network.len()];
    for goal in network.goals.iter().filter(|goal| goal.due < NEVER) {
        let allowance = match shop.objective().criterion {
            Criterion::Makespan => continue,
            Criterion::MaxLateness => solution.cost as Time,
            Criterion::Tardiness | Criterion::FlowTime => 0,
        };
        let due = shop.objective().counts_from(goal.job).unwrap_or(NEVER) + allowance;
        latest_ends[goal.last] =
            makespan.min(clock.latest_end(due, solution.modes[goal.last].duration));
    }
    let mut next_on_unit: Vec<Option<usize>> = vec![None; shop.unit_count()];
    for operation in solution.order.iter().rev().map(|&at| at as usize) {
        let (mode, spans) = (solution.modes[operation], &solution.spans);
        let mut latest_end = latest_ends[operation];
        for after in network.neighbours(AFTER, operation) {
            latest_end =
                latest_end.min(timing::before_wait(shop, after, spans[after].start, mode.duration));
        }
        if let Some(next) = next_on_unit[mode.unit as usize] {
            latest_end = latest_end.min(timing::before_changeover(
                shop,
                mode,
                operation,
                next,
                spans[next].start,
            ));
        }
        if let Some(span) = timing::late_slot(shop, operation, mode, latest_end)
            && span.start > spans[operation].start
        {
            solution.spans[operation] = span;
        }
        if !network.is_unlimited(mode) {
            next_on_unit[mode.unit as usize] = Some(operation);
        }
    }
}
