//! Finds the jobs that a candidate set would delay, and the machines that it would idle.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::SparseTracker;
use super::arrivals::{JobState, NONE, Visit};
use crate::construct::tuned::candidates::CandidateSet;
use crate::construct::tuned::delay_batch;
use crate::construct::tuned::state::StageState;
use crate::construct::tuned::trials::{Arrival, Follower, Trials};
use crate::model::Time;

/// When and with which operation a job reaches the machine on trial.
#[derive(Clone, Copy)]
pub struct Mark {
    job: u32,
    operation: u32,
    arrival: Time,
}

pub const UNMARKED: Mark = Mark { job: NONE, operation: NONE, arrival: 0 };

impl SparseTracker {
    #[inline(always)]
    pub(super) fn charge_trials<S: Simd, const N: usize>(&mut self, trials: &mut Trials<'_, S, N>) {
        let (state, candidates) = (trials.state, trials.candidates);
        let machine = candidates.machine;
        if let Some(waiting) = self.queues[machine].summary() {
            trials.charge_waiting(waiting);
        }
        let count = self.list_delayed(state, machine, candidates.latest_end);
        self.charge_idle(count, trials);
        let arrival = |mark: &Mark| {
            let job_state = &self.arrivals.jobs[mark.job as usize];
            let (start, work_left) = (job_state.start(state), job_state.work_left);
            Arrival { job: mark.job, time: mark.arrival, start, work_left }
        };
        // Jobs that are next on this machine may be candidates, so they stay out of the batch.
        let is_batched = N > 2 && count >= delay_batch::MIN_SIZE;
        let mut singly = count;
        if is_batched {
            singly = 0;
            for place in 0..count {
                if self.delayed[place].operation
                    == self.arrivals.jobs[self.delayed[place].job as usize].next
                {
                    self.delayed.swap(singly, place);
                    singly += 1;
                }
            }
        }
        for mark in &self.delayed[..singly] {
            trials.charge_delay(arrival(mark));
        }
        if is_batched {
            self.delay_batch.fill(state.target, self.delayed[singly..count].iter().map(arrival));
            trials.charge_batch(&self.delay_batch);
        }
    }

    /// Lists the visits to `machine` before `moment`, but for the queue's, and counts them.
    #[inline(always)]
    fn list_delayed(&mut self, state: &StageState, machine: usize, moment: Time) -> usize {
        let (delayed, mut count) = (&mut self.delayed[..], 0);
        let mut see = |visit: Visit, _: &JobState, arrival: Time| {
            delayed[count] = Mark { job: visit.job, operation: visit.operation, arrival };
            count += 1;
            moment
        };
        if self.arrivals.is_near(machine, moment) {
            self.arrivals.scan_near(state, machine, |visit, job_state, arrival| {
                see(visit, job_state, arrival);
            });
        } else {
            self.arrivals.scan_all(state, machine, see);
        }
        // Sifted without a branch, and apart from the scan so that its cache misses overlap.
        let mut kept = 0;
        for place in 0..count {
            let mark = delayed[place];
            delayed[kept] = mark;
            kept += usize::from(mark.arrival < moment);
        }
        kept
    }

    /// Charges for every machine that is led by a job that a candidate may delay.
    #[inline(always)]
    fn charge_idle<S: Simd, const N: usize>(
        &mut self,
        delayed: usize,
        trials: &mut Trials<'_, S, N>,
    ) {
        let (state, candidates) = (trials.state, trials.candidates);
        self.exposed.clear();
        self.expose_queue(candidates.machine, candidates.latest_end);
        for job in self.delayed[..delayed].iter().map(|mark| mark.job as usize) {
            if self.led.has_members(job) && self.leaders.group_of(job) != Some(candidates.machine) {
                let next = self.arrivals.jobs[job].machine as usize;
                let is_beyond = |&other: &usize| other != candidates.machine && other != next;
                self.exposed.extend(self.led.members(job).filter(is_beyond));
            }
        }
        if self.exposed.is_empty() {
            return;
        }
        for &mark in &self.delayed[..delayed] {
            self.marks[mark.job as usize] = mark;
        }
        for job in candidates.jobs() {
            let job_state = &self.arrivals.jobs[job];
            self.marks[job] = Mark {
                job: job as u32,
                operation: job_state.next,
                arrival: job_state.start(state),
            };
        }
        for place in 0..self.exposed.len() {
            let other = self.exposed[place];
            let certain = self.list_followers(state, candidates, other);
            let followers = self.followers.iter().filter(|follower| follower.arrival < certain);
            match &state.equipment {
                None => trials.charge_idle(&state.machines[other], certain, followers.copied()),
                Some(equipment) => {
                    trials.charge_lost_supply(equipment, other, certain, followers.copied())
                }
            }
        }
        for job in candidates.jobs() {
            self.marks[job] = UNMARKED;
        }
        for mark in &self.delayed[..delayed] {
            self.marks[mark.job as usize] = UNMARKED;
        }
    }

    /// Lists the marked or waiting jobs that go on from the candidate set's machine to `other`, and
    /// returns the first arrival there of any other job.
    #[inline(always)]
    fn list_followers(
        &mut self,
        state: &StageState,
        candidates: &CandidateSet,
        other: usize,
    ) -> Time {
        let free = state.machines[candidates.machine].free;
        let (marks, followers) = (&self.marks, &mut self.followers);
        let mut is_near = true;
        loop {
            followers.clear();
            // Unmarked jobs in the queue are all delayed alike, so only the nearest matters.
            let (mut certain, mut nearest) = (Time::MAX, Time::MAX);
            let mut see = |visit: Visit, job_state: &JobState, arrival: Time| {
                let (job, mark) = (visit.job, marks[visit.job as usize]);
                if visit.operation > mark.operation {
                    followers.push(Follower { job, arrival, distance: arrival - mark.arrival });
                } else {
                    let is_waiting = (job_state.machine as usize == candidates.machine)
                        & (job_state.ready <= free);
                    nearest = nearest.min(select_unpredictable(is_waiting, arrival, Time::MAX));
                    certain = certain.min(select_unpredictable(is_waiting, Time::MAX, arrival));
                }
                certain
            };
            if is_near {
                self.arrivals.scan_near(state, other, |visit, job_state, arrival| {
                    see(visit, job_state, arrival);
                });
            } else {
                self.arrivals.scan_all(state, other, see);
            }
            if nearest < certain {
                followers.push(Follower { job: NONE, arrival: nearest, distance: nearest - free });
            }
            let latest = |follower: &Follower| candidates.latest_end + follower.distance;
            if !is_near
                || self.arrivals.is_near(other, certain)
                || followers.iter().any(|follower| self.arrivals.is_near(other, latest(follower)))
            {
                return certain;
            }
            is_near = false;
        }
    }
}
