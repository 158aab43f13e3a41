//! The method's formulas for overrun and utility.

use fearless_simd::{f64x4, prelude::*};

use super::board::{Board, Machine};
use super::slate::{Arrival, CAPACITY, Slate, Waiting};
use crate::Time;

const LANES: usize = 4;

/// Ranks a trial with one number: its utility, or its overrun far below every utility.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score(pub f64);

impl Score {
    /// Minus a power of two, so that the overrun can be read back exactly.
    const PER_TICK_OF_OVERRUN: f64 = -((1u128 << 120) as f64);

    #[inline(always)]
    pub fn overrun(self) -> Time {
        // Every utility is so small beside the factor that it truncates to 0.
        (self.0 * (1.0 / Self::PER_TICK_OF_OVERRUN)) as Time
    }

    pub fn utility(self) -> Option<f64> {
        (self.overrun() == 0).then_some(self.0)
    }

    /// Charges for a machine that could not start before `arrival`.
    #[inline(always)]
    pub fn charge_idle(&mut self, machine: &Machine, arrival: Time, target: Time) {
        let idle = (arrival - machine.start).max(0);
        let time_left = target - machine.start - machine.tail;
        let overrun = idle + machine.work_left - time_left;
        if overrun > 0 {
            self.0 = self.0.min(overrun as f64 * Self::PER_TICK_OF_OVERRUN);
        } else {
            let (before, after) = (time_left.max(1) as f64, (time_left - idle).max(1) as f64);
            self.0 -= idle as f64 * machine.work_left as f64 * (before + after) / (before * after);
        }
    }
}

/// `wait * (rating before + rating after)`, with one division.
///
/// Where there is no overrun, no time left means no work left: raising the time to 1 gives the
/// method's ratio of 0. Where there is one, the result is not used.
#[inline(always)]
fn cost_of_waiting<S: Simd>(wait: f64x4<S>, work: f64x4<S>, time_left: f64x4<S>) -> f64x4<S> {
    let (before, after) = (time_left.max(1.0), (time_left - wait).max(1.0));
    wait * work * (before + after) / (before * after)
}

/// `rating before + rating after` of a job or machine that gets `duration` of its work done.
#[inline(always)]
fn urgency<S: Simd>(
    work: f64x4<S>,
    duration: f64x4<S>,
    time_before: f64x4<S>,
    time_after: f64x4<S>,
) -> f64x4<S> {
    let (before, after) = (time_before.max(1.0), time_after.max(1.0));
    (work * after + (work - duration) * before) / (before * after)
}

/// Scores each candidate on everything but the idle time that it forces on other machines, so no
/// score is too low. Returns a bit for each candidate that delays nobody.
#[inline(always)]
pub fn weigh<S: Simd>(
    simd: S,
    board: &Board,
    slate: &Slate,
    arrivals: &[Arrival],
    waiting: Option<Waiting>,
    scores: &mut [f64; CAPACITY],
) -> u32 {
    let all = |value: f64| f64x4::splat(simd, value);
    let machine = &board.machines[slate.machine];
    let target = all(board.target as f64);
    let machine_work = all(machine.work_left as f64);
    let machine_time = all((board.target - machine.start - machine.tail) as f64);
    let mut delays_nobody = 0;
    *scores = [f64::NEG_INFINITY; CAPACITY];

    for block in 0..slate.len.div_ceil(LANES).min(CAPACITY / LANES) {
        let load = |values: &[f64; CAPACITY]| f64x4::load_array(simd, values.as_chunks().0[block]);
        let (job, start) = (load(&slate.job), load(&slate.start));
        let (duration, work) = (load(&slate.duration), load(&slate.work_left));
        let end = start + duration;
        let idle = start - machine.start as f64;

        let gain = urgency(work, duration, target - start, target - end)
            + urgency(machine_work, duration, machine_time, machine_time - idle - duration);
        let mut utility = duration * gain - cost_of_waiting(idle, machine_work, machine_time);
        let mut overrun = idle + machine_work - machine_time;
        let mut longest_delay = all(0.0);

        for arrival in arrivals {
            let delay = job.simd_eq(arrival.job).select(all(0.0), (end - arrival.time).max(0.0));
            utility -= cost_of_waiting(delay, all(arrival.work_left), all(arrival.time_left));
            overrun = overrun.max(delay - (arrival.time_left - arrival.work_left));
            longest_delay = longest_delay.max(delay);
        }
        if let Some(waiting) = waiting {
            let free = machine.free as f64;
            let own_work = start.simd_eq(free).select(work, all(-1.0));
            let is_alone = start.simd_eq(free) & all(waiting.count as f64).simd_eq(1.0);
            let delay = is_alone.select(all(0.0), end - free);
            let (most, second) = (waiting.most_work as f64, waiting.second_most_work as f64);
            let most_of_others = own_work.simd_eq(most).select(all(second), all(most));
            let work_of_others = all(waiting.total_work as f64) - own_work.max(0.0);
            utility -= cost_of_waiting(delay, work_of_others, target - free);
            overrun = overrun.max(delay + free + most_of_others - target);
            longest_delay = longest_delay.max(delay);
        }

        let place = f64x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]) + (block * LANES) as f64;
        let is_candidate = place.simd_lt(f64::from(slate.len as u32));
        let score = overrun.simd_gt(0.0).select(overrun * Score::PER_TICK_OF_OVERRUN, utility);
        scores.as_chunks_mut().0[block] = *is_candidate.select(score, all(f64::NEG_INFINITY));
        let harmless = is_candidate & longest_delay.simd_eq(0.0);
        delays_nobody |= (harmless.to_bitmask() as u32) << (block * LANES);
    }
    delays_nobody
}

/// A bit for each score within `margin` of the best.
#[inline(always)]
pub fn tied_for_best<S: Simd>(simd: S, scores: &[f64; CAPACITY], margin: f64) -> u32 {
    let block = |index: usize| f64x4::load_array(simd, scores.as_chunks().0[index]);
    let best = block(0).max(block(1)).max(block(2).max(block(3))).reduce_max();
    let mut tied = 0;
    for index in 0..CAPACITY / LANES {
        tied |= (block(index).simd_ge(best - margin).to_bitmask() as u32) << (index * LANES);
    }
    tied
}
