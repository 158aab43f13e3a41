//! An order of the operations that keeps to the routes and the arcs, and the tails along them.

use std::ops::Range;

use super::{Shop, Time};

/// Consecutive operations of one job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leg {
    pub job: usize,
    pub operations: Range<usize>,
}

/// The routes cut into legs, so that each operation comes after all its predecessors.
pub fn legs(shop: &Shop) -> Vec<Leg> {
    let arcs = shop.constraints();
    let jobs = (0..shop.job_count()).filter(|&job| !shop.route(job).is_empty());
    if arcs.predecessors.is_empty() {
        return jobs.map(|job| Leg { job, operations: shop.route(job) }).collect();
    }
    let operations = 0..shop.operation_count();
    let mut missing: Vec<_> = operations.map(|it| arcs.predecessors.get(it).len()).collect();
    let mut next: Vec<_> = (0..shop.job_count()).map(|job| shop.route(job).start).collect();
    let (mut legs, mut pending) = (Vec::new(), jobs.collect::<Vec<_>>());
    while let Some(job) = pending.pop() {
        let first = next[job];
        while next[job] < shop.route(job).end && missing[next[job]] == 0 {
            for &successor in arcs.successors.get(next[job]) {
                missing[successor as usize] -= 1;
                pending.push(shop.job_of(successor as usize));
            }
            next[job] += 1;
        }
        if first < next[job] {
            legs.push(Leg { job, operations: first..next[job] });
        }
    }
    legs
}

/// The time that must follow each operation along routes and arcs, with shortest durations. A job's
/// last operation is followed by at least `job_tail`, and an operation's wait counts as `wait`.
pub fn tails(
    shop: &Shop,
    job_tail: impl Fn(usize) -> Time,
    wait: impl Fn(usize) -> Time,
) -> Vec<Time> {
    let mut tails = vec![0; shop.operation_count()];
    for Leg { job, operations } in legs(shop).into_iter().rev() {
        let through = |tails: &[Time], it| wait(it) + shop.shortest_duration(it) + tails[it];
        let ends_job = operations.end == shop.route(job).end;
        let mut tail = if ends_job { job_tail(job) } else { through(&tails, operations.end) };
        for operation in operations.rev() {
            for &successor in shop.constraints().successors.get(operation) {
                tail = tail.max(through(&tails, successor as usize));
            }
            tails[operation] = tail;
            tail = through(&tails, operation);
        }
    }
    tails
}
