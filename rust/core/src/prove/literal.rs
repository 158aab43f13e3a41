//! One of the two orders of a pair.

use std::ops::Not;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal(u32);

impl Literal {
    /// That a pair's first node goes first.
    pub fn in_order(pair: usize) -> Self {
        Self(2 * pair as u32)
    }

    pub fn pair(self) -> usize {
        self.index() / 2
    }

    pub fn is_in_order(self) -> bool {
        self.0 & 1 == 0
    }

    /// Its number among all literals.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
