//! After every kind of move, the graph is what one built afresh would be.

use fastrand::Rng;

use crate::construct::{Options, Solver};
use crate::model::{Equipment, Plan, Shop};
use crate::search::budget::StopCondition;
use crate::search::graph::disjunctive::Graph;
use crate::search::graph::node::{AFTER, BEFORE, NodeTable};
use crate::search::graph::subproblem::{Sequence, Subproblem};
use crate::search::graph::timeline::Timeline;
use crate::search::graph::windows::{Coupling, cut};
use crate::search::moves::blocks::{critical_blocks, critical_sink};
use crate::search::moves::transfers::Neighbourhood;
use crate::util::Stop;

/// With repeat visits and zero durations, and half the time with groups and calendars.
fn awkward_shop(rng: &mut Rng) -> Shop {
    let (mut shop, machines, longest) = (Shop::default(), rng.i64(1..5), rng.i64(1..9));
    let mut equipment = Equipment::new([(0..20).map(|day| [9 * day + 2, 9 * day + 8]).collect()]);
    for _ in 0..machines {
        let (available, down, units) = (rng.i64(0..5), rng.i64(0..30), rng.i64(1..4));
        let unit = |unit: i64| (available + unit, vec![[down, down + 2 * unit]; unit as usize % 2]);
        equipment.add_machine((rng.u8(..4) == 0).then_some(0), (0..units).map(unit));
        shop.add_machine(available).unwrap();
    }
    for _ in 0..rng.u32(2..8) {
        let (release, steps) = (rng.i64(0..5), rng.u32(1..9));
        let route = (0..steps).map(|_| (rng.i64(0..machines), rng.i64(0..=longest)));
        shop.add_job(release, route).unwrap();
    }
    if rng.bool() {
        shop.equip(equipment);
    }
    shop
}

fn some_window(shop: &Shop, rng: &mut Rng) -> (Subproblem, Sequence) {
    let (stop, count, mut plan) = (&Stop::default(), shop.operation_count(), Plan::default());
    Solver::default().solve(shop, Options::default(), &mut plan, None, stop).unwrap();
    let stop = StopCondition { requested: stop, is_over: stop, deadline: None };
    let middle = rng.usize(1..=count);
    let spans = [0..middle, middle..count];
    let spans = &spans[..1 + usize::from(middle < count)];
    rng.choice(cut(&Timeline::of(shop, &plan), spans, Coupling::SharedSlack, stop).unwrap())
        .unwrap()
}

#[test]
fn moves_keep_the_order_and_the_times_right() {
    let (rng, mut made) = (&mut Rng::with_seed(1968), [0; 3]);
    let (mut graph, mut fresh, mut blocks, mut cursors) =
        <(Graph, Graph, NodeTable<_>, NodeTable<_>)>::default();
    for _ in 0..2000 {
        let (subproblem, mut sequence) = some_window(&awkward_shop(rng), rng);
        graph.link(&subproblem, &sequence);
        graph.compute_times(&subproblem);
        for _ in 0..30 {
            let ((makespan, sink), mut moves) = (critical_sink(&graph, rng.u64(..)), Vec::new());
            let mut near = Neighbourhood {
                graph: &graph,
                subproblem: &subproblem,
                makespan,
                cursors: &mut cursors,
            };
            near.rewind();
            for place in 0..critical_blocks(&graph, sink, rng.u64(..), &mut blocks) {
                near.offer_moves(blocks[place], &mut |step, _| moves.push(step));
            }
            moves.retain(|&step| graph.allows(step));
            let Some(step) = rng.choice(moves) else { break };
            graph.apply(&subproblem, step);
            made[step.side] += 1;

            graph.save(&mut sequence);
            fresh.link(&subproblem, &sequence);
            fresh.compute_times(&subproblem);
            // The chains of `fresh` come from the order alone, so equal chains mean no cycle.
            for &node in &sequence.order {
                for side in [BEFORE, AFTER] {
                    assert_eq!(graph.links[side][node], fresh.links[side][node], "after {step:?}");
                    assert_eq!(
                        graph.path_length[side][node], fresh.path_length[side][node],
                        "after {step:?}"
                    );
                }
            }
        }
    }
    assert!(made.iter().all(|&count| count > 1000), "{made:?}");
}
