//! The prover alone, from the first plan, against every order of the operations.
//!
//! In a whole search the optimum is found first, which would hide a prover that refutes too much.

use std::collections::HashMap;
use std::sync::Arc;

use fastrand::Rng;
use titov_core::construct::{Options, Solver};
use titov_core::model::{Constraints, JobTerms, Term};
use titov_core::prove::{Approach, Attempt, Findings, Obstacle, Problem, pair_count};
use titov_core::search::{Budget, Search};
use titov_core::{Objective, Plan, Shop, Stop, Time, Value};

/// With repeat visits, zero durations, late starts, waits, arcs and due dates, in any mix.
fn awkward_shop(rng: &mut Rng, jobs: usize, steps: usize) -> Shop {
    let (mut shop, machines) = (Shop::default(), rng.i64(1..=steps as i64));
    let longest = [2, 9, 99, 1 << 40][rng.usize(..4)];
    let latest = longest * rng.i64(0..=2);
    (0..machines).for_each(|_| shop.add_machine(rng.i64(0..=latest)).unwrap());
    let mut terms = Vec::new();
    for job in 0..jobs {
        let release = rng.i64(0..=latest);
        let step = |_| (rng.i64(0..machines), rng.i64(0..=longest) * i64::from(rng.u8(..6) > 0));
        shop.add_job(release, (0..steps).map(step)).unwrap();
        let due = (job == 0 || rng.bool()).then(|| rng.i64(-longest..=4 * longest));
        terms.push(JobTerms { release, due, weight: 1 });
    }
    if rng.bool() {
        shop.set_objective(Objective::of(Term::MaxLateness, terms));
    }
    let (mut constraints, count) = (Constraints::default(), jobs * steps);
    if rng.bool() {
        constraints.waits = (0..count).map(|_| rng.i64(-longest..=longest).max(0)).collect();
    }
    // From an earlier step to a later one, so that they close no cycle.
    let pairs = (0..rng.usize(..6)).map(|_| (rng.u32(..count as u32), rng.u32(..count as u32)));
    let arcs: Vec<_> = pairs.filter(|&(a, b)| a % (steps as u32) < b % (steps as u32)).collect();
    constraints.set_arcs(count, &arcs);
    shop.constrain(constraints);
    shop
}

fn predecessors(shop: &Shop, operation: usize) -> impl Iterator<Item = usize> {
    let is_first = shop.route(shop.job_of(operation)).start == operation;
    let others = shop.constraints().predecessors.get(operation).iter().map(|&it| it as usize);
    others.chain((!is_first).then(|| operation - 1))
}

/// When an operation could start on an idle machine, if its predecessors have their ends.
fn ready(shop: &Shop, ends: &[Option<Time>], operation: usize) -> Option<Time> {
    let first = shop.release(shop.job_of(operation)).max(shop.available(shop.machine(operation)));
    let wait = shop.constraints().wait(operation);
    predecessors(shop, operation).try_fold(first, |time, it| Some(time.max(ends[it]? + wait)))
}

fn cost(shop: &Shop, ends: &[Option<Time>]) -> Time {
    let makespan = ends.iter().flatten().copied().max().unwrap();
    shop.cost(makespan, |_, last| ends[last].unwrap()).value as Time
}

fn optimum(
    shop: &Shop,
    ends: Vec<Option<Time>>,
    known: &mut HashMap<Vec<Option<Time>>, Time>,
) -> Time {
    if let Some(&cost) = known.get(&ends) {
        return cost;
    }
    let mut best = None;
    for next in (0..ends.len()).filter(|&it| ends[it].is_none()) {
        let Some(ready) = ready(shop, &ends, next) else { continue };
        let rivals = (0..ends.len()).filter(|&it| shop.machine(it) == shop.machine(next));
        let start = rivals.filter_map(|it| ends[it]).fold(ready, Time::max);
        let mut later = ends.clone();
        later[next] = Some(start + shop.duration(next));
        best = Some(optimum(shop, later, known).min(best.unwrap_or(Time::MAX)));
    }
    let best = best.unwrap_or_else(|| cost(shop, &ends));
    known.insert(ends, best);
    best
}

/// The cost of starts that keep every rule.
fn checked_cost(shop: &Shop, starts: &[Time]) -> Time {
    let ends: Vec<_> = (0..starts.len()).map(|it| Some(starts[it] + shop.duration(it))).collect();
    for a in 0..starts.len() {
        assert!(Some(starts[a]) >= ready(shop, &ends, a));
        for b in (0..a).filter(|&b| shop.machine(a) == shop.machine(b)) {
            assert!(ends[a] <= Some(starts[b]) || ends[b] <= Some(starts[a]));
        }
    }
    cost(shop, &ends)
}

fn first_plan(shop: &Shop) -> Plan {
    let mut plan = Plan::default();
    Solver::default().solve(shop, Options::default(), &mut plan, None, &Stop::default()).unwrap();
    plan
}

/// In turns of so many iterations, from the first plan and a bound far too low.
fn prove(shop: &Shop, approach: Approach, turn: u64) -> Findings {
    let plan = first_plan(shop);
    let bound = plan.cost.value as Time
        - 2 * shop.horizon()
        - shop.constraints().waits.iter().sum::<Time>();
    let mut known = Findings { bound, cost: plan.cost.value as Time, starts: plan.starts };
    let mut attempt = Attempt::new(Arc::new(Problem::of(shop)), approach);
    while known.bound < known.cost {
        let mut left = 0..turn;
        attempt.run(&mut known, || left.next().is_some());
    }
    assert_eq!((checked_cost(shop, &known.starts), known.bound), (known.cost, known.cost));
    known
}

#[test]
fn both_approaches_end_at_the_optimum_of_a_tiny_shop() {
    let rng = &mut Rng::with_seed(1968);
    for _ in 0..600 {
        let (jobs, steps) = [(3, 3), (4, 2), (2, 5), (6, 1)][rng.usize(..4)];
        let shop = awkward_shop(rng, jobs, steps);
        let optimum = optimum(&shop, vec![None; jobs * steps], &mut HashMap::new());
        for approach in [Approach::FromAbove, Approach::FromBelow] {
            assert_eq!(prove(&shop, approach, u64::MAX).cost, optimum, "{shop:?}");
        }
    }
}

#[test]
fn no_search_beats_a_proof_and_pauses_change_nothing() {
    let rng = &mut Rng::with_seed(1968);
    for _ in 0..40 {
        let shop = awkward_shop(rng, 6, 6);
        if shop.machine_count() < 4 {
            continue;
        }
        let proof = prove(&shop, Approach::FromAbove, u64::MAX);
        assert_eq!(prove(&shop, Approach::FromAbove, 3), proof);
        let mut plan = first_plan(&shop);
        let budget =
            Budget { iterations: u64::MAX, deadline: None, seed: 1, threads: 2, prove: true };
        Search::default().improve(&shop, &mut plan, budget, &mut |_| (), &Stop::default());
        assert_eq!(checked_cost(&shop, &plan.starts), proof.cost);
        assert_eq!(plan.bound, Some(Value::from(proof.cost)));
    }
}

#[test]
fn a_queue_may_be_longer_than_a_word_of_bits() {
    // Johnson's rule: the one job that is short on the first machine must go first.
    let mut shop = Shop::default();
    (0..2).for_each(|_| shop.add_machine(0).unwrap());
    (0..69).for_each(|_| shop.add_job(0, [(0, 4), (1, 4)]).unwrap());
    shop.add_job(0, [(0, 1), (1, 4)]).unwrap();
    let starts = (0..70).flat_map(|job| [4 * job, 4 * job + 4]).collect();
    let mut known = Findings { bound: 0, cost: 284, starts };
    Attempt::new(Arc::new(Problem::of(&shop)), Approach::FromBelow).run(&mut known, || true);
    assert_eq!((known.bound, checked_cost(&shop, &known.starts)), (281, 281));
}

#[test]
fn too_many_pairs_are_an_obstacle() {
    let mut shop = Shop::default();
    shop.add_machine(0).unwrap();
    (0..316).for_each(|_| shop.add_job(0, [(0, 1)]).unwrap());
    assert_eq!(pair_count(&shop), Ok(49_770));
    shop.add_job(0, [(0, 1)]).unwrap();
    assert_eq!(pair_count(&shop), Err(Obstacle::ManyPairs));
}
