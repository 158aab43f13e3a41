//! A whole schedule of a general shop, as an order and an assignment.

use super::network::{AFTER, BEFORE, Network};
use crate::model::timing::{self, Span};
use crate::model::{Cost, Mode, Plan, Time};

#[derive(Clone, Default)]
pub struct Solution {
    /// Each operation comes after all that it waits for.
    pub order: Vec<u32>,
    pub modes: Vec<Mode>,
    pub spans: Vec<Span>,
    pub cost: Cost,
}

impl Solution {
    pub fn of(network: &Network<'_>, plan: &Plan) -> Self {
        let (shop, operations) = (network.shop, 0..network.len());
        let span = |at: usize| Span { start: plan.starts[at], end: plan.end(shop, at) };
        let mut solution = Self {
            order: if plan.order.is_empty() { topological(network) } else { plan.order.clone() },
            modes: operations.clone().map(|at| plan.mode(shop, at)).collect(),
            spans: operations.map(span).collect(),
            cost: plan.cost,
        };
        solution.sort_by_time();
        solution
    }

    pub fn write_to(&self, network: &Network<'_>, plan: &mut Plan) {
        for (operation, (span, &mode)) in self.spans.iter().zip(&self.modes).enumerate() {
            plan.starts[operation] = span.start;
            plan.set_mode(network.shop, operation, mode);
        }
        if network.has_changeovers() {
            plan.order.clone_from(&self.order);
        }
        plan.makespan = self.makespan();
        plan.cost = self.cost;
    }

    /// An operation's end and duration.
    #[inline(always)]
    pub fn placed(&self, operation: usize) -> (Time, Time) {
        (self.spans[operation].end, self.modes[operation].duration)
    }

    pub fn makespan(&self) -> Time {
        self.spans.iter().map(|span| span.end).max().unwrap_or(0)
    }

    pub fn update_cost(&mut self, network: &Network<'_>) {
        self.cost = network.cost(|at| self.placed(at));
    }

    /// Operations of no duration that start together keep their order.
    pub fn sort_by_time(&mut self) {
        let spans = &self.spans;
        self.sort_by_key(&spans.iter().map(moment).collect::<Vec<_>>());
    }

    /// Sorts by a key for each operation, which none may have below a predecessor's.
    pub fn sort_by_key(&mut self, keys: &[Time]) {
        let mut keyed: Vec<_> = self.order.iter().map(|&at| (keys[at as usize], at)).collect();
        keyed.sort_by_key(|pair| pair.0);
        self.order.clear();
        self.order.extend(keyed.into_iter().map(|pair| pair.1));
    }

    /// Sorts by any keys. An operation that would come before a predecessor follows it at once.
    pub fn sort_by_priority(&mut self, network: &Network<'_>, mut keys: Vec<Time>) {
        for operation in self.order.iter().map(|&at| at as usize) {
            for before in network.neighbours(BEFORE, operation) {
                keys[operation] = keys[operation].max(keys[before]);
            }
        }
        self.sort_by_key(&keys);
    }

    /// Starts each operation in turn as early as it can after the last on its unit.
    pub fn left_shift(&mut self, network: &Network<'_>) {
        let shop = network.shop;
        let mut last_on_unit: Vec<Option<usize>> = vec![None; shop.unit_count()];
        for place in 0..self.order.len() {
            let operation = self.order[place] as usize;
            let mode = self.modes[operation];
            let before = last_on_unit[mode.unit as usize];
            let free = match before {
                Some(before) => self.spans[before].end,
                None => shop.unit_available(mode.unit as usize),
            };
            let job_ready = network.job_ready(operation, |at| self.placed(at));
            let unit_ready = timing::after_changeover(shop, mode, before, operation, free);
            self.spans[operation] = timing::slot(shop, operation, mode, job_ready.max(unit_ready));
            if !network.is_unlimited(mode) {
                last_on_unit[mode.unit as usize] = Some(operation);
            }
        }
        self.update_cost(network);
    }

    /// How far apart two solutions are: the mean shift of an operation, in mean durations. One that
    /// is on another machine counts as shifted by one more.
    pub fn distance(&self, other: &Self, network: &Network<'_>) -> f64 {
        let spans = self.spans.iter().zip(&other.spans);
        let shift: f64 = spans.map(|(a, b)| (a.start - b.start).abs() as f64).sum();
        let moved = self.modes.iter().zip(&other.modes).filter(|(a, b)| a.machine != b.machine);
        (shift / network.mean_duration + moved.count() as f64) / network.len() as f64
    }
}

/// Orders by start. An operation of no duration goes before one that starts with it.
pub fn moment(span: &Span) -> Time {
    2 * span.start + Time::from(span.end > span.start)
}

/// The operations, each after its predecessors.
fn topological(network: &Network<'_>) -> Vec<u32> {
    let operations = 0..network.len();
    if network.shop.constraints().predecessors.is_empty() {
        return operations.map(|at| at as u32).collect();
    }
    let mut unplaced: Vec<_> =
        operations.clone().map(|at| network.neighbours(BEFORE, at).count()).collect();
    let mut order: Vec<_> =
        operations.filter(|&at| unplaced[at] == 0).map(|at| at as u32).collect();
    for place in 0..network.len() {
        for after in network.neighbours(AFTER, order[place] as usize) {
            unplaced[after] -= 1;
            if unplaced[after] == 0 {
                order.push(after as u32);
            }
        }
    }
    order
}
