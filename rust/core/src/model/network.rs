//! A shop as the placer and the general search see it: operations, arcs and modes, worked out once.

use fastrand::Rng;

use super::{Alternative, Cost, Features, Mode, Shop, Time, timing};
use crate::util::Lists;

/// The two directions of time.
pub const BEFORE: usize = 0;
pub const AFTER: usize = 1;
/// Later than any time in a shop, and safe to add a few of.
pub const NEVER: Time = Time::MAX / 16;

/// Of a larger group each operation is tried on this many units, so that memory follows the shop.
const MOST_UNITS_TRIED: usize = 16;

/// Joins two operations, along a route or between jobs, as seen from one of them.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    other: u32,
    /// The least real time from the end of the earlier operation to the start of the later.
    pub lag: Time,
}

impl Arc {
    #[inline(always)]
    pub fn other(&self) -> usize {
        self.other as usize
    }
}

pub struct Network<'a> {
    pub shop: &'a Shop,
    /// Each operation's job.
    pub jobs: Vec<u32>,
    /// By side and operation.
    arcs: [Lists<Arc>; 2],
    /// By operation, the later of its job's release and its own.
    releases: Vec<Time>,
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
        let (count, constraints) = (shop.operation_count(), shop.constraints());
        let mut jobs = Vec::with_capacity(count);
        for job in 0..shop.job_count() {
            jobs.extend(shop.route(job).map(|_| job as u32));
        }
        let release = |at: usize| shop.release(jobs[at] as usize).max(constraints.release(at));
        let is_flexible = shop.has(Features::CHOICES | Features::GROUPS);
        let work: Time = (0..count).map(|at| shop.shortest_duration(at)).sum();
        let complications = Features::CALENDARS
            | Features::ARCS
            | Features::WAITS
            | Features::CHANGEOVERS
            | Features::STEP_RELEASES;
        Self {
            shop,
            arcs: [BEFORE, AFTER].map(|side| list_arcs(shop, &jobs, side)),
            releases: (0..count).map(release).collect(),
            jobs,
            modes: if is_flexible { list_modes(shop) } else { Lists::default() },
            mean_duration: work.max(1) as f64 / count.max(1) as f64,
            is_simple: !shop.has(complications),
            is_flexible,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.jobs.len()
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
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
        in_route(&self.jobs, side, operation)
    }

    /// The arcs to its predecessors or to its successors. The one along its route comes first.
    #[inline(always)]
    pub fn arcs(&self, side: usize, operation: usize) -> &[Arc] {
        self.arcs[side].get(operation)
    }

    #[inline(always)]
    pub fn neighbours(&self, side: usize, operation: usize) -> impl Iterator<Item = usize> {
        self.arcs(side, operation).iter().map(Arc::other)
    }

    #[inline(always)]
    pub fn release(&self, operation: usize) -> Time {
        self.releases[operation]
    }

    /// When an operation is ready, given the end and the duration of each of its predecessors.
    #[inline(always)]
    pub fn job_ready(&self, operation: usize, placed: impl Fn(usize) -> (Time, Time)) -> Time {
        self.arcs(BEFORE, operation).iter().fold(self.release(operation), |ready, arc| {
            let (end, duration) = placed(arc.other());
            ready.max(timing::after_lag(self.shop, arc.lag, end, duration))
        })
    }

    #[inline(always)]
    pub fn is_unlimited(&self, mode: Mode) -> bool {
        self.shop.constraints().is_unlimited(mode.machine as usize)
    }

    #[inline(always)]
    pub fn has_changeovers(&self) -> bool {
        self.shop.constraints().changeovers.is_some()
    }

    /// The last operation of each job that has any.
    pub fn last_operations(&self) -> impl Iterator<Item = usize> {
        (0..self.shop.job_count()).filter_map(|job| self.shop.route(job).last())
    }

    /// The exact cost, given each operation's end and duration. A plan that passes the horizon of
    /// the calendars is no plan, and costs more than any.
    #[inline]
    pub fn cost(&self, placed: impl Fn(usize) -> (Time, Time)) -> Cost {
        let makespan = self.last_operations().map(|last| placed(last).0).max().unwrap_or(0);
        if makespan >= self.shop.clock().horizon() {
            return Cost::MAX;
        }
        self.shop.cost(makespan, |_, last| {
            let (end, duration) = placed(last);
            self.shop.clock().real_end(end, duration)
        })
    }
}

#[inline(always)]
fn in_route(jobs: &[u32], side: usize, operation: usize) -> Option<usize> {
    let other = if side == BEFORE { operation.wrapping_sub(1) } else { operation + 1 };
    (jobs.get(other) == Some(&jobs[operation])).then_some(other)
}

fn list_arcs(shop: &Shop, jobs: &[u32], side: usize) -> Lists<Arc> {
    let constraints = shop.constraints();
    let between_jobs = [&constraints.predecessors, &constraints.successors][side];
    Lists::from_lists((0..jobs.len()).map(|operation| {
        let along_route = in_route(jobs, side, operation).map(|other| other as u32);
        along_route.into_iter().chain(between_jobs.get(operation).iter().copied()).map(
            move |other| {
                let later = if side == BEFORE { operation } else { other as usize };
                Arc { other, lag: constraints.wait(later) }
            },
        )
    }))
}

fn list_modes(shop: &Shop) -> Lists<Mode> {
    Lists::from_lists((0..shop.operation_count()).map(|operation| {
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
        modes.sort_by_key(|mode| mode.duration);
        modes
    }))
}
