//! Shops with choices, arcs, waits and changeovers get feasible plans, and bounds that hold.

#[expect(dead_code, reason = "these tests need only the random shops")]
mod awkward;

use awkward::Size;
use fastrand::Rng;
use titov_core::Watch;
use titov_core::bound::{cost_bound, makespan_bound};
use titov_core::construct::{CandidateRule, Options, Solver};
use titov_core::model::{
    Alternative, ChangeoverTable, Changeovers, Constraints, Mode, Term, timing,
};
use titov_core::{Lists, Plan, Shop, Stop, Time, Value};

const CRITERIA: [Term; 4] = [Term::Makespan, Term::MaxLateness, Term::Tardiness, Term::FlowTime];

/// The families of the random shops are below this.
const FAMILIES: u32 = 4;

fn other_machines(rng: &mut Rng, shop: &Shop, scale: Time) -> Lists<Alternative> {
    let (mut pairs, share) = (Vec::new(), rng.f32());
    for operation in 0..shop.operation_count() {
        for machine in 0..shop.machine_count() as u32 {
            if machine as usize != shop.machine(operation) && rng.f32() < share {
                pairs.push((operation, Alternative { machine, duration: rng.i64(0..=scale) }));
            }
        }
    }
    Lists::from_pairs(shop.operation_count(), pairs)
}

/// They run forwards in a random merge of the routes, so two jobs may each wait for the other.
fn arcs(rng: &mut Rng, shop: &Shop) -> Vec<(u32, u32)> {
    let mut jobs: Vec<_> = (0..shop.operation_count()).map(|it| shop.job_of(it)).collect();
    rng.shuffle(&mut jobs);
    let mut routes: Vec<_> = (0..shop.job_count()).map(|job| shop.route(job)).collect();
    let order: Vec<_> = jobs.iter().map(|&job| routes[job].next().unwrap() as u32).collect();
    let arc = |after| rng.bool().then(|| (order[rng.usize(..after)], order[after]));
    (1..order.len()).chain(1..order.len() / 2).filter_map(arc).collect()
}

fn changeovers(rng: &mut Rng, shop: &Shop, is_unlimited: &[bool], scale: Time) -> Changeovers {
    let mut table = || {
        let pairs = (0..FAMILIES * FAMILIES)
            .map(|cell| (cell / FAMILIES, cell % FAMILIES, rng.i64(0..=scale) * rng.i64(1..=3)));
        ChangeoverTable::new(FAMILIES as usize, pairs.collect())
    };
    let tables = vec![table(), table()];
    let has_queue = |machine| is_unlimited.get(machine) != Some(&true);
    Changeovers {
        families: (0..shop.operation_count()).map(|_| rng.u32(1..FAMILIES)).collect(),
        initial_families: (0..shop.unit_count()).map(|_| rng.u32(..FAMILIES)).collect(),
        tables,
        table_of_machine: (0..shop.machine_count())
            .map(|machine| Some(rng.u32(..3)).filter(|&table| table < 2 && has_queue(machine)))
            .collect(),
    }
}

/// An awkward shop with any mix of constraints.
fn constrained_shop(rng: &mut Rng, size: Size, criterion: Term) -> Shop {
    let mut shop = awkward::shop(rng, size, criterion);
    let (count, scale) = (shop.operation_count(), shop.longest_duration().max(1));
    let mut constraints = Constraints::default();
    if rng.bool() {
        constraints.other_machines = other_machines(rng, &shop, scale);
    }
    if rng.bool() {
        constraints.set_arcs(count, &arcs(rng, &shop));
    }
    if rng.bool() {
        constraints.waits = (0..count).map(|_| rng.i64(-scale..=2 * scale).max(0)).collect();
    }
    if rng.bool() {
        constraints.is_unbroken = (0..count).map(|_| rng.bool()).collect();
    }
    if rng.u8(..3) == 0 {
        let is_unlimited = |machine| shop.units(machine).len() == 1 && rng.bool();
        constraints.is_unlimited = (0..shop.machine_count()).map(is_unlimited).collect();
    }
    if rng.bool() {
        constraints.changeovers = Some(changeovers(rng, &shop, &constraints.is_unlimited, scale));
    }
    shop.constrain(constraints);
    shop
}

#[derive(Clone, Copy)]
struct Placed {
    end: Time,
    duration: Time,
}

/// A plan that is built by adding operations at the ends of their units.
struct Partial<'a> {
    shop: &'a Shop,
    placed: Vec<Option<Placed>>,
    /// Each unit's last operation.
    last: Vec<Option<usize>>,
}

impl<'a> Partial<'a> {
    fn new(shop: &'a Shop) -> Self {
        Self {
            shop,
            placed: vec![None; shop.operation_count()],
            last: vec![None; shop.unit_count()],
        }
    }

    /// Absent while a predecessor is unplaced.
    fn ready(&self, operation: usize) -> Option<Time> {
        let (shop, job) = (self.shop, self.shop.job_of(operation));
        let by_route = (operation > shop.route(job).start).then(|| operation - 1);
        let by_arcs = shop.constraints().predecessors.get(operation).iter().map(|&it| it as usize);
        by_arcs.chain(by_route).try_fold(shop.release(job), |ready, before| {
            let Placed { end, duration } = self.placed[before]?;
            Some(ready.max(timing::after_wait(shop, operation, end, duration)))
        })
    }

    /// Returns the start.
    fn place(&mut self, operation: usize, mode: Mode, ready: Time) -> Time {
        let (shop, unit) = (self.shop, mode.unit as usize);
        let last = self.last[unit];
        let free = last.map_or(shop.unit_available(unit), |last| self.placed[last].unwrap().end);
        let set_up = timing::after_changeover(shop, mode, last, operation, free);
        let span = timing::slot(shop, operation, mode, ready.max(set_up));
        self.placed[operation] = Some(Placed { end: span.end, duration: mode.duration });
        if !shop.constraints().is_unlimited(mode.machine as usize) {
            self.last[unit] = Some(operation);
        }
        span.start
    }

    fn cost(&self) -> Value {
        let makespan = self.placed.iter().flatten().map(|placed| placed.end).max().unwrap_or(0);
        self.shop
            .cost(makespan, |_, last| {
                let Placed { end, duration } = self.placed[last].unwrap();
                self.shop.clock().real_end(end, duration)
            })
            .value
    }

    /// Tries every order and every unit. Going in order of start leaves out no plan.
    fn least_cost(&mut self, last_start: Time) -> Value {
        if self.placed.iter().all(Option::is_some) {
            return self.cost();
        }
        let (shop, mut least) = (self.shop, Value::MAX);
        for operation in 0..shop.operation_count() {
            let (None, Some(ready)) = (self.placed[operation], self.ready(operation)) else {
                continue;
            };
            for mode in shop.modes(operation) {
                let last = self.last[mode.unit as usize];
                let start = self.place(operation, mode, ready);
                if start >= last_start {
                    least = least.min(self.least_cost(start));
                }
                (self.placed[operation], self.last[mode.unit as usize]) = (None, last);
            }
        }
        least
    }
}

fn first_plan(shop: &Shop) -> Plan {
    let mut plan = Plan::default();
    Solver::default().solve(shop, Options::default(), &mut plan, None, &Stop::default()).unwrap();
    plan
}

#[test]
fn the_optimum_lies_between_the_bound_and_the_first_plan() {
    let mut rng = Rng::with_seed(1968);
    let sizes = [Size { jobs: 3, steps: 3, machines: 3 }, Size { jobs: 5, steps: 1, machines: 2 }];
    for criterion in CRITERIA {
        for size in sizes.repeat(5000) {
            let shop = constrained_shop(&mut rng, size, criterion);
            let modes = (0..shop.operation_count()).map(|it| shop.modes(it).count());
            if shop.operation_count() > 6 || modes.product::<usize>() > 300 {
                continue;
            }
            let bound = cost_bound(&shop, &Watch::of(&Stop::default())).unwrap();
            let (optimum, cost) = (Partial::new(&shop).least_cost(0), first_plan(&shop).cost.value);
            assert!(bound <= optimum && optimum <= cost, "{bound}, {optimum}, {cost}: {shop:?}");
        }
    }
}

#[test]
fn each_stage_starts_its_operation_as_soon_as_all_constraints_allow() {
    let (mut rng, mut solver, stop) = (Rng::with_seed(1968), Solver::default(), Stop::default());
    for criterion in CRITERIA.repeat(300) {
        let shop = constrained_shop(&mut rng, Size { jobs: 30, steps: 6, machines: 6 }, criterion);
        for candidate_rule in [CandidateRule::Conflict, CandidateRule::All] {
            let (mut plan, mut stages) = (Plan::default(), Vec::new());
            let options = Options { candidate_rule, ..Options::default() };
            solver.solve(&shop, options, &mut plan, Some(&mut stages), &stop).unwrap();
            let mut partial = Partial::new(&shop);
            for stage in &stages {
                let (operation, mode) = (stage.operation, plan.mode(&shop, stage.operation));
                let start = partial.place(operation, mode, partial.ready(operation).unwrap());
                assert_eq!((plan.starts[operation], mode.machine as usize), (start, stage.machine));
            }
            assert_eq!(plan.cost.value, partial.cost());
            assert!(cost_bound(&shop, &Watch::of(&stop)).unwrap() <= plan.cost.value);
            assert!(makespan_bound(&shop, &Watch::of(&stop)).unwrap() <= plan.makespan);
            if shop.constraints().changeovers.is_some() {
                assert!(stages.iter().map(|stage| stage.operation as u32).eq(plan.order));
            }
        }
    }
}

/// Jobs of one operation each, on the first of so many machines.
fn single_steps(machines: usize, durations: &[Time], constraints: Constraints) -> Shop {
    let mut shop = Shop::default();
    (0..machines).for_each(|_| shop.add_machine(0).unwrap());
    durations.iter().for_each(|&duration| shop.add_job(0, [(0, duration)]).unwrap());
    shop.constrain(constraints);
    shop
}

fn bound_and_makespan(shop: &Shop) -> (Time, Time) {
    (makespan_bound(shop, &Watch::of(&Stop::default())).unwrap(), first_plan(shop).makespan)
}

#[test]
fn two_machines_share_the_work() {
    let others = (0..5).map(|operation| (operation, Alternative { machine: 1, duration: 1 }));
    let other_machines = Lists::from_pairs(5, others);
    let shop = single_steps(2, &[1; 5], Constraints { other_machines, ..Constraints::default() });
    assert_eq!(bound_and_makespan(&shop), (3, 3));
}

#[test]
fn an_unlimited_machine_has_no_queue() {
    let constraints = Constraints { is_unlimited: vec![true], ..Constraints::default() };
    assert_eq!(bound_and_makespan(&single_steps(1, &[4, 7, 5], constraints)), (7, 7));
}

#[test]
fn an_assembly_waits_for_its_parts() {
    let mut constraints = Constraints { waits: vec![10, 0, 0], ..Constraints::default() };
    constraints.set_arcs(3, &[(1, 0), (2, 0)]);
    assert_eq!(bound_and_makespan(&single_steps(1, &[4, 7, 5], constraints)), (26, 26));
}

#[test]
fn two_families_need_one_changeover() {
    let changeovers = Some(Changeovers {
        families: vec![1, 2],
        initial_families: vec![0],
        tables: vec![ChangeoverTable::new(3, vec![(1, 2, 6), (2, 1, 6)])],
        table_of_machine: vec![Some(0)],
    });
    let shop = single_steps(1, &[4, 7], Constraints { changeovers, ..Constraints::default() });
    assert_eq!(bound_and_makespan(&shop), (17, 17));
}
