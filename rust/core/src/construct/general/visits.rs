//! For each machine, the jobs that have yet to visit it.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use crate::model::{Alternative, Shop, Time};
use crate::util::{Stop, Stopped};

/// A job's first unplaced operation on a machine.
#[derive(Clone, Copy)]
pub struct Visit {
    pub job: u32,
    pub operation: u32,
    /// The job's work from this operation on.
    pub work_from: Time,
    /// The job cannot arrive before this, whatever is placed.
    pub earliest: Time,
}

/// A job's next operation on the same machine.
#[derive(Clone, Copy)]
struct Return {
    operation: u32,
    work_from: Time,
}

#[derive(Default)]
pub struct Visits {
    by_machine: Vec<VecDeque<Visit>>,
    /// By operation.
    returns: Vec<Option<Return>>,
}

impl Visits {
    /// `first_duration` is what a job's first operation counts for in its work.
    pub fn open(
        &mut self,
        shop: &Shop,
        assigned: &[Alternative],
        first_duration: impl Fn(usize) -> Time,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        self.by_machine.resize_with(shop.machine_count(), VecDeque::new);
        self.by_machine.iter_mut().for_each(VecDeque::clear);
        self.returns.clear();
        self.returns.resize(shop.operation_count(), None);
        for job in 0..shop.job_count() {
            stop.check()?;
            let route = shop.route(job);
            let work: Time = route.clone().map(|it| shop.shortest_duration(it)).sum();
            let (mut earliest, mut work_from) = (shop.release(job) + work, 0);
            for operation in route.clone().rev() {
                let shortest = shop.shortest_duration(operation);
                earliest -= shortest;
                work_from += if operation == route.start { first_duration(job) } else { shortest };
                let visits = &mut self.by_machine[assigned[operation].machine as usize];
                if visits.back().is_some_and(|visit| visit.job as usize == job) {
                    self.returns[operation] = visits.pop_back().map(Visit::as_return);
                }
                visits.push_back(Visit {
                    job: job as u32,
                    operation: operation as u32,
                    work_from,
                    earliest,
                });
                work_from += shop.constraints().wait(operation);
            }
        }
        for visits in &mut self.by_machine {
            stop.check()?;
            visits.make_contiguous().sort_unstable_by_key(|visit| visit.earliest);
        }
        Ok(())
    }

    /// In order of `earliest`, so that a scan can stop short of the jobs that are far off.
    #[inline]
    pub fn to(&self, machine: usize) -> impl Iterator<Item = &Visit> {
        self.by_machine[machine].iter()
    }

    /// Replaces the visit of a job's next operation with the job's following one there, if any.
    pub fn remove(&mut self, machine: usize, operation: usize) {
        let visits = &mut self.by_machine[machine];
        let place = visits.iter().position(|visit| visit.operation as usize == operation);
        let place = place.expect("a job's next operation is a visit");
        if let Some(Return { operation, work_from }) = self.returns[operation].take() {
            visits[place] = Visit { operation, work_from, ..visits[place] };
        } else {
            visits.remove(place);
        }
    }

    /// Adds the visit of a job's next operation. Any later one of the job has its `earliest` within
    /// `stay`.
    pub fn insert(&mut self, machine: usize, visit: Visit, stay: RangeInclusive<Time>) {
        let visits = &mut self.by_machine[machine];
        let first = visits.partition_point(|other| other.earliest < *stay.start());
        let mut near = visits.range(first..).take_while(|other| other.earliest <= *stay.end());
        let place = near.position(|other| other.job == visit.job);
        let later = place.and_then(|place| visits.remove(first + place));
        self.returns[visit.operation as usize] = later.map(Visit::as_return);
        visits.insert(visits.partition_point(|other| other.earliest <= visit.earliest), visit);
    }
}

impl Visit {
    fn as_return(self) -> Return {
        Return { operation: self.operation, work_from: self.work_from }
    }
}
