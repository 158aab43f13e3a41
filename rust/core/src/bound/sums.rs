//! What one machine must add to a weighted sum, beyond what its jobs would cost alone.
//!
//! A tick on the shop's clock is at least one of real time, so a job costs at least its weight for
//! each tick that it ends after its deadline.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tasks::{self, Task, Tasks};
use crate::model::{Shop, Term, Time, Value};
use crate::util::{Stopped, Watch};

/// How often the weighted bound is worked out, each time without the loads that were early.
const WEIGHTED_ROUNDS: usize = 2;

/// All of a job's work on one machine, as one task that may be split.
#[derive(Clone, Copy)]
struct Load {
    head: Time,
    /// Above 0.
    duration: Time,
    /// Its job costs more for each tick that it ends after this.
    due: Time,
    weight: Value,
}

/// A stretch of work on one load. Its times may be multiplied by a number of units.
struct Piece {
    load: usize,
    start: i128,
    end: i128,
    is_last: bool,
}

/// The most that any one machine or pool must add, if each job alone would end at `ends`.
pub fn least_added(
    shop: &Shop,
    term: Term,
    tasks: &Tasks,
    ends: &[Time],
    watch: &Watch<'_>,
) -> Result<Value, Stopped> {
    let deadline = |job: usize| {
        let (from, last) = (shop.objective().counts_from(term, job)?, shop.route(job).last()?);
        Some(shop.clock().latest_end(from, tasks::longest_duration(shop, last)).max(ends[job]))
    };
    let deadlines: Vec<_> = (0..shop.job_count()).map(deadline).collect();
    let (mut added, mut places) = (0, vec![None; shop.job_count()]);
    for machine in 0..shop.machine_count() {
        watch.check()?;
        let mut loads = loads(shop, tasks.on(machine), &deadlines, &mut places);
        added = added.max(by_shortest_first(shop, machine, &loads, watch)?);
        for _ in 0..WEIGHTED_ROUNDS {
            added = added.max(by_mean_busy_time(&mut loads, shop.units(machine).len(), watch)?);
        }
    }
    for pool in tasks.pools() {
        watch.check()?;
        let confined: Vec<_> = tasks.confined_to(shop, pool).copied().collect();
        let mut loads = loads(shop, &confined, &deadlines, &mut places);
        for _ in 0..WEIGHTED_ROUNDS {
            added = added.max(by_mean_busy_time(&mut loads, pool.units, watch)?);
        }
    }
    Ok(added)
}

/// The loads in order of head. `places` is room for each job's, and is left empty as it was found.
fn loads(
    shop: &Shop,
    tasks: &[Task],
    deadlines: &[Option<Time>],
    places: &mut [Option<usize>],
) -> Vec<Load> {
    let mut loads = Vec::new();
    for &Task { job, head, duration, tail, .. } in tasks.iter().filter(|task| task.duration > 0) {
        let job = job as usize;
        let Some(deadline) = deadlines[job] else { continue };
        let place = *places[job].get_or_insert_with(|| {
            let weight = shop.objective().jobs[job].weight.into();
            loads.push(Load { head, duration: 0, due: 0, weight });
            loads.len() - 1
        });
        loads[place].duration += duration;
        loads[place].due = deadline - tail;
    }
    for task in tasks {
        places[task.job as usize] = None;
    }
    loads
}

/// Always runs the arrived load that has the least `rank`, given its index and its work left.
fn run_with_interruptions(
    loads: &[Load],
    head: impl Fn(&Load) -> i128,
    rank: impl Fn(usize, Time) -> Time,
    mut on_piece: impl FnMut(Piece),
    watch: &Watch<'_>,
) -> Result<(), Stopped> {
    let mut pending = BinaryHeap::new();
    for (index, load) in loads.iter().enumerate() {
        pending.push(Reverse((rank(index, load.duration), index, load.duration)));
        let next_arrival = loads.get(index + 1).map_or(i128::MAX, &head);
        let mut now = head(load);
        while now < next_arrival
            && let Some(Reverse((_, load, left))) = pending.pop()
        {
            watch.check()?;
            let end = next_arrival.min(now + i128::from(left));
            let left = left - (end - now) as Time;
            if left > 0 {
                pending.push(Reverse((rank(load, left), load, left)));
            }
            on_piece(Piece { load, start: now, end, is_last: left == 0 });
            now = end;
        }
    }
    Ok(())
}

/// Chu's bound (1992), at the least weight. No plan has its k-th end before that of shortest work
/// left first, and ends are least late when they meet the due dates in order.
///
/// It counts time in supply, in which a group with calendars is one machine that never stops.
fn by_shortest_first(
    shop: &Shop,
    machine: usize,
    loads: &[Load],
    watch: &Watch<'_>,
) -> Result<Value, Stopped> {
    let mut dues: Vec<_> = loads.iter().map(|load| load.due).collect();
    dues.sort_unstable();
    let (mut done, mut late) = (0, 0);
    let on_piece = |piece: Piece| {
        if piece.is_last {
            let end = shop.supplied_at(machine, 0, piece.end as Time);
            late += Value::from((end - dues[done]).max(0));
            done += 1;
        }
    };
    let head = |load: &Load| shop.supply_by(machine, load.head).into();
    run_with_interruptions(loads, head, |_, left| left, on_piece, watch)?;
    Ok(late * loads.iter().map(|load| load.weight).min().unwrap_or(0))
}

/// The bound of Goemans and others (2002). A load ends at least half its duration after the mean
/// moment of its work, and most weight per tick first gives the least weighted sum of those moments.
///
/// The units count as one that is so many times as fast. A load that comes out early lowers the
/// bound, and is dropped from `loads`.
fn by_mean_busy_time(
    loads: &mut Vec<Load>,
    units: usize,
    watch: &Watch<'_>,
) -> Result<Value, Stopped> {
    let (ranks, speed) = (ranks_by_weight_per_tick(loads), units as i128);
    // Twice the sum of the moments of each load's work.
    let mut moments = vec![0; loads.len()];
    let on_piece = |Piece { load, start, end, .. }| moments[load] += (end - start) * (start + end);
    let head = |load: &Load| speed * i128::from(load.head);
    run_with_interruptions(loads, head, |load, _| ranks[load], on_piece, watch)?;

    // Lateness is counted in parts of a tick, and rounded down.
    let (parts, mut total, mut late_loads) = (2 * speed, Some(0), Vec::new());
    for (load, moment) in loads.iter().zip(moments) {
        let duration = i128::from(load.duration);
        let lateness = moment / duration + speed * duration - parts * i128::from(load.due);
        total =
            total.and_then(|total: Value| total.checked_add(lateness.checked_mul(load.weight)?));
        if lateness >= 0 {
            late_loads.push(*load);
        }
    }
    *loads = late_loads;
    Ok(total.filter(|&total| total > 0).map_or(0, |total| (total - 1) / parts + 1))
}

/// The ratios are compared exactly: in any other order the sum could come out too high.
fn ranks_by_weight_per_tick(loads: &[Load]) -> Vec<Time> {
    let product = |a: usize, b: usize| loads[a].weight * Value::from(loads[b].duration);
    let mut order: Vec<_> = (0..loads.len()).collect();
    order.sort_unstable_by(|&a, &b| product(b, a).cmp(&product(a, b)));
    let mut ranks = vec![0; loads.len()];
    for (rank, load) in (0..).zip(order) {
        ranks[load] = rank;
    }
    ranks
}
