//! Where each job is, and which jobs are on their way to each machine.
//!
//! Only the near future is listed. A job *announces* the visits that lie within `lookahead` of the
//! end of its next operation, and stays *asleep* while its release is beyond that. No job's next
//! operation ends before the stage's least end, so whatever is not announced arrives after that
//! plus `lookahead`. The few questions about later times read the machine's full list of visits.

use crate::construct::tuned::state::StageState;
use crate::model::{Shop, Time, timing};
use crate::util::{Stop, Stopped};

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub struct JobState {
    pub ready: Time,
    /// `B`
    pub work_left: Time,
    /// Of the next operation.
    pub duration: Time,
    pub machine: u32,
    pub next: u32,
}

impl JobState {
    /// `tau`
    #[inline(always)]
    pub fn start(&self, state: &StageState) -> Time {
        timing::plain_start(self.ready, state.machines[self.machine as usize].free)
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
struct MachineArrivals {
    /// Jobs whose next operation is here, and that get here after the machine is free.
    incoming: Vec<u32>,
    /// Announced visits after a job's next operation. Those that it has reached are dropped lazily.
    expected: Vec<Visit>,
    unannounced: u32,
    /// This machine's part of `ArrivalIndex::visits`.
    first_visit: u32,
    end_of_visits: u32,
}

#[derive(Default)]
pub struct ArrivalIndex {
    pub jobs: Vec<JobState>,
    progress: Vec<Progress>,
    operations: Vec<Operation>,
    is_visit: Vec<bool>,
    has_repeats: bool,
    by_machine: Vec<MachineArrivals>,
    /// By machine, then in order of release. Brought up to date lazily.
    visits: Vec<Visit>,
    /// Latest release first.
    asleep: Vec<u32>,
    lookahead: Time,
    /// Every visit that arrives before this is announced.
    known_until: Time,
    last_seen: Vec<u32>,
}

impl ArrivalIndex {
    /// Loads the stage state with the shop's work. Every job starts asleep.
    pub fn open(
        &mut self,
        shop: &Shop,
        state: &mut StageState,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        self.by_machine.resize_with(shop.machine_count(), MachineArrivals::default);
        for at_machine in &mut self.by_machine {
            at_machine.incoming.clear();
            at_machine.expected.clear();
            at_machine.unannounced = 0;
        }
        self.operations.resize(shop.operation_count(), Operation::default());
        self.is_visit.resize(shop.operation_count(), true);
        self.last_seen.clear();
        self.last_seen.resize(shop.machine_count(), NONE);
        self.has_repeats = false;
        self.jobs.clear();
        self.progress.clear();
        for job in 0..shop.job_count() {
            self.load_route(shop, state, job, stop)?;
        }
        self.asleep.clear();
        let has_work = |&job: &u32| !shop.route(job as usize).is_empty();
        self.asleep.extend((0..shop.job_count() as u32).rev().filter(has_work));
        self.asleep.sort_by_key(|&job| -shop.release(job as usize));
        (self.lookahead, self.known_until) = (lookahead(shop, self.asleep.len()), 0);
        self.list_visits(shop, stop)
    }

    fn load_route(
        &mut self,
        shop: &Shop,
        state: &mut StageState,
        job: usize,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let (first, end) = (shop.route(job).start as u32, shop.route(job).end as u32);
        let mut job_state =
            JobState { ready: shop.release(job), next: first, ..JobState::default() };
        for operation in shop.route(job).rev() {
            stop.check()?;
            let (machine, duration) = (shop.machine(operation), shop.duration(operation));
            state.load(machine, duration, job_state.work_left);
            (job_state.machine, job_state.duration) = (machine as u32, duration);
            job_state.work_left += duration;
            let seen = std::mem::replace(&mut self.last_seen[machine], operation as u32);
            let repeat = if (first..end).contains(&seen) { seen } else { NONE };
            match self.is_visit.get_mut(repeat as usize) {
                Some(is_visit) => (*is_visit, self.has_repeats) = (false, true),
                None => self.by_machine[machine].unannounced += 1,
            }
            self.is_visit[operation] = true;
            self.operations[operation] =
                Operation { work_from: job_state.work_left, machine: job_state.machine, repeat };
        }
        if first < end {
            state.cover(job_state.start(state) + job_state.work_left);
        }
        self.jobs.push(job_state);
        self.progress.push(Progress { unannounced: first, end });
        Ok(())
    }

    fn list_visits(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        let mut total = 0;
        for at_machine in &mut self.by_machine {
            (at_machine.first_visit, at_machine.end_of_visits) = (total, total);
            total += at_machine.unannounced;
        }
        self.visits.resize(total as usize, Visit::default());
        for &job in self.asleep.iter().rev() {
            for operation in shop.route(job as usize).filter(|&step| self.is_visit[step]) {
                stop.check()?;
                let Operation { work_from, machine, .. } = self.operations[operation];
                let place = &mut self.by_machine[machine as usize].end_of_visits;
                self.visits[*place as usize] =
                    Visit { job, operation: operation as u32, work_from };
                *place += 1;
            }
        }
        Ok(())
    }

    /// Wakes the next job if it is released within the lookahead of `least_end`, and returns it.
    #[inline(always)]
    pub fn wake(&mut self, least_end: Time) -> Option<usize> {
        let horizon = least_end.saturating_add(self.lookahead);
        let job = self.asleep.pop_if(|job| self.jobs[*job as usize].ready < horizon)? as usize;
        self.by_machine[self.jobs[job].machine as usize].unannounced -= 1;
        self.progress[job].unannounced += 1;
        self.announce(job);
        Some(job)
    }

    /// Takes note of the least end, once every job within the lookahead of it is awake.
    #[inline(always)]
    pub fn set_least_end(&mut self, least_end: Time) {
        self.known_until = least_end.saturating_add(self.lookahead);
    }

    #[inline(always)]
    fn announce(&mut self, job: usize) {
        let beyond_lookahead = self.jobs[job].work_left - self.jobs[job].duration - self.lookahead;
        let Progress { unannounced: mut operation, end } = self.progress[job];
        while operation < end {
            let Operation { work_from, machine, .. } = self.operations[operation as usize];
            if work_from <= beyond_lookahead {
                break;
            }
            if !self.has_repeats || self.is_visit[operation as usize] {
                let at_machine = &mut self.by_machine[machine as usize];
                at_machine.expected.push(Visit { job: job as u32, operation, work_from });
                at_machine.unannounced -= 1;
            }
            operation += 1;
        }
        self.progress[job].unannounced = operation;
    }

    /// Moves a job past its next operation, and tells whether it has another.
    #[inline(always)]
    pub fn advance(&mut self, job: usize, ready: Time) -> bool {
        let job_state = &mut self.jobs[job];
        let repeat = self.operations[job_state.next as usize].repeat;
        if repeat != NONE {
            self.is_visit[repeat as usize] = true;
            let at_machine = &mut self.by_machine[job_state.machine as usize];
            if repeat < self.progress[job].unannounced {
                let work_from = self.operations[repeat as usize].work_from;
                at_machine.expected.push(Visit { job: job as u32, operation: repeat, work_from });
            } else {
                at_machine.unannounced += 1;
            }
        }
        job_state.ready = ready;
        job_state.work_left -= job_state.duration;
        job_state.next += 1;
        if job_state.next == self.progress[job].end {
            return false;
        }
        job_state.machine = self.operations[job_state.next as usize].machine;
        // The route is in the cache already, and the shop's durations are not.
        let rest = &self.operations[job_state.next as usize + 1..self.progress[job].end as usize];
        job_state.duration = job_state.work_left - rest.first().map_or(0, |after| after.work_from);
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
        &self.by_machine[machine].incoming
    }

    #[inline(always)]
    pub fn add_incoming(&mut self, machine: usize, job: usize) {
        self.by_machine[machine].incoming.push(job as u32);
    }

    #[inline(always)]
    pub fn retain_incoming(
        &mut self,
        machine: usize,
        mut keep: impl FnMut(usize, &JobState) -> bool,
    ) {
        let incoming = &mut self.by_machine[machine].incoming;
        let mut place = 0;
        while let Some(&job) = incoming.get(place) {
            if keep(job as usize, &self.jobs[job as usize]) {
                place += 1;
            } else {
                incoming.swap_remove(place);
            }
        }
    }

    /// Whether [`ArrivalIndex::scan_near`] finds every visit to `machine` before `moment`.
    #[inline(always)]
    pub fn is_near(&self, machine: usize, moment: Time) -> bool {
        moment <= self.known_until || self.by_machine[machine].unannounced == 0
    }

    /// Shows each announced visit to `machine`, with its job and arrival, but for those waiting.
    #[inline(always)]
    pub fn scan_near(
        &mut self,
        state: &StageState,
        machine: usize,
        mut see: impl FnMut(Visit, &JobState, Time),
    ) {
        let MachineArrivals { incoming, expected, .. } = &mut self.by_machine[machine];
        for &job in incoming.iter() {
            let job_state = &self.jobs[job as usize];
            see(
                Visit { job, operation: job_state.next, work_from: job_state.work_left },
                job_state,
                job_state.ready,
            );
        }
        let mut place = 0;
        while let Some(&visit) = expected.get(place) {
            let job_state = &self.jobs[visit.job as usize];
            if visit.operation > job_state.next {
                see(
                    visit,
                    job_state,
                    job_state.start(state) + job_state.work_left - visit.work_from,
                );
                place += 1;
            } else {
                expected.swap_remove(place);
            }
        }
    }

    /// Like [`ArrivalIndex::scan_near`], announced or not. `see` returns the time before which
    /// arrivals still matter to it.
    #[inline(never)]
    pub fn scan_all(
        &mut self,
        state: &StageState,
        machine: usize,
        mut see: impl FnMut(Visit, &JobState, Time) -> Time,
    ) {
        let at_machine = &mut self.by_machine[machine];
        let mut matters_before = Time::MAX;
        for place in at_machine.first_visit as usize..at_machine.end_of_visits as usize {
            let visit = &mut self.visits[place];
            let job_state = &self.jobs[visit.job as usize];
            while visit.operation < job_state.next {
                visit.operation = self.operations[visit.operation as usize].repeat;
                let repeat = self.operations.get(visit.operation as usize);
                visit.work_from = repeat.map_or(0, |operation| operation.work_from);
            }
            if visit.operation == NONE {
                self.visits.swap(place, at_machine.first_visit as usize);
                at_machine.first_visit += 1;
                continue;
            }
            let is_asleep = || self.progress[visit.job as usize].unannounced == job_state.next;
            if job_state.ready >= matters_before && is_asleep() {
                break;
            }
            let is_here = visit.operation == job_state.next;
            if !(is_here && job_state.ready <= state.machines[machine].free && !is_asleep()) {
                let arrival = job_state.start(state) + job_state.work_left - visit.work_from;
                matters_before = see(*visit, job_state, arrival);
            }
        }
    }
}

/// The lookahead leaves out durations beyond this many means, so that one outlier cannot make
/// every job announce its whole route.
const LONGEST_COVERED_DURATION: f64 = 8.0;

/// How many announced visits a machine should have on average, so that its leader is among them.
const VISITS_PER_MACHINE: f64 = 6.0;

/// Far enough to hold nearly every candidate's end, and a few visits to most machines.
fn lookahead(shop: &Shop, jobs: usize) -> Time {
    let mean = shop.total_work() as f64 / shop.operation_count().max(1) as f64;
    let for_candidates = (shop.longest_duration() as f64).min(LONGEST_COVERED_DURATION * mean);
    let for_leaders = VISITS_PER_MACHINE * mean * shop.machine_count() as f64 / jobs.max(1) as f64;
    for_candidates.max(for_leaders).min(shop.total_work() as f64) as Time + 1
}
