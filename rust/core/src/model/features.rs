//! What a shop can have beyond the plain job shop.
//!
//! A method, a bound or the prover declares the features that it supports, and stands aside for a
//! shop that has another. So a new feature is never ignored in silence.

use super::{Constraints, Term};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u32 {
        const GROUPS = 1;
        /// Shifts or downtime, unless the shop's clock accounts for them all.
        const CALENDARS = 1 << 1;
        /// A clock that stands still at times.
        const STOPPING_CLOCK = 1 << 2;
        const UNLIMITED = 1 << 3;
        const CHOICES = 1 << 4;
        const ARCS = 1 << 5;
        const WAITS = 1 << 6;
        const UNBROKEN = 1 << 7;
        const CHANGEOVERS = 1 << 8;
        const STEP_RELEASES = 1 << 9;
        const MAX_LATENESS = 1 << 16;
        /// Tardiness or flow time.
        const SUM = 1 << 17;
        /// Several terms in the objective.
        const MIXED_COST = 1 << 18;
    }
}

impl Features {
    /// What the heuristic's stages know. It does not grow: the placer keeps every later rule.
    pub const STAGED: Self = Self::GROUPS
        .union(Self::CALENDARS)
        .union(Self::STOPPING_CLOCK)
        .union(Self::UNLIMITED)
        .union(Self::CHOICES)
        .union(Self::ARCS)
        .union(Self::WAITS)
        .union(Self::UNBROKEN)
        .union(Self::CHANGEOVERS)
        .union(Self::MAX_LATENESS)
        .union(Self::SUM);

    /// What the tuned stage loop and the plain search serve. They need not know of the clock.
    pub const PLAIN: Self = Self::STOPPING_CLOCK;

    pub(super) fn only_if(self, is_used: bool) -> Self {
        if is_used { self } else { Self::empty() }
    }

    pub(super) fn of_constraints(constraints: &Constraints) -> Self {
        // Every field is named, so that a new one cannot be forgotten here.
        let Constraints {
            other_machines,
            predecessors,
            successors: _,
            waits,
            is_unbroken,
            is_unlimited,
            changeovers,
            releases,
        } = constraints;
        Self::CHOICES.only_if(!other_machines.is_empty())
            | Self::ARCS.only_if(!predecessors.is_empty())
            | Self::WAITS.only_if(!waits.is_empty())
            | Self::UNBROKEN.only_if(!is_unbroken.is_empty())
            | Self::UNLIMITED.only_if(!is_unlimited.is_empty())
            | Self::CHANGEOVERS.only_if(changeovers.is_some())
            | Self::STEP_RELEASES.only_if(!releases.is_empty())
    }

    pub(super) fn of_term(term: Term) -> Self {
        match term {
            Term::Makespan => Self::empty(),
            Term::MaxLateness => Self::MAX_LATENESS,
            Term::Tardiness | Term::FlowTime => Self::SUM,
        }
    }
}
