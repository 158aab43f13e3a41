//! Windows can be cut from a timeline, changed apart, and joined again.

use fastrand::Rng;

use super::support::{KINDS, Kind, Walker, Window, awkward_shop, first_plan, random_windows};
use crate::model::{Plan, Shop, Time};
use crate::search::plain::graph::timeline::Timeline;

const SHOPS_OF_EACH_KIND: usize = 2000;

fn assert_feasible(shop: &Shop, plan: &Plan) {
    let mut busy = Vec::new();
    for job in 0..shop.job_count() {
        let mut ready = shop.release(job);
        for operation in shop.route(job) {
            let (unit, start) = (plan.unit(shop, operation), plan.starts[operation]);
            assert!(shop.units(shop.machine(operation)).contains(&unit));
            assert!(
                start >= ready.max(shop.unit_available(unit)),
                "operation {operation} is early"
            );
            ready = plan.end(shop, operation);
            busy.push((unit, start, ready));
        }
    }
    busy.sort_unstable();
    for (&(unit, _, end), &(next_unit, next_start, _)) in busy.iter().zip(&busy[1..]) {
        assert!(unit != next_unit || end <= next_start);
    }
    assert_eq!(busy.iter().map(|&(.., end)| end).max(), Some(plan.makespan));
}

/// Makes random moves, keeps those that leave the window within `limit`, and counts them.
fn shuffle(walker: &mut Walker, window: &mut Window, limit: Time, rng: &mut Rng) -> usize {
    let mut kept = 0;
    for _ in 0..20 {
        walker.load(window);
        let Some((step, _)) = walker.random_move(&window.subproblem, rng) else { break };
        walker.graph.apply(&window.subproblem, step);
        if walker.makespan() <= limit {
            walker.graph.save(&mut window.sequence);
            kept += 1;
        }
    }
    kept
}

#[test]
fn cutting_and_joining_changes_nothing() {
    let rng = &mut Rng::with_seed(1968);
    for kind in KINDS {
        for _ in 0..SHOPS_OF_EACH_KIND {
            let shop = awkward_shop(kind, rng);
            let mut timeline = Timeline::of(&shop, &first_plan(&shop));
            let (windows, steps) = (random_windows(&timeline, 4, rng), timeline.steps.clone());
            // Spoiled, so that only joining can restore it.
            timeline.steps.reverse();
            for Window { first, subproblem, sequence } in &windows {
                timeline.join(*first, subproblem, sequence);
            }
            assert_eq!(timeline.steps, steps);
        }
    }
}

#[test]
fn a_window_of_the_whole_shop_has_the_makespan_of_its_plan() {
    let (rng, mut walker) = (&mut Rng::with_seed(1968), Walker::default());
    for kind in KINDS {
        for _ in 0..SHOPS_OF_EACH_KIND {
            let shop = awkward_shop(kind, rng);
            let mut plan = first_plan(&shop);
            let mut timeline = Timeline::of(&shop, &plan);
            let mut whole = random_windows(&timeline, 1, rng).remove(0);
            shuffle(&mut walker, &mut whole, Time::MAX, rng);
            timeline.join(0, &whole.subproblem, &whole.sequence);
            timeline.write_to(&mut plan);
            assert_feasible(&shop, &plan);
            walker.load(&whole);
            assert_eq!(walker.makespan(), plan.makespan);
        }
    }
}

#[test]
fn changed_windows_join_feasibly_and_shared_slack_never_adds_to_the_makespan() {
    let (rng, mut walker) = (&mut Rng::with_seed(1968), Walker::default());
    for kind in KINDS {
        let (mut moves, mut promised) = (0, 0);
        for _ in 0..SHOPS_OF_EACH_KIND {
            let shop = awkward_shop(kind, rng);
            let mut plan = first_plan(&shop);
            let (makespan, mut timeline) = (plan.makespan, Timeline::of(&shop, &plan));
            // See `Coupling::SharedSlack` for the two cases in which nothing is promised.
            let has_work = |unit| {
                timeline.steps.iter().any(|step| step.unit as usize == unit && step.duration > 0)
            };
            let is_promised = match kind {
                Kind::Plain => true,
                Kind::Groups => (0..shop.unit_count()).all(has_work),
                Kind::GroupsAndCalendars => false,
            };
            for mut window in random_windows(&timeline, 4, rng) {
                moves += shuffle(&mut walker, &mut window, makespan, rng);
                timeline.join(window.first, &window.subproblem, &window.sequence);
            }
            timeline.write_to(&mut plan);
            assert_feasible(&shop, &plan);
            if is_promised {
                assert!(plan.makespan <= makespan, "{kind:?}: {shop:?}");
                promised += 1;
            }
        }
        assert!(moves > 1000, "{kind:?}: {moves}");
        assert!(promised > 200 || kind == Kind::GroupsAndCalendars, "{kind:?}: {promised}");
    }
}
