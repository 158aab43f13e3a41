//! The staged heuristic, as `docs/method.md` defines it.
//!
//! There is one stage loop, in [`stages`]. It asks a [`floor::Floor`] where the jobs are: a table
//! for small shops, lists and heaps for the rest.

mod board;
mod dense;
mod floor;
mod slate;
mod slots;
mod sparse;
mod stages;
mod throng;
mod trace;
mod trials;

use fearless_simd::{Level, Simd};

use crate::{Plan, Shop, Stop, Stopped};
use board::Board;
use dense::{Dense, Table};
use sparse::Sparse;
use stages::{Run, Scratch};
pub use trace::{Rule, Stage, Trial};

/// Which jobs are tried at each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Candidates {
    /// Giffler and Thompson's conflict set, at most 16 of it.
    #[default]
    Conflict,
    /// Every unfinished job, as in the paper.
    All,
}

/// Lets tests and benchmarks force a slower path. Every path makes the same choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kernel {
    /// Use only the instructions that every processor of this architecture has.
    pub portable: bool,
    /// Use lists and heaps even where the shop fits a table.
    pub sparse: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub candidates: Candidates,
    pub kernel: Kernel,
}

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Solver {
    board: Board,
    scratch: Scratch,
    table: Table,
    sparse: Sparse,
}

impl Solver {
    /// Replaces the contents of `plan`. Stages go to `trace`, if given.
    pub fn solve(
        &mut self,
        shop: &Shop,
        options: Options,
        plan: &mut Plan,
        trace: Option<&mut Vec<Stage>>,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        plan.starts.resize(shop.operation_count(), 0);
        plan.units.resize(shop.equipment().map_or(0, |_| shop.operation_count()), 0);
        plan.iterations = 0;
        self.board.open(shop);
        let Self { board, scratch, table, sparse } = self;
        let run = Run { shop, candidates: options.candidates, board, scratch, plan, trace, stop };
        let is_dense = dense::fits(shop) && shop.equipment().is_none() && !options.kernel.sparse;
        let table = is_dense.then_some(table);

        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = Level::new().as_avx2().filter(|_| !options.kernel.portable) {
            return on_best_floor(avx2, run, table, sparse);
        }
        #[cfg(target_arch = "x86_64")]
        let portable = Level::baseline().as_sse2().expect("x86-64 includes SSE2");
        #[cfg(target_arch = "aarch64")]
        let portable = Level::baseline().as_neon().expect("AArch64 includes NEON");
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let portable = fearless_simd::Fallback::new();
        on_best_floor(portable, run, table, sparse)
    }
}

fn on_best_floor<S: Simd>(
    simd: S,
    run: Run<'_>,
    table: Option<&mut Table>,
    sparse: &mut Sparse,
) -> Result<(), Stopped> {
    let Some(table) = table else { return run.all_stages(simd, sparse) };
    match (run.shop.job_count(), run.shop.machine_count()) {
        (..=16, ..=64) => run.all_stages(simd, &mut Dense::<2, u64>::new(table)),
        (..=32, ..=64) => run.all_stages(simd, &mut Dense::<4, u64>::new(table)),
        (..=64, ..=64) => run.all_stages(simd, &mut Dense::<8, u64>::new(table)),
        _ => run.all_stages(simd, &mut Dense::<16, u128>::new(table)),
    }
}
