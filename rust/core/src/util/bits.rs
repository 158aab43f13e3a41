//! Small sets held in the bits of one word.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not, Shl};

pub trait Bits:
    Copy
    + Eq
    + From<u8>
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitAndAssign
    + BitOrAssign
    + Shl<usize, Output = Self>
{
    const EMPTY: Self;

    fn count(self) -> usize;

    /// The lowest member of a set that is not empty.
    fn first(self) -> usize;

    fn without_first(self) -> Self;

    #[inline(always)]
    fn only(member: usize) -> Self {
        Self::from(1) << member
    }

    /// The members, lowest first.
    #[inline(always)]
    fn ones(self) -> Ones<Self> {
        Ones(self)
    }
}

pub struct Ones<B>(B);

impl<B: Bits> Iterator for Ones<B> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == B::EMPTY {
            return None;
        }
        let first = self.0.first();
        self.0 = self.0.without_first();
        Some(first)
    }
}

macro_rules! impl_bits {
    ($($word:ty),*) => {$(
        impl Bits for $word {
            const EMPTY: Self = 0;

            #[inline(always)]
            fn count(self) -> usize {
                self.count_ones() as usize
            }

            #[inline(always)]
            fn first(self) -> usize {
                self.trailing_zeros() as usize
            }

            #[inline(always)]
            fn without_first(self) -> Self {
                self & self.wrapping_sub(1)
            }
        }
    )*};
}

impl_bits!(u32, u64, u128);
