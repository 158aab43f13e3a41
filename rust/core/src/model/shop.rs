//! The problem: jobs, their routes, and when jobs and machines can start.

use std::ops::Range;
use std::sync::Arc;

use super::{Alternative, Clock, Constraints, Cost, Equipment, Features, Mode, Objective};

/// A moment or a duration, in ticks.
pub type Time = i64;

/// The most operations in a shop; also the most jobs and the most machines.
pub const MAX_OPERATIONS: usize = 10_000_000;

/// The latest start plus all work stays below this, so sums of times are exact in an `f64`.
pub const TIME_LIMIT: Time = 1 << 50;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ShopError {
    #[error("job {job}, step {step}: duration {duration} is negative")]
    NegativeDuration { job: usize, step: usize, duration: Time },
    #[error("job {job}, step {step}: there is no machine {machine}")]
    UnknownMachine { job: usize, step: usize, machine: i64 },
    #[error("job {job}: release time {time} is negative")]
    NegativeRelease { job: usize, time: Time },
    #[error("machine {machine}: available time {time} is negative")]
    NegativeAvailability { machine: usize, time: Time },
    #[error("the shop is past the limit of 10,000,000 operations, jobs or machines")]
    TooLarge,
    #[error("the latest start plus all work is past the limit of 2^50 ticks")]
    TooLong,
}

/// A checked job shop. Add the machines first, then the jobs; after an error, [`Shop::clear`] it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shop {
    routes: Vec<Range<u32>>,
    machines: Vec<u32>,
    durations: Vec<Time>,
    releases: Vec<Time>,
    available: Vec<Time>,
    latest_start: Time,
    total_work: Time,
    longest: Time,
    has_instant_operation: bool,
    equipment: Option<Arc<Equipment>>,
    objective: Objective,
    clock: Clock,
    constraints: Constraints,
}

impl Shop {
    /// Empties the shop and keeps its memory for the next one.
    pub fn clear(&mut self) {
        // Every field is named, so that a new one cannot be forgotten here.
        let Self {
            routes,
            machines,
            durations,
            releases,
            available,
            latest_start,
            total_work,
            longest,
            has_instant_operation,
            equipment,
            objective,
            clock,
            constraints,
        } = self;
        routes.clear();
        machines.clear();
        durations.clear();
        releases.clear();
        available.clear();
        *latest_start = 0;
        *total_work = 0;
        *longest = 0;
        *has_instant_operation = false;
        *equipment = None;
        *objective = Objective::default();
        *clock = Clock::default();
        *constraints = Constraints::default();
    }

    pub fn reserve(&mut self, operations: usize) {
        self.machines.reserve_exact(operations);
        self.durations.reserve_exact(operations);
    }

    /// Adds a machine whose earlier work ends at `available`.
    pub fn add_machine(&mut self, available: Time) -> Result<(), ShopError> {
        if available < 0 {
            let machine = self.machine_count();
            return Err(ShopError::NegativeAvailability { machine, time: available });
        }
        self.available.push(available);
        self.latest_start = self.latest_start.max(available);
        self.check_limits()
    }

    /// Adds a job with its route of `(machine, duration)` steps.
    pub fn add_job(
        &mut self,
        release: Time,
        route: impl IntoIterator<Item = (i64, Time)>,
    ) -> Result<(), ShopError> {
        let (job, first) = (self.job_count(), self.operation_count());
        if release < 0 {
            return Err(ShopError::NegativeRelease { job, time: release });
        }
        for (step, (machine, duration)) in route.into_iter().enumerate() {
            if !(0..self.machine_count() as i64).contains(&machine) {
                return Err(ShopError::UnknownMachine { job, step, machine });
            }
            if duration < 0 {
                return Err(ShopError::NegativeDuration { job, step, duration });
            }
            self.machines.push(machine as u32);
            self.durations.push(duration);
            self.total_work = self.total_work.saturating_add(duration);
            self.longest = self.longest.max(duration);
            self.has_instant_operation |= duration == 0;
        }
        self.routes.push(first as u32..self.operation_count() as u32);
        self.releases.push(release);
        self.latest_start = self.latest_start.max(release);
        self.check_limits()
    }

    /// Gives the machines units and calendars. Each machine's availability is its units' least.
    pub fn equip(&mut self, equipment: Equipment) {
        self.equipment = Some(Arc::new(equipment));
    }

    #[inline]
    pub fn equipment(&self) -> Option<&Arc<Equipment>> {
        self.equipment.as_ref()
    }

    /// The numbers of a machine's units. Without equipment, each machine is its own unit.
    #[inline]
    pub fn units(&self, machine: usize) -> Range<usize> {
        self.equipment().map_or(machine..machine + 1, |equipment| equipment.units(machine))
    }

    pub fn unit_count(&self) -> usize {
        self.equipment().map_or(self.machine_count(), |equipment| equipment.unit_count())
    }

    #[inline]
    pub fn unit_available(&self, unit: usize) -> Time {
        self.equipment().map_or_else(|| self.available[unit], |equipment| equipment.available(unit))
    }

    /// The working time of all a machine's units up to `time`.
    #[inline]
    pub fn supply_by(&self, machine: usize, time: Time) -> Time {
        self.equipment().map_or(time, |equipment| equipment.supply_by(machine, time))
    }

    /// When a machine's units, sharing it evenly from `start`, would be done with `work`.
    #[inline]
    pub fn supplied_at(&self, machine: usize, start: Time, work: Time) -> Time {
        self.equipment().map_or(start + work, |equipment| equipment.finish(machine, start, work))
    }

    /// The equipment, if any unit is ever off.
    #[inline]
    pub fn calendars(&self) -> Option<&Equipment> {
        self.equipment.as_deref().filter(|equipment| equipment.has_calendars())
    }

    pub fn objective(&self) -> &Objective {
        &self.objective
    }

    /// Once the jobs are added. Unless it is the makespan, it has terms for each of them.
    pub fn set_objective(&mut self, objective: Objective) {
        assert!(objective.is_makespan() || objective.jobs.len() == self.job_count());
        self.objective = objective;
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn set_clock(&mut self, clock: Clock) {
        self.clock = clock;
    }

    #[inline]
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// Once the jobs and the equipment are added.
    pub fn constrain(&mut self, mut constraints: Constraints) {
        // A rule that has no effect must not cost the shop its fast path.
        if self.calendars().is_none() {
            constraints.is_unbroken.clear();
        }
        self.constraints = constraints;
    }

    pub fn has_alternatives(&self) -> bool {
        !self.constraints.other_machines.is_empty()
    }

    /// The machines that can do an operation. The first is the one in its route.
    #[inline]
    pub fn alternatives(&self, operation: usize) -> impl Iterator<Item = Alternative> + Clone {
        let first =
            Alternative { machine: self.machines[operation], duration: self.durations[operation] };
        std::iter::once(first).chain(self.constraints.other_machines.get(operation).iter().copied())
    }

    #[inline]
    pub fn has_choice(&self, operation: usize) -> bool {
        !self.constraints.other_machines.get(operation).is_empty()
    }

    /// An operation's least duration on any of its machines.
    #[inline]
    pub fn shortest_duration(&self, operation: usize) -> Time {
        let others = self.constraints.other_machines.get(operation).iter();
        others.fold(self.durations[operation], |least, other| least.min(other.duration))
    }

    /// Every unit that can do an operation.
    #[inline]
    pub fn modes(&self, operation: usize) -> impl Iterator<Item = Mode> + Clone {
        self.alternatives(operation).flat_map(|Alternative { machine, duration }| {
            self.units(machine as usize).map(move |unit| Mode {
                machine,
                unit: unit as u32,
                duration,
            })
        })
    }

    /// The cost of a plan, given `real_end(job, its last operation)`.
    pub fn cost(&self, makespan: Time, real_end: impl Fn(usize, usize) -> Time) -> Cost {
        Cost::from(self.objective.value(makespan, |job| match self.route(job).last() {
            Some(last) => real_end(job, last),
            None => self.objective.jobs[job].release,
        }))
    }

    /// Whether this is the classic job shop, which takes the fast path: one unit to a machine, no
    /// calendars, and the makespan as its cost.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.has_only(Features::PLAIN)
    }

    /// Whether a part that supports these features can serve the shop.
    #[inline]
    pub fn has_only(&self, supported: Features) -> bool {
        supported.contains(self.features())
    }

    #[inline]
    pub fn has(&self, any: Features) -> bool {
        self.features().intersects(any)
    }

    #[inline]
    pub fn features(&self) -> Features {
        // Every field is named, so that a new one cannot be forgotten here.
        let Self {
            routes: _,
            machines: _,
            durations: _,
            releases: _,
            available: _,
            latest_start: _,
            total_work: _,
            longest: _,
            has_instant_operation: _,
            equipment: _,
            objective,
            clock,
            constraints,
        } = self;
        Features::GROUPS.only_if(self.unit_count() > self.machine_count())
            | Features::CALENDARS.only_if(self.calendars().is_some())
            | Features::STOPPING_CLOCK.only_if(clock.ever_stops())
            | objective.features()
            | Features::of_constraints(constraints)
    }

    fn check_limits(&self) -> Result<(), ShopError> {
        if self.operation_count().max(self.job_count()).max(self.machine_count()) > MAX_OPERATIONS {
            Err(ShopError::TooLarge)
        } else if self.horizon() >= TIME_LIMIT {
            Err(ShopError::TooLong)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn job_count(&self) -> usize {
        self.routes.len()
    }

    #[inline]
    pub fn machine_count(&self) -> usize {
        self.available.len()
    }

    #[inline]
    pub fn operation_count(&self) -> usize {
        self.machines.len()
    }

    /// The numbers of a job's operations.
    #[inline]
    pub fn route(&self, job: usize) -> Range<usize> {
        let route = &self.routes[job];
        route.start as usize..route.end as usize
    }

    pub fn job_of(&self, operation: usize) -> usize {
        self.routes.partition_point(|route| route.end as usize <= operation)
    }

    #[inline]
    pub fn machine(&self, operation: usize) -> usize {
        self.machines[operation] as usize
    }

    #[inline]
    pub fn duration(&self, operation: usize) -> Time {
        self.durations[operation]
    }

    #[inline]
    pub fn release(&self, job: usize) -> Time {
        self.releases[job]
    }

    #[inline]
    pub fn available(&self, machine: usize) -> Time {
        self.available[machine]
    }

    pub fn total_work(&self) -> Time {
        self.total_work
    }

    pub fn longest_duration(&self) -> Time {
        self.longest
    }

    /// Whether some operation takes no time.
    pub fn has_instant_operation(&self) -> bool {
        self.has_instant_operation
    }

    /// The latest start plus all work: no schedule without needless waits ends later.
    pub fn horizon(&self) -> Time {
        self.latest_start.saturating_add(self.total_work)
    }
}
