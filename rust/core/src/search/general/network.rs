//! What the general search knows of a shop, worked out once.

use fastrand::Rng;

use crate::model::{Alternative, Cost, Mode, Shop, Time, timing};
use crate::util::Lists;

/// The two directions of time.
pub const BEFORE: usize = 0;
pub const AFTER: usize = 1;

/// Later than any time in a shop, and safe to add a few of.
pub const NEVER: Time = Time::MAX / 16;

/// Of a larger group each operation is tried on this many units, so that memory follows the shop.
const MOST_UNITS_TRIED: usize = 16;

/// What a job's finish costs, on the shop's clock. That is near enough to steer by.
#[derive(Clone, Copy)]
pub struct Goal {
    pub job: usize,
    pub last: usize,
    /// [`NEVER`] if its finish does not count.
    pub due: Time,
    /// Over the mean weight.
    pub weight: f64,
}

pub struct Network<'a> {
    pub shop: &'a Shop,
    /// Each operation's job.
    pub jobs: Vec<u32>,
    /// One for each job that has operations.
    pub goals: Vec<Goal>,
    /// Lists of the units that can do an operation, the fastest first.
    modes: Lists<Mode>,
    /// Of each operation's shortest. Never 0, as it is the scale of temperatures and distances.
    pub mean_duration: f64,
    /// Whether each operation starts when the one before it in its route and on its unit end.
    pub is_simple: bool,
    /// Whether any operation has more than one unit to choose from.
    pub is_flexible: bool,
}

impl<'a> Network<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        let (count, constraints, objective) =
            (shop.operation_count(), shop.constraints(), shop.objective());
        let mut jobs = Vec::with_capacity(count);
        for job in 0..shop.job_count() {
            jobs.extend(shop.route(job).map(|_| job as u32));
        }
        let weight = |job: usize| objective.jobs.get(job).map_or(1.0, |terms| terms.weight as f64);
        let mean_weight = (0..shop.job_count()).map(weight).sum::<f64>() / shop.job_count() as f64;
        let goal = |job: usize| {
            let due = objective.counts_from(job).map_or(NEVER, |due| shop.clock().reading(due));
            Some(Goal {
                job,
                last: shop.route(job).last()?,
                due,
                weight: weight(job) / mean_weight,
            })
        };
        let is_flexible = shop.has_alternatives() || shop.unit_count() > shop.machine_count();
        let shortest = |at: usize| shop.alternatives(at).map(|it| it.duration).min().unwrap_or(0);
        Self {
            shop,
            jobs,
            modes: if is_flexible { list_modes(shop) } else { Lists::default() },
            goals: (0..shop.job_count()).filter_map(goal).collect(),
            mean_duration: (0..count).map(shortest).sum::<Time>().max(1) as f64
                / count.max(1) as f64,
            is_simple: shop.calendars().is_none()
                && constraints.predecessors.is_empty()
                && constraints.waits.is_empty()
                && constraints.changeovers.is_none(),
            is_flexible,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.jobs.len()
    }

    /// The units that the search tries for an operation, the fastest first. It is empty where no
    /// operation of the shop has a choice.
    #[inline(always)]
    pub fn modes(&self, operation: usize) -> &[Mode] {
        self.modes.get(operation)
    }

    /// The operation next to this one in its route.
    #[inline(always)]
    pub fn in_route(&self, side: usize, operation: usize) -> Option<usize> {
        let other = if side == BEFORE { operation.wrapping_sub(1) } else { operation + 1 };
        (self.jobs.get(other) == Some(&self.jobs[operation])).then_some(other)
    }

    /// The operations that arcs beside the routes put on that side of this one.
    #[inline(always)]
    pub fn by_arcs(&self, side: usize, operation: usize) -> &'a [u32] {
        let constraints = self.shop.constraints();
        if side == BEFORE { &constraints.predecessors } else { &constraints.successors }
            .get(operation)
    }

    /// Its predecessors or its successors, by route and by arcs.
    #[inline(always)]
    pub fn neighbours(&self, side: usize, operation: usize) -> impl Iterator<Item = usize> {
        let by_arcs = self.by_arcs(side, operation).iter().map(|&other| other as usize);
        self.in_route(side, operation).into_iter().chain(by_arcs)
    }

    #[inline(always)]
    pub fn release(&self, operation: usize) -> Time {
        self.shop.release(self.jobs[operation] as usize)
    }

    /// When an operation's predecessors let it start, given each one's end and duration.
    #[inline(always)]
    pub fn job_ready(&self, operation: usize, placed: impl Fn(usize) -> (Time, Time)) -> Time {
        self.neighbours(BEFORE, operation).fold(self.release(operation), |ready, before| {
            let (end, duration) = placed(before);
            ready.max(timing::after_wait(self.shop, operation, end, duration))
        })
    }

    #[inline(always)]
    pub fn is_unlimited(&self, mode: Mode) -> bool {
        self.shop.constraints().is_unlimited(mode.machine as usize)
    }

    /// Whether the cost is the length of one longest path, so that a tail is one number.
    pub fn has_tails(&self) -> bool {
        !self.shop.objective().is_sum() && self.shop.calendars().is_none()
    }

    pub fn has_changeovers(&self) -> bool {
        self.shop.constraints().changeovers.is_some()
    }

    /// The exact cost, given each operation's end and duration. A plan that passes the horizon of
    /// the calendars is no plan, and costs more than any.
    #[inline]
    pub fn cost(&self, placed: impl Fn(usize) -> (Time, Time)) -> Cost {
        let makespan = self.goals.iter().map(|goal| placed(goal.last).0).max().unwrap_or(0);
        if makespan >= self.shop.clock().horizon() {
            return Cost::MAX;
        }
        self.shop.cost(makespan, |_, last| {
            let (end, duration) = placed(last);
            self.shop.clock().real_end(end, duration)
        })
    }
}

fn list_modes(shop: &Shop) -> Lists<Mode> {
    let of_operation = |operation: usize| {
        let mut modes = Vec::new();
        for Alternative { machine, duration } in shop.alternatives(operation) {
            let units = shop.units(machine as usize);
            // Each operation has another run of a large group's units, so that all are used.
            let is_large = units.len() > MOST_UNITS_TRIED;
            let first =
                if is_large { Rng::with_seed(operation as u64).u32(..) as usize } else { 0 };
            let steps = 0..units.len().min(MOST_UNITS_TRIED);
            let tried = steps.map(|step| units.start + (first + step) % units.len());
            modes.extend(tried.map(|unit| Mode { machine, unit: unit as u32, duration }));
        }
        // A step that cannot pause may fit the shifts of only some of its machines.
        modes.retain(|&mode| timing::slot(shop, operation, mode, 0).end < shop.clock().horizon());
        modes.sort_by_key(|mode| mode.duration);
        modes.into_iter().map(move |mode| (operation, mode))
    };
    Lists::from_pairs(shop.operation_count(), (0..shop.operation_count()).flat_map(of_operation))
}
