//! The general stage loop makes the tuned loop's choices, and heeds due dates and weights.

mod awkward;

use awkward::{Size, one_machine};
use fastrand::Rng;
use titov_core::construct::{CandidateRule, Kernel, Options, Solver, Stage};
use titov_core::model::{JobTerms, Term};
use titov_core::{Objective, Plan, Shop, Stop, Stopped, Time};

const SMALL: Size = Size { jobs: 8, steps: 6, machines: 5 };
const CROWDED: Size = Size { jobs: 90, steps: 8, machines: 9 };

fn solve(solver: &mut Solver, shop: &Shop, options: Options) -> (Plan, Vec<Stage>) {
    let (mut plan, mut stages) = (Plan::default(), Vec::new());
    solver.solve(shop, options, &mut plan, Some(&mut stages), &Stop::default()).unwrap();
    (plan, stages)
}

/// Utilities may differ by rounding, and targets by `shift`.
fn assert_same_stages(stages: Vec<Stage>, expected: Vec<Stage>, shift: Time) {
    assert_eq!(stages.len(), expected.len());
    for (mut stage, expected) in stages.into_iter().zip(expected) {
        stage.target += shift;
        for (trial, expected) in stage.trials.iter_mut().zip(&expected.trials) {
            if trial.utility.zip(expected.utility).is_some_and(|(a, b)| (a - b).abs() < 1e-8) {
                trial.utility = expected.utility;
            }
        }
        assert_eq!(stage, expected);
    }
}

#[test]
fn a_makespan_shop_keeps_its_trace() {
    let (mut rng, mut solver) = (Rng::with_seed(1968), Solver::default());
    let runs = [
        (SMALL, CandidateRule::Conflict, 3000),
        (SMALL, CandidateRule::All, 3000),
        (CROWDED, CandidateRule::Conflict, 600),
        (CROWDED, CandidateRule::All, 40),
    ];
    for (size, candidate_rule, count) in runs {
        for _ in 0..count {
            let shop = awkward::shop(&mut rng, size, Term::Makespan);
            let [tuned, general] = [false, true].map(|general| {
                let kernel = Kernel { general, ..Kernel::default() };
                solve(&mut solver, &shop, Options { candidate_rule, kernel })
            });
            assert_same_stages(general.1, tuned.1, 0);
            assert_eq!(general.0, tuned.0);
        }
    }
}

#[test]
fn one_due_date_and_weight_for_all_only_move_the_target() {
    let (mut rng, mut solver) = (Rng::with_seed(1968), Solver::default());
    for criterion in [Term::MaxLateness, Term::Tardiness].repeat(200) {
        let mut shop = awkward::shop(&mut rng, CROWDED, Term::Makespan);
        let (plan, stages) = solve(&mut solver, &shop, Options::default());
        let due = rng.i64(-50..5000);
        let jobs = vec![JobTerms { release: 0, due: Some(due), weight: 7 }; shop.job_count()];
        shop.set_objective(Objective::of(criterion, jobs));
        let (due_plan, due_stages) = solve(&mut solver, &shop, Options::default());
        assert_same_stages(due_stages, stages, shop.clock().reading(due));
        assert_eq!(due_plan.makespan, plan.makespan);
    }
}

#[test]
fn the_job_due_first_goes_first_and_one_without_a_due_date_last() {
    let shop = one_machine(Term::MaxLateness, &[(4, None, 1), (3, Some(9), 1), (2, Some(5), 1)]);
    let (plan, _) = solve(&mut Solver::default(), &shop, Options::default());
    assert_eq!((plan.starts, plan.makespan, plan.cost.value), (vec![5, 2, 0], 9, -3));
}

#[test]
fn of_two_like_jobs_the_heavier_goes_first() {
    let shop = one_machine(Term::Tardiness, &[(3, Some(3), 1), (3, Some(3), 5)]);
    let (plan, _) = solve(&mut Solver::default(), &shop, Options::default());
    assert_eq!((plan.starts, plan.cost.value), (vec![3, 0], 3));
}

#[test]
fn a_raised_flag_stops_the_general_loop() {
    let (shop, stop) = (one_machine(Term::FlowTime, &[(1, None, 1)]), Stop::default());
    stop.request();
    let outcome =
        Solver::default().solve(&shop, Options::default(), &mut Plan::default(), None, &stop);
    assert_eq!(outcome, Err(Stopped));
}
