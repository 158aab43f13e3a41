//! No plan of a tiny shop costs less than the bound, and the bound sees what a machine adds.

mod awkward;

use awkward::{Size, one_machine};
use fastrand::Rng;
use titov_core::Watch;
use titov_core::bound::{cost_bound, makespan_bound};
use titov_core::construct::{Options, Solver};
use titov_core::model::{Clock, Term, timing};
use titov_core::{Objective, Plan, Shop, Stop, TIME_LIMIT, Time, Value};

const CRITERIA: [Term; 4] = [Term::Makespan, Term::MaxLateness, Term::Tardiness, Term::FlowTime];

/// Tries every order of the operations, on every unit.
struct BruteForce<'a> {
    shop: &'a Shop,
    next: Vec<usize>,
    ready: Vec<Time>,
    free: Vec<Time>,
}

impl<'a> BruteForce<'a> {
    fn optimum(shop: &'a Shop) -> Value {
        let jobs = 0..shop.job_count();
        let mut search = Self {
            shop,
            next: jobs.clone().map(|job| shop.route(job).start).collect(),
            ready: jobs.map(|job| shop.release(job)).collect(),
            free: (0..shop.unit_count()).map(|unit| shop.unit_available(unit)).collect(),
        };
        search.least_cost(0, 0, shop.operation_count())
    }

    /// Operations are placed in order of start, which leaves out no plan.
    fn least_cost(&mut self, last_start: Time, makespan: Time, unplaced: usize) -> Value {
        let (shop, mut least) = (self.shop, Value::MAX);
        if unplaced == 0 {
            return shop
                .cost(makespan, |job, last| {
                    shop.clock().real_end(self.ready[job], shop.duration(last))
                })
                .value;
        }
        for job in 0..shop.job_count() {
            let (operation, ready) = (self.next[job], self.ready[job]);
            if operation == shop.route(job).end {
                continue;
            }
            for unit in shop.units(shop.machine(operation)) {
                let (free, duration) = (self.free[unit], shop.duration(operation));
                let span = timing::earliest_span(shop.calendars(), unit, ready, free, duration);
                if span.start < last_start {
                    continue;
                }
                (self.next[job], self.ready[job], self.free[unit]) =
                    (operation + 1, span.end, span.end);
                least =
                    least.min(self.least_cost(span.start, makespan.max(span.end), unplaced - 1));
                (self.next[job], self.ready[job], self.free[unit]) = (operation, ready, free);
            }
        }
        least
    }
}

#[test]
fn the_optimum_lies_between_the_bound_and_the_first_plan() {
    let (mut rng, mut solver, stop) = (Rng::with_seed(1968), Solver::default(), Stop::default());
    let sizes = [Size { jobs: 4, steps: 3, machines: 3 }, Size { jobs: 7, steps: 1, machines: 1 }];
    for criterion in CRITERIA {
        for size in sizes.repeat(5000) {
            let (shop, mut plan) = (awkward::shop(&mut rng, size, criterion), Plan::default());
            if shop.operation_count() > 7 {
                continue;
            }
            solver.solve(&shop, Options::default(), &mut plan, None, &stop).unwrap();
            let (bound, optimum) =
                (cost_bound(&shop, &Watch::of(&stop)).unwrap(), BruteForce::optimum(&shop));
            assert!(bound <= optimum && optimum <= plan.cost.value, "{bound}, {optimum}: {shop:?}");
        }
    }
}

#[test]
fn the_bound_on_the_makespan_ignores_the_objective() {
    let (mut rng, stop) = (Rng::with_seed(1968), Stop::default());
    for criterion in CRITERIA.repeat(50) {
        let mut shop = awkward::shop(&mut rng, Size { jobs: 9, steps: 5, machines: 4 }, criterion);
        let bound = makespan_bound(&shop, &Watch::of(&stop)).unwrap();
        shop.set_objective(Objective::default());
        assert_eq!(cost_bound(&shop, &Watch::of(&stop)), Ok(bound.into()));
    }
}

#[test]
fn the_bound_is_the_optimum_of_one_machine_with_all_jobs_at_hand() {
    let stop = Stop::default();
    for (criterion, optimum) in [(Term::MaxLateness, 3), (Term::FlowTime, 38)] {
        let shop = one_machine(criterion, &[(4, Some(6), 1), (3, Some(4), 3), (2, Some(6), 7)]);
        assert_eq!(cost_bound(&shop, &Watch::of(&stop)), Ok(optimum), "{criterion:?}");
    }
    let jobs = [(4, Some(6), 2), (3, Some(4), 2), (2, Some(3), 2), (9, None, 1)];
    assert_eq!(cost_bound(&one_machine(Term::Tardiness, &jobs), &Watch::of(&stop)), Ok(8));
}

#[test]
fn lateness_counts_the_night() {
    let mut shop = one_machine(Term::MaxLateness, &[(5, Some(8), 1); 2]);
    shop.set_clock(Clock::new(Some(vec![[0, 8], [24, 32]]), Time::MAX));
    assert_eq!(cost_bound(&shop, &Watch::of(&Stop::default())), Ok(18));
}

#[test]
fn the_longest_times_and_large_weights_stay_exact() {
    let (duration, weight) = (TIME_LIMIT / 2 - 1, 1 << 60);
    let jobs = [(duration, None, weight), (duration, None, weight + 1)];
    let shop = one_machine(Term::FlowTime, &jobs);
    let optimum = Value::from(duration) * Value::from(3 * weight + 1);
    assert_eq!(cost_bound(&shop, &Watch::of(&Stop::default())), Ok(optimum));
}
