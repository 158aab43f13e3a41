//! Where the jobs and machines stand before a stage, and how placing an operation changes that.

use super::queue::Queue;
use super::urgency::{self, Urgency};
use super::visits::{Visit, Visits};
use crate::construct::membership::Membership;
use crate::construct::slot::Slot;
use crate::model::{Shop, Time, timing};
use crate::util::{Stop, Stopped, Tournament};

#[derive(Clone, Copy)]
pub struct Job {
    /// Its next operation, with that one's machine and duration.
    pub next: usize,
    pub machine: usize,
    /// `a`
    pub duration: Time,
    /// `tau`
    pub start: Time,
    /// `B`
    pub work_left: Time,
    /// `d`
    pub tail: Time,
    /// `w`
    pub weight: f64,
}

impl Job {
    /// `B + d`
    #[inline]
    pub fn work_and_tail(&self) -> Time {
        self.work_left + self.tail
    }

    /// `tau + a`
    #[inline]
    pub fn end(&self) -> Time {
        self.start + self.duration
    }
}

#[derive(Clone, Copy)]
pub struct Machine {
    /// The least `free` of its units.
    pub free: Time,
    /// `t`
    pub start: Time,
    /// `A`
    pub work_left: Time,
    /// `q`
    pub tail: Time,
}

/// The `tau + a` of a job. The least comes first, and of two such the lower job.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct End(u128);

impl End {
    const NEVER: Self = Self::new(Time::MAX, 0);

    #[inline]
    pub const fn new(time: Time, job: usize) -> Self {
        Self((time as u128) << 64 | job as u128)
    }

    #[inline]
    pub fn time(self) -> Time {
        (self.0 >> 64) as Time
    }

    #[inline]
    pub fn job(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub struct State {
    /// `T`
    pub target: Time,
    pub jobs: Vec<Job>,
    pub machines: Vec<Machine>,
    pub queues: Vec<Queue>,
    pub visits: Visits,
    /// The machines that each job leads: `t` there can grow only if that job is delayed. A machine
    /// at which a job waits needs no leader.
    pub led: Membership,
    /// Each job's `tau + B`, apart from the rest because every scan of visits reads it.
    finishes: Vec<Time>,
    unit_free: Vec<Time>,
    /// The least end in each machine's queue.
    ends: Tournament<End>,
    /// The machines whose leader has been delayed.
    stale: Vec<usize>,
}

impl State {
    pub fn open(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        self.target = Time::MIN;
        self.visits.open(shop, stop)?;
        self.open_machines(shop);
        self.open_jobs(shop, stop)?;
        self.stale.clear();
        for machine in 0..shop.machine_count() {
            stop.check()?;
            self.queues[machine].sort_unreleased(shop);
            self.update_queue(shop, machine);
            self.update_start(shop, machine);
        }
        Ok(())
    }

    fn open_machines(&mut self, shop: &Shop) {
        let count = shop.machine_count();
        self.unit_free.clear();
        self.unit_free.extend((0..shop.unit_count()).map(|unit| shop.unit_available(unit)));
        self.machines.clear();
        self.machines.extend((0..count).map(|machine| {
            let free = shop.available(machine);
            Machine { free, start: free, work_left: 0, tail: Time::MAX }
        }));
        for operation in 0..shop.operation_count() {
            self.machines[shop.machine(operation)].work_left += shop.duration(operation);
        }
        self.queues.resize_with(count, Queue::default);
        self.queues.iter_mut().for_each(Queue::clear);
        self.ends.reset(count, End::NEVER);
        self.led.reset(shop.job_count(), count);
    }

    fn open_jobs(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        let most_work = self.machines.iter().map(|machine| machine.work_left).max().unwrap_or(0);
        self.jobs.clear();
        self.finishes.resize(shop.job_count(), 0);
        for (job, Urgency { tail, weight }) in urgency::of_jobs(shop, most_work).enumerate() {
            stop.check()?;
            let mut work_left = 0;
            for operation in shop.route(job).rev() {
                let machine = &mut self.machines[shop.machine(operation)];
                machine.tail = machine.tail.min(work_left + tail);
                work_left += shop.duration(operation);
            }
            let next = shop.route(job).start;
            self.jobs.push(Job {
                next,
                machine: 0,
                duration: 0,
                start: 0,
                work_left,
                tail,
                weight,
            });
            if self.is_unfinished(shop, job) {
                let machine = self.take_up_next(shop, job, shop.release(job));
                self.queues[machine].add_unreleased(job);
            }
        }
        Ok(())
    }

    pub fn is_unfinished(&self, shop: &Shop, job: usize) -> bool {
        self.jobs[job].next < shop.route(job).end
    }

    #[inline]
    pub fn least_end(&self) -> End {
        self.ends.least()
    }

    /// `r`
    #[inline]
    pub fn arrival(&self, visit: &Visit) -> Time {
        self.finishes[visit.job as usize] - visit.work_from
    }

    /// Where and when a job's next operation would run.
    #[inline]
    pub fn slot(&self, shop: &Shop, job: usize) -> Slot {
        let Job { machine, start, duration, .. } = self.jobs[job];
        Slot::best(shop.calendars(), shop.units(machine), &self.unit_free, start, duration)
    }

    /// Places a job's next operation, and makes all ready for the next stage.
    pub fn place(&mut self, shop: &Shop, job: usize, slot: Slot) {
        let Job { next, machine, duration, tail, .. } = self.jobs[job];
        self.cover(slot.end + tail);
        self.unit_free[slot.unit] = slot.end;
        self.machines[machine].free = slot.reopens;
        self.machines[machine].work_left -= duration;
        self.visits.complete(machine, next);
        self.queues[machine].remove(job);
        self.led.leave(machine);
        self.stale.clear();
        self.update_queue(shop, machine);

        self.jobs[job].next += 1;
        self.jobs[job].work_left -= duration;
        if self.is_unfinished(shop, job) {
            self.enqueue(shop, job, slot.end);
        }
        self.update_start(shop, machine);
        while let Some(other) = self.stale.pop() {
            self.update_start(shop, other);
        }
    }

    /// Makes a job's next operation its candidate, and returns the machine.
    fn take_up_next(&mut self, shop: &Shop, job: usize, ready: Time) -> usize {
        let next = self.jobs[job].next;
        let machine = shop.machine(next);
        self.jobs[job].machine = machine;
        self.jobs[job].duration = shop.duration(next);
        self.set_start(job, timing::plain_start(ready, self.machines[machine].free));
        machine
    }

    fn enqueue(&mut self, shop: &Shop, job: usize, ready: Time) {
        let machine = self.take_up_next(shop, job, ready);
        self.queues[machine].jobs.push(job);
        self.ends.lower(machine, End::new(self.jobs[job].end(), job));
        if ready <= self.machines[machine].free {
            self.led.leave(machine);
        }
    }

    #[inline]
    fn set_start(&mut self, job: usize, start: Time) {
        self.jobs[job].start = start;
        let finish = start + self.jobs[job].work_left;
        self.cover(finish + self.jobs[job].tail);
        if std::mem::replace(&mut self.finishes[job], finish) < finish {
            self.stale.extend(self.led.members(job));
        }
    }

    #[inline]
    fn cover(&mut self, lateness: Time) {
        self.target = self.target.max(lateness);
    }

    /// Holds the jobs in a machine's queue until it is free, and finds their least end.
    fn update_queue(&mut self, shop: &Shop, machine: usize) {
        let (free, mut least) = (self.machines[machine].free, End::NEVER);
        let mut place = 0;
        while let Some(job) = (self.queues[machine].jobs.get(place).copied())
            .or_else(|| self.queues[machine].admit(shop, least.time()))
        {
            if self.jobs[job].start < free {
                self.set_start(job, free);
            }
            least = least.min(End::new(self.jobs[job].end(), job));
            place += 1;
        }
        self.ends.set(machine, least);
    }

    /// Works out a machine's `t` and its leader.
    fn update_start(&mut self, shop: &Shop, number: usize) {
        let Machine { free, work_left, tail, .. } = self.machines[number];
        self.led.leave(number);
        let mut start = free;
        if !self.queues[number].jobs.iter().any(|&job| self.jobs[job].start == free) {
            let Some((arrival, leader)) = self.first_arrival(number) else { return };
            self.led.join(number, leader);
            start = free.max(arrival);
        }
        self.machines[number].start = start;
        self.cover(shop.supplied_at(number, start, work_left) + tail);
    }

    /// The least `r` at a machine, or any that is no later than its `free`, and whose it is.
    fn first_arrival(&self, machine: usize) -> Option<(Time, usize)> {
        let free = self.machines[machine].free;
        let (mut first, mut leader) = (Time::MAX, None);
        for visit in self.visits.to(machine) {
            if first <= visit.earliest.max(free) {
                break;
            }
            let arrival = self.arrival(visit);
            if arrival < first {
                (first, leader) = (arrival, Some(visit.job as usize));
            }
        }
        leader.map(|job| (first, job))
    }
}
