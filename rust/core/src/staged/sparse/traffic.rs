//! Where each job is, and which jobs are on their way to each machine.
//!
//! Only the near future is listed. A job *announces* the visits that lie within `reach` of the end
//! of its next operation, and stays *asleep* while its release is beyond reach. No job's next
//! operation ends before the stage's least end, so whatever is not announced arrives after that
//! plus `reach`. The few questions about later times read the machine's full list of visits.

use crate::staged::board::Board;
use crate::{Shop, Stop, Stopped, Time};

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub struct Job {
    pub ready: Time,
    /// `B`
    pub work_left: Time,
    /// Of the next operation.
    pub duration: Time,
    pub machine: u32,
    pub next: u32,
}

impl Job {
    /// `tau`
    #[inline(always)]
    pub fn start(&self, board: &Board) -> Time {
        self.ready.max(board.machines[self.machine as usize].free)
    }
}

#[derive(Clone, Copy)]
struct Progress {
    /// The first operation not yet announced: the next one, if the job is asleep.
    unannounced: u32,
    /// One past the last operation.
    end: u32,
}

#[derive(Clone, Copy, Default)]
struct Operation {
    /// The job's work from this operation on.
    work_from: Time,
    machine: u32,
    /// The job's next operation on the same machine.
    repeat: u32,
}

/// A job's first unplaced operation on a machine.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    pub job: u32,
    pub operation: u32,
    work_from: Time,
}

#[derive(Default)]
struct Approach {
    /// Jobs whose next operation is here, and that get here after the machine is free.
    incoming: Vec<u32>,
    /// Announced visits after a job's next operation. Those that it has reached are dropped lazily.
    expected: Vec<Visit>,
    unannounced: u32,
    /// This machine's part of `Traffic::visits`.
    first_visit: u32,
    end_of_visits: u32,
}

#[derive(Default)]
pub struct Traffic {
    pub jobs: Vec<Job>,
    progress: Vec<Progress>,
    operations: Vec<Operation>,
    is_visit: Vec<bool>,
    has_repeats: bool,
    approaches: Vec<Approach>,
    /// By machine, then in order of release. Brought up to date lazily.
    visits: Vec<Visit>,
    /// Latest release first.
    asleep: Vec<u32>,
    reach: Time,
    /// Every visit that arrives before this is announced.
    known_until: Time,
    last_seen: Vec<u32>,
}

impl Traffic {
    /// Loads the board with the shop's work. Every job starts asleep.
    pub fn open(&mut self, shop: &Shop, board: &mut Board, stop: &Stop) -> Result<(), Stopped> {
        self.approaches.resize_with(shop.machine_count(), Approach::default);
        for approach in &mut self.approaches {
            approach.incoming.clear();
            approach.expected.clear();
            approach.unannounced = 0;
        }
        self.operations.resize(shop.operation_count(), Operation::default());
        self.is_visit.resize(shop.operation_count(), true);
        self.last_seen.clear();
        self.last_seen.resize(shop.machine_count(), NONE);
        self.has_repeats = false;
        self.jobs.clear();
        self.progress.clear();
        for job in 0..shop.job_count() {
            self.load_route(shop, board, job, stop)?;
        }
        self.asleep.clear();
        let has_work = |&job: &u32| !shop.route(job as usize).is_empty();
        self.asleep.extend((0..shop.job_count() as u32).rev().filter(has_work));
        self.asleep.sort_by_key(|&job| -shop.release(job as usize));
        (self.reach, self.known_until) = (reach(shop, self.asleep.len()), 0);
        self.list_visits(shop, stop)
    }

    fn load_route(
        &mut self,
        shop: &Shop,
        board: &mut Board,
        job: usize,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let (first, end) = (shop.route(job).start as u32, shop.route(job).end as u32);
        let mut state = Job { ready: shop.release(job), next: first, ..Job::default() };
        for operation in shop.route(job).rev() {
            stop.check()?;
            let (machine, duration) = (shop.machine(operation), shop.duration(operation));
            board.load(machine, duration, state.work_left);
            (state.machine, state.duration) = (machine as u32, duration);
            state.work_left += duration;
            let seen = std::mem::replace(&mut self.last_seen[machine], operation as u32);
            let repeat = if (first..end).contains(&seen) { seen } else { NONE };
            match self.is_visit.get_mut(repeat as usize) {
                Some(is_visit) => (*is_visit, self.has_repeats) = (false, true),
                None => self.approaches[machine].unannounced += 1,
            }
            self.is_visit[operation] = true;
            self.operations[operation] =
                Operation { work_from: state.work_left, machine: state.machine, repeat };
        }
        if first < end {
            board.cover(state.start(board) + state.work_left);
        }
        self.jobs.push(state);
        self.progress.push(Progress { unannounced: first, end });
        Ok(())
    }

    fn list_visits(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        let mut total = 0;
        for approach in &mut self.approaches {
            (approach.first_visit, approach.end_of_visits) = (total, total);
            total += approach.unannounced;
        }
        self.visits.resize(total as usize, Visit::default());
        for &job in self.asleep.iter().rev() {
            for operation in shop.route(job as usize).filter(|&step| self.is_visit[step]) {
                stop.check()?;
                let Operation { work_from, machine, .. } = self.operations[operation];
                let place = &mut self.approaches[machine as usize].end_of_visits;
                self.visits[*place as usize] =
                    Visit { job, operation: operation as u32, work_from };
                *place += 1;
            }
        }
        Ok(())
    }

    /// Wakes the next job if it is released within reach of `least_end`, and returns it.
    #[inline(always)]
    pub fn wake(&mut self, least_end: Time) -> Option<usize> {
        let horizon = least_end.saturating_add(self.reach);
        let job = self.asleep.pop_if(|job| self.jobs[*job as usize].ready < horizon)? as usize;
        self.approaches[self.jobs[job].machine as usize].unannounced -= 1;
        self.progress[job].unannounced += 1;
        self.announce(job);
        Some(job)
    }

    /// Takes note of the least end, once every job within reach of it is awake.
    #[inline(always)]
    pub fn settle(&mut self, least_end: Time) {
        self.known_until = least_end.saturating_add(self.reach);
    }

    #[inline(always)]
    fn announce(&mut self, job: usize) {
        let out_of_reach = self.jobs[job].work_left - self.jobs[job].duration - self.reach;
        let Progress { unannounced: mut operation, end } = self.progress[job];
        while operation < end {
            let Operation { work_from, machine, .. } = self.operations[operation as usize];
            if work_from <= out_of_reach {
                break;
            }
            if !self.has_repeats || self.is_visit[operation as usize] {
                let approach = &mut self.approaches[machine as usize];
                approach.expected.push(Visit { job: job as u32, operation, work_from });
                approach.unannounced -= 1;
            }
            operation += 1;
        }
        self.progress[job].unannounced = operation;
    }

    /// Moves a job past its next operation, and tells whether it has another.
    #[inline(always)]
    pub fn advance(&mut self, job: usize, ready: Time) -> bool {
        let state = &mut self.jobs[job];
        let repeat = self.operations[state.next as usize].repeat;
        if repeat != NONE {
            self.is_visit[repeat as usize] = true;
            let approach = &mut self.approaches[state.machine as usize];
            if repeat < self.progress[job].unannounced {
                let work_from = self.operations[repeat as usize].work_from;
                approach.expected.push(Visit { job: job as u32, operation: repeat, work_from });
            } else {
                approach.unannounced += 1;
            }
        }
        state.ready = ready;
        state.work_left -= state.duration;
        state.next += 1;
        if state.next == self.progress[job].end {
            return false;
        }
        state.machine = self.operations[state.next as usize].machine;
        // The route is in the cache already, and the shop's durations are not.
        let rest = &self.operations[state.next as usize + 1..self.progress[job].end as usize];
        state.duration = state.work_left - rest.first().map_or(0, |after| after.work_from);
        self.announce(job);
        true
    }

    #[inline(always)]
    pub fn next_operation(&self, job: usize) -> Option<usize> {
        let next = self.jobs[job].next;
        (next < self.progress[job].end).then_some(next as usize)
    }

    #[inline(always)]
    pub fn incoming(&self, machine: usize) -> &[u32] {
        &self.approaches[machine].incoming
    }

    #[inline(always)]
    pub fn add_incoming(&mut self, machine: usize, job: usize) {
        self.approaches[machine].incoming.push(job as u32);
    }

    #[inline(always)]
    pub fn retain_incoming(&mut self, machine: usize, mut keep: impl FnMut(usize, &Job) -> bool) {
        let incoming = &mut self.approaches[machine].incoming;
        let mut place = 0;
        while let Some(&job) = incoming.get(place) {
            if keep(job as usize, &self.jobs[job as usize]) {
                place += 1;
            } else {
                incoming.swap_remove(place);
            }
        }
    }

    /// Whether [`Traffic::scan_near`] finds every visit to `machine` before `moment`.
    #[inline(always)]
    pub fn is_near(&self, machine: usize, moment: Time) -> bool {
        moment <= self.known_until || self.approaches[machine].unannounced == 0
    }

    /// Shows each announced visit to `machine`, with its job and arrival, but for those waiting.
    #[inline(always)]
    pub fn scan_near(
        &mut self,
        board: &Board,
        machine: usize,
        mut see: impl FnMut(Visit, &Job, Time),
    ) {
        let Approach { incoming, expected, .. } = &mut self.approaches[machine];
        for &job in incoming.iter() {
            let state = &self.jobs[job as usize];
            see(
                Visit { job, operation: state.next, work_from: state.work_left },
                state,
                state.ready,
            );
        }
        let mut place = 0;
        while let Some(&visit) = expected.get(place) {
            let state = &self.jobs[visit.job as usize];
            if visit.operation > state.next {
                see(visit, state, state.start(board) + state.work_left - visit.work_from);
                place += 1;
            } else {
                expected.swap_remove(place);
            }
        }
    }

    /// Like [`Traffic::scan_near`], announced or not. `see` returns the time before which arrivals
    /// still matter to it.
    #[inline(never)]
    pub fn scan_all(
        &mut self,
        board: &Board,
        machine: usize,
        mut see: impl FnMut(Visit, &Job, Time) -> Time,
    ) {
        let approach = &mut self.approaches[machine];
        let mut matters_before = Time::MAX;
        for place in approach.first_visit as usize..approach.end_of_visits as usize {
            let visit = &mut self.visits[place];
            let state = &self.jobs[visit.job as usize];
            while visit.operation < state.next {
                visit.operation = self.operations[visit.operation as usize].repeat;
                let repeat = self.operations.get(visit.operation as usize);
                visit.work_from = repeat.map_or(0, |operation| operation.work_from);
            }
            if visit.operation == NONE {
                self.visits.swap(place, approach.first_visit as usize);
                approach.first_visit += 1;
                continue;
            }
            let is_asleep = || self.progress[visit.job as usize].unannounced == state.next;
            if state.ready >= matters_before && is_asleep() {
                break;
            }
            let is_here = visit.operation == state.next;
            if !(is_here && state.ready <= board.machines[machine].free && !is_asleep()) {
                let arrival = state.start(board) + state.work_left - visit.work_from;
                matters_before = see(*visit, state, arrival);
            }
        }
    }
}

/// Far enough to hold nearly every candidate's end, and a few visits to most machines.
fn reach(shop: &Shop, jobs: usize) -> Time {
    let mean = shop.total_work() as f64 / shop.operation_count().max(1) as f64;
    let for_candidates = (shop.longest_duration() as f64).min(8.0 * mean);
    let for_leaders = 6.0 * mean * shop.machine_count() as f64 / jobs.max(1) as f64;
    for_candidates.max(for_leaders).min(shop.total_work() as f64) as Time + 1
}
