//! Shops given as padded grids, one after another.

use crate::model::{Shop, ShopError, Time};

/// The machine that pads the end of a short route, and the start that such a cell gets.
pub const PADDING: i64 = -1;

/// One shop as two `(jobs, steps)` grids, row after row.
#[derive(Default)]
pub struct Grid {
    pub machines: Vec<i64>,
    pub durations: Vec<Time>,
    /// One for each job.
    pub release: Vec<Time>,
    /// By machine number. If absent, every machine that is used is free from the start.
    pub available: Option<Vec<Time>>,
}

impl Grid {
    fn steps(&self) -> usize {
        self.machines.len() / self.release.len().max(1)
    }

    /// Replaces the contents of `shop` with this grid's.
    pub fn fill(&mut self, shop: &mut Shop) -> Result<(), ShopError> {
        shop.clear();
        match &self.available {
            Some(available) => available.iter().try_for_each(|&time| shop.add_machine(time))?,
            None => (0..self.count_machines()).try_for_each(|_| shop.add_machine(0))?,
        }
        let steps = self.steps();
        for (job, &release) in self.release.iter().enumerate() {
            let row = job * steps..(job + 1) * steps;
            let machines = &self.machines[row.clone()];
            // Padding before a real step stays in the route, and is refused there.
            let length = machines.iter().rposition(|&m| m != PADDING).map_or(0, |last| last + 1);
            let route = machines[..length].iter().copied().zip(self.durations[row].iter().copied());
            shop.add_job(release, route)?;
        }
        Ok(())
    }

    /// Renumbers the machines if their numbers are so high that memory would follow them.
    fn count_machines(&mut self) -> usize {
        let highest = self.machines.iter().copied().max().unwrap_or(PADDING).max(PADDING);
        if highest < self.machines.len() as i64 {
            return (highest + 1) as usize;
        }
        let mut used: Vec<i64> = self.machines.iter().copied().filter(|&m| m >= 0).collect();
        used.sort_unstable();
        used.dedup();
        for machine in &mut self.machines {
            *machine = used.binary_search(machine).map_or(*machine, |index| index as i64);
        }
        used.len()
    }

    /// Writes the starts of `shop` to their places in the grid's `cells`, unless there are none.
    pub fn spread(&self, shop: &Shop, starts: &[Time], cells: &mut [Time]) {
        for (job, row) in cells.chunks_mut(self.steps().max(1)).enumerate() {
            let (route, padding) = row.split_at_mut(shop.route(job).len());
            route.copy_from_slice(&starts[shop.route(job)]);
            padding.fill(PADDING);
        }
    }
}
