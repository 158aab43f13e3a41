//! After every kind of move, the graph is what one built afresh would be.

use fastrand::Rng;

use super::*;
use crate::search::Plan;
use crate::search::blocks::{critical_blocks, critical_exit, offer_moves};
use crate::search::task::Halt;
use crate::search::timeline::{Seam, Timeline};
use crate::staged::{Options, Solver};
use crate::{Shop, Stop};

/// With repeat visits and zero durations.
fn awkward_shop(rng: &mut Rng) -> Shop {
    let (mut shop, machines, longest) = (Shop::default(), rng.i64(1..5), rng.i64(1..9));
    (0..machines).for_each(|_| shop.add_machine(rng.i64(0..5)).unwrap());
    for _ in 0..rng.u32(2..8) {
        let (release, steps) = (rng.i64(0..5), rng.u32(1..9));
        let route = (0..steps).map(|_| (rng.i64(0..machines), rng.i64(0..=longest)));
        shop.add_job(release, route).unwrap();
    }
    shop
}

fn last_window(shop: &Shop, rng: &mut Rng) -> (Piece, Sequence) {
    let (stop, count) = (&Stop::default(), shop.operation_count());
    let mut plan = Plan::default();
    plan.starts.resize(count, 0);
    Solver::default().solve(shop, Options::default(), &mut plan.starts, None, stop).unwrap();
    let (halt, cut) =
        (Halt { requested: stop, is_over: stop, deadline: None }, rng.usize(..count / 2));
    Timeline::of(shop, &plan).cut(&[0..cut, cut..count], Seam::Shared, halt).unwrap().pop().unwrap()
}

#[test]
fn moves_keep_the_order_and_the_times_right() {
    let (rng, mut made) = (&mut Rng::with_seed(1968), [0; 2]);
    let (mut graph, mut fresh, mut blocks) = <(Graph, Graph, Table<_>)>::default();
    for _ in 0..2000 {
        let (piece, mut sequence) = last_window(&awkward_shop(rng), rng);
        graph.link(&piece, &sequence);
        graph.measure(&piece);
        for _ in 0..30 {
            let (exit, mut moves) = (critical_exit(&graph, rng.u64(..)).1, Vec::new());
            for place in 0..critical_blocks(&graph, exit, rng.u64(..), &mut blocks) {
                offer_moves(&graph, blocks[place], &mut |step, _| moves.push(step));
            }
            moves.retain(|&step| graph.allows(step));
            let Some(step) = rng.choice(moves) else { break };
            graph.apply(step);
            made[step.side] += 1;

            graph.save(&mut sequence);
            fresh.link(&piece, &sequence);
            fresh.measure(&piece);
            // The chains of `fresh` come from the order alone, so equal chains mean no cycle.
            for &node in &sequence.order {
                for side in [BEFORE, AFTER] {
                    assert_eq!(graph.links[side][node], fresh.links[side][node], "after {step:?}");
                    assert_eq!(graph.reach[side][node], fresh.reach[side][node], "after {step:?}");
                }
            }
        }
    }
    assert!(made.iter().all(|&count| count > 1000), "{made:?}");
}
