//! What a plan costs. Plans are compared by nothing else.

use super::{Features, Time};

/// A weighted sum of terms. It is wide enough for a weighted sum of times over all jobs.
pub type Value = i128;

/// Less is better, and the fields count in their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// By how much the plan breaks limits that it should keep.
    pub violation: Value,
    pub value: Value,
}

impl Cost {
    /// The cost of what is no plan at all.
    pub const MAX: Self = Self { violation: Value::MAX, value: Value::MAX };

    /// Whether no plan can do better, if none has a value below `bound`.
    pub fn meets(self, bound: Value) -> bool {
        self.violation == 0 && self.value <= bound
    }
}

impl<T: Into<Value>> From<T> for Cost {
    fn from(value: T) -> Self {
        Self { value: value.into(), ..Self::default() }
    }
}

/// One thing that an objective may count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Term {
    /// The latest end of any operation.
    #[default]
    Makespan,
    /// The largest finish less due date.
    MaxLateness,
    /// The weighted sum of what each finish exceeds its due date by.
    Tardiness,
    /// The weighted sum of each finish less its release.
    FlowTime,
}

/// What the objective knows of a job. Its times are real ones, not those of the shop's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobTerms {
    pub release: Time,
    pub due: Option<Time>,
    /// Above 0, in any unit that all jobs share.
    pub weight: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Objective {
    /// Each with its weight, which is above 0. Without any, it is the makespan.
    terms: Vec<(Term, Value)>,
    /// One for each job. The makespan needs none.
    pub jobs: Vec<JobTerms>,
}

impl Objective {
    /// The first term leads: it is the one that the heuristic's stages aim at.
    pub fn new(terms: Vec<(Term, Value)>, jobs: Vec<JobTerms>) -> Self {
        let is_makespan = terms == [(Term::Makespan, 1)];
        Self { terms: if is_makespan { Vec::new() } else { terms }, jobs }
    }

    pub fn of(term: Term, jobs: Vec<JobTerms>) -> Self {
        Self::new(vec![(term, 1)], jobs)
    }

    #[inline]
    pub fn is_makespan(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn terms(&self) -> &[(Term, Value)] {
        if self.is_makespan() { &[(Term::Makespan, 1)] } else { &self.terms }
    }

    pub fn leading_term(&self) -> Term {
        self.terms()[0].0
    }

    pub(super) fn features(&self) -> Features {
        let mixed = Features::MIXED_COST.only_if(self.terms.len() > 1);
        self.terms.iter().fold(mixed, |all, &(term, _)| all | Features::of_term(term))
    }

    /// The real time from which a job's finish counts in a term, if it ever does.
    #[inline]
    pub fn counts_from(&self, term: Term, job: usize) -> Option<Time> {
        match term {
            Term::Makespan => Some(0),
            Term::MaxLateness | Term::Tardiness => self.jobs[job].due,
            Term::FlowTime => Some(self.jobs[job].release),
        }
    }

    /// The value of a plan in which each job finishes at the real time `finish(job)`.
    ///
    /// By itself the makespan stays on the shop's clock, which puts plans in the same order.
    pub fn value(&self, makespan: Time, finish: impl Fn(usize) -> Time) -> Value {
        if self.is_makespan() {
            return makespan.into();
        }
        let weighted = |&(term, weight): &(Term, Value)| weight * self.value_of(term, &finish);
        self.terms.iter().map(weighted).sum()
    }

    /// The value of one term, without its weight.
    pub fn value_of(&self, term: Term, finish: impl Fn(usize) -> Time) -> Value {
        let jobs = 0..self.jobs.len();
        let excess = |job: usize| Some(finish(job) - self.counts_from(term, job)?);
        match term {
            Term::Makespan | Term::MaxLateness => jobs.filter_map(excess).max().unwrap_or(0).into(),
            Term::Tardiness | Term::FlowTime => jobs
                .map(|job| {
                    let excess = excess(job).unwrap_or(0).max(0);
                    Value::from(excess) * Value::from(self.jobs[job].weight)
                })
                .sum(),
        }
    }
}
