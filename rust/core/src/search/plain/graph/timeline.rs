//! A whole schedule as one order of its operations.

use super::subproblem::{Operation, Sequence, Subproblem};
use crate::model::timing::Frontier;
use crate::model::{Plan, Shop, Time, Value};

/// An operation, with its job and its unit, each by its number in the shop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub operation: u32,
    pub job: u32,
    pub unit: u32,
    pub duration: Time,
}

pub struct Timeline<'a> {
    pub shop: &'a Shop,
    /// Each comes after all that it waits for.
    pub steps: Vec<Step>,
}

impl<'a> Timeline<'a> {
    pub fn of(shop: &'a Shop, plan: &Plan) -> Self {
        let mut timeline = Self { shop, steps: Vec::with_capacity(shop.operation_count()) };
        timeline.reset(plan);
        timeline
    }

    /// Takes the order of the starts in `plan`, and its units.
    pub fn reset(&mut self, plan: &Plan) {
        let shop = self.shop;
        // An operation of no duration goes before one that starts with it.
        let key = |job: usize, operation: usize| {
            let moment = 2 * plan.starts[operation] + Time::from(shop.duration(operation) > 0);
            (moment as u128) << 64 | (operation as u128) << 32 | job as u128
        };
        let mut keys = Vec::with_capacity(shop.operation_count());
        for job in 0..shop.job_count() {
            keys.extend(shop.route(job).map(|operation| key(job, operation)));
        }
        keys.sort_unstable();
        self.steps.clear();
        self.steps.extend(keys.into_iter().map(|key| {
            let at = (key >> 32) as u32 as usize;
            let unit = plan.unit(shop, at) as u32;
            Step { operation: at as u32, job: key as u32, unit, duration: shop.duration(at) }
        }));
    }

    /// Never 0, as it is the scale of temperatures.
    pub fn mean_duration(&self) -> f64 {
        self.shop.total_work().max(1) as f64 / self.steps.len() as f64
    }

    /// The most operations that could run at once. Jobs and units without work do not count.
    pub fn width(&self) -> usize {
        let mut has_work = vec![false; self.shop.job_count() + self.shop.unit_count()];
        for owner in self.steps.iter().flat_map(|step| self.owners(step)) {
            has_work[owner] = true;
        }
        let count = |owners: &[bool]| owners.iter().filter(|&&has_work| has_work).count();
        let (jobs, units) = has_work.split_at(self.shop.job_count());
        count(jobs).min(count(units))
    }

    /// When each job, and after them each unit, can begin.
    pub fn ready_times(&self) -> Vec<Time> {
        let releases = (0..self.shop.job_count()).map(|job| self.shop.release(job));
        let units = (0..self.shop.unit_count()).map(|unit| self.shop.unit_available(unit));
        releases.chain(units).collect()
    }

    /// A step's job and unit, as places among the ready times.
    #[inline(always)]
    pub fn owners(&self, step: &Step) -> [usize; 2] {
        [step.job as usize, self.shop.job_count() + step.unit as usize]
    }

    /// Starts every operation as early as the order allows.
    pub fn evaluate(&self) -> Frontier<'a> {
        let mut frontier = Frontier::new(self.shop);
        for step in &self.steps {
            frontier.place(step.job as usize, step.unit as usize, step.duration);
        }
        frontier
    }

    /// Makes `plan` the schedule that [`Timeline::evaluate`] finds.
    pub fn write_to(&self, plan: &mut Plan) {
        let mut frontier = Frontier::new(self.shop);
        for step in &self.steps {
            let (operation, unit) = (step.operation as usize, step.unit as usize);
            plan.starts[operation] = frontier.place(step.job as usize, unit, step.duration).start;
            plan.assign(self.shop, operation, unit);
        }
        plan.makespan = frontier.makespan();
        plan.cost = frontier.cost();
    }

    /// Replaces `best` if this costs less, and returns this cost.
    pub fn update_best(&self, best: &mut Plan) -> Value {
        let cost = self.evaluate().cost().value;
        if cost < best.cost.value {
            self.write_to(best);
        }
        cost
    }

    /// Writes a subproblem back over the steps from `first` on.
    pub fn join(&mut self, first: usize, subproblem: &Subproblem, sequence: &Sequence) {
        for (step, &node) in self.steps[first..].iter_mut().zip(&sequence.order) {
            let Operation { number, job, duration } = subproblem.operations[usize::from(node)];
            let unit = subproblem.boundary(sequence.units[usize::from(node)]).owner;
            *step = Step { operation: number, job: subproblem.boundary(job).owner, unit, duration };
        }
    }
}
