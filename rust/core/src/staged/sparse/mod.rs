//! The floor of any shop, in memory that follows its operations. A stage touches only the jobs
//! near its machine, and those that wait there count as one.

mod charges;
mod crowd;
mod membership;
mod traffic;

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::Candidates;
use super::board::Board;
use super::floor::Floor;
use super::slate::{CAPACITY, Candidate, KEPT_EACH_WAY, Slate};
use super::throng::Throng;
use super::trials::{Follower, Trials};
use crate::tournament::Tournament;
use crate::{Shop, Stop, Stopped, Time};
use charges::{Mark, UNMARKED};
use crowd::{Crowd, heaviness, job_of, key, time_of};
use membership::Membership;
use traffic::{NONE, Traffic, Visit};

const ABSENT: u128 = u128::MAX;

#[derive(Default)]
pub struct Sparse {
    traffic: Traffic,
    crowds: Vec<Crowd>,
    /// For each machine, the least end in its queue and whose it is.
    ends: Tournament<u128>,
    /// The machines that each job leads. A machine with a crowd needs no leader.
    led: Membership,
    /// The leaders whose next operation is on each machine.
    leaders: Membership,
    /// The jobs that a trial may delay. They are marked while idle time is charged.
    delayed: Vec<Mark>,
    throng: Throng,
    marks: Vec<Mark>,
    followers: Vec<Follower>,
    /// Machines whose leader may be delayed, or has been.
    exposed: Vec<usize>,
}

impl Sparse {
    /// Wakes the jobs within reach, and returns the key of the least end.
    #[inline(always)]
    fn least_end(&mut self, board: &Board, wake_all: bool) -> u128 {
        loop {
            let least = self.ends.least();
            let end = if least == ABSENT { Time::MAX } else { time_of(least) };
            let Some(job) = self.traffic.wake(if wake_all { Time::MAX } else { end }) else {
                self.traffic.settle(end);
                return least;
            };
            self.enqueue(board, job);
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, board: &Board, job: usize) {
        let state = self.traffic.jobs[job];
        let machine = state.machine as usize;
        if state.ready <= board.machines[machine].free {
            self.crowds[machine].insert(job, state.next, state.duration, state.work_left);
            self.dismiss_leader(machine);
        } else {
            self.traffic.add_incoming(machine, job);
        }
        self.ends.lower(machine, key(state.start(board) + state.duration, job, 0));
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

    /// The first arrival at a machine with no crowd, and its job.
    #[inline(always)]
    fn first_arrival(&mut self, board: &Board, machine: usize) -> (Time, u32) {
        let mut first = (Time::MAX, NONE);
        let see = |first: &mut (Time, u32), visit: Visit, arrival: Time| {
            *first = select_unpredictable(arrival < first.0, (arrival, visit.job), *first);
            first.0
        };
        self.traffic.scan_near(board, machine, |visit, _, arrival| {
            see(&mut first, visit, arrival);
        });
        if first.0 > board.machines[machine].free && !self.traffic.is_near(machine, first.0) {
            let mut far = first;
            self.traffic.scan_all(board, machine, |visit, _, time| see(&mut far, visit, time));
            return far;
        }
        first
    }

    #[inline(always)]
    fn find_leader(&mut self, board: &mut Board, machine: usize) {
        if self.crowds[machine].count > 0 {
            self.dismiss_leader(machine);
            return board.set_first_arrival_equipped(machine, 0);
        }
        let (arrival, job) = self.first_arrival(board, machine);
        if job == NONE {
            return self.dismiss_leader(machine);
        }
        board.set_first_arrival_equipped(machine, arrival);
        let job = job as usize;
        if self.led.group_of(machine) != Some(job) {
            self.dismiss_leader(machine);
            if !self.led.has_members(job) {
                self.leaders.join(job, self.traffic.jobs[job].machine as usize);
            }
            self.led.join(machine, job);
        }
    }

    /// Adds the machines led by jobs that are next on `machine` and would start before `moment`.
    #[inline(always)]
    fn expose_queue(&mut self, machine: usize, moment: Time) {
        for job in self.leaders.members(machine) {
            if self.traffic.jobs[job].ready < moment {
                self.exposed.extend(self.led.members(job).filter(|&other| other != machine));
            }
        }
    }

    /// Enters the heaviest and then the soonest done of a conflict set that is too large.
    #[inline(always)]
    fn enter_capped(&self, board: &Board, contends: impl Fn(usize) -> bool, slate: &mut Slate) {
        let (jobs, crowd) = (&self.traffic.jobs, &self.crowds[slate.machine]);
        let incoming = self.traffic.incoming(slate.machine).iter().map(|&job| job as usize);
        let incoming = incoming.filter(|&job| contends(job));
        let weight = |job: usize| heaviness(jobs[job].work_left, job, jobs[job].next);

        let heaviest = least_few(crowd.heaviest().iter().copied(), incoming.clone().map(weight));
        let is_left = |job: &usize| weight(*job) > heaviest[KEPT_EACH_WAY - 1];
        let end = |job: usize| key(jobs[job].start(board) + jobs[job].duration, job, 0);
        let waiting = crowd.shortest().iter().map(|&key| job_of(key));
        let soonest =
            least_few(waiting.filter(is_left).map(end), incoming.filter(is_left).map(end));
        for key in heaviest.into_iter().chain(soonest) {
            slate.push(self.candidate(board, job_of(key)));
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

impl Floor for Sparse {
    const TAKES_EQUIPMENT: bool = true;

    #[inline(always)]
    fn open<S: Simd>(
        &mut self,
        _: S,
        shop: &Shop,
        candidates: Candidates,
        board: &mut Board,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let (jobs, machines) = (shop.job_count(), shop.machine_count());
        self.traffic.open(shop, board, stop)?;
        self.crowds.resize_with(machines, Crowd::default);
        self.crowds.iter_mut().for_each(Crowd::clear);
        self.ends.reset(machines, ABSENT);
        self.led.reset(jobs, machines);
        self.leaders.reset(machines, jobs);
        self.delayed.resize(jobs + 1, UNMARKED);
        self.marks.clear();
        self.marks.resize(jobs, UNMARKED);
        self.least_end(board, candidates == Candidates::All);
        for machine in 0..machines {
            stop.check()?;
            self.find_leader(board, machine);
        }
        Ok(())
    }

    #[inline(always)]
    fn next_operation(&self, job: usize) -> Option<usize> {
        self.traffic.next_operation(job)
    }

    #[inline(always)]
    fn candidate(&self, board: &Board, job: usize) -> Candidate {
        let state = &self.traffic.jobs[job];
        let (duration, work_left) = (state.duration, state.work_left);
        Candidate {
            job,
            machine: state.machine as usize,
            start: state.start(board),
            duration,
            work_left,
        }
    }

    #[inline(always)]
    fn conflict_set<S: Simd>(
        &mut self,
        _: S,
        _: &Shop,
        board: &Board,
        slate: &mut Slate,
    ) -> Option<usize> {
        let least = self.least_end(board, false);
        let (least_end, first) = (time_of(least), job_of(least));
        let machine = self.traffic.jobs[first].machine as usize;
        let contends = |job: usize| self.traffic.jobs[job].ready < least_end || job == first;
        let incoming = self.traffic.incoming(machine).iter().map(|&job| job as usize);
        let incoming = incoming.filter(|&job| contends(job));
        let count = self.crowds[machine].count + incoming.clone().count();
        if count == 1 || board.machines[machine].free == least_end {
            return Some(first);
        }
        slate.open(machine);
        if count > CAPACITY {
            self.enter_capped(board, contends, slate);
        } else {
            for &key in self.crowds[machine].shortest() {
                slate.push(self.candidate(board, job_of(key)));
            }
            for job in incoming {
                slate.push(self.candidate(board, job));
            }
        }
        None
    }

    #[inline(always)]
    fn charge<S: Simd, const N: usize>(&mut self, _: S, trials: &mut Trials<'_, S, N>) {
        self.charge_trials(trials);
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, _: S, _: &Shop, board: &mut Board, job: usize, end: Time) {
        let placed = self.traffic.jobs[job];
        let machine = placed.machine as usize;
        let free = board.machines[machine].free;
        let crowd = &mut self.crowds[machine];
        let (mut was_waiting, mut least_end) = (true, ABSENT);
        self.traffic.retain_incoming(machine, |other, state| {
            if other == job {
                was_waiting = false;
            } else if state.ready <= free {
                crowd.insert(other, state.next, state.duration, state.work_left);
            } else {
                least_end = least_end.min(key(state.ready + state.duration, other, 0));
                return true;
            }
            false
        });
        if was_waiting {
            let is_current = |job: usize, operation: u32| self.traffic.jobs[job].next == operation;
            crowd.remove(job, placed.next, placed.duration, placed.work_left, is_current);
        }
        if let Some(&shortest) = crowd.shortest().first() {
            least_end = least_end.min(key(free + time_of(shortest), job_of(shortest), 0));
        }
        self.ends.set(machine, least_end);

        self.exposed.clear();
        self.dismiss_leader(machine);
        self.leaders.leave(job);
        self.expose_queue(machine, free);
        self.exposed.push(machine);
        if self.traffic.advance(job, end) {
            self.enqueue(board, job);
            let state = &self.traffic.jobs[job];
            board.cover(state.start(board) + state.work_left);
            if self.led.has_members(job) {
                self.leaders.join(job, state.machine as usize);
                // With equipment, the operation itself may have ended later than was reckoned.
                if state.start(board) > end || board.equipment.is_some() {
                    self.exposed.extend(self.led.members(job));
                }
            }
        }
        for place in 0..self.exposed.len() {
            self.find_leader(board, self.exposed[place]);
        }
    }
}
