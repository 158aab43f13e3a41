//! The tracker of any shop, in memory that follows its operations. A stage touches only the jobs
//! near its machine, and those that wait there count as one.

mod arrivals;
mod charges;
mod queue;

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::candidates::{Candidate, CandidateSet};
use super::delay_batch::DelayBatch;
use super::state::StageState;
use super::tracker::JobTracker;
use super::trials::{Follower, Trials};
use crate::construct::CandidateRule;
use crate::construct::membership::Membership;
use crate::construct::rules::{CAPACITY, KEPT_EACH_WAY};
use crate::model::{Shop, Time};
use crate::util::Tournament;
use crate::util::{Stop, Stopped};
use arrivals::{ArrivalIndex, NONE, Visit};
use charges::{Mark, UNMARKED};
use queue::{MachineQueue, heaviness, job_of, key, time_of};

const ABSENT: u128 = u128::MAX;

#[derive(Default)]
pub struct SparseTracker {
    arrivals: ArrivalIndex,
    queues: Vec<MachineQueue>,
    /// For each machine, the least end of the jobs that are next on it, and whose it is.
    ends: Tournament<u128>,
    /// The machines that each job leads. A machine at which jobs wait needs no leader.
    led: Membership,
    /// The leaders whose next operation is on each machine.
    leaders: Membership,
    /// The jobs that a trial may delay. They are marked while idle time is charged.
    delayed: Vec<Mark>,
    delay_batch: DelayBatch,
    marks: Vec<Mark>,
    followers: Vec<Follower>,
    /// Machines whose leader may be delayed, or has been.
    exposed: Vec<usize>,
}

impl SparseTracker {
    /// Wakes the jobs within the lookahead, and returns the key of the least end.
    #[inline(always)]
    fn least_end(&mut self, state: &StageState, wake_all: bool) -> u128 {
        loop {
            let least = self.ends.least();
            let end = if least == ABSENT { Time::MAX } else { time_of(least) };
            let Some(job) = self.arrivals.wake(if wake_all { Time::MAX } else { end }) else {
                self.arrivals.set_least_end(end);
                return least;
            };
            self.enqueue(state, job);
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, state: &StageState, job: usize) {
        let job_state = self.arrivals.jobs[job];
        let machine = job_state.machine as usize;
        if job_state.ready <= state.machines[machine].free {
            self.queues[machine].insert(
                job,
                job_state.next,
                job_state.duration,
                job_state.work_left,
            );
            self.dismiss_leader(machine);
        } else {
            self.arrivals.add_incoming(machine, job);
        }
        self.ends.lower(machine, key(job_state.start(state) + job_state.duration, job, 0));
    }

    #[inline(always)]
    fn dismiss_leader(&mut self, machine: usize) {
        if let Some(job) = self.led.group_of(machine) {
            self.led.leave(machine);
            if !self.led.has_members(job) {
                self.leaders.leave(job);
            }
        }
    }

    /// The first arrival at a machine at which no job waits, and its job.
    #[inline(always)]
    fn first_arrival(&mut self, state: &StageState, machine: usize) -> (Time, u32) {
        let mut first = (Time::MAX, NONE);
        let see = |first: &mut (Time, u32), visit: Visit, arrival: Time| {
            *first = select_unpredictable(arrival < first.0, (arrival, visit.job), *first);
            first.0
        };
        self.arrivals.scan_near(state, machine, |visit, _, arrival| {
            see(&mut first, visit, arrival);
        });
        if first.0 > state.machines[machine].free && !self.arrivals.is_near(machine, first.0) {
            let mut far = first;
            self.arrivals.scan_all(state, machine, |visit, _, time| see(&mut far, visit, time));
            return far;
        }
        first
    }

    #[inline(always)]
    fn find_leader(&mut self, state: &mut StageState, machine: usize) {
        if self.queues[machine].count > 0 {
            self.dismiss_leader(machine);
            return state.set_first_arrival_equipped(machine, 0);
        }
        let (arrival, job) = self.first_arrival(state, machine);
        if job == NONE {
            return self.dismiss_leader(machine);
        }
        state.set_first_arrival_equipped(machine, arrival);
        let job = job as usize;
        if self.led.group_of(machine) != Some(job) {
            self.dismiss_leader(machine);
            if !self.led.has_members(job) {
                self.leaders.join(job, self.arrivals.jobs[job].machine as usize);
            }
            self.led.join(machine, job);
        }
    }

    /// Adds the machines led by jobs that are next on `machine` and would start before `moment`.
    #[inline(always)]
    fn expose_queue(&mut self, machine: usize, moment: Time) {
        for job in self.leaders.members(machine) {
            if self.arrivals.jobs[job].ready < moment {
                self.exposed.extend(self.led.members(job).filter(|&other| other != machine));
            }
        }
    }

    /// Enters the heaviest and then the soonest done of a conflict set that is too large.
    #[inline(always)]
    fn enter_capped(
        &self,
        state: &StageState,
        contends: impl Fn(usize) -> bool,
        candidates: &mut CandidateSet,
    ) {
        let (jobs, queue) = (&self.arrivals.jobs, &self.queues[candidates.machine]);
        let incoming = self.arrivals.incoming(candidates.machine).iter().map(|&job| job as usize);
        let incoming = incoming.filter(|&job| contends(job));
        let weight = |job: usize| heaviness(jobs[job].work_left, job, jobs[job].next);

        let heaviest = least_few(queue.heaviest().iter().copied(), incoming.clone().map(weight));
        let is_left = |job: &usize| weight(*job) > heaviest[KEPT_EACH_WAY - 1];
        let end = |job: usize| key(jobs[job].start(state) + jobs[job].duration, job, 0);
        let waiting = queue.shortest().iter().map(|&key| job_of(key));
        let soonest =
            least_few(waiting.filter(is_left).map(end), incoming.filter(is_left).map(end));
        for key in heaviest.into_iter().chain(soonest) {
            candidates.push(self.candidate(state, job_of(key)));
        }
    }
}

/// The least keys among some that come in order and others that do not.
#[inline(always)]
fn least_few(
    sorted: impl Iterator<Item = u128>,
    others: impl Iterator<Item = u128>,
) -> [u128; KEPT_EACH_WAY] {
    let mut least = [ABSENT; KEPT_EACH_WAY];
    for (held, key) in least.iter_mut().zip(sorted) {
        *held = key;
    }
    for mut carried in others {
        for held in &mut least {
            (*held, carried) = (carried.min(*held), carried.max(*held));
        }
    }
    least
}

impl JobTracker for SparseTracker {
    const TAKES_EQUIPMENT: bool = true;

    #[inline(always)]
    fn open<S: Simd>(
        &mut self,
        _: S,
        shop: &Shop,
        candidate_rule: CandidateRule,
        state: &mut StageState,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let (jobs, machines) = (shop.job_count(), shop.machine_count());
        self.arrivals.open(shop, state, stop)?;
        self.queues.resize_with(machines, MachineQueue::default);
        for queue in &mut self.queues {
            queue.clear();
        }
        self.ends.reset(machines, ABSENT);
        self.led.reset(jobs, machines);
        self.leaders.reset(machines, jobs);
        self.delayed.resize(jobs + 1, UNMARKED);
        self.marks.clear();
        self.marks.resize(jobs, UNMARKED);
        self.least_end(state, candidate_rule == CandidateRule::All);
        for machine in 0..machines {
            stop.check()?;
            self.find_leader(state, machine);
        }
        Ok(())
    }

    #[inline(always)]
    fn next_operation(&self, job: usize) -> Option<usize> {
        self.arrivals.next_operation(job)
    }

    #[inline(always)]
    fn candidate(&self, state: &StageState, job: usize) -> Candidate {
        let job_state = &self.arrivals.jobs[job];
        let (duration, work_left) = (job_state.duration, job_state.work_left);
        Candidate {
            job,
            machine: job_state.machine as usize,
            start: job_state.start(state),
            duration,
            work_left,
        }
    }

    #[inline(always)]
    fn conflict_set<S: Simd>(
        &mut self,
        _: S,
        _: &Shop,
        state: &StageState,
        candidates: &mut CandidateSet,
    ) -> Option<usize> {
        let least = self.least_end(state, false);
        let (least_end, first) = (time_of(least), job_of(least));
        let machine = self.arrivals.jobs[first].machine as usize;
        let contends = |job: usize| self.arrivals.jobs[job].ready < least_end || job == first;
        let incoming = self.arrivals.incoming(machine).iter().map(|&job| job as usize);
        let incoming = incoming.filter(|&job| contends(job));
        let count = self.queues[machine].count + incoming.clone().count();
        if count == 1 || state.machines[machine].free == least_end {
            return Some(first);
        }
        candidates.open(machine);
        if count > CAPACITY {
            self.enter_capped(state, contends, candidates);
        } else {
            for &key in self.queues[machine].shortest() {
                candidates.push(self.candidate(state, job_of(key)));
            }
            for job in incoming {
                candidates.push(self.candidate(state, job));
            }
        }
        None
    }

    #[inline(always)]
    fn charge<S: Simd, const N: usize>(&mut self, _: S, trials: &mut Trials<'_, S, N>) {
        self.charge_trials(trials);
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, _: S, _: &Shop, state: &mut StageState, job: usize, end: Time) {
        let placed = self.arrivals.jobs[job];
        let machine = placed.machine as usize;
        let free = state.machines[machine].free;
        let queue = &mut self.queues[machine];
        let (mut was_waiting, mut least_end) = (true, ABSENT);
        self.arrivals.retain_incoming(machine, |other, job_state| {
            if other == job {
                was_waiting = false;
            } else if job_state.ready <= free {
                queue.insert(other, job_state.next, job_state.duration, job_state.work_left);
            } else {
                least_end = least_end.min(key(job_state.ready + job_state.duration, other, 0));
                return true;
            }
            false
        });
        if was_waiting {
            let is_current = |job: usize, operation: u32| self.arrivals.jobs[job].next == operation;
            queue.remove(job, placed.next, placed.duration, placed.work_left, is_current);
        }
        if let Some(&shortest) = queue.shortest().first() {
            least_end = least_end.min(key(free + time_of(shortest), job_of(shortest), 0));
        }
        self.ends.set(machine, least_end);

        self.exposed.clear();
        self.dismiss_leader(machine);
        self.leaders.leave(job);
        self.expose_queue(machine, free);
        self.exposed.push(machine);
        if self.arrivals.advance(job, end) {
            self.enqueue(state, job);
            let job_state = &self.arrivals.jobs[job];
            state.cover(job_state.start(state) + job_state.work_left);
            if self.led.has_members(job) {
                self.leaders.join(job, job_state.machine as usize);
                // With equipment, the operation itself may have ended later than was reckoned.
                if job_state.start(state) > end || state.equipment.is_some() {
                    self.exposed.extend(self.led.members(job));
                }
            }
        }
        for place in 0..self.exposed.len() {
            self.find_leader(state, self.exposed[place]);
        }
    }
}
