//! The objective as the method sees it: a tail and a weight for each job.

use crate::model::{Shop, Term, Time};

#[derive(Clone, Copy)]
pub struct Urgency {
    /// `d`
    pub tail: Time,
    /// `w`
    pub weight: f64,
}

/// `B` at the outset: shortest durations, and the waits between them.
pub fn work(shop: &Shop, job: usize) -> Time {
    let durations = shop.route(job).map(|operation| shop.shortest_duration(operation));
    let waits = shop.route(job).skip(1).map(|operation| shop.constraints().wait(operation));
    durations.chain(waits).sum()
}

/// The urgency of each job, given the most work that any machine has.
pub fn of_jobs(shop: &Shop, most_machine_work: Time) -> impl Iterator<Item = Urgency> {
    let (objective, jobs) = (shop.objective(), 0..shop.job_count());
    let work = |job| work(shop, job);
    let due = |job: usize| Some(shop.clock().reading(objective.jobs.get(job)?.due?));
    let latest = jobs.clone().flat_map(due).chain(jobs.clone().map(|job| shop.release(job))).max();
    let after_all = latest.unwrap_or(0) + jobs.clone().map(work).fold(most_machine_work, Time::max);
    let total_weight: i128 = objective.jobs.iter().map(|terms| i128::from(terms.weight)).sum();
    let mean_weight = total_weight as f64 / shop.job_count() as f64;
    jobs.map(move |job| Urgency {
        tail: match objective.leading_term() {
            Term::Makespan => 0,
            Term::MaxLateness | Term::Tardiness => -due(job).unwrap_or(after_all),
            Term::FlowTime => -(shop.release(job) + work(job)),
        },
        weight: if matches!(objective.leading_term(), Term::Tardiness | Term::FlowTime) {
            objective.jobs[job].weight as f64 / mean_weight
        } else {
            1.0
        },
    })
}
