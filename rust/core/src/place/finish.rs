//! The last step of every search: leave no work waiting for nothing.

use super::placer::Placer;
use super::solution::Solution;
use crate::model::network::{AFTER, NEVER, Network};
use crate::model::{Plan, Term, Time, timing};
use crate::util::{Stopped, Watch};

/// Larger shops are only made tight, as each round sorts them several times.
const MOST_REFINED_OPERATIONS: usize = 20_000;

/// Rounds of refining are earned by the search, so that a short one is not doubled by them.
const ITERATIONS_PER_ROUND: u64 = 3000;
const MOST_ROUNDS: u64 = 10;

/// Makes a plan *tight*: no operation could start earlier on its unit, in any gap, with all else
/// left in place. If it comes from a search, jobs are also brought forward at no higher cost.
///
/// The result depends on the plan alone, unless `watch` gives up. The plan is then as far as it got.
pub fn finish(network: &Network<'_>, plan: &mut Plan, watch: &Watch<'_>) {
    let (mut solution, placer) = (Solution::of(network, plan), &mut Placer::default());
    if network.has_changeovers()
        && is_in_a_feasible_order(network, &solution, placer, watch) != Ok(true)
    {
        return;
    }
    placer.load(network, &solution);
    let is_tight = tighten(network, &mut solution, placer, watch).is_ok();
    if is_tight && network.len() <= MOST_REFINED_OPERATIONS {
        let rounds = (plan.iterations / ITERATIONS_PER_ROUND).min(MOST_ROUNDS);
        for _ in 0..rounds {
            let rank = |it: &Solution| (it.cost, sum_of_finishes(network, it));
            match bring_jobs_forward(network, &solution, placer, watch) {
                Ok(refined) if rank(&refined) < rank(&solution) => solution = refined,
                _ => break,
            }
        }
    }
    // Beyond the horizon of the calendars nothing is known, and the plan is left as it came.
    if solution.cost <= plan.cost {
        solution.write_to(network, plan);
    }
}

/// A plan from outside does not say in which order operations of no duration come at one instant.
fn is_in_a_feasible_order(
    network: &Network<'_>,
    solution: &Solution,
    placer: &mut Placer,
    watch: &Watch<'_>,
) -> Result<bool, Stopped> {
    let mut shifted = solution.clone();
    placer.left_shift(network, &mut shifted, watch)?;
    Ok(shifted.spans.iter().zip(&solution.spans).all(|(new, old)| new.start <= old.start))
}

/// The solution is feasible after each move, and so also if this is stopped.
fn tighten(
    network: &Network<'_>,
    solution: &mut Solution,
    placer: &mut Placer,
    watch: &Watch<'_>,
) -> Result<(), Stopped> {
    loop {
        let mut has_moved = false;
        let outcome = (0..network.len()).try_for_each(|place| {
            has_moved |= placer.pull(network, solution, solution.order[place] as usize);
            watch.check()
        });
        if has_moved {
            placer.reorder(network, solution);
        }
        outcome?;
        // In order of time one pass is enough, unless a new neighbour shortens a changeover.
        if !(has_moved && network.has_changeovers()) {
            return Ok(());
        }
    }
}

fn sum_of_finishes(network: &Network<'_>, solution: &Solution) -> i128 {
    let real_end = |last: usize| {
        let (end, duration) = solution.placed(last);
        i128::from(network.shop.clock().real_end(end, duration))
    };
    network.last_operations().map(real_end).sum()
}

/// Puts everything off as far as the cost allows, which opens gaps early on, and then lets one job
/// after another take them, the one with the least work first.
fn bring_jobs_forward(
    network: &Network<'_>,
    solution: &Solution,
    placer: &mut Placer,
    watch: &Watch<'_>,
) -> Result<Solution, Stopped> {
    let (shop, mut refined) = (network.shop, solution.clone());
    right_shift(network, &mut refined);
    refined.sort_by_time();
    placer.load(network, &refined);
    let mut jobs: Vec<_> = (0..shop.job_count()).collect();
    jobs.sort_by_cached_key(|&job| {
        shop.route(job).map(|at| solution.modes[at].duration).sum::<Time>()
    });
    for operation in jobs.into_iter().flat_map(|job| shop.route(job)) {
        watch.check()?;
        placer.pull(network, &mut refined, operation);
    }
    placer.reorder(network, &mut refined);
    tighten(network, &mut refined, placer, watch)?;
    Ok(refined)
}

/// By operation, the latest end that does not raise the cost or the makespan, if it ends a job.
fn latest_ends(network: &Network<'_>, solution: &Solution) -> Vec<Time> {
    let (shop, objective, clock) = (network.shop, network.shop.objective(), network.shop.clock());
    let mut latest_ends = vec![solution.makespan(); network.len()];
    for &(term, _) in objective.terms().iter().filter(|(term, _)| *term != Term::Makespan) {
        let finish = |job: usize| match shop.route(job).last() {
            Some(last) => clock.real_end(solution.spans[last].end, solution.modes[last].duration),
            None => objective.jobs[job].release,
        };
        let allowance =
            if term == Term::MaxLateness { objective.value_of(term, finish) } else { 0 };
        for last in network.last_operations() {
            let from = objective.counts_from(term, network.jobs[last] as usize);
            let latest = from
                .map(|it| clock.latest_end(it + allowance as Time, solution.modes[last].duration));
            latest_ends[last] = latest_ends[last].min(latest.unwrap_or(NEVER));
        }
    }
    latest_ends
}

/// Starts each operation as late as it can in its place on its unit, at no higher cost.
fn right_shift(network: &Network<'_>, solution: &mut Solution) {
    let (shop, latest_ends) = (network.shop, latest_ends(network, solution));
    let mut next_on_unit: Vec<Option<usize>> = vec![None; shop.unit_count()];
    for operation in solution.order.iter().rev().map(|&at| at as usize) {
        let (mode, spans) = (solution.modes[operation], &solution.spans);
        let mut latest_end = latest_ends[operation];
        for arc in network.arcs(AFTER, operation) {
            let start = spans[arc.other()].start;
            latest_end = latest_end.min(timing::before_lag(shop, arc.lag, start, mode.duration));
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
