//! Giffler and Thompson's conflict set.

use std::cmp::Reverse;

use super::state::{End, State};
use crate::construct::rules::{CAPACITY, KEPT_EACH_WAY};
use crate::model::Time;

/// Replaces `jobs` with the conflict set, in no order, and returns the least end.
pub fn find(state: &State, jobs: &mut Vec<usize>) -> Time {
    let least = state.least_end();
    let queue = &state.queues[state.jobs[least.job()].machine];
    let contends = |&job: &usize| state.jobs[job].start < least.time() || job == least.job();
    jobs.clear();
    jobs.extend(queue.jobs.iter().copied().filter(contends));
    if jobs.len() > CAPACITY {
        move_least_first(jobs, |job| (Reverse(state.jobs[job].work_and_tail()), job));
        move_least_first(&mut jobs[KEPT_EACH_WAY..], |job| End::new(state.jobs[job].end(), job));
        jobs.truncate(CAPACITY);
    }
    least.time()
}

/// Brings the [`KEPT_EACH_WAY`] jobs with the least keys to the front.
fn move_least_first<Key: Ord>(jobs: &mut [usize], key: impl Fn(usize) -> Key) {
    jobs.select_nth_unstable_by_key(KEPT_EACH_WAY, |&job| key(job));
}
