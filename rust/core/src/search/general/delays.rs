//! Works out what many moves would do to every job, in one pass over the graph.
//!
//! Each move has a lane. A lane holds, for each operation, how much later it would end. The few
//! operations next to the move are timed exactly. For all others, a delay passes along an arc less
//! that arc's slack, which is the same in every lane, so they are plain vector operations. Without
//! calendars the result is the true cost, but for rounding and a rare second path to a neighbour.

use super::graph::{ACROSS, Graph, Move};
use crate::model::network::{AFTER, BEFORE};
use crate::model::{Mode, Time, timing};
use crate::search::general::problem::Problem;

pub const LANES: usize = 64;

/// A mean duration is at most this many steps of a delay, which leaves room for some 60 of them.
const STEPS_PER_DURATION: f64 = 512.0;

const NO_PATCH: u32 = u32::MAX;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Delays([i16; LANES]);

const NO_DELAYS: Delays = Delays([0; LANES]);

/// What differs for one operation in one lane.
#[derive(Clone, Copy)]
struct Patch {
    lane: u16,
    /// How long after its present start the unit would be ready.
    by_unit: i16,
    /// How much longer it would then take to end.
    stretch: i16,
    /// The operation's next patch.
    next: u32,
}

#[derive(Default)]
pub struct DelayTable {
    /// By node. Those of the terminals stay 0.
    delays: Vec<Delays>,
    first_patch: Vec<u32>,
    patches: Vec<Patch>,
    /// A step is `1 << shift` ticks.
    shift: u32,
}

impl DelayTable {
    pub fn reset(&mut self, problem: &Problem<'_>, graph: &Graph) {
        self.delays.clear();
        self.delays.resize(graph.nodes.len(), NO_DELAYS);
        self.first_patch.clear();
        self.first_patch.resize(problem.len(), NO_PATCH);
        self.shift = ((problem.mean_duration / STEPS_PER_DURATION) as u64)
            .checked_ilog2()
            .map_or(0, |it| it + 1);
    }

    /// What each of up to [`LANES`] moves would add to the cost, in ticks of the mean weight.
    pub fn weigh(&mut self, problem: &Problem<'_>, graph: &Graph, moves: &[Move]) -> [f32; LANES] {
        self.patches.clear();
        for (lane, &step) in (0..).zip(moves) {
            self.add_patches(problem, graph, lane, step);
        }
        for &operation in &graph.order {
            self.pass_on(problem, graph, operation as usize);
        }
        self.costs(problem, graph).map(|steps| steps * (1u64 << self.shift) as f32)
    }

    #[inline(always)]
    fn steps(&self, ticks: Time) -> i16 {
        (ticks >> self.shift).clamp(i16::MIN.into(), i16::MAX.into()) as i16
    }

    #[inline(always)]
    fn add_patches(&mut self, problem: &Problem<'_>, graph: &Graph, lane: u16, step: Move) {
        let (Move { operation, past, side, mode }, nodes) = (step, &graph.nodes[..]);
        let [before, after] = [BEFORE, AFTER].map(|side| nodes[operation].on_unit(side));
        let from = |node: usize| Front { lane, last: node, free: nodes[node].end() };
        let (mut front, follower) = match side {
            BEFORE => (from(nodes[past].on_unit(BEFORE)), after),
            AFTER => (from(before), nodes[past].on_unit(AFTER)),
            _ => (from(past), nodes[past].on_unit(AFTER)),
        };
        if side == ACROSS {
            self.follow(problem, graph, &mut from(before), after, nodes[operation].mode);
        }
        if side != AFTER {
            self.follow(problem, graph, &mut front, operation, mode);
        }
        if side != ACROSS {
            let (mut passed, end) =
                if side == BEFORE { (past, operation) } else { (after, follower) };
            while passed != end {
                self.follow(problem, graph, &mut front, passed, mode);
                passed = nodes[passed].on_unit(AFTER);
            }
        }
        if side == AFTER {
            self.follow(problem, graph, &mut front, operation, mode);
        }
        self.follow(problem, graph, &mut front, follower, mode);
    }

    /// Times a node as the next on the unit of `mode`, and patches it. It keeps its own duration
    /// unless it is new there.
    #[inline(always)]
    fn follow(
        &mut self,
        problem: &Problem<'_>,
        graph: &Graph,
        front: &mut Front,
        at: usize,
        mode: Mode,
    ) {
        if !graph.is_operation(at) {
            return;
        }
        let node = &graph.nodes[at];
        let mode = if node.mode.unit == mode.unit { node.mode } else { mode };
        let unit_ready = graph.unit_ready(problem, mode, front.last, at, front.free);
        let ready = timing::plain_start(node.by_job[BEFORE], unit_ready);
        let end = if problem.is_simple {
            ready + mode.duration
        } else {
            timing::slot(problem.shop, at, mode, ready).end
        };
        let patch = Patch {
            lane: front.lane,
            by_unit: self.steps(unit_ready - node.start),
            stretch: self.steps(end - ready - (node.end() - node.start)),
            next: std::mem::replace(&mut self.first_patch[at], self.patches.len() as u32),
        };
        self.patches.push(patch);
        (front.last, front.free) = (at, end);
    }

    #[inline(always)]
    fn pass_on(&mut self, problem: &Problem<'_>, graph: &Graph, operation: usize) {
        let node = &graph.nodes[operation];
        let unit_ready = graph.by_unit(problem, operation);
        let unit_slack = self.steps(node.start - unit_ready);
        let by_job = if problem.is_simple {
            less(&self.delays[node.in_route(BEFORE)], self.steps(node.start - node.by_job[BEFORE]))
        } else {
            self.by_predecessors(problem, graph, operation)
        };
        let mut delays = larger(&by_job, &less(&self.delays[node.on_unit(BEFORE)], unit_slack));
        if !problem.is_simple && node.start > unit_ready.max(node.by_job[BEFORE]) {
            // It waits for its calendar, so it gains nothing by being ready sooner.
            delays = larger(&delays, &NO_DELAYS);
        }
        let row = &mut self.delays[operation];
        *row = delays;
        let mut next = std::mem::replace(&mut self.first_patch[operation], NO_PATCH);
        while let Some(patch) = self.patches.get(next as usize) {
            let lane = usize::from(patch.lane) % LANES;
            row.0[lane] = by_job.0[lane].max(patch.by_unit).saturating_add(patch.stretch);
            next = patch.next;
        }
    }

    fn by_predecessors(&self, problem: &Problem<'_>, graph: &Graph, operation: usize) -> Delays {
        let start = graph.nodes[operation].start;
        let mut delays = less(&NO_DELAYS, self.steps(start - problem.release(operation)));
        for arc in problem.arcs(BEFORE, operation) {
            let node = &graph.nodes[arc.other()];
            let ready = timing::after_lag(problem.shop, arc.lag, node.end(), node.mode.duration);
            delays = larger(&delays, &less(&self.delays[arc.other()], self.steps(start - ready)));
        }
        delays
    }

    fn costs(&self, problem: &Problem<'_>, graph: &Graph) -> [f32; LANES] {
        let (end, mut costs) = (|at: usize| graph.nodes[at].end(), [0.0; LANES]);
        if problem.peak_weight > 0.0 {
            let (peak, mut added) = (problem.peak(end), Delays([i16::MIN; LANES]));
            for goal in &problem.goals {
                let slack = self.steps(peak - (end(goal.last) - goal.peak_due));
                added = larger(&added, &less(&self.delays[goal.last], slack));
            }
            costs = added.0.map(|steps| problem.peak_weight as f32 * f32::from(steps));
        }
        for goal in problem.goals.iter().filter(|goal| goal.weight > 0.0) {
            let lateness = end(goal.last) - goal.due;
            let beyond_due = less(&self.delays[goal.last], self.steps((-lateness).max(0)));
            let most_saved = self.steps(lateness.max(0));
            let added = lane_by_lane(|lane| beyond_due.0[lane].max(-most_saved));
            let weight = goal.weight as f32;
            for (lane, cost) in costs.iter_mut().enumerate() {
                *cost += weight * f32::from(added.0[lane]);
            }
        }
        costs
    }
}

/// The last node on a unit in one lane, and its end.
struct Front {
    lane: u16,
    last: usize,
    free: Time,
}

#[inline(always)]
fn less(delays: &Delays, slack: i16) -> Delays {
    lane_by_lane(|lane| delays.0[lane].saturating_sub(slack))
}

#[inline(always)]
fn larger(first: &Delays, second: &Delays) -> Delays {
    lane_by_lane(|lane| first.0[lane].max(second.0[lane]))
}

/// A loop by index is the form that the compiler is surest to turn into vector instructions.
#[inline(always)]
#[expect(clippy::needless_range_loop)]
fn lane_by_lane(delay: impl Fn(usize) -> i16) -> Delays {
    let mut delays = [0; LANES];
    for lane in 0..LANES {
        delays[lane] = delay(lane);
    }
    Delays(delays)
}
