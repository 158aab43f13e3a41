//! Shops that are given as arrays.

use pyo3::prelude::*;
use titov_core::input::grid::Grid;

use crate::arrays::{Borrowed, Integers};

/// `(machines, durations, release, available)`, each with three axes of which the first is by shop
#[derive(FromPyObject)]
pub struct GivenGrids<'py>(Borrowed<'py>, Borrowed<'py>, Borrowed<'py>, Option<Borrowed<'py>>);

/// The same, for any thread to read.
pub struct Grids<'a> {
    machines: Box<dyn Integers + 'a>,
    durations: Box<dyn Integers + 'a>,
    release: Box<dyn Integers + 'a>,
    available: Option<Box<dyn Integers + 'a>>,
}

impl GivenGrids<'_> {
    pub fn view(&self) -> Grids<'_> {
        let Self(machines, durations, release, available) = self;
        Grids {
            machines: machines.view(),
            durations: durations.view(),
            release: release.view(),
            available: available.as_ref().map(Borrowed::view),
        }
    }
}

impl Grids<'_> {
    pub fn count(&self) -> usize {
        self.machines.shape().0
    }

    /// Jobs times steps.
    pub fn cells(&self) -> usize {
        let (_, jobs, steps) = self.machines.shape();
        jobs * steps
    }

    /// Replaces the contents of `grid` with one shop's, and returns their fingerprint.
    pub fn read(&self, shop: usize, grid: &mut Grid) -> u64 {
        self.machines.read(shop, &mut grid.machines);
        self.durations.read(shop, &mut grid.durations);
        self.release.read(shop, &mut grid.release);
        if let Some(available) = &self.available {
            available.read(shop, grid.available.get_or_insert_default());
        }
        grid.fingerprint()
    }
}
