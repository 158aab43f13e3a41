//! Chooses the next pair to order: one that is often in conflicts, long, and short of room.

use super::literal::Literal;
use super::problem::{FORWARD, Problem};
use super::state::State;
use crate::model::Time;

/// What a conflict counts for, against the next.
const DECAY: f32 = 0.97;
/// What a pair's conflict counts for with every other pair of its two nodes.
const NODE_SHARE: f32 = 0.2;
/// Activities are scaled down before they could overflow, and never reach 0.
const MOST_INCREMENT: f32 = 1e9;
const LEAST_ACTIVITY: f32 = 1e-6;

pub struct Branching {
    pair_activities: Vec<f32>,
    node_activities: Vec<f32>,
    /// By pair: the shorter duration, plus the mean of all so that short ones are not forgotten.
    weights: Vec<f32>,
    increment: f32,
    /// By operation, the starts of the plan whose orders are tried first.
    pub guide: Vec<Time>,
}

impl Branching {
    pub fn new(problem: &Problem) -> Self {
        let duration = |node: u32| problem.nodes[node as usize].duration as f32;
        let count = problem.nodes.len();
        let mean = (0..count as u32).map(duration).sum::<f32>() / count as f32;
        let weight =
            |&[first, second]: &[u32; 2]| duration(first).min(duration(second)) / mean + 1.0;
        Self {
            pair_activities: vec![LEAST_ACTIVITY; problem.pairs.len()],
            node_activities: vec![0.0; count],
            weights: problem.pairs.iter().map(weight).collect(),
            increment: 1.0,
            guide: Vec::new(),
        }
    }

    pub fn note_conflict(&mut self, problem: &Problem, pairs: &[usize]) {
        for &pair in pairs {
            self.pair_activities[pair] += self.increment;
            for node in problem.pairs[pair] {
                self.node_activities[node as usize] += NODE_SHARE * self.increment;
            }
        }
        self.increment /= DECAY;
        if self.increment > MOST_INCREMENT {
            for activity in self.pair_activities.iter_mut().chain(&mut self.node_activities) {
                *activity = (*activity / self.increment).max(LEAST_ACTIVITY);
            }
            self.increment = 1.0;
        }
    }

    /// The next decision, unless every pair has its order.
    pub fn choose(&self, problem: &Problem, state: &mut State) -> Option<Literal> {
        let (mut best, mut best_score) = (None, -1.0);
        for node in 0..problem.nodes.len() {
            state.open.for_each_above(problem, node, |rival| {
                let literal = problem.precedes(FORWARD, node, rival);
                let activity = self.pair_activities[literal.pair()]
                    + self.node_activities[node]
                    + self.node_activities[rival];
                let room = 2 * state.target - state.joined(node, rival) - state.joined(rival, node);
                let score = activity * self.weights[literal.pair()] / (room + 1) as f32;
                if score > best_score {
                    (best, best_score) = (Some(literal), score);
                }
            });
        }
        let open_pairs = problem.pairs.len() - state.trail.literals.len();
        state.work += ((problem.nodes.len() + open_pairs) / 2) as u64;
        best.map(|literal| self.as_in_guide(problem, literal))
    }

    fn as_in_guide(&self, problem: &Problem, literal: Literal) -> Literal {
        let [first, second] = problem.ends(literal).map(|node| &problem.nodes[node]);
        let is_first = self.guide[first.operation] + first.duration <= self.guide[second.operation];
        if is_first { literal } else { !literal }
    }
}
