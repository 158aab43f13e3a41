//! A whole schedule as an order and an assignment.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::network::{AFTER, BEFORE, Network};
use crate::model::timing::Span;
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

    /// A solution that is yet to be given its times.
    pub fn unplaced(order: Vec<u32>, modes: Vec<Mode>) -> Self {
        Self { spans: vec![Span::default(); order.len()], order, modes, cost: Cost::MAX }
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
    if network.shop.constraints().predecessors.is_empty() {
        return (0..network.len() as u32).collect();
    }
    least_first(network, &vec![0; network.len()])
}

/// The operations by their priorities, but none before its predecessors.
pub fn least_first(network: &Network<'_>, priorities: &[Time]) -> Vec<u32> {
    let mut unplaced: Vec<_> =
        (0..network.len()).map(|at| network.arcs(BEFORE, at).len()).collect();
    let entry = |at: usize| Reverse((priorities[at], at as u32));
    let mut ready: BinaryHeap<_> =
        (0..network.len()).filter(|&at| unplaced[at] == 0).map(entry).collect();
    let mut order = Vec::with_capacity(network.len());
    while let Some(Reverse((_, operation))) = ready.pop() {
        order.push(operation);
        for after in network.neighbours(AFTER, operation as usize) {
            unplaced[after] -= 1;
            if unplaced[after] == 0 {
                ready.push(entry(after));
            }
        }
    }
    order
}
