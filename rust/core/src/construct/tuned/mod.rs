//! The heuristic for the least makespan, tuned for speed.
//!
//! Its stage loop, in [`stages`], asks a [`tracker::JobTracker`] where the jobs are: a table for
//! small shops, lists and heaps for the rest.

mod candidates;
mod delay_batch;
mod dense;
mod slots;
mod sparse;
mod stages;
mod state;
mod tracker;
mod trials;

use fearless_simd::{Level, Simd};

use super::{Options, Stage};
use crate::model::{Plan, Shop};
use crate::util::{Stop, Stopped};
use dense::{DenseTracker, Table};
use sparse::SparseTracker;
use stages::{Run, Scratch};
use state::StageState;

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Solver {
    state: StageState,
    scratch: Scratch,
    table: Table,
    sparse: SparseTracker,
}

impl Solver {
    /// Fills in the starts, the units and the makespan of `plan`. Stages go to `trace`, if given.
    pub fn solve(
        &mut self,
        shop: &Shop,
        options: Options,
        plan: &mut Plan,
        trace: Option<&mut Vec<Stage>>,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        self.state.open(shop);
        let Self { state, scratch, table, sparse } = self;
        let run =
            Run { shop, candidate_rule: options.candidate_rule, state, scratch, plan, trace, stop };
        let is_dense = shop.is_plain() && dense::fits(shop) && !options.kernel.sparse;
        let table = is_dense.then_some(table);

        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = Level::new().as_avx2().filter(|_| !options.kernel.portable) {
            return with_best_tracker(avx2, run, table, sparse);
        }
        #[cfg(target_arch = "x86_64")]
        let portable = Level::baseline().as_sse2().expect("x86-64 includes SSE2");
        #[cfg(target_arch = "aarch64")]
        let portable = Level::baseline().as_neon().expect("AArch64 includes NEON");
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let portable = fearless_simd::Fallback::new();
        with_best_tracker(portable, run, table, sparse)
    }
}

fn with_best_tracker<S: Simd>(
    simd: S,
    run: Run<'_>,
    table: Option<&mut Table>,
    sparse: &mut SparseTracker,
) -> Result<(), Stopped> {
    let Some(table) = table else { return run.all_stages(simd, sparse) };
    match (run.shop.job_count(), run.shop.machine_count()) {
        (..=16, ..=64) => run.all_stages(simd, &mut DenseTracker::<2, u64>::new(table)),
        (..=32, ..=64) => run.all_stages(simd, &mut DenseTracker::<4, u64>::new(table)),
        (..=64, ..=64) => run.all_stages(simd, &mut DenseTracker::<8, u64>::new(table)),
        _ => run.all_stages(simd, &mut DenseTracker::<16, u128>::new(table)),
    }
}
