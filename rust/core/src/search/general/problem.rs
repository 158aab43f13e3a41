//! A shop as the general search steers by it: its network, and the slope of its cost.

use std::ops::Deref;

use crate::model::network::{NEVER, Network};
use crate::model::{Features, Term, Time};

/// What the general search's graph and annealer know.
pub const SUPPORTED: Features =
    Features::STAGED.union(Features::STEP_RELEASES).union(Features::MIXED_COST);

/// What a job's finish costs, on the shop's clock. That is near enough to steer by.
#[derive(Clone, Copy)]
pub struct Goal {
    pub job: usize,
    pub last: usize,
    /// From here on its finish counts in the sum, at `weight` a tick. [`NEVER`] if it never does.
    pub due: Time,
    pub weight: f64,
    /// Its finish less this competes for the largest. [`NEVER`] if it does not.
    pub peak_due: Time,
}

pub struct Problem<'a> {
    network: &'a Network<'a>,
    /// One for each job that has operations.
    pub goals: Vec<Goal>,
    /// What a tick of the largest lateness or of the makespan costs. The goals' mean weight is 1.
    pub peak_weight: f64,
    /// Whether any goal has a weight. If none has, the cost is the length of one longest path.
    pub has_sum: bool,
}

impl<'a> Deref for Problem<'a> {
    type Target = Network<'a>;

    fn deref(&self) -> &Network<'a> {
        self.network
    }
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let (shop, objective) = (network.shop, network.shop.objective());
        assert!(shop.has_only(SUPPORTED), "the general search must know every feature");
        let heaviest = |kinds: [Term; 2]| {
            let terms = objective.terms().iter().filter(|(term, _)| kinds.contains(term));
            terms.max_by_key(|(_, weight)| *weight).map(|&(term, weight)| (term, weight as f64))
        };
        let sum = heaviest([Term::Tardiness, Term::FlowTime]);
        let peak = heaviest([Term::Makespan, Term::MaxLateness]);
        let job_weights = objective.jobs.iter().map(|terms| terms.weight as f64);
        let mean_weight = job_weights.sum::<f64>() / shop.job_count() as f64;
        let goal = |last: usize| {
            let job = network.jobs[last] as usize;
            let due_in = |term: Option<(Term, f64)>| {
                let from = term.and_then(|(term, _)| objective.counts_from(term, job));
                from.map_or(NEVER, |due| shop.clock().reading(due))
            };
            let weight = sum.map_or(0.0, |_| objective.jobs[job].weight as f64 / mean_weight);
            Goal { job, last, due: due_in(sum), weight, peak_due: due_in(peak) }
        };
        let peak_weight =
            peak.map_or(0.0, |(_, it)| sum.map_or(1.0, |sum| it / (sum.1 * mean_weight)));
        let goals = network.last_operations().map(goal).collect();
        Self { network, goals, peak_weight, has_sum: sum.is_some() }
    }

    /// Whether the cost is the length of one longest path, and a tail is one number.
    pub fn has_tails(&self) -> bool {
        !self.has_sum && self.shop.calendars().is_none()
    }

    /// The largest of the finishes less their `peak_due`, given each operation's end.
    #[inline]
    pub fn peak(&self, end: impl Fn(usize) -> Time) -> Time {
        self.goals.iter().map(|goal| end(goal.last) - goal.peak_due).max().unwrap_or(0)
    }

    /// The cost as the estimates count it, given each operation's end.
    #[inline]
    pub fn value(&self, end: impl Fn(usize) -> Time) -> f64 {
        let late = |goal: &Goal| goal.weight * (end(goal.last) - goal.due).max(0) as f64;
        let sum = if self.has_sum { self.goals.iter().map(late).sum() } else { 0.0 };
        sum + if self.peak_weight > 0.0 { self.peak_weight * self.peak(&end) as f64 } else { 0.0 }
    }

    /// What the cost gains for each tick that a job ends sooner than `end`, given the `peak`.
    #[inline]
    pub fn slope(&self, goal: &Goal, end: Time, peak: Time) -> f64 {
        let in_sum = if end > goal.due { goal.weight } else { 0.0 };
        in_sum + if end - goal.peak_due >= peak { self.peak_weight } else { 0.0 }
    }
}
