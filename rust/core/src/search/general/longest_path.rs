//! The moves that could shorten the longest path, each with an estimate from heads and tails.
//!
//! They serve the makespan and the maximum lateness, in a shop without calendars.

use fastrand::Rng;

use super::graph::{ACROSS, Graph, Move};
use crate::model::network::{AFTER, BEFORE, NEVER};
use crate::model::{Mode, Time};
use crate::search::general::problem::Problem;

/// How many places an operation may go along its unit, or be tried in on another.
const REACH: usize = 32;

/// Hears of moves, each with the estimate of its longest path.
pub trait Chooser {
    /// Whether a move with at least this path, and this much more work, is worth working out.
    fn could_win(&self, length: Time, added_work: Time) -> bool;

    fn consider(&mut self, step: Move, length: Time);
}

#[derive(Default)]
pub struct LongestPath {
    /// Last first.
    path: Vec<usize>,
    /// By unit, where the last search for a place ended. The path runs backwards, so it goes on.
    cursors: Vec<usize>,
}

impl LongestPath {
    /// Follows one longest path, at random where there are several, and returns its length.
    pub fn trace(&mut self, problem: &Problem<'_>, graph: &Graph, rng: &mut Rng) -> Time {
        let mut random_bits = rng.u64(..);
        let mut latest = (Time::MIN, 0, 0);
        for goal in &problem.goals {
            let noise = random_bits.wrapping_mul(goal.last as u64 + 1) >> 56;
            latest = latest.max((graph.nodes[goal.last].end() - goal.peak_due, noise, goal.last));
        }
        let (length, _, mut operation) = latest;
        self.path.clear();
        while graph.is_operation(operation) {
            self.path.push(operation);
            let node = &graph.nodes[operation];
            let lead = graph.by_unit(problem, operation) - node.by_job[BEFORE];
            random_bits = random_bits.rotate_left(1);
            operation = if lead + (random_bits & 1) as Time > 0 {
                node.on_unit(BEFORE)
            } else {
                graph.binding_predecessor(problem, operation)
            };
        }
        length
    }

    pub fn list_moves(&mut self, problem: &Problem<'_>, graph: &Graph, chooser: &mut impl Chooser) {
        let is_one_block =
            |&later: &usize, &earlier: &usize| graph.nodes[later].on_unit(BEFORE) == earlier;
        for block in self.path.chunk_by(is_one_block) {
            let last = block.len() - 1;
            for (later, &operation) in block.iter().enumerate() {
                let earlier = last - later;
                // Without changeovers, a move that leaves both ends of a block in place gains nothing.
                let is_free = problem.has_changeovers() || later == 0 || earlier == 0;
                let places = |to_the_end: usize| {
                    if is_free { 1..=to_the_end } else { to_the_end..=to_the_end }
                };
                if later <= REACH || is_free {
                    slide::<AFTER>(problem, graph, operation, places(later), chooser);
                }
                if earlier <= REACH || is_free {
                    slide::<BEFORE>(problem, graph, operation, places(earlier), chooser);
                }
            }
        }
        if problem.is_flexible {
            self.list_transfers(problem, graph, chooser);
        }
    }

    fn list_transfers(&mut self, problem: &Problem<'_>, graph: &Graph, chooser: &mut impl Chooser) {
        self.cursors.clear();
        self.cursors.extend(graph.last_on_each_unit());
        for &operation in &self.path {
            let node = &graph.nodes[operation];
            let [before, after] = [BEFORE, AFTER].map(|side| node.on_unit(side));
            let left_behind = graph.nodes[before].end()
                + graph.changeover(problem, node.mode, before, after)
                + graph.nodes[after].length[AFTER];
            let by_job_alone = node.by_job[BEFORE] + node.by_job[AFTER];
            for &mode in problem.modes(operation) {
                let least = left_behind.max(by_job_alone + mode.duration);
                let added_work = mode.duration - node.mode.duration;
                if mode.unit == node.mode.unit || !chooser.could_win(least, added_work) {
                    continue;
                }
                let cursor = &mut self.cursors[mode.unit as usize];
                *cursor = graph.last_done_by(*cursor, node.by_job[BEFORE]);
                if let Some((past, length)) = best_place(problem, graph, operation, mode, *cursor) {
                    chooser.consider(
                        Move { operation, past, side: ACROSS, mode },
                        length.max(left_behind),
                    );
                }
            }
        }
    }
}

/// A move of some operation to a faster machine, if the path through it stays below `length`.
/// Where the shop is full, that frees the room that later moves need.
pub fn harmless_saving(
    problem: &Problem<'_>,
    graph: &Graph,
    length: Time,
    rng: &mut Rng,
) -> Option<Move> {
    let operation = rng.u32(..problem.len() as u32) as usize;
    let node = &graph.nodes[operation];
    let faster =
        problem.modes(operation).iter().take_while(|mode| mode.duration < node.mode.duration);
    faster.copied().find_map(|mode| {
        let last = graph.nodes[graph.terminal(mode.unit)].on_unit(BEFORE);
        let first_tried = graph.last_done_by(last, node.by_job[BEFORE]);
        let (past, path) = best_place(problem, graph, operation, mode, first_tried)?;
        (path < length).then_some(Move { operation, past, side: ACROSS, mode })
    })
}

/// Lists the moves of an operation by so many `places` towards `SIDE`. The names are those of a move to
/// later; the other way, time runs backwards.
#[inline(always)]
fn slide<const SIDE: usize>(
    problem: &Problem<'_>,
    graph: &Graph,
    operation: usize,
    places: std::ops::RangeInclusive<usize>,
    chooser: &mut impl Chooser,
) {
    let (mover, nodes) = (&graph.nodes[operation], &graph.nodes[..]);
    let changeover = |first: usize, second: usize| match SIDE {
        AFTER => graph.changeover(problem, mover.mode, first, second),
        _ => graph.changeover(problem, mover.mode, second, first),
    };
    // Of the operations that are passed: the end of the last, and the longest path out by a job.
    let mut last = mover.on_unit(1 - SIDE);
    let (mut end, mut by_jobs) = (nodes[last].length[1 - SIDE], -NEVER);
    let mut past = mover.on_unit(SIDE);
    for place in 1..=REACH.min(*places.end()) {
        if !graph.can_pass(problem, operation, SIDE, past) {
            return;
        }
        let (node, beyond) = (&nodes[past], nodes[past].on_unit(SIDE));
        end = (end + changeover(last, past)).max(node.by_job[1 - SIDE]) + node.mode.duration;
        by_jobs = by_jobs.max(end + node.by_job[SIDE]);
        if place >= *places.start() {
            let head = (end + changeover(past, operation)).max(mover.by_job[1 - SIDE]);
            let tail = (changeover(operation, beyond) + nodes[beyond].length[SIDE])
                .max(mover.by_job[SIDE]);
            let estimate = by_jobs.max(head + mover.mode.duration + tail);
            chooser.consider(Move { operation, past, side: SIDE, mode: mover.mode }, estimate);
        }
        (last, past) = (past, beyond);
    }
}

/// The node on another unit after which the path through an operation is shortest, and that path.
/// It tries from the last that would not delay it, until what follows there is no longer than the
/// rest of its job (Mastrolilli and Gambardella).
#[inline(always)]
fn best_place(
    problem: &Problem<'_>,
    graph: &Graph,
    operation: usize,
    mode: Mode,
    mut before: usize,
) -> Option<(usize, Time)> {
    let ([job_head, job_tail], nodes) = (graph.nodes[operation].by_job, &graph.nodes[..]);
    let (mut best, mut shortest) = (None, NEVER);
    for _ in 0..REACH {
        let after = nodes[before].on_unit(AFTER);
        let head = nodes[before].end() + graph.changeover(problem, mode, before, operation);
        let tail = nodes[after].length[AFTER] + graph.changeover(problem, mode, operation, after);
        let length = head.max(job_head) + mode.duration + tail.max(job_tail);
        if length < shortest
            && graph.can_pass(problem, operation, AFTER, before)
            && graph.can_pass(problem, operation, BEFORE, after)
        {
            (best, shortest) = (Some(before), length);
        }
        if !graph.is_operation(after) || tail <= job_tail {
            break;
        }
        before = after;
    }
    Some((best?, shortest))
}
