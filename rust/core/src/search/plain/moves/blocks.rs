//! The moves that could shorten a critical path, each with an estimate of its makespan. Whether
//! one is feasible is left for the caller to ask, as few are good enough to matter.
//!
//! A *block* is a run of critical operations on one unit. A move takes an operation to an end of
//! its block, or the one at an end inside (the N7 neighbourhood of Zhang, Li, Guan and Rao). The
//! estimate is Balas and Vazacopoulos's, built up along the block so that each costs constant time.

use std::hint::select_unpredictable;

use crate::model::Time;
use crate::search::plain::graph::disjunctive::{Graph, JOB, Move, UNIT};
use crate::search::plain::graph::node::{AFTER, BEFORE, Node, NodeTable};

#[derive(Clone, Copy, Default)]
pub struct Block {
    pub ends: [Node; 2],
    pub length: Node,
}

/// The makespan, and a sink at which it is reached. `random_bits` breaks ties.
#[inline(always)]
pub fn critical_sink(graph: &Graph, random_bits: u64) -> (Time, Node) {
    let rank = |&sink: &Node| {
        // A random byte below the length decides between equal ones.
        let noise = (random_bits.wrapping_mul(sink.into()) >> 56) as Time;
        (graph.path_to(sink).1 << 8 | noise, sink)
    };
    let (length, sink) = graph.sinks.iter().map(rank).max_by_key(|pair| pair.0).unwrap_or_default();
    (length >> 8, sink)
}

/// Lists the blocks of a critical path to `sink`, last first, and counts them.
#[inline(always)]
pub fn critical_blocks(
    graph: &Graph,
    sink: Node,
    mut random_bits: u64,
    blocks: &mut NodeTable<Block>,
) -> Node {
    let mut node = graph.path_to(sink).0;
    let (mut rear, mut length, mut count) = (node, 1, 0);
    while !graph.is_boundary(node) {
        let [by_job, by_unit] = graph.links[BEFORE][node];
        let lead = graph.path_length[BEFORE][by_unit] - graph.path_length[BEFORE][by_job];
        random_bits = random_bits.rotate_left(1);
        let follows_unit = lead + (random_bits & 1) as Time > 0;
        let goes_on = follows_unit & !graph.is_boundary(by_unit);
        blocks[count] = Block { ends: [node, rear], length };
        count += Node::from(!goes_on);
        node = select_unpredictable(follows_unit, by_unit, by_job);
        (rear, length) = select_unpredictable(goes_on, (rear, length + 1), (node, 1));
    }
    count
}

#[inline(always)]
pub fn offer_moves(
    graph: &Graph,
    Block { ends, length }: Block,
    offer: &mut impl FnMut(Move, Time),
) {
    // A new operation at an end gains nothing where the unit's own boundary holds the block there.
    let is_loose = |side: usize| {
        let [by_job, by_unit] = graph.links[side][ends[side]];
        !graph.is_boundary(by_unit)
            || graph.path_length[side][by_job] > graph.path_length[side][by_unit]
    };
    if length < 2 {
        return;
    }
    let is_front_loose = is_loose(BEFORE);
    if is_front_loose {
        offer_at_end::<BEFORE>(graph, ends[BEFORE], length, offer);
    }
    if is_loose(AFTER) {
        // The front's moves already include those between the two ends.
        let reach = if is_front_loose { length - 1 } else { length };
        offer_at_end::<AFTER>(graph, ends[AFTER], reach, offer);
    }
}

/// The moves between `end` and the `length - 1` operations next to it. The names are those of the
/// front of a block; at the rear, time runs backwards.
#[inline(always)]
fn offer_at_end<const SIDE: usize>(
    graph: &Graph,
    end: Node,
    length: Node,
    offer: &mut impl FnMut(Move, Time),
) {
    let (heads, tails) = (&graph.path_length[SIDE], &graph.path_length[1 - SIDE]);
    let (behind, ahead) = (&graph.links[SIDE], &graph.links[1 - SIDE]);
    let times =
        |node: Node| (heads[behind[node][JOB]], graph.duration[node], tails[ahead[node][JOB]]);
    let unit_free = heads[behind[end][UNIT]];
    let (end_head, end_duration, end_tail) = times(end);

    // The operations from `end` up to the mover: their work, their end if the unit held nothing up,
    // and the longest path that leaves by a job, having come by the unit or by a job.
    let (mut work, mut unhindered_end) = (end_duration, end_head + end_duration);
    let (mut from_unit, mut from_job) = (work + end_tail, unhindered_end + end_tail);
    // Those after `end`, with `end` taken out: their end, and the longest path that leaves by a
    // job.
    let (mut early_end, mut early_path) = (unit_free, 0);

    let mut node = ahead[end][UNIT];
    for place in 1..length {
        let ((head, duration, tail), next) = (times(node), ahead[node][UNIT]);
        let unit_tail = tails[next];
        let through = unit_free.max(head) + duration + tail.max(from_unit).max(work + unit_tail);
        let estimate = through.max(unhindered_end + unit_tail).max(from_job);
        offer(Move { operation: node, past: end, side: SIDE }, estimate);
        early_end = early_end.max(head) + duration;
        early_path = early_path.max(early_end + tail);
        if place > 1 {
            let through = early_end.max(end_head) + end_duration + end_tail.max(unit_tail);
            offer(Move { operation: end, past: node, side: 1 - SIDE }, through.max(early_path));
        }
        (work, unhindered_end) = (work + duration, unhindered_end.max(head) + duration);
        (from_unit, from_job) = (from_unit.max(work + tail), from_job.max(unhindered_end + tail));
        node = next;
    }
}
