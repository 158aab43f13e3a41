//! The orders that hold, as they were set, and why.

use super::literal::Literal;
use super::paths::RiseId;

#[derive(Clone, Copy)]
pub enum Reason {
    /// Also what holds without any decision, and is never explained.
    Decision,
    Clause(u32),
    /// The other order would join these two paths into one that is too long.
    NoRoom([RiseId; 2]),
}

pub struct Trail {
    pub literals: Vec<Literal>,
    /// By literal.
    is_true: Vec<bool>,
    /// By pair.
    reasons: Vec<Reason>,
    levels: Vec<u32>,
    /// Where each decision stands among the literals.
    decisions: Vec<usize>,
}

impl Trail {
    pub fn new(pairs: usize) -> Self {
        Self {
            literals: Vec::with_capacity(pairs),
            is_true: vec![false; 2 * pairs],
            reasons: vec![Reason::Decision; pairs],
            levels: vec![0; pairs],
            decisions: Vec::new(),
        }
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.is_true[literal.index()]
    }

    #[inline]
    pub fn reason(&self, literal: Literal) -> Reason {
        self.reasons[literal.pair()]
    }

    /// How many decisions were in force when a literal's pair was set.
    #[inline]
    pub fn level_of(&self, literal: Literal) -> usize {
        self.levels[literal.pair()] as usize
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    /// Sets a literal whose pair is open.
    #[inline]
    pub fn set(&mut self, literal: Literal, reason: Reason) {
        self.is_true[literal.index()] = true;
        self.reasons[literal.pair()] = reason;
        self.levels[literal.pair()] = self.level() as u32;
        self.literals.push(literal);
    }

    pub fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.literals.len());
        self.set(literal, Reason::Decision);
    }

    /// How many literals are left once all decisions after the first `level` are undone.
    pub fn length_at(&self, level: usize) -> usize {
        self.decisions[level]
    }

    pub fn undo_to(&mut self, level: usize) {
        for literal in self.literals.drain(self.decisions[level]..) {
            self.is_true[literal.index()] = false;
        }
        self.decisions.truncate(level);
    }
}
