//! Moves keep the graph right, and their estimates stand up to exact values.

use fastrand::Rng;

use super::support::{KINDS, Kind, Walker, Window, awkward_shop, first_plan, random_windows};
use crate::model::Time;
use crate::search::plain::graph::disjunctive::{ACROSS, Graph, JOB, Move, UNIT};
use crate::search::plain::graph::node::{AFTER, BEFORE, Node};
use crate::search::plain::graph::timeline::Timeline;

/// A move that has been made.
struct Made<'a> {
    step: Move,
    estimate: Time,
    before: &'a Walker,
    after: &'a Walker,
    window: &'a Window,
}

/// Shows `check` many random moves in windows of shops of that kind.
fn for_many_moves(kind: Kind, mut check: impl FnMut(Made<'_>)) {
    let rng = &mut Rng::with_seed(1968);
    let (mut before, mut after) = (Walker::default(), Walker::default());
    for _ in 0..800 {
        let shop = awkward_shop(kind, rng);
        let windows =
            random_windows(&Timeline::of(&shop, &first_plan(&shop)), rng.usize(1..=2), rng);
        let mut window = rng.choice(windows).unwrap();
        after.load(&window);
        for _ in 0..30 {
            before.load(&window);
            let Some((step, estimate)) = before.random_move(&window.subproblem, rng) else { break };
            after.graph.apply(&window.subproblem, step);
            after.graph.save(&mut window.sequence);
            check(Made { step, estimate, before: &before, after: &after, window: &window });
        }
    }
}

/// The operations that a move along a unit has reordered, in their new order.
fn reordered(made: &Made<'_>) -> Vec<Node> {
    let Move { operation, past, side } = made.step;
    let (mut run, mut node) = (Vec::new(), operation);
    while node != past {
        node = made.before.graph.links[side][node][UNIT];
        run.push(node);
    }
    run.push(operation);
    if side == BEFORE {
        run.reverse();
    }
    run
}

fn path_through(graph: &Graph, node: Node) -> Time {
    graph.path_length[BEFORE][node] + graph.path_length[AFTER][node] - graph.duration[node]
}

#[test]
fn moves_keep_the_order_and_the_times_right() {
    let (mut fresh, mut made) = (Walker::default(), [0; 3]);
    for kind in KINDS {
        for_many_moves(kind, |Made { step, after, window, .. }| {
            made[step.side] += 1;
            fresh.load(window);
            // The chains of `fresh` come from the order alone, so equal chains mean no cycle.
            let (graph, fresh) = (&after.graph, &fresh.graph);
            for &node in &window.sequence.order {
                for side in [BEFORE, AFTER] {
                    assert_eq!(graph.links[side][node], fresh.links[side][node], "{step:?}");
                    assert_eq!(graph.path_length[side][node], fresh.path_length[side][node]);
                }
            }
        });
    }
    assert!(made.iter().all(|&count| count > 1000), "{made:?}");
}

#[test]
fn an_estimate_is_exact_for_a_swap_and_never_too_low() {
    let (mut swaps, mut longer_moves) = (0, 0);
    for_many_moves(Kind::Plain, |made| {
        let run = reordered(&made);
        let exact = run.iter().map(|&node| path_through(&made.after.graph, node)).max().unwrap();
        if run.len() == 2 {
            assert_eq!(made.estimate, exact, "{:?}", made.step);
            swaps += 1;
        } else {
            assert!(made.estimate >= exact, "{:?}", made.step);
            longer_moves += 1;
        }
    });
    assert!(swaps > 1000 && longer_moves > 1000, "{swaps} and {longer_moves}");
}

#[test]
fn an_estimate_is_the_longest_path_through_the_new_order_by_the_old_times() {
    for_many_moves(Kind::Plain, |made| {
        let (run, links) = (reordered(&made), &made.after.graph.links);
        let Graph { path_length: [ends, tails], duration, .. } = &made.before.graph;
        let (mut end, mut longest) = (ends[links[BEFORE][run[0]][UNIT]], 0);
        for &node in &run {
            end = end.max(ends[links[BEFORE][node][JOB]]) + duration[node];
            longest = longest.max(end + tails[links[AFTER][node][JOB]]);
        }
        let by_unit = end + tails[links[AFTER][run[run.len() - 1]][UNIT]];
        assert_eq!(made.estimate, longest.max(by_unit), "{:?}", made.step);
    });
}

#[test]
fn without_calendars_no_move_lengthens_the_makespan_beyond_its_estimate() {
    let mut transfers = 0;
    for_many_moves(Kind::Groups, |Made { step, estimate, before, after, .. }| {
        assert!(after.makespan() <= before.makespan().max(estimate), "{step:?}");
        if step.side == ACROSS {
            assert!(path_through(&after.graph, step.operation) <= estimate, "{step:?}");
            transfers += 1;
        }
    });
    assert!(transfers > 1000, "{transfers}");
}
