//! Where the jobs and machines stand before a stage, and how placing an operation changes that.

use super::arcs::Arcs;
use super::assignment;
use super::queue::Queue;
use super::units::Units;
use super::urgency::{self, Urgency};
use super::visits::{Visit, Visits};
use crate::construct::membership::Membership;
use crate::construct::slot::Slot;
use crate::model::{Alternative, Shop, Time, precedence, timing};
use crate::util::{Stop, Stopped, Tournament};

#[derive(Clone, Copy, Default)]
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
    /// Whether its next operation has an unplaced predecessor.
    pub is_blocked: bool,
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
    /// When each job's release and its last placed operation let it go on, and once it queues its
    /// arcs too.
    ready: Vec<Time>,
    /// Each operation's machine, which may change whenever its job queues for it.
    assigned: Vec<Alternative>,
    /// `L`
    tails: Vec<Time>,
    arcs: Arcs,
    units: Units,
    /// The jobs that are about to queue, as `(ready, job)`.
    joining: Vec<(Time, usize)>,
    /// The least end in each machine's queue.
    ends: Tournament<End>,
    /// The machines whose `t` or `A` may have changed.
    stale: Vec<usize>,
}

impl State {
    pub fn open(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        self.target = Time::MIN;
        self.arcs.open(shop);
        self.units.open(shop);
        self.open_machines(shop);
        assignment::balance(shop, &mut self.machines, &mut self.assigned, stop)?;
        self.open_jobs(shop, stop)?;
        self.open_queues(shop, stop)?;
        self.visits.open(shop, &self.assigned, |job| self.jobs[job].duration, stop)?;
        self.stale.clear();
        for machine in 0..shop.machine_count() {
            stop.check()?;
            self.update_queue(shop, machine);
            self.update_start(shop, machine);
        }
        Ok(())
    }

    fn open_machines(&mut self, shop: &Shop) {
        let count = shop.machine_count();
        self.machines.clear();
        self.machines.extend((0..count).map(|machine| {
            let free = shop.available(machine);
            Machine { free, start: free, work_left: 0, tail: Time::MAX }
        }));
        self.queues.resize_with(count, Queue::default);
        self.queues.iter_mut().for_each(Queue::clear);
        self.ends.reset(count, End::NEVER);
        self.led.reset(shop.job_count(), count);
    }

    fn open_jobs(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        let most_work = self.machines.iter().map(|machine| machine.work_left).max().unwrap_or(0);
        self.jobs.clear();
        for (job, Urgency { tail, weight }) in urgency::of_jobs(shop, most_work).enumerate() {
            stop.check()?;
            let (next, work_left) = (shop.route(job).start, urgency::work(shop, job));
            self.jobs.push(Job { next, work_left, tail, weight, ..Job::default() });
        }
        let wait = |operation| shop.constraints().wait(operation);
        self.tails = precedence::tails(shop, |job| self.jobs[job].tail, wait);
        for (operation, &tail) in self.tails.iter().enumerate() {
            for alternative in shop.alternatives(operation) {
                let machine = &mut self.machines[alternative.machine as usize];
                machine.tail = machine.tail.min(tail);
            }
        }
        self.finishes.clear();
        self.finishes.resize(shop.job_count(), 0);
        self.ready.clear();
        self.ready.extend((0..shop.job_count()).map(|job| shop.release(job)));
        self.joining.clear();
        for job in (0..shop.job_count()).filter(|&job| !shop.route(job).is_empty()) {
            self.take_up_next(shop, job, shop.release(job));
        }
        Ok(())
    }

    fn open_queues(&mut self, shop: &Shop, stop: &Stop) -> Result<(), Stopped> {
        // The jobs come in order of release, so each finds all the work that is queued ahead of it.
        let mut queued = vec![0; shop.machine_count()];
        self.joining.sort_unstable();
        for place in 0..self.joining.len() {
            stop.check()?;
            let (ready, job) = self.joining[place];
            if shop.has_choice(self.jobs[job].next) {
                self.choose_machine(shop, job, ready, |_, machine| queued[machine]);
            }
            let Job { machine, duration, .. } = self.jobs[job];
            queued[machine] += duration;
            self.set_start(job, timing::plain_start(ready, self.machines[machine].free));
        }
        while let Some((_, job)) = self.joining.pop() {
            self.queues[self.jobs[job].machine].add_unreleased(job);
        }
        Ok(())
    }

    /// Whether a job is neither finished nor blocked.
    pub fn is_queued(&self, shop: &Shop, job: usize) -> bool {
        self.jobs[job].next < shop.route(job).end && !self.jobs[job].is_blocked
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
        let Job { next, machine, start, duration, .. } = self.jobs[job];
        self.units.slot(shop, next, Alternative { machine: machine as u32, duration }, start)
    }

    /// Takes a job out of its queue, to choose its machine anew once the winner is placed.
    pub fn withdraw(&mut self, job: usize) {
        self.queues[self.jobs[job].machine].remove(job);
        self.joining.push((self.ready[job], job));
    }

    /// Places a job's next operation, and makes all ready for the next stage.
    pub fn place(&mut self, shop: &Shop, job: usize, slot: Slot) {
        let Job { next, machine, duration, tail, .. } = self.jobs[job];
        self.cover(slot.end + tail);
        if !shop.constraints().is_unlimited(machine) {
            self.units.occupy(next, slot);
            self.machines[machine].free = slot.reopens;
        }
        self.machines[machine].work_left -= duration;
        self.visits.remove(machine, next);
        self.queues[machine].remove(job);
        self.led.leave(machine);
        self.update_queue(shop, machine);

        self.pass_arcs(shop, job, slot.end);
        self.advance(shop, job, slot.end);
        self.joining.sort_unstable_by(|a, b| b.cmp(a));
        while let Some((ready, job)) = self.joining.pop() {
            self.enqueue(shop, job, ready);
        }
        self.update_start(shop, machine);
        while let Some(other) = self.stale.pop() {
            self.update_start(shop, other);
        }
    }

    /// Frees the jobs that were blocked by nothing but this job's next operation.
    fn pass_arcs(&mut self, shop: &Shop, job: usize, end: Time) {
        let Job { next, duration, .. } = self.jobs[job];
        for &successor in shop.constraints().successors.get(next) {
            let (successor, other) = (successor as usize, shop.job_of(successor as usize));
            self.arcs.pass(shop, successor, end, duration);
            if self.jobs[other].next == successor {
                self.join_unless_blocked(other);
            }
        }
    }

    /// Moves a job past the operation that has been placed.
    fn advance(&mut self, shop: &Shop, job: usize, end: Time) {
        let Job { next: placed, duration, .. } = self.jobs[job];
        self.jobs[job].next += 1;
        if placed + 1 < shop.route(job).end {
            self.jobs[job].work_left -= duration + shop.constraints().wait(placed + 1);
            self.ready[job] = timing::after_wait(shop, placed + 1, end, duration);
            self.take_up_next(shop, job, end);
        }
    }

    /// Turns to a job's next operation. If that is blocked, the job's `tau` is `since`.
    fn take_up_next(&mut self, shop: &Shop, number: usize, since: Time) {
        let job = &mut self.jobs[number];
        job.machine = self.assigned[job.next].machine as usize;
        job.duration = shop.shortest_duration(job.next);
        job.tail = self.tails[job.next] - (job.work_left - job.duration);
        self.join_unless_blocked(number);
        if self.jobs[number].is_blocked {
            self.move_start(shop, number, since);
        }
    }

    fn join_unless_blocked(&mut self, job: usize) {
        let opens = self.arcs.opens(self.jobs[job].next);
        self.jobs[job].is_blocked = opens.is_none();
        if let Some(opens) = opens {
            self.ready[job] = opens.max(self.ready[job]);
            self.joining.push((self.ready[job], job));
        }
    }

    fn enqueue(&mut self, shop: &Shop, job: usize, ready: Time) {
        if shop.has_choice(self.jobs[job].next) {
            self.reassign(shop, job, ready);
        }
        let machine = self.jobs[job].machine;
        self.move_start(shop, job, timing::plain_start(ready, self.machines[machine].free));
        self.queues[machine].jobs.push(job);
        self.ends.lower(machine, End::new(self.jobs[job].end(), job));
        if ready <= self.machines[machine].free {
            self.led.leave(machine);
        }
    }

    /// Lets a job choose the machine of its next operation, and moves its visit there.
    fn reassign(&mut self, shop: &Shop, job: usize, ready: Time) {
        let Job { next, machine: provisional, work_left: work_before, .. } = self.jobs[job];
        self.choose_machine(shop, job, ready, |state, it| state.work_ahead(shop, it, ready));
        let Job { machine, work_left, .. } = self.jobs[job];
        if (machine, work_left) == (provisional, work_before) {
            return;
        }
        let visit = Visit {
            job: job as u32,
            operation: next as u32,
            work_from: work_left,
            earliest: ready,
        };
        self.visits.remove(provisional, next);
        self.visits.insert(machine, visit, shop.release(job)..=ready + work_left);
        self.stale.extend([provisional, machine]);
    }

    fn choose_machine(
        &mut self,
        shop: &Shop,
        number: usize,
        ready: Time,
        queued: impl Fn(&mut Self, usize) -> Time,
    ) {
        let next = self.jobs[number].next;
        let provisional = self.assigned[next];
        self.machines[provisional.machine as usize].work_left -= provisional.duration;
        let best = shop.alternatives(next).min_by_key(|&alternative| {
            let end = self.units.slot(shop, next, alternative, ready).end;
            let queued = queued(self, alternative.machine as usize);
            assignment::drawback(shop, &self.machines, alternative, end, queued)
        });
        let best = best.expect("an operation has a machine");
        self.machines[best.machine as usize].work_left += best.duration;
        self.assigned[next] = best;
        let job = &mut self.jobs[number];
        job.work_left += best.duration - job.duration;
        (job.machine, job.duration) = (best.machine as usize, best.duration);
    }

    /// `Q`
    fn work_ahead(&mut self, shop: &Shop, machine: usize, ready: Time) -> Time {
        let start = timing::plain_start(ready, self.machines[machine].free);
        while self.queues[machine].admit(shop, start).is_some() {}
        let jobs = self.queues[machine].jobs.iter().map(|&job| &self.jobs[job]);
        jobs.map(|job| if job.start <= start { job.duration } else { 0 }).sum()
    }

    /// Sets a job's `tau`, which may bring it to its machines sooner than was thought: if it is
    /// blocked, has found a better machine, or the clock stops during its wait.
    #[inline]
    fn move_start(&mut self, shop: &Shop, job: usize, start: Time) {
        let finish = self.finishes[job];
        self.set_start(job, start);
        if self.finishes[job] < finish {
            self.note_earlier_arrivals(shop, job);
        }
    }

    fn note_earlier_arrivals(&mut self, shop: &Shop, job: usize) {
        let mut arrival = self.jobs[job].start;
        for operation in self.jobs[job].next..shop.route(job).end {
            let machine = self.assigned[operation].machine as usize;
            let Machine { free, start, .. } = self.machines[machine];
            if arrival.max(free) < start {
                self.stale.push(machine);
            }
            arrival += shop.shortest_duration(operation);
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
        if shop.constraints().is_unlimited(number) {
            return;
        }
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
