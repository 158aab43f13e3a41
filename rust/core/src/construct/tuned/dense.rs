//! The tracker of a small shop: a machine-by-job table of 32-bit times, read eight jobs at a time.
//!
//! A cell holds the work that a job has left from its visit to a machine on. The job arrives
//! there at `finish[job] - cell`, so delaying it changes one number. Times are shifted left, and a
//! job's own times carry its index in the low bits: the least of them also says whose it is.

use fearless_simd::{i32x8, mask32x8, prelude::*};

use super::candidates::{Candidate, CandidateSet};
use super::state::StageState;
use super::tracker::JobTracker;
use super::trials::{Arrival, Follower, Trials};
use crate::construct::CandidateRule;
use crate::construct::rules::{CAPACITY, KEPT_EACH_WAY};
use crate::model::{Shop, Time, timing};
use crate::util::Bits;
use crate::util::{Stop, Stopped};

const LANES: usize = 8;
const MAX_SIDE: usize = 128;

const JOB_BITS: u32 = MAX_SIDE.ilog2();
const JOB_MASK: i32 = MAX_SIDE as i32 - 1;

/// Later than every real time, and small enough to add one to.
const NEVER: i32 = 1 << 30;

/// The cell of a job that does not visit a machine.
const NO_VISIT: i32 = -NEVER;

/// The table tells the order of a route from the work left, which an operation of no duration
/// would blur.
pub fn fits(shop: &Shop) -> bool {
    shop.job_count().max(shop.machine_count()) <= MAX_SIDE
        && shop.horizon() < unpack(NEVER)
        && !shop.has_instant_operation()
}

#[inline(always)]
fn pack(time: Time) -> i32 {
    (time as i32) << JOB_BITS
}

#[inline(always)]
fn unpack(packed: i32) -> Time {
    (packed >> JOB_BITS).into()
}

#[inline(always)]
fn owner(packed: i32) -> usize {
    (packed & JOB_MASK) as usize
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct ArrivalLanes([i32; LANES]);

/// The memory that outlives a shop.
#[derive(Default)]
pub struct Table {
    cells: Vec<ArrivalLanes>,
    /// For each operation, the cell that its job's next visit to the same machine will have.
    next_cells: Vec<i32>,
}

/// One number for each job.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Row<const BLOCKS: usize>([[i32; LANES]; BLOCKS]);

impl<const BLOCKS: usize> Row<BLOCKS> {
    const fn of(value: i32) -> Self {
        Self([[value; LANES]; BLOCKS])
    }

    #[inline(always)]
    fn block<S: Simd>(&self, simd: S, block: usize) -> i32x8<S> {
        i32x8::load_array(simd, self.0[block])
    }
}

impl<const BLOCKS: usize> std::ops::Index<usize> for Row<BLOCKS> {
    type Output = i32;

    #[inline(always)]
    fn index(&self, job: usize) -> &i32 {
        &self.0.as_flattened()[job % (BLOCKS * LANES)]
    }
}

impl<const BLOCKS: usize> std::ops::IndexMut<usize> for Row<BLOCKS> {
    #[inline(always)]
    fn index_mut(&mut self, job: usize) -> &mut i32 {
        &mut self.0.as_flattened_mut()[job % (BLOCKS * LANES)]
    }
}

/// `BLOCKS` blocks hold all jobs, and a `Set` has a bit for every job and every machine.
pub struct DenseTracker<'a, const BLOCKS: usize, Set> {
    table: &'a mut Table,
    /// `tau + B`
    finish: Row<BLOCKS>,
    /// `e`, or `NEVER` once the job is done.
    end: Row<BLOCKS>,
    /// `B`
    work_left: Row<BLOCKS>,
    next: Row<BLOCKS>,
    next_machine: Row<BLOCKS>,
    leads: [Set; MAX_SIDE],
    leader: [u8; MAX_SIDE],
}

impl<'a, const BLOCKS: usize, Set: Bits> DenseTracker<'a, BLOCKS, Set> {
    pub fn new(table: &'a mut Table) -> Self {
        Self {
            table,
            finish: Row::of(0),
            end: Row::of(NEVER),
            work_left: Row::of(0),
            next: Row::of(0),
            next_machine: Row::of(0),
            leads: [Set::EMPTY; MAX_SIDE],
            leader: [0; MAX_SIDE],
        }
    }

    #[inline(always)]
    fn column(&self, machine: usize) -> &[ArrivalLanes; BLOCKS] {
        &self.table.cells.as_chunks().0[machine]
    }

    #[inline(always)]
    fn cell(&mut self, machine: usize, job: usize) -> &mut i32 {
        &mut self.table.cells[machine * BLOCKS + job / LANES].0[job % LANES]
    }

    /// `r` for a block of jobs.
    #[inline(always)]
    fn arrival<S: Simd>(&self, simd: S, column: &[ArrivalLanes; BLOCKS], block: usize) -> i32x8<S> {
        self.finish.block(simd, block) - i32x8::load_array(simd, column[block].0)
    }

    #[inline(always)]
    fn jobs_where<S: Simd>(mut test: impl FnMut(usize) -> mask32x8<S>) -> Set {
        let mut jobs = Set::EMPTY;
        for block in 0..BLOCKS {
            jobs |= Set::from(test(block).to_bitmask() as u8) << (block * LANES);
        }
        jobs
    }

    #[inline(always)]
    fn least<S: Simd>(mut values: impl FnMut(usize) -> i32x8<S>) -> i32 {
        let mut least = values(0);
        for block in 1..BLOCKS {
            least = least.min(values(block));
        }
        least.reduce_min()
    }

    #[inline(always)]
    fn arriving_before<S: Simd>(&self, simd: S, machine: usize, moment: i32) -> Set {
        let column = self.column(machine);
        Self::jobs_where(
            #[inline(always)]
            |block| self.arrival(simd, column, block).simd_lt(moment),
        )
    }

    #[inline(always)]
    fn set_leader(&mut self, machine: usize, job: usize) {
        let former = std::mem::replace(&mut self.leader[machine % MAX_SIDE], job as u8);
        self.leads[usize::from(former) % MAX_SIDE] &= !Set::only(machine);
        self.leads[job % MAX_SIDE] |= Set::only(machine);
    }

    #[inline(always)]
    fn find_leader<S: Simd>(&mut self, simd: S, state: &mut StageState, machine: usize) {
        let column = self.column(machine);
        let arrival = Self::least(
            #[inline(always)]
            |block| self.arrival(simd, column, block),
        );
        let job = owner(arrival);
        self.set_leader(machine, job);
        if arrival < NEVER {
            state.set_first_arrival(machine, unpack(arrival));
        } else {
            self.leads[job % MAX_SIDE] &= !Set::only(machine);
        }
    }

    /// Queues `job` for `operation`, and tells whether it must wait there.
    #[inline(always)]
    fn enqueue(
        &mut self,
        shop: &Shop,
        state: &mut StageState,
        job: usize,
        operation: usize,
        ready: Time,
    ) -> bool {
        let machine = shop.machine(operation);
        let start = timing::plain_start(ready, state.machines[machine].free);
        self.next[job] = operation as i32;
        self.next_machine[job] = machine as i32;
        self.end[job] = pack(start + shop.duration(operation)) | job as i32;
        self.finish[job] = (pack(start) + self.work_left[job]) | job as i32;
        state.cover(unpack(self.finish[job]));
        start > ready
    }

    /// The members of `jobs` with the least keys, each of which carries its job.
    #[inline(always)]
    fn keep_least<S: Simd>(simd: S, jobs: Set, key: impl Fn(usize) -> i32) -> Set {
        let (mut keys, count) = (Row::<BLOCKS>::of(NEVER), jobs.count());
        for (place, job) in jobs.ones().enumerate() {
            keys[place] = key(job);
        }
        let mut kept = Set::EMPTY;
        for block in 0..count.div_ceil(LANES).min(BLOCKS) {
            // A true lane is -1.
            let mut rank = i32x8::splat(simd, 0);
            for rival in 0..count {
                rank -= keys.block(simd, block).simd_gt(keys[rival]).to_vector();
            }
            for lane in rank.simd_lt(KEPT_EACH_WAY as i32).to_bitmask().ones() {
                kept |= Set::only(owner(keys[block * LANES + lane]));
            }
        }
        kept
    }
}

impl<const BLOCKS: usize, Set: Bits> JobTracker for DenseTracker<'_, BLOCKS, Set> {
    #[inline(always)]
    fn open<S: Simd>(
        &mut self,
        simd: S,
        shop: &Shop,
        _: CandidateRule,
        state: &mut StageState,
        _: &Stop,
    ) -> Result<(), Stopped> {
        self.table.cells.clear();
        self.table.cells.resize(shop.machine_count() * BLOCKS, ArrivalLanes([NO_VISIT; LANES]));
        self.table.next_cells.resize(shop.operation_count(), NO_VISIT);
        for job in (0..shop.job_count()).filter(|&job| !shop.route(job).is_empty()) {
            let mut work = 0;
            for operation in shop.route(job).rev() {
                let (machine, duration) = (shop.machine(operation), shop.duration(operation));
                state.load(machine, duration, work);
                work += duration;
                let cell = self.cell(machine, job);
                self.table.next_cells[operation] = std::mem::replace(cell, pack(work));
            }
            self.work_left[job] = pack(work);
            self.enqueue(shop, state, job, shop.route(job).start, shop.release(job));
        }
        for machine in 0..shop.machine_count() {
            self.find_leader(simd, state, machine);
        }
        Ok(())
    }

    #[inline(always)]
    fn next_operation(&self, job: usize) -> Option<usize> {
        (self.end[job] != NEVER).then_some(self.next[job] as usize)
    }

    #[inline(always)]
    fn candidate(&self, _: &StageState, job: usize) -> Candidate {
        let start = self.finish[job] - self.work_left[job];
        Candidate {
            job,
            machine: self.next_machine[job] as usize,
            start: unpack(start),
            duration: unpack(self.end[job] - start),
            work_left: unpack(self.work_left[job]),
        }
    }

    #[inline(always)]
    fn conflict_set<S: Simd>(
        &mut self,
        simd: S,
        _: &Shop,
        state: &StageState,
        candidates: &mut CandidateSet,
    ) -> Option<usize> {
        let least = Self::least(
            #[inline(always)]
            |block| self.end.block(simd, block),
        );
        let (least_end, first) = (least & !JOB_MASK, owner(least));
        let machine = self.next_machine[first] as usize;
        // A job bound for another machine first cannot arrive before the least end.
        let mut jobs = self.arriving_before(simd, machine, least_end);
        if jobs.without_first() == Set::EMPTY {
            return Some(first);
        }
        if BLOCKS * LANES > CAPACITY && jobs.count() > CAPACITY {
            let heaviest = Self::keep_least(simd, jobs, |job| job as i32 - self.work_left[job]);
            jobs = heaviest | Self::keep_least(simd, jobs & !heaviest, |job| self.end[job]);
        }
        candidates.open(machine);
        for job in jobs.ones() {
            candidates.push(self.candidate(state, job));
        }
        None
    }

    #[inline(always)]
    fn charge<S: Simd, const N: usize>(&mut self, simd: S, trials: &mut Trials<'_, S, N>) {
        let (machine, latest_end) = (trials.candidates.machine, pack(trials.candidates.latest_end));
        let held = self.column(machine);
        let cell = |column: &[ArrivalLanes; BLOCKS], job: usize| {
            column[job / LANES % BLOCKS].0[job % LANES]
        };
        let mut exposed = Set::EMPTY;
        for job in self.arriving_before(simd, machine, latest_end).ones() {
            let (finish, work_left) = (self.finish[job], self.work_left[job]);
            trials.charge_delay(Arrival {
                job: job as u32,
                time: unpack(finish - cell(held, job)),
                start: unpack(finish - work_left),
                work_left: unpack(work_left),
            });
            exposed |= self.leads[job % MAX_SIDE] & !Set::only(self.next_machine[job] as usize);
        }
        let never = i32x8::splat(simd, NEVER);
        for other in (exposed & !Set::only(machine)).ones() {
            let column = self.column(other);
            let certain = Self::least(
                #[inline(always)]
                |block| {
                    let cells = i32x8::load_array(simd, column[block].0);
                    let comes_later = cells.simd_lt(i32x8::load_array(simd, held[block].0));
                    let may_wait = self.arrival(simd, held, block).simd_lt(latest_end);
                    (comes_later & may_wait).select(never, self.arrival(simd, column, block))
                },
            );
            let followers =
                self.arriving_before(simd, other, certain.min(NEVER)).ones().map(|job| Follower {
                    job: job as u32,
                    arrival: unpack(self.finish[job] - cell(column, job)),
                    distance: unpack(cell(held, job) - cell(column, job)),
                });
            trials.charge_idle(&trials.state.machines[other], unpack(certain), followers);
        }
    }

    #[inline(always)]
    fn advance<S: Simd>(
        &mut self,
        simd: S,
        shop: &Shop,
        state: &mut StageState,
        job: usize,
        end: Time,
    ) {
        let (operation, machine) = (self.next[job] as usize, self.next_machine[job] as usize);
        let zero = i32x8::splat(simd, 0);
        let column: &[ArrivalLanes; BLOCKS] = &self.table.cells.as_chunks().0[machine];
        let own_finish = self.finish[job];
        let delayed = !Set::only(job)
            & Self::jobs_where(
                #[inline(always)]
                |block| {
                    let (finish, cells) =
                        (self.finish.block(simd, block), i32x8::load_array(simd, column[block].0));
                    let is_queued = cells.simd_eq(self.work_left.block(simd, block));
                    let wait = (cells - (finish & !JOB_MASK) + pack(end)).max(zero);
                    let delay = is_queued.select(wait, zero);
                    self.finish.0[block] = *(finish + delay);
                    self.end.0[block] = *(self.end.block(simd, block) + delay);
                    delay.simd_gt(zero)
                },
            );
        let mut stale = Set::only(machine);
        for other in delayed.ones() {
            stale |= self.leads[other % MAX_SIDE];
        }

        *self.cell(machine, job) = self.table.next_cells[operation];
        self.work_left[job] -= pack(shop.duration(operation));
        if self.work_left[job] == 0 {
            (self.end[job], self.finish[job]) = (NEVER, own_finish);
        } else {
            let waits = self.enqueue(shop, state, job, operation + 1, end);
            // The machine that it waits for starts when it is free, as it did before.
            let beyond = self.leads[job % MAX_SIDE] & !Set::only(self.next_machine[job] as usize);
            stale |= if waits { beyond } else { Set::EMPTY };
        }
        for machine in stale.ones() {
            self.find_leader(simd, state, machine);
        }
    }
}
