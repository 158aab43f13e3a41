//! Shops given as padded grids, one after another.

use std::ops::Range;

use super::generator::GOLDEN_RATIO;
use crate::model::timing::Frontier;
use crate::model::{Plan, Shop, ShopError, TIME_LIMIT, Time};

/// The machine that pads the end of a short route, and the start that such a cell gets.
pub const PADDING: i64 = -1;

/// A row without the padding at its end.
#[inline]
pub fn unpadded(row: &[i64]) -> &[i64] {
    &row[..row.iter().rposition(|&value| value != PADDING).map_or(0, |last| last + 1)]
}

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
    pub fn steps(&self) -> usize {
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
            let cells = self.route(job, steps);
            let durations = self.durations[cells.clone()].iter().copied();
            shop.add_job(release, self.machines[cells].iter().copied().zip(durations))?;
        }
        Ok(())
    }

    /// The cells of a job's operations. Padding before a real step counts, to be refused later.
    #[inline]
    pub fn route(&self, job: usize, steps: usize) -> Range<usize> {
        let row = &self.machines[job * steps..][..steps];
        job * steps..job * steps + unpadded(row).len()
    }

    /// A hash of the contents, by which a later change to them is noticed.
    pub fn fingerprint(&self) -> u64 {
        let mix = |hash: u64, value: i64| {
            hash.rotate_left(7).wrapping_add((value as u64).wrapping_mul(GOLDEN_RATIO))
        };
        let cells = self.machines.iter().zip(&self.durations);
        let hash = cells.fold(0, |hash, (machine, duration)| mix(hash, machine << 50 ^ duration));
        self.release.iter().chain(self.available.iter().flatten()).copied().fold(hash, mix)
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

    /// The reverse of [`Grid::spread`]: the plan with the starts in `cells`, if it is feasible.
    pub fn gather(&self, shop: &Shop, cells: &[Time]) -> Option<Plan> {
        let mut plan = Plan::default();
        for (job, row) in cells.chunks(self.steps().max(1)).enumerate() {
            let (route, padding) = row.split_at(shop.route(job).len());
            if !unpadded(padding).is_empty() {
                return None;
            }
            plan.starts.extend(route);
        }
        if !plan.starts.iter().all(|start| (0..TIME_LIMIT).contains(start)) {
            return None;
        }
        let mut order: Vec<usize> = (0..shop.operation_count()).collect();
        order.sort_by_key(|&operation| (plan.starts[operation], shop.duration(operation) > 0));
        let mut routes: Vec<_> = (0..shop.job_count()).map(|job| shop.route(job)).collect();
        let mut frontier = Frontier::new(shop);
        for operation in order {
            let (job, start) = (shop.job_of(operation), plan.starts[operation]);
            frontier.hold(job, start);
            let span = frontier.place(job, shop.machine(operation), shop.duration(operation));
            if routes[job].next() != Some(operation) || span.start != start {
                return None;
            }
        }
        (plan.makespan, plan.cost) = (frontier.makespan(), frontier.cost());
        Some(plan)
    }
}
