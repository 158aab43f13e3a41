//! The jobs that wait at one machine, ranked by duration and by work left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use crate::construct::rules::CAPACITY;
use crate::construct::tuned::trials::Waiting;
use crate::model::Time;

/// Orders by a time, then by job. The operation tells a current entry from a stale one.
#[inline(always)]
pub fn key(time: Time, job: usize, operation: u32) -> u128 {
    (time as u128) << 64 | (job as u128) << 32 | u128::from(operation)
}

#[inline(always)]
pub fn time_of(key: u128) -> Time {
    (key >> 64) as Time
}

#[inline(always)]
pub fn job_of(key: u128) -> usize {
    (key >> 32) as u32 as usize
}

/// Orders by most work left, then by job.
#[inline(always)]
pub fn heaviness(work_left: Time, job: usize, operation: u32) -> u128 {
    key(Time::MAX - work_left, job, operation)
}

/// Keys whose least few are always at hand, in order.
#[derive(Default)]
struct Ranking {
    /// Sorted, and at least a candidate set long unless `rest` is empty.
    front: Vec<u128>,
    /// Removed keys stay here until they surface.
    rest: BinaryHeap<Reverse<u128>>,
}

impl Ranking {
    const LONGEST_FRONT: usize = 2 * CAPACITY;

    #[inline(always)]
    fn insert(&mut self, key: u128) {
        let is_closed = self.front.len() == Self::LONGEST_FRONT || !self.rest.is_empty();
        if is_closed && self.front.last().is_some_and(|&last| key > last) {
            return self.rest.push(Reverse(key));
        }
        if self.front.len() == Self::LONGEST_FRONT {
            let last = self.front.pop().expect("the front is full");
            self.rest.push(Reverse(last));
        }
        let mut carried = key;
        for held in &mut self.front {
            (*held, carried) = (carried.min(*held), carried.max(*held));
        }
        self.front.push(carried);
    }

    #[inline(always)]
    fn remove(&mut self, key: u128, is_current: &impl Fn(usize, u32) -> bool) {
        let length = self.front.len();
        if self.front.last().is_some_and(|&last| key <= last) {
            for place in 1..length {
                let (held, next) = (self.front[place - 1], self.front[place]);
                self.front[place - 1] = select_unpredictable(held < key, held, next);
            }
            self.front.pop();
        }
        while self.front.len() < CAPACITY
            && let Some(Reverse(next)) = self.rest.pop()
        {
            if next != key && is_current(job_of(next), next as u32) {
                self.front.push(next);
            }
        }
    }
}

#[derive(Default)]
pub struct MachineQueue {
    pub count: usize,
    total_work: Time,
    shortest: Ranking,
    heaviest: Ranking,
}

impl MachineQueue {
    pub fn clear(&mut self) {
        (self.count, self.total_work) = (0, 0);
        for ranking in [&mut self.shortest, &mut self.heaviest] {
            ranking.front.clear();
            ranking.rest.clear();
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, job: usize, operation: u32, duration: Time, work_left: Time) {
        self.count += 1;
        self.total_work += work_left;
        self.shortest.insert(key(duration, job, operation));
        self.heaviest.insert(heaviness(work_left, job, operation));
    }

    /// `is_current(job, operation)` says whether that operation is still the job's next.
    #[inline(always)]
    pub fn remove(
        &mut self,
        job: usize,
        operation: u32,
        duration: Time,
        work_left: Time,
        is_current: impl Fn(usize, u32) -> bool,
    ) {
        self.count -= 1;
        self.total_work -= work_left;
        self.shortest.remove(key(duration, job, operation), &is_current);
        self.heaviest.remove(heaviness(work_left, job, operation), &is_current);
    }

    /// [`key`]s of the shortest operations, in order: a candidate set's worth, or all.
    #[inline(always)]
    pub fn shortest(&self) -> &[u128] {
        &self.shortest.front
    }

    /// [`heaviness`] of the jobs with most work left, in order: a candidate set's worth, or all.
    #[inline(always)]
    pub fn heaviest(&self) -> &[u128] {
        &self.heaviest.front
    }

    #[inline(always)]
    pub fn summary(&self) -> Option<Waiting> {
        let work = |place: usize| self.heaviest().get(place).map(|&key| Time::MAX - time_of(key));
        Some(Waiting {
            count: self.count,
            total_work: self.total_work,
            most_work: work(0)?,
            second_most_work: work(1).unwrap_or(0),
        })
    }
}
