//! Finds the jobs that a slate would delay, and the machines that it would idle.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::Sparse;
use super::traffic::{Job, NONE, Visit};
use crate::Time;
use crate::staged::board::Board;
use crate::staged::slate::Slate;
use crate::staged::throng;
use crate::staged::trials::{Arrival, Follower, Trials};

/// When and with which operation a job reaches the machine on trial.
#[derive(Clone, Copy)]
pub struct Mark {
    job: u32,
    operation: u32,
    arrival: Time,
}

pub const UNMARKED: Mark = Mark { job: NONE, operation: NONE, arrival: 0 };

impl Sparse {
    #[inline(always)]
    pub(super) fn charge_trials<S: Simd, const N: usize>(&mut self, trials: &mut Trials<'_, S, N>) {
        let (board, slate) = (trials.board, trials.slate);
        let machine = slate.machine;
        if let Some(waiting) = self.crowds[machine].summary() {
            trials.charge_waiting(waiting);
        }
        let count = self.list_delayed(board, machine, slate.latest_end);
        self.charge_idle(count, trials);
        let arrival = |mark: &Mark| {
            let state = &self.traffic.jobs[mark.job as usize];
            let (start, work_left) = (state.start(board), state.work_left);
            Arrival { job: mark.job, time: mark.arrival, start, work_left }
        };
        // Jobs in the machine's own queue may be candidates, so they stay out of the throng.
        let is_throng = N > 2 && count >= throng::SMALLEST;
        let mut singly = count;
        if is_throng {
            singly = 0;
            for place in 0..count {
                if self.delayed[place].operation
                    == self.traffic.jobs[self.delayed[place].job as usize].next
                {
                    self.delayed.swap(singly, place);
                    singly += 1;
                }
            }
        }
        for mark in &self.delayed[..singly] {
            trials.charge_delay(arrival(mark));
        }
        if is_throng {
            self.throng.fill(board.target, self.delayed[singly..count].iter().map(arrival));
            trials.charge_throng(&self.throng);
        }
    }

    /// Lists the visits to `machine` before `moment`, but for the crowd's, and counts them.
    #[inline(always)]
    fn list_delayed(&mut self, board: &Board, machine: usize, moment: Time) -> usize {
        let (delayed, mut count) = (&mut self.delayed[..], 0);
        let mut see = |visit: Visit, _: &Job, arrival: Time| {
            delayed[count] = Mark { job: visit.job, operation: visit.operation, arrival };
            count += 1;
            moment
        };
        if self.traffic.is_near(machine, moment) {
            self.traffic.scan_near(board, machine, |visit, state, arrival| {
                see(visit, state, arrival);
            });
        } else {
            self.traffic.scan_all(board, machine, see);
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
        let (board, slate) = (trials.board, trials.slate);
        self.exposed.clear();
        self.expose_queue(slate.machine, slate.latest_end);
        for job in self.delayed[..delayed].iter().map(|mark| mark.job as usize) {
            if self.led.has_members(job) && self.leaders.group_of(job) != Some(slate.machine) {
                let next = self.traffic.jobs[job].machine as usize;
                let is_beyond = |&other: &usize| other != slate.machine && other != next;
                self.exposed.extend(self.led.members(job).filter(is_beyond));
            }
        }
        if self.exposed.is_empty() {
            return;
        }
        self.delayed[..delayed].iter().for_each(|&mark| self.marks[mark.job as usize] = mark);
        for job in slate.jobs() {
            let state = &self.traffic.jobs[job];
            self.marks[job] =
                Mark { job: job as u32, operation: state.next, arrival: state.start(board) };
        }
        for place in 0..self.exposed.len() {
            let other = self.exposed[place];
            let certain = self.list_followers(board, slate, other);
            let followers = self.followers.iter().filter(|follower| follower.arrival < certain);
            match &board.equipment {
                None => trials.charge_idle(&board.machines[other], certain, followers.copied()),
                Some(it) => trials.charge_lost_supply((it, other), certain, followers.copied()),
            }
        }
        slate.jobs().for_each(|job| self.marks[job] = UNMARKED);
        self.delayed[..delayed].iter().for_each(|mark| self.marks[mark.job as usize] = UNMARKED);
    }

    /// Lists the marked or waiting jobs that go on from the slate's machine to `other`, and returns
    /// the first arrival there of any other job.
    #[inline(always)]
    fn list_followers(&mut self, board: &Board, slate: &Slate, other: usize) -> Time {
        let free = board.machines[slate.machine].free;
        let (marks, followers) = (&self.marks, &mut self.followers);
        let mut is_near = true;
        loop {
            followers.clear();
            // Unmarked jobs in the crowd are all delayed alike, so only the nearest matters.
            let (mut certain, mut nearest) = (Time::MAX, Time::MAX);
            let mut see = |visit: Visit, state: &Job, arrival: Time| {
                let (job, mark) = (visit.job, marks[visit.job as usize]);
                if visit.operation > mark.operation {
                    followers.push(Follower { job, arrival, distance: arrival - mark.arrival });
                } else {
                    let is_waiting =
                        (state.machine as usize == slate.machine) & (state.ready <= free);
                    nearest = nearest.min(select_unpredictable(is_waiting, arrival, Time::MAX));
                    certain = certain.min(select_unpredictable(is_waiting, Time::MAX, arrival));
                }
                certain
            };
            if is_near {
                self.traffic.scan_near(board, other, |visit, state, arrival| {
                    see(visit, state, arrival);
                });
            } else {
                self.traffic.scan_all(board, other, see);
            }
            if nearest < certain {
                followers.push(Follower { job: NONE, arrival: nearest, distance: nearest - free });
            }
            let latest = |follower: &Follower| slate.latest_end + follower.distance;
            if !is_near
                || self.traffic.is_near(other, certain)
                || followers.iter().any(|follower| self.traffic.is_near(other, latest(follower)))
            {
                return certain;
            }
            is_near = false;
        }
    }
}
