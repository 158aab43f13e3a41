//! Raises `MemoryError` where Rust would abort the process.
//!
//! A failed allocation cannot be caught. So before large work, this asks for about as much memory
//! as the work will need, and gives it back.

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use titov_core::Shop;

/// Less than this is not worth asking for.
const LEAST_BYTES: usize = 1 << 22;

/// A kind of work, as the bytes that it needs for each operation, alternative, job and unit.
#[derive(Clone, Copy)]
pub struct Footprint(usize);

impl Footprint {
    pub const SHOP: Self = Self(32);
    pub const BOUND: Self = Self(96);
    pub const PLAIN_STAGES: Self = Self(100);
    pub const GENERAL_STAGES: Self = Self(160);
    pub const TRACE: Self = Self(600);
    pub const PLACING: Self = Self(260);

    /// Each thread has a workspace of its own.
    pub fn search(threads: usize) -> Self {
        Self(Self::PLACING.0 + 200 * threads.min(MOST_BUSY_THREADS))
    }

    pub fn check(self, shop: &Shop) -> PyResult<()> {
        let choices = shop.constraints().other_machines.item_count();
        self.check_items(shop.operation_count() + choices + shop.job_count() + shop.unit_count())
    }

    pub fn check_items(self, count: usize) -> PyResult<()> {
        let bytes = self.0.saturating_mul(count);
        let mut probe = Vec::<u8>::new();
        if bytes >= LEAST_BYTES && probe.try_reserve_exact(bytes).is_err() {
            let problem = format!("about {} MB are needed, and are not to be had", bytes >> 20);
            return Err(PyMemoryError::new_err(problem));
        }
        // An allocation that nothing reads could be optimised away.
        std::hint::black_box(&probe);
        Ok(())
    }
}

/// A shop that is large enough to matter here keeps no more threads than this at work at first.
const MOST_BUSY_THREADS: usize = 4;
