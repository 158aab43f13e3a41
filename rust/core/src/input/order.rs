//! The schedule of a grid whose operations are placed in a given order.
//!
//! Making a [`Shop`] of the grid would take longer than placing them, so that is left for odd cases.

use std::ops::Range;

use super::grid::{Grid, PADDING, unpadded};
use crate::model::{Shop, ShopError, TIME_LIMIT, Time, timing};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OrderError {
    #[error(transparent)]
    Shop(#[from] ShopError),
    #[error("place {place} of its order names job {job}, and there is no such job")]
    UnknownJob { place: usize, job: i64 },
    #[error("its order names job {job} {times} times, for {operations} operations")]
    WrongCount { job: usize, times: usize, operations: usize },
}

struct Job {
    /// Those of its operations that are not placed yet.
    cells: Range<usize>,
    ready: Time,
}

/// Working memory, kept from one shop to the next.
#[derive(Default)]
pub struct Evaluator {
    jobs: Vec<Job>,
    free: Vec<Time>,
}

impl Evaluator {
    /// The makespan, if each job that `order` names starts its next operation as soon as it can.
    /// The starts go to `cells`, unless there are none.
    pub fn evaluate(
        &mut self,
        grid: &mut Grid,
        order: &[i64],
        cells: &mut [Time],
    ) -> Result<Time, OrderError> {
        let order = unpadded(order);
        if let Some(makespan) = self.place(grid, order, cells) {
            return Ok(makespan);
        }
        // This finds what is wrong with the shop, or renumbers machines whose numbers are high.
        let mut shop = Shop::default();
        grid.fill(&mut shop)?;
        check(&shop, order)?;
        Ok(self.place(grid, order, cells).expect("the shop and the order are sound"))
    }

    /// Gives up at anything unusual.
    fn place(&mut self, grid: &Grid, order: &[i64], cells: &mut [Time]) -> Option<Time> {
        let latest_start = self.reset(grid)?;
        if order.len() != self.jobs.iter().map(|job| job.cells.len()).sum() {
            return None;
        }
        if order.len() < cells.len() {
            cells.fill(PADDING);
        }
        let (jobs, free) = (&mut self.jobs[..], &mut self.free[..]);
        let mut room = (TIME_LIMIT - 1 - latest_start) as u64;
        for &job in order {
            let job = jobs.get_mut(usize::try_from(job).ok()?)?;
            let cell = job.cells.next()?;
            let (machine, duration) = (grid.machines[cell], grid.durations[cell]);
            let free = free.get_mut(usize::try_from(machine).ok()?)?;
            // A negative duration has no room either.
            room = room.checked_sub(duration as u64)?;
            let start = timing::plain_start(job.ready, *free);
            (job.ready, *free) = (start + duration, start + duration);
            if let Some(cell) = cells.get_mut(cell) {
                *cell = start;
            }
        }
        let steps = grid.steps();
        let ends = jobs.iter().enumerate().filter(|(number, job)| job.cells.end > number * steps);
        Some(ends.map(|(_, job)| job.ready).max().unwrap_or(0))
    }

    /// Returns the latest release or availability, if all are in range.
    fn reset(&mut self, grid: &Grid) -> Option<Time> {
        let steps = grid.steps();
        self.jobs.clear();
        let job = |(job, &ready)| Job { cells: grid.route(job, steps), ready };
        self.jobs.extend(grid.release.iter().enumerate().map(job));
        self.free.clear();
        match &grid.available {
            Some(available) => self.free.extend(available),
            None => self.free.resize(grid.machines.len(), 0),
        }
        let mut times = grid.release.iter().chain(grid.available.iter().flatten());
        times.try_fold(0, |latest, time| (0..TIME_LIMIT).contains(time).then(|| *time.max(&latest)))
    }
}

fn check(shop: &Shop, order: &[i64]) -> Result<(), OrderError> {
    let mut counts = vec![0; shop.job_count()];
    for (place, &job) in order.iter().enumerate() {
        let count = usize::try_from(job).ok().and_then(|job| counts.get_mut(job));
        *count.ok_or(OrderError::UnknownJob { place, job })? += 1;
    }
    for (job, &times) in counts.iter().enumerate() {
        let operations = shop.route(job).len();
        if times != operations {
            return Err(OrderError::WrongCount { job, times, operations });
        }
    }
    Ok(())
}
