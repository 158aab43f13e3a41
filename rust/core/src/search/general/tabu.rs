//! Tabu search on a general shop: always make the best move that does not undo a recent one.

use fastrand::Rng;

use super::critical_tree::CriticalTree;
use super::delays::{DelayTable, LANES};
use super::graph::{ACROSS, Graph, Move};
use super::longest_path::{Chooser, LongestPath, harmless_saving};
use crate::model::network::{AFTER, BEFORE};
use crate::model::{Cost, Time, Value};
use crate::place::Solution;
use crate::search::engine::budget::IterationBudget;
use crate::search::general::problem::Problem;

const SLOT_BITS: u32 = 12;

/// A move may not be undone for this many moves, or up to twice as many.
const TENURE: u32 = 5;
const TRANSFER_TENURE: u32 = 8;

/// Each tick that a move adds to the shop's work counts as this much on the longest path.
const WORK_WEIGHT: f64 = 0.25;

/// How often an operation off the longest path is offered a faster machine instead.
const SAVING_CHANCE: f64 = 0.3;

/// What recent moves have undone: that one operation is before another, or on a unit. A collision
/// only ends a ban early.
#[derive(Default)]
struct TabuList {
    /// A pair of nodes, and the move until which it is banned.
    slots: Vec<(u64, u32)>,
    now: u32,
}

impl TabuList {
    fn reset(&mut self) {
        self.slots.clear();
        self.slots.resize(1 << SLOT_BITS, (0, 0));
        self.now = 0;
    }

    /// The key and the slot of "`operation` is on this side of `other`", or on that terminal's unit.
    #[inline(always)]
    fn locate(operation: usize, side: usize, other: usize) -> (u64, usize) {
        let (first, second) = if side == AFTER { (other, operation) } else { (operation, other) };
        let pair = (first as u64) << 32 | second as u64;
        (pair, (pair.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOT_BITS)) as usize)
    }

    #[inline(always)]
    fn forbids(&self, graph: &Graph, step: Move) -> bool {
        let is_banned = |other: usize| {
            let (pair, slot) = Self::locate(step.operation, step.side, other);
            (self.slots[slot].0 == pair) & (self.slots[slot].1 > self.now)
        };
        if step.side == ACROSS {
            return is_banned(graph.terminal(step.mode.unit));
        }
        let mut passed = step.operation;
        while passed != step.past {
            passed = graph.nodes[passed].on_unit(step.side);
            if is_banned(passed) {
                return true;
            }
        }
        false
    }

    /// Keeps the operation from going back past its old neighbour, or to its old unit.
    fn ban_undoing(&mut self, graph: &Graph, Move { operation, side, .. }: Move, tenure: u32) {
        let node = &graph.nodes[operation];
        let (pair, slot) = match side {
            ACROSS => Self::locate(operation, ACROSS, graph.terminal(node.mode.unit)),
            AFTER => Self::locate(operation, BEFORE, node.on_unit(AFTER)),
            _ => Self::locate(operation, AFTER, node.on_unit(BEFORE)),
        };
        self.now += 1;
        self.slots[slot] = (pair, self.now + tenure);
    }
}

/// Keeps the best move that is not banned or promises a new best cost; failing that, any.
struct Choice<'a> {
    graph: &'a Graph,
    tabu_list: &'a TabuList,
    /// A move that adds less than this would beat the best so far.
    aspiration: f64,
    best: Option<Move>,
    /// What the best move that is not banned adds, if there has been one.
    added: f64,
    /// How many have been as good as the best, which is one of them at random.
    ties: u32,
}

impl<'a> Choice<'a> {
    fn new(graph: &'a Graph, tabu_list: &'a TabuList, aspiration: f64) -> Self {
        Self { graph, tabu_list, aspiration, best: None, added: f64::MAX, ties: 0 }
    }

    #[inline(always)]
    fn consider(&mut self, step: Move, added: f64, rng: &mut Rng) {
        if added > self.added {
            return;
        }
        if added >= self.aspiration && self.tabu_list.forbids(self.graph, step) {
            if self.added < f64::MAX {
                return;
            }
        } else if added < self.added {
            (self.added, self.ties) = (added, 0);
        }
        self.ties += 1;
        if self.ties == 1 || rng.u32(..self.ties) == 0 {
            self.best = Some(step);
        }
    }
}

/// A choice among the moves on a longest path of this `length`.
struct ByLength<'a, 'b> {
    choice: &'a mut Choice<'b>,
    length: Time,
    rng: &'a mut Rng,
}

impl ByLength<'_, '_> {
    #[inline(always)]
    fn added(&self, length: Time, added_work: Time) -> f64 {
        (length - self.length) as f64 + WORK_WEIGHT * added_work as f64
    }
}

impl Chooser for ByLength<'_, '_> {
    #[inline(always)]
    fn could_win(&self, length: Time, added_work: Time) -> bool {
        self.added(length, added_work) <= self.choice.added
    }

    #[inline(always)]
    fn consider(&mut self, step: Move, length: Time) {
        let added_work = step.mode.duration - self.choice.graph.nodes[step.operation].mode.duration;
        self.choice.consider(step, self.added(length, added_work), self.rng);
    }
}

#[derive(Default)]
pub struct TabuSearch {
    graph: Graph,
    tabu_list: TabuList,
    longest_path: LongestPath,
    critical_tree: CriticalTree,
    delays: DelayTable,
    moves: Vec<Move>,
}

impl TabuSearch {
    /// Replaces a solution with the best that is met, until the budget or `lower_bound` is reached.
    pub fn improve(
        &mut self,
        problem: &Problem<'_>,
        best: &mut Solution,
        lower_bound: Value,
        rng: &mut Rng,
        budget: &mut IterationBudget<'_>,
    ) {
        let by_tails = problem.has_tails();
        self.graph.load(problem, best, by_tails);
        self.tabu_list.reset();
        if !by_tails {
            self.delays.reset(problem, &self.graph);
        }
        best.cost = Cost::MAX;
        let mut least_on_clock = f64::MAX;
        loop {
            let cost = self.graph.cost(problem);
            if cost < best.cost {
                self.graph.save(cost, best);
            }
            if best.cost.meets(lower_bound) || !budget.spend(1) {
                break;
            }
            let on_clock = problem.value(|at| self.graph.nodes[at].end());
            least_on_clock = least_on_clock.min(on_clock);
            let aspiration = least_on_clock - on_clock - 1e-3;
            let choice = if by_tails {
                self.choose_by_tails(problem, aspiration, rng)
            } else {
                self.choose_by_delays(problem, aspiration, rng)
            };
            let Some((step, tenure)) = choice else { break };
            self.tabu_list.ban_undoing(&self.graph, step, rng.u32(tenure..=2 * tenure));
            self.graph.apply(problem, step);
        }
        best.sort_by_time();
    }

    fn choose_by_tails(
        &mut self,
        problem: &Problem<'_>,
        aspiration: f64,
        rng: &mut Rng,
    ) -> Option<(Move, u32)> {
        let Self { graph, tabu_list, longest_path, .. } = self;
        let length = longest_path.trace(problem, graph, rng);
        if problem.shop.has_alternatives()
            && rng.f64() < SAVING_CHANCE
            && let Some(step) = harmless_saving(problem, graph, length, rng)
        {
            return Some((step, 0));
        }
        let mut choice = Choice::new(graph, tabu_list, aspiration);
        longest_path.list_moves(problem, graph, &mut ByLength { choice: &mut choice, length, rng });
        let step = choice.best?;
        Some((step, if step.side == ACROSS { TRANSFER_TENURE } else { TENURE }))
    }

    fn choose_by_delays(
        &mut self,
        problem: &Problem<'_>,
        aspiration: f64,
        rng: &mut Rng,
    ) -> Option<(Move, u32)> {
        let Self { graph, tabu_list, critical_tree, delays, moves, .. } = self;
        critical_tree.list_moves(problem, graph, rng, moves);
        let tenure = TENURE + moves.len() as u32 / 10;
        // A sample that fills the lanes once does as well as all the moves, in less time.
        while moves.len() > LANES {
            moves.swap_remove(rng.u32(..moves.len() as u32) as usize);
        }
        let mut choice = Choice::new(graph, tabu_list, aspiration);
        for (&step, added) in moves.iter().zip(delays.weigh(problem, graph, moves)) {
            choice.consider(step, added.into(), rng);
        }
        Some((choice.best?, tenure))
    }
}
