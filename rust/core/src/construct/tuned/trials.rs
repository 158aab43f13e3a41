//! The method's formulas for overrun and utility, applied to four candidates at a time.

use fearless_simd::{f64x4, prelude::*};

use super::candidates::CandidateSet;
use super::delay_batch::DelayBatch;
use super::slots::RemainingSupply;
use super::state::{Machine, StageState};
use crate::construct::rules::CAPACITY;
use crate::model::{Equipment, Time};
use crate::util::Bits;

pub const LANES: usize = 4;

/// A job that reaches the candidate set's machine before some candidate ends.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    pub job: u32,
    /// `r`
    pub time: Time,
    /// `tau`
    pub start: Time,
    /// `B`
    pub work_left: Time,
}

/// The jobs already waiting at the machine. They share one start, so their delays fold into one.
#[derive(Clone, Copy)]
pub struct Waiting {
    pub count: usize,
    pub total_work: Time,
    pub most_work: Time,
    pub second_most_work: Time,
}

/// A job that goes on from the candidate set's machine to another, and may be the first there.
#[derive(Clone, Copy)]
pub struct Follower {
    pub job: u32,
    /// `r` at the other machine.
    pub arrival: Time,
    /// Its work from the one visit to the other.
    pub distance: Time,
}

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

    #[inline(always)]
    fn of(utility: f64, overrun: f64) -> f64 {
        if overrun > 0.0 { overrun * Self::PER_TICK_OF_OVERRUN } else { utility }
    }

    pub fn utility(self) -> Option<f64> {
        (self.overrun() == 0).then_some(self.0)
    }
}

/// The running account of four candidates. Times are exact in an `f64`.
#[derive(Clone, Copy)]
struct CandidateLanes<S: Simd> {
    job: f64x4<S>,
    /// When the machine is open to other jobs again.
    end: f64x4<S>,
    utility: f64x4<S>,
    overrun: f64x4<S>,
    longest_delay: f64x4<S>,
}

/// The trials of a candidate set that fits in `N` blocks. A tracker charges them for the harm that
/// they do.
pub struct Trials<'a, S: Simd, const N: usize> {
    simd: S,
    pub state: &'a StageState,
    pub candidates: &'a CandidateSet,
    /// Utilities this close to the best are tied with it.
    margin: f64,
    /// Whether a candidate that cannot win still needs its exact score.
    is_traced: bool,
    blocks: [CandidateLanes<S>; N],
}

/// One bit for each place in the candidate set.
pub struct TrialResult {
    pub delays_nobody: u32,
    pub tied_for_best: u32,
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

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64; CAPACITY], block: usize) -> f64x4<S> {
    f64x4::load_array(simd, values.as_chunks().0[block])
}

impl<'a, S: Simd, const N: usize> Trials<'a, S, N> {
    /// Credits each candidate with the work that it does, less its own machine's idle time.
    #[inline(always)]
    pub fn open(
        simd: S,
        state: &'a StageState,
        candidates: &'a CandidateSet,
        margin: f64,
        is_traced: bool,
    ) -> Self {
        let all = |time: Time| f64x4::splat(simd, time as f64);
        let machine = &state.machines[candidates.machine];
        let (target, machine_work) = (all(state.target), all(machine.work_left));
        let machine_time = all(state.target - machine.start - machine.tail);
        let zero = all(0);
        let empty = CandidateLanes {
            job: zero,
            end: zero,
            utility: zero,
            overrun: zero,
            longest_delay: zero,
        };
        let mut blocks = [empty; N];
        for (index, block) in blocks.iter_mut().enumerate() {
            let (start, work) =
                (load(simd, &candidates.start, index), load(simd, &candidates.work_left, index));
            let duration = load(simd, &candidates.duration, index);
            let idle = start - machine.start as f64;
            (block.job, block.end) = (load(simd, &candidates.job, index), start + duration);
            let gain = urgency(work, duration, target - start, target - block.end)
                + urgency(machine_work, duration, machine_time, machine_time - idle - duration);
            block.utility = duration * gain - cost_of_waiting(idle, machine_work, machine_time);
            block.overrun = idle + machine_work - machine_time;
        }
        Self { simd, state, candidates, margin, is_traced, blocks }
    }

    /// Replaces the opening accounts with those of the candidates' slots.
    #[inline(always)]
    pub fn use_slots(&mut self) {
        for (index, block) in self.blocks.iter_mut().enumerate() {
            block.end = load(self.simd, &self.candidates.reopens, index);
            block.utility = load(self.simd, &self.candidates.own_utility, index);
            block.overrun = load(self.simd, &self.candidates.own_overrun, index);
        }
    }

    #[inline(always)]
    fn all(&self, time: Time) -> f64x4<S> {
        f64x4::splat(self.simd, time as f64)
    }

    #[inline(always)]
    pub fn charge_delay(&mut self, arrival: Arrival) {
        let time_left = self.state.target - arrival.start;
        let (zero, time, work) = (self.all(0), self.all(arrival.time), self.all(arrival.work_left));
        let (job, time_left) = (self.all(arrival.job.into()), self.all(time_left));
        for block in &mut self.blocks {
            let delay = block.job.simd_eq(job).select(zero, (block.end - time).max(zero));
            block.utility -= cost_of_waiting(delay, work, time_left);
            block.overrun = block.overrun.max(delay - (time_left - work));
            block.longest_delay = block.longest_delay.max(delay);
        }
    }

    #[inline(always)]
    pub fn charge_waiting(&mut self, waiting: Waiting) {
        let (zero, target) = (self.all(0), self.all(self.state.target));
        let free = self.all(self.state.machines[self.candidates.machine].free);
        let (most, second) = (self.all(waiting.most_work), self.all(waiting.second_most_work));
        let (total, is_alone) =
            (self.all(waiting.total_work), self.all(waiting.count as Time).simd_eq(1.0));
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let is_waiting = load(self.simd, &self.candidates.start, index).simd_eq(free);
            let own_work = load(self.simd, &self.candidates.work_left, index);
            let delay = (is_waiting & is_alone).select(zero, block.end - free);
            let work_of_others = total - is_waiting.select(own_work, zero);
            let most_of_others = (is_waiting & own_work.simd_eq(most)).select(second, most);
            block.utility -= cost_of_waiting(delay, work_of_others, target - free);
            block.overrun = block.overrun.max(delay + free + most_of_others - target);
            block.longest_delay = block.longest_delay.max(delay);
        }
    }

    /// Charges for the idle time forced on another machine, where the first job that no candidate
    /// can delay arrives at `certain`.
    #[inline(always)]
    pub fn charge_idle(
        &mut self,
        machine: &Machine,
        certain: Time,
        followers: impl Iterator<Item = Follower>,
    ) {
        let first = self.first_arrivals(certain, followers);
        let (start, work) = (self.all(machine.start), self.all(machine.work_left));
        let time_left = self.all(self.state.target - machine.start - machine.tail);
        for (first, block) in first.into_iter().zip(&mut self.blocks) {
            let idle = (first - start).max(0.0);
            block.utility -= cost_of_waiting(idle, work, time_left);
            block.overrun = block.overrun.max(idle + work - time_left);
        }
    }

    /// The same, in a shop with equipment.
    #[inline(always)]
    pub fn charge_lost_supply(
        &mut self,
        equipment: &Equipment,
        machine: usize,
        certain: Time,
        followers: impl Iterator<Item = Follower>,
    ) {
        let first = self.first_arrivals(certain, followers);
        let (start, mut supply) = (self.state.machines[machine].start, None);
        for place in 0..self.candidates.len {
            let (block, lane) = (place / LANES, place % LANES);
            let begins = first[block][lane] as Time;
            if begins <= start {
                continue;
            }
            let supply =
                supply.get_or_insert_with(|| RemainingSupply::of(self.state, equipment, machine));
            let idle_cost = supply.idling(begins);
            let CandidateLanes { utility, overrun, .. } = &mut self.blocks[block];
            utility[lane] -= idle_cost.cost;
            overrun[lane] = overrun[lane].max(idle_cost.overrun as f64);
        }
    }

    #[inline(always)]
    fn first_arrivals(
        &self,
        certain: Time,
        followers: impl Iterator<Item = Follower>,
    ) -> [f64x4<S>; N] {
        let mut first = [self.all(certain); N];
        for follower in followers {
            let (job, arrival) = (self.all(follower.job.into()), self.all(follower.arrival));
            let distance = self.all(follower.distance);
            for (first, block) in first.iter_mut().zip(&self.blocks) {
                let delayed = arrival.max(block.end + distance);
                *first = first.min(block.job.simd_eq(job).select(arrival, delayed));
            }
        }
        first
    }

    /// Must be the last charge. It leaves a loser's score too high, but still losing.
    #[inline(always)]
    pub fn charge_batch(&mut self, delay_batch: &DelayBatch) {
        let mut costs = [0.0; CAPACITY];
        let (mut uncharged, mut best) = (u32::MAX >> (32 - self.candidates.len), f64::NEG_INFINITY);
        while uncharged != 0 {
            let (mut best_possible, mut place) = (f64::NEG_INFINITY, 0);
            for rival in uncharged.ones() {
                let (block, lane) = (&self.blocks[rival / LANES], rival % LANES);
                let score = Score::of(block.utility[lane] - costs[rival], block.overrun[lane]);
                (best_possible, place) =
                    if score > best_possible { (score, rival) } else { (best_possible, place) };
            }
            if best_possible < best - 2.0 * self.margin && !self.is_traced {
                break;
            }
            uncharged &= !u32::only(place);
            let (block, lane) = (&mut self.blocks[place / LANES], place % LANES);
            let end = block.end[lane];
            let cost = delay_batch.cost(self.simd, end);
            costs[place] = cost.value;
            block.overrun[lane] = block.overrun[lane].max(cost.overrun);
            best = best.max(Score::of(block.utility[lane] - cost.value, block.overrun[lane]));
            for rival in uncharged.ones().filter(|_| cost.overrun == 0.0) {
                let later = self.blocks[rival / LANES].end[rival % LANES] - end;
                costs[rival] = costs[rival].max(cost.value + cost.slope * later);
            }
        }
        let first_arrival = self.all(delay_batch.first_arrival);
        for (index, block) in self.blocks.iter_mut().enumerate() {
            block.utility -= load(self.simd, &costs, index);
            block.longest_delay = block.longest_delay.max(block.end - first_arrival);
        }
    }

    /// Writes the scores, and finds those tied for the best.
    #[inline(always)]
    pub fn close(self, scores: &mut [f64; CAPACITY]) -> TrialResult {
        let absent = f64x4::splat(self.simd, f64::NEG_INFINITY);
        let (mut ranked, mut best, mut harmless) = ([absent; N], absent, 0);
        for (index, block) in self.blocks.iter().enumerate() {
            let place = f64x4::load_array(self.simd, [0.0, 1.0, 2.0, 3.0]) + (index * LANES) as f64;
            let is_candidate = place.simd_lt(self.all(self.candidates.len as Time));
            let penalty = block.overrun * Score::PER_TICK_OF_OVERRUN;
            let score = block.overrun.simd_gt(0.0).select(penalty, block.utility);
            ranked[index] = is_candidate.select(score, absent);
            best = best.max(ranked[index]);
            scores.as_chunks_mut().0[index] = *ranked[index];
            harmless |=
                (is_candidate & block.longest_delay.simd_eq(0.0)).to_bitmask() << (index * LANES);
        }
        let (good_enough, mut tied) = (best.reduce_max() - self.margin, 0);
        for (index, scores) in ranked.iter().enumerate() {
            tied |= scores.simd_ge(good_enough).to_bitmask() << (index * LANES);
        }
        TrialResult { delays_nobody: harmless as u32, tied_for_best: tied as u32 }
    }
}
