//! The method's formulas for overrun and utility, for candidates that share a machine.

use super::state::{Job, Machine, State};
use crate::construct::Trial;
use crate::construct::slot::Slot;
use crate::model::{Shop, Time};

/// So many candidates are charged side by side, which the compiler turns into vector instructions.
const LANES: usize = 4;

/// A candidate, and its running account.
struct Candidate {
    job: usize,
    slot: Slot,
    utility: f64,
    overrun: Time,
}

/// A job that reaches the candidates' machine before one of them would leave it.
struct Arrival {
    job: usize,
    operation: u32,
    /// `r`
    time: Time,
    rating: JobRating,
}

/// An arrival that goes on to another machine, and may be the first there.
struct Follower {
    job: usize,
    /// `r` at the other machine.
    arrival: Time,
    /// Its work from the one visit to the other.
    distance: Time,
}

/// Where there is no overrun, no time left means no work left, and raising the time to 1 gives the
/// method's ratio of 0. Where there is one, the ratio is not used.
#[inline]
fn ratio(work: f64, time_left: Time) -> f64 {
    work / time_left.max(1) as f64
}

/// `P` of one job.
struct JobRating {
    /// `w * B`
    weighted_work: f64,
    /// `T - d - tau`
    time_left: Time,
    /// The longest wait that causes no overrun.
    slack: Time,
    /// `P(m, 0)`
    now: f64,
}

impl JobRating {
    #[inline]
    fn of(job: &Job, target: Time) -> Self {
        let weighted_work = job.weight * job.work_left as f64;
        let time_left = target - job.tail - job.start;
        let now = ratio(weighted_work, time_left);
        Self { weighted_work, time_left, slack: time_left - job.work_left, now }
    }

    /// What a wait takes from the utility.
    #[inline]
    fn cost(&self, wait: f64) -> f64 {
        let left = self.time_left as f64 - wait;
        wait * (self.now + self.weighted_work / if left > 1.0 { left } else { 1.0 })
    }

    #[inline]
    fn charge(&self, candidate: &mut Candidate, wait: Time) {
        candidate.utility -= self.cost(wait as f64);
        candidate.overrun = candidate.overrun.max(wait - self.slack);
    }
}

/// `C` of one machine.
struct MachineRating<'a> {
    shop: &'a Shop,
    number: usize,
    machine: Machine,
    /// `T - q`
    deadline: Time,
    supply_by_deadline: Time,
    /// `S(t, T - q)`
    supply_left: Time,
    /// `C(n, 0)`
    now: f64,
}

impl<'a> MachineRating<'a> {
    #[inline]
    fn of(shop: &'a Shop, state: &State, number: usize) -> Self {
        let machine = state.machines[number];
        let deadline = state.target - machine.tail;
        let supply_by_deadline = shop.supply_by(number, deadline);
        let supply_left = supply_by_deadline - shop.supply_by(number, machine.start);
        let now = ratio(machine.work_left as f64, supply_left);
        Self { shop, number, machine, deadline, supply_by_deadline, supply_left, now }
    }

    /// Charges for keeping the machine idle until `begins`, and returns the supply left after that.
    #[inline]
    fn charge(&self, candidate: &mut Candidate, begins: Time) -> Time {
        let Machine { start, work_left, .. } = self.machine;
        if begins <= start {
            return self.supply_left;
        }
        let left = self.supply_by_deadline - self.shop.supply_by(self.number, begins);
        let after = ratio(work_left as f64, left);
        candidate.utility -= (self.supply_left - left) as f64 * (self.now + after);
        if left < work_left.max(1) {
            let finish = self.shop.supplied_at(self.number, begins, work_left);
            candidate.overrun = candidate.overrun.max(finish - self.deadline);
        }
        left
    }
}

#[derive(Default)]
pub struct Trials {
    candidates: Vec<Candidate>,
    arrivals: Vec<Arrival>,
    /// Each job's place in `arrivals`. It is never cleared: a place counts if it names the job.
    places: Vec<u32>,
    followers: Vec<Follower>,
}

impl Trials {
    pub fn open(&mut self, shop: &Shop) {
        self.places.resize(shop.job_count(), 0);
    }

    /// Returns the first of `jobs` that delays nobody. If there is none, adds to `scores`.
    pub fn run(
        &mut self,
        shop: &Shop,
        state: &State,
        jobs: &[usize],
        scores: &mut Vec<Trial>,
    ) -> Option<usize> {
        let machine = state.jobs[jobs[0]].machine;
        if shop.constraints().is_unlimited(machine) {
            return jobs.iter().copied().min();
        }
        self.candidates.clear();
        self.candidates.extend(jobs.iter().map(|&job| Candidate {
            job,
            slot: state.slot(shop, job),
            utility: 0.0,
            overrun: 0,
        }));
        self.find_arrivals(state, machine);
        let harmless = self.candidates.iter().filter(|candidate| self.delays_nobody(candidate));
        if let Some(job) = harmless.map(|candidate| candidate.job).min() {
            return Some(job);
        }
        self.credit_work(shop, state, machine);
        self.charge_delay_overruns();
        for place in 0..self.arrivals.len() {
            for other in state.led.members(self.arrivals[place].job) {
                if other != machine {
                    self.charge_idle_time(shop, state, other);
                }
            }
        }
        self.charge_delays();
        scores.extend(self.candidates.iter().map(
            |&Candidate { job, utility, overrun, .. }| Trial {
                job,
                overrun,
                utility: (overrun == 0).then_some(utility),
            },
        ));
        None
    }

    fn find_arrivals(&mut self, state: &State, machine: usize) {
        let reopenings = self.candidates.iter().map(|candidate| candidate.slot.reopens);
        let latest = reopenings.max().unwrap_or(0);
        self.arrivals.clear();
        for visit in state.visits.to(machine) {
            if visit.earliest >= latest {
                break;
            }
            let (job, time) = (visit.job as usize, state.arrival(visit));
            if time < latest && !state.jobs[job].is_blocked {
                self.places[job] = self.arrivals.len() as u32;
                let rating = JobRating::of(&state.jobs[job], state.target);
                self.arrivals.push(Arrival { job, operation: visit.operation, time, rating });
            }
        }
    }

    fn delays_nobody(&self, candidate: &Candidate) -> bool {
        let mut others = self.arrivals.iter().filter(|arrival| arrival.job != candidate.job);
        others.all(|arrival| arrival.time >= candidate.slot.reopens)
    }

    /// Credits each candidate with the work that it does, less its own wait and its machine's.
    fn credit_work(&mut self, shop: &Shop, state: &State, machine: usize) {
        let machine_rating = MachineRating::of(shop, state, machine);
        let machine_work = state.machines[machine].work_left;
        for candidate in &mut self.candidates {
            let (job, slot) = (&state.jobs[candidate.job], candidate.slot);
            let job_rating = JobRating::of(job, state.target);
            job_rating.charge(candidate, slot.end - job.end());
            let supply_left = machine_rating.charge(candidate, slot.start.min(slot.reopens));
            let work_after = job.weight * (job.work_left - job.duration) as f64;
            let ratings = job_rating.now
                + ratio(work_after, state.target - job.tail - slot.end)
                + machine_rating.now
                + ratio((machine_work - job.duration) as f64, supply_left - job.duration);
            candidate.utility += job.duration as f64 * ratings;
        }
    }

    /// The overrun of all the delays is that of the tightest job, other than the candidate itself.
    fn charge_delay_overruns(&mut self) {
        let latest_start = |arrival: &Arrival| arrival.time + arrival.rating.slack;
        let Some(tightest) = self.arrivals.iter().min_by_key(|&arrival| latest_start(arrival))
        else {
            return;
        };
        for candidate in &mut self.candidates {
            let limit = if candidate.job == tightest.job {
                let others = self.arrivals.iter().filter(|arrival| arrival.job != candidate.job);
                others.map(latest_start).fold(candidate.slot.reopens, Time::min)
            } else {
                latest_start(tightest)
            };
            candidate.overrun = candidate.overrun.max(candidate.slot.reopens - limit);
        }
    }

    /// Most of the time goes here in a crowded shop. So it comes last, when it is known who overruns
    /// and needs no utility, and it takes the others a few at a time.
    fn charge_delays(&mut self) {
        self.candidates.sort_unstable_by_key(|candidate| candidate.overrun > 0);
        let count = self.candidates.partition_point(|candidate| candidate.overrun == 0);
        for batch in self.candidates[..count].chunks_mut(LANES) {
            let (mut jobs, mut reopens, mut costs) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
            for (lane, candidate) in batch.iter().enumerate() {
                (jobs[lane], reopens[lane]) = (candidate.job as f64, candidate.slot.reopens as f64);
            }
            for arrival in &self.arrivals {
                let (job, time) = (f64::from(arrival.job as u32), arrival.time as f64);
                for lane in 0..LANES {
                    let is_delayed = (jobs[lane] != job) & (reopens[lane] > time);
                    let delay = if is_delayed { reopens[lane] - time } else { 0.0 };
                    costs[lane] += arrival.rating.cost(delay);
                }
            }
            for (candidate, cost) in batch.iter_mut().zip(costs) {
                candidate.utility -= cost;
            }
        }
    }

    /// Charges for the idle time forced on another machine.
    fn charge_idle_time(&mut self, shop: &Shop, state: &State, machine: usize) {
        let certain = self.find_followers(state, machine);
        if certain <= state.machines[machine].start {
            return;
        }
        let rating = MachineRating::of(shop, state, machine);
        for candidate in &mut self.candidates {
            let arrival = |follower: &Follower| {
                if follower.job == candidate.job {
                    follower.arrival
                } else {
                    follower.arrival.max(candidate.slot.reopens + follower.distance)
                }
            };
            let first = self.followers.iter().map(arrival).fold(certain, Time::min);
            rating.charge(candidate, first);
        }
    }

    /// Returns the first arrival at a machine that no candidate can delay, and lists those that
    /// may come before it. It gives up at one that leaves the machine no idle time.
    fn find_followers(&mut self, state: &State, machine: usize) -> Time {
        let (start, mut certain) = (state.machines[machine].start, Time::MAX);
        self.followers.clear();
        for visit in state.visits.to(machine) {
            if certain <= visit.earliest.max(start) {
                break;
            }
            let (job, arrival) = (visit.job as usize, state.arrival(visit));
            if arrival >= certain {
                continue;
            }
            match self.arrivals.get(self.places[job] as usize) {
                Some(held) if held.job == job && held.operation < visit.operation => {
                    self.followers.push(Follower { job, arrival, distance: arrival - held.time });
                }
                _ => certain = arrival,
            }
        }
        self.followers.retain(|follower| follower.arrival < certain);
        certain
    }
}
