//! Random shops with repeat visits, empty jobs, zero durations, groups, calendars and due dates.

use fastrand::Rng;
use titov_core::model::{Clock, JobTerms, Term};
use titov_core::{Equipment, Objective, Shop, Time};

/// The most that a shop has of each.
#[derive(Clone, Copy)]
pub struct Size {
    pub jobs: usize,
    pub steps: usize,
    pub machines: i64,
}

fn pick<T: Copy>(rng: &mut Rng, values: &[T]) -> T {
    values[rng.usize(..values.len())]
}

/// A few ordered intervals with gaps between them, each at least `shortest` long.
fn intervals(rng: &mut Rng, shortest: Time, scale: Time) -> Vec<[Time; 2]> {
    let (mut all, mut from) = (Vec::new(), rng.i64(0..scale));
    for _ in 0..rng.u32(1..7) {
        let until = from + rng.i64(shortest..2 * scale);
        all.push([from, until]);
        from = until + rng.i64(1..2 * scale);
    }
    all
}

fn add_machines(rng: &mut Rng, shop: &mut Shop, count: i64, scale: Time) {
    let (latest, is_equipped) = (pick(rng, &[0, 3 * scale]), rng.bool());
    let mut equipment = Equipment::new([intervals(rng, 1, scale), intervals(rng, 1, scale)]);
    for _ in 0..count {
        let mut units = Vec::new();
        for _ in 0..if is_equipped { pick(rng, &[1, 1, 2, 3]) } else { 1 } {
            let downtime = if rng.u8(..4) == 0 { intervals(rng, 0, scale) } else { Vec::new() };
            units.push((rng.i64(0..=latest), downtime));
        }
        shop.add_machine(units.iter().map(|&(available, _)| available).min().unwrap()).unwrap();
        equipment.add_machine(pick(rng, &[None, None, Some(0), Some(1)]), units);
    }
    if is_equipped {
        shop.equip(equipment);
    }
}

pub fn shop(rng: &mut Rng, size: Size, criterion: Term) -> Shop {
    let (mut shop, machines) = (Shop::default(), rng.i64(1..=size.machines));
    let (shortest, longest) = (rng.i64(0..=1), pick(rng, &[3, 9, 99]));
    add_machines(rng, &mut shop, machines, longest);
    if rng.bool() {
        shop.set_clock(Clock::new(Some(intervals(rng, 1, longest)), Time::MAX));
    }
    let (spread, heaviest) = (longest * pick(rng, &[0, 2, 2, 200]), pick(rng, &[1, 4, 1_000_000]));
    let (slack, mut jobs) = (longest * pick(rng, &[1, 4, 12]), Vec::new());
    for _ in 0..rng.usize(..=size.jobs).max(rng.usize(..=size.jobs)) {
        let (release, steps) = (rng.i64(0..=spread), rng.usize(..=size.steps));
        let route = (0..steps).map(|_| (rng.i64(0..machines), rng.i64(shortest..=longest)));
        shop.add_job(shop.clock().reading(release), route).unwrap();
        let due = (rng.u8(..5) > 0).then(|| release + rng.i64(-longest..=slack));
        jobs.push(JobTerms { release, due, weight: rng.i64(1..=heaviest) });
    }
    if criterion != Term::Makespan {
        shop.set_objective(Objective::of(criterion, jobs));
    }
    shop
}

/// Jobs of one operation each on one machine, as `(duration, due, weight)`.
pub fn one_machine(criterion: Term, jobs: &[(Time, Option<Time>, i64)]) -> Shop {
    let mut shop = Shop::default();
    shop.add_machine(0).unwrap();
    for &(duration, ..) in jobs {
        shop.add_job(0, [(0, duration)]).unwrap();
    }
    let jobs = jobs.iter().map(|&(_, due, weight)| JobTerms { release: 0, due, weight }).collect();
    shop.set_objective(Objective::of(criterion, jobs));
    shop
}
