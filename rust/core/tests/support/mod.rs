use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use titov_core::{Shop, Time};

pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1968);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Shops with repeat visits, empty jobs and late starts, and some with zero or outlying durations.
pub fn shops(jobs: usize, steps: usize, machines: i64) -> impl Strategy<Value = Shop> {
    let pick = |values: &'static [Time]| prop::sample::select(values);
    let shape = (1..=machines, 0..=1i64, pick(&[3, 99]), pick(&[1, 1, 60]), pick(&[0, 2, 200]));
    shape.prop_flat_map(move |(machines, shortest, longest, outlier, spread)| {
        let duration = prop_oneof![20 => shortest..=longest, 1 => Just(longest * outlier)];
        let route = prop::collection::vec((0..machines, duration), 0..=steps);
        let jobs = prop::collection::vec((0..=longest * spread, route), 0..=jobs);
        let available = prop::collection::vec(0..=longest * spread.min(9), machines as usize);
        (available, jobs).prop_map(|(available, jobs)| {
            let mut shop = Shop::default();
            available.into_iter().for_each(|time| shop.add_machine(time).unwrap());
            jobs.into_iter().for_each(|(release, route)| shop.add_job(release, route).unwrap());
            shop
        })
    })
}

pub fn assert_feasible(shop: &Shop, starts: &[Time], makespan: Time) {
    let mut busy = Vec::new();
    for job in 0..shop.job_count() {
        let mut ready = shop.release(job);
        for operation in shop.route(job) {
            let (machine, start) = (shop.machine(operation), starts[operation]);
            assert!(start >= ready.max(shop.available(machine)), "operation {operation} is early");
            ready = start + shop.duration(operation);
            busy.push((machine, start, ready));
        }
    }
    busy.sort_unstable();
    assert!(busy.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0].2 <= pair[1].1));
    assert_eq!(busy.iter().map(|&(.., end)| end).max().unwrap_or(0), makespan);
}
