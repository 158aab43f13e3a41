//! The cost of delaying very many jobs, worked out only for the candidates that could win.
//!
//! That cost is convex in the time at which the machine is free again. So its exact value and slope
//! for one candidate bound it from below for all the others, and most never need their own.

use fearless_simd::{f64x4, prelude::*};

use super::trials::{Arrival, LANES};
use crate::model::Time;

/// Fewer arrivals than this are cheaper to charge one by one.
pub const MIN_SIZE: usize = 24;

#[derive(Clone, Copy)]
struct JobLanes {
    time: [f64; LANES],
    work_left: [f64; LANES],
    time_left: [f64; LANES],
}

/// Arrivals that are not themselves candidates, four to a block.
#[derive(Default)]
pub struct DelayBatch {
    blocks: Vec<JobLanes>,
    pub first_arrival: Time,
}

pub struct Cost {
    pub value: f64,
    pub slope: f64,
    pub overrun: f64,
}

impl DelayBatch {
    #[inline(always)]
    pub fn fill(&mut self, target: Time, arrivals: impl ExactSizeIterator<Item = Arrival>) {
        let nobody =
            JobLanes { time: [f64::MAX; LANES], work_left: [0.0; LANES], time_left: [1.0; LANES] };
        self.blocks.clear();
        self.blocks.resize(arrivals.len().div_ceil(LANES), nobody);
        self.first_arrival = Time::MAX;
        for (index, arrival) in arrivals.enumerate() {
            let (block, lane) = (&mut self.blocks[index / LANES], index % LANES);
            block.time[lane] = arrival.time as f64;
            block.work_left[lane] = arrival.work_left as f64;
            block.time_left[lane] = (target - arrival.start) as f64;
            self.first_arrival = self.first_arrival.min(arrival.time);
        }
    }

    /// What it costs to hold the machine until `until`.
    #[inline(always)]
    pub fn cost<S: Simd>(&self, simd: S, until: f64) -> Cost {
        let zero = f64x4::splat(simd, 0.0);
        let (mut value, mut slope, mut overrun) = (zero, zero, zero);
        for block in &self.blocks {
            let delay = (f64x4::splat(simd, until) - f64x4::load_array(simd, block.time)).max(zero);
            let work = f64x4::load_array(simd, block.work_left);
            let time_left = f64x4::load_array(simd, block.time_left);
            let (before, after) = (time_left.max(1.0), (time_left - delay).max(1.0));
            let share = work / (before * after * after);
            let ratings = share * after * (before + after);
            value += delay * ratings;
            slope += delay.simd_gt(zero).select(ratings + delay * share * before, zero);
            overrun = overrun.max(delay + work - time_left);
        }
        Cost { value: value.reduce_sum(), slope: slope.reduce_sum(), overrun: overrun.reduce_max() }
    }
}
