//! The moves that could bring any late job forward.
//!
//! Each late job has a longest path, and together they form a tree.

use fastrand::Rng;

use super::graph::{ACROSS, Graph, Move};
use crate::model::network::{AFTER, BEFORE};
use crate::search::general::problem::Problem;

/// How many places an operation may go along its unit.
const REACH: usize = 3;

/// How many places are tried on each other unit.
const PLACES_ACROSS: usize = 2;

/// How the paths of late jobs go on from an operation.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// Whether a late job's path leaves it by its job, or ends with it.
    leaves_by_job: bool,
    leaves_by_unit: bool,
}

#[derive(Default)]
pub struct CriticalTree {
    marks: Vec<Mark>,
    cursors: Vec<usize>,
}

impl CriticalTree {
    /// Replaces `moves`. They come in no order.
    pub fn list_moves(
        &mut self,
        problem: &Problem<'_>,
        graph: &Graph,
        rng: &mut Rng,
        moves: &mut Vec<Move>,
    ) {
        moves.clear();
        self.mark_late_jobs(problem, graph);
        self.cursors.clear();
        self.cursors.extend(graph.last_on_each_unit());
        let mut random_bits = rng.u64(..);
        for operation in graph.order.iter().rev().map(|&at| at as usize) {
            let (mark, node) = (self.marks[operation], &graph.nodes[operation]);
            if !(mark.leaves_by_job | mark.leaves_by_unit) {
                continue;
            }
            random_bits = random_bits.rotate_left(1);
            let lead = graph.by_unit(problem, operation) - node.by_job[BEFORE];
            if lead + (random_bits & 1) as i64 > 0 {
                self.marks[node.on_unit(BEFORE)].leaves_by_unit = true;
                along_the_block(problem, graph, operation, mark, moves);
            } else {
                self.marks[graph.binding_predecessor(problem, operation)].leaves_by_job = true;
            }
            if problem.is_flexible {
                self.list_transfers(problem, graph, operation, moves);
            }
        }
    }

    /// A job counts as late if the cost would fall were it to end sooner.
    fn mark_late_jobs(&mut self, problem: &Problem<'_>, graph: &Graph) {
        self.marks.clear();
        self.marks.resize(graph.nodes.len(), Mark::default());
        let end = |at: usize| graph.nodes[at].end();
        let peak = problem.peak(end);
        for goal in &problem.goals {
            self.marks[goal.last].leaves_by_job = problem.slope(goal, end(goal.last), peak) > 0.0;
        }
    }

    /// Lists the places on each other unit around the time at which the job gets there.
    fn list_transfers(
        &mut self,
        problem: &Problem<'_>,
        graph: &Graph,
        operation: usize,
        moves: &mut Vec<Move>,
    ) {
        let (node, nodes) = (&graph.nodes[operation], &graph.nodes[..]);
        for &mode in problem.modes(operation).iter().filter(|mode| mode.unit != node.mode.unit) {
            let cursor = &mut self.cursors[mode.unit as usize];
            let is_done = |at: usize| nodes[at].end() <= node.by_job[BEFORE];
            *cursor = graph.last_done_by(*cursor, node.by_job[BEFORE]);
            // The order is only roughly by time, so the cursor may have to go forward too.
            while let next = nodes[*cursor].on_unit(AFTER)
                && graph.is_operation(next)
                && is_done(next)
            {
                *cursor = next;
            }
            let mut past = *cursor;
            for _ in 0..PLACES_ACROSS {
                let after = nodes[past].on_unit(AFTER);
                if graph.can_pass(problem, operation, AFTER, past)
                    && graph.can_pass(problem, operation, BEFORE, after)
                {
                    moves.push(Move { operation, past, side: ACROSS, mode });
                }
                if !graph.is_operation(after) || nodes[after].end() > node.end() {
                    break;
                }
                past = after;
            }
        }
    }
}

/// Lists the moves between an operation that waits for its unit and those that it waits behind.
#[inline(always)]
fn along_the_block(
    problem: &Problem<'_>,
    graph: &Graph,
    operation: usize,
    mark: Mark,
    moves: &mut Vec<Move>,
) {
    let (mut past, mut can_advance) = (operation, true);
    for distance in 1..=REACH {
        past = graph.nodes[past].on_unit(BEFORE);
        if !graph.is_operation(past) {
            return;
        }
        let is_front = graph.by_unit(problem, past) <= graph.nodes[past].by_job[BEFORE];
        can_advance = can_advance && graph.can_pass(problem, operation, BEFORE, past);
        // In a simple shop, a move gains nothing for a path that runs through all of it.
        if mark.leaves_by_job || !problem.is_simple || (is_front && distance == 1) {
            if can_advance {
                moves.push(Move {
                    operation,
                    past,
                    side: BEFORE,
                    mode: graph.nodes[operation].mode,
                });
            }
            if distance > 1 && graph.can_pass(problem, past, AFTER, operation) {
                let mode = graph.nodes[past].mode;
                moves.push(Move { operation: past, past: operation, side: AFTER, mode });
            }
        }
        if is_front {
            return;
        }
    }
}
