//! The general search's shortcuts, against times worked out from nothing.

use fastrand::Rng;

use super::anneal::{Annealer, Cooling};
use super::critical_tree::CriticalTree;
use super::delays::{DelayTable, LANES};
use super::graph::{Graph, Move};
use super::longest_path::{Chooser, LongestPath};
use crate::model::network::{BEFORE, Network};
use crate::model::{
    Alternative, ChangeoverTable, Changeovers, Constraints, JobTerms, Objective, Shop, Term, Time,
};
use crate::place::Solution;
use crate::place::{Choice, Fit, Placer};
use crate::search::engine::budget::{IterationBudget, StopCondition};
use crate::search::general::problem::Problem;
use crate::search::plain::tests::support::{KINDS, Kind, awkward_shop, first_plan};
use crate::util::{Lists, Stop, Watch};

/// An awkward shop with due dates, and each of the constraints half the time.
fn general_shop(kind: Kind, term: Term, rng: &mut Rng) -> Shop {
    let mut shop = awkward_shop(kind, rng);
    let terms = |job| JobTerms { release: shop.release(job), due: Some(rng.i64(0..30)), weight: 1 };
    let jobs = (0..shop.job_count()).map(terms).collect();
    shop.set_objective(Objective::of(term, jobs));

    let (count, machines) = (shop.operation_count(), shop.machine_count());
    let mut constraints = Constraints::default();
    if machines > 1 && rng.bool() {
        let other = |operation| {
            let machine = ((shop.machine(operation) + 1) % machines) as u32;
            (operation, Alternative { machine, duration: rng.i64(0..7) })
        };
        constraints.other_machines = Lists::from_pairs(count, (0..count).step_by(2).map(other));
    }
    if rng.bool() {
        let second_job = shop.route(1).start as u32;
        let arc = (rng.u32(..second_job), rng.u32(second_job..count as u32));
        constraints.set_arcs(count, &[arc]);
    }
    if rng.bool() {
        constraints.waits = (0..count).map(|_| rng.i64(0..3)).collect();
    }
    if rng.bool() {
        let pairs = (0..8).map(|pair| (pair / 2, 1 + pair % 2, rng.i64(0..5))).collect();
        constraints.changeovers = Some(Changeovers {
            families: (0..count).map(|_| rng.u32(1..4)).collect(),
            initial_families: vec![0; shop.unit_count()],
            tables: vec![ChangeoverTable::new(4, pairs)],
            table_of_machine: vec![Some(0); machines],
        });
    }
    shop.constrain(constraints);
    shop
}

fn left_shift(network: &Network<'_>, solution: &mut Solution) {
    Placer::default().left_shift(network, solution, &Watch::of(&Stop::default())).unwrap();
}

/// Calls `check` with the first solutions of some seeded shops.
fn for_shops(kinds: &[Kind], term: Term, mut check: impl FnMut(&Problem, Solution, &mut Rng)) {
    for &kind in kinds {
        for seed in 0..150 {
            let rng = &mut Rng::with_seed(seed);
            let shop = general_shop(kind, term, rng);
            let network = Network::new(&shop);
            let problem = Problem::new(&network);
            let mut solution = Solution::of(&problem, &first_plan(&shop));
            left_shift(&problem, &mut solution);
            check(&problem, solution, rng);
        }
    }
}

/// Checks that the order keeps every arc, and returns the solution with its times worked out anew.
fn replayed(problem: &Problem<'_>, solution: &Solution) -> Solution {
    let mut is_placed = vec![false; problem.len()];
    for operation in solution.order.iter().map(|&at| at as usize) {
        assert!(problem.neighbours(BEFORE, operation).all(|before| is_placed[before]));
        assert!(!std::mem::replace(&mut is_placed[operation], true));
        assert!(problem.shop.modes(operation).any(|mode| mode == solution.modes[operation]));
    }
    let mut replayed = solution.clone();
    left_shift(problem, &mut replayed);
    replayed
}

/// Makes a move, and checks the times that the graph has kept up.
fn make(problem: &Problem<'_>, graph: &mut Graph, step: Move, solution: &mut Solution) {
    graph.apply(problem, step);
    graph.save(graph.cost(problem), solution);
    let exact = replayed(problem, solution);
    assert_eq!((&solution.spans, solution.cost), (&exact.spans, exact.cost), "{step:?}");
}

impl Chooser for Vec<(Move, Time)> {
    fn could_win(&self, _: Time, _: Time) -> bool {
        true
    }

    fn consider(&mut self, step: Move, length: Time) {
        self.push((step, length));
    }
}

#[test]
fn moves_on_the_longest_path_keep_the_times_and_are_estimated_well() {
    let (mut made, mut exact) = (0, 0);
    for_shops(&[Kind::Plain, Kind::Groups], Term::MaxLateness, |problem, mut solution, rng| {
        let (mut graph, mut path) = (Graph::default(), LongestPath::default());
        graph.load(problem, &solution, true);
        for _ in 0..20 {
            let (length, mut moves) = (path.trace(problem, &graph, rng), Vec::new());
            assert_eq!(i128::from(length), solution.cost.value);
            path.list_moves(problem, &graph, &mut moves);
            let Some((step, estimate)) = rng.choice(moves) else { break };
            make(problem, &mut graph, step, &mut solution);
            // An estimate knows only the paths that the move changes, so it is tried on the longer.
            if estimate > length {
                made += 1;
                exact += usize::from(i128::from(estimate) == solution.cost.value);
            }
        }
    });
    assert!(made > 1000 && exact * 10 >= made * 7, "{exact} of {made}");
}

#[test]
fn moves_for_a_sum_keep_the_times_and_are_weighed_well() {
    let (mut made, mut exact) = (0, 0);
    for_shops(&KINDS, Term::Tardiness, |problem, mut solution, rng| {
        let (mut graph, mut tree) = (Graph::default(), CriticalTree::default());
        let (mut delays, mut moves) = (DelayTable::default(), Vec::new());
        graph.load(problem, &solution, false);
        delays.reset(problem, &graph);
        for _ in 0..20 {
            tree.list_moves(problem, &graph, rng, &mut moves);
            moves.truncate(LANES);
            let Some(lane) = rng.choice(0..moves.len()) else { break };
            let (added, before) = (delays.weigh(problem, &graph, &moves)[lane], solution.cost);
            make(problem, &mut graph, moves[lane], &mut solution);
            if problem.shop.calendars().is_none() {
                made += 1;
                exact += usize::from(added as i128 == solution.cost.value - before.value);
            }
        }
    });
    assert!(made > 1000 && exact * 10 >= made * 9, "{exact} of {made}");
}

#[test]
fn annealing_keeps_the_arcs_and_uses_only_allowed_units() {
    let (never, mut transferred) = (&Stop::default(), 0);
    let stop = StopCondition { requested: never, is_over: never, deadline: None };
    for_shops(&KINDS, Term::FlowTime, |problem, first, rng| {
        let (mut solution, budget) = (first.clone(), &mut IterationBudget::new(u64::MAX, stop));
        let cooling = Cooling { from: 1.5, to: 0.1, round_trips: 5 };
        Annealer::default().cool(problem, &mut solution, cooling, rng, budget);
        transferred += usize::from(replayed(problem, &solution).modes != first.modes);
    });
    assert!(transferred > 100);
}

#[test]
fn operations_placed_in_gaps_leave_room_for_their_neighbours() {
    for_shops(&KINDS, Term::Tardiness, |problem, mut solution, rng| {
        solution.sort_by_priority(problem, (0..problem.len()).map(|_| rng.i64(0..50)).collect());
        let (never, choice) = (Stop::default(), |_| Choice::BestMachine(1));
        Placer::default()
            .place(problem, &mut solution, Fit::FirstGap, choice, &Watch::of(&never))
            .unwrap();
        solution.sort_by_time();
        let earliest = replayed(problem, &solution).spans;
        assert!(
            earliest.iter().zip(&solution.spans).all(|(first, span)| first.start <= span.start)
        );
    });
}
