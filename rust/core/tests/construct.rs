//! Every path of the staged heuristic gives the same feasible schedule.

mod support;

use proptest::prelude::*;
use support::{assert_feasible, config, shops};
use titov_core::Watch;
use titov_core::construct::{CandidateRule, Kernel, Options, Solver};
use titov_core::{Plan, Shop, ShopError, Stop, Stopped, TIME_LIMIT, bound};

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn all_paths_agree(shops in prop::collection::vec(shops(200, 12, 9), 2), all in any::<bool>()) {
        // One solver serves both shops, to show that nothing is left over from the first.
        let (mut solver, stop) = (Solver::default(), Stop::default());
        for shop in &shops {
            let all = all && shop.operation_count() < 200;
            let candidate_rule = if all { CandidateRule::All } else { CandidateRule::Conflict };
            let bound = bound::cost_bound(shop, &Watch::of(&stop)).unwrap();
            let mut outcomes = Vec::new();
            for path in 0..10 {
                let kernel =
                    Kernel { portable: path & 1 > 0, sparse: path & 2 > 0, general: path >= 8 };
                let (mut plan, mut stages) = (Plan::default(), Vec::new());
                let trace = (path & 4 > 0).then_some(&mut stages);
                let options = Options { candidate_rule, kernel };
                solver.solve(shop, options, &mut plan, trace, &stop).unwrap();
                prop_assert_eq!(plan.cost.value, plan.makespan.into());
                prop_assert!(bound <= plan.cost.value);
                outcomes.push((plan.makespan, plan.starts));
            }
            outcomes.dedup();
            prop_assert_eq!(outcomes.len(), 1);
            assert_feasible(shop, &outcomes[0].1, outcomes[0].0);
        }
    }
}

#[test]
fn a_raised_flag_stops_the_solver() {
    let (mut shop, stop) = (Shop::default(), Stop::default());
    shop.add_machine(0).unwrap();
    shop.add_job(0, [(0, 1)]).unwrap();
    stop.request();
    let outcome =
        Solver::default().solve(&shop, Options::default(), &mut Plan::default(), None, &stop);
    assert_eq!(outcome, Err(Stopped));
}

#[test]
fn work_that_would_overflow_is_refused() {
    for route in [vec![(0, TIME_LIMIT)], vec![(0, i64::MAX); 2]] {
        let mut shop = Shop::default();
        shop.add_machine(0).unwrap();
        assert_eq!(shop.add_job(0, route), Err(ShopError::TooLong));
    }
}
