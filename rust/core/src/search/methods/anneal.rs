//! Annealing on a smoothed makespan, which improves every long path at once.
//!
//! A large shop has thousands of paths that are nearly critical, and tabu search mends one at a
//! time. With a soft maximum in place of the maximum, all of them count, each by its length. A pass
//! rebuilds the schedule in order of time. It knows the soft tails from the pass before, which ran
//! the other way, so it can weigh a change in a queue from that queue alone.

use fastrand::Rng;

use crate::search::budget::IterationBudget;
use crate::search::graph::disjunctive::{Graph, JOB, UNIT};
use crate::search::graph::node::{AFTER, BEFORE, Node, NodeTable};
use crate::search::graph::soft_max::SoftMax;
use crate::search::graph::subproblem::Subproblem;
use crate::util::Tournament;

/// A pass there and back takes about as long as this many tabu moves.
pub const ITERATIONS_PER_ROUND_TRIP: u64 = 64;

/// How many operations at the head of a queue may change places. Weighing them takes
/// time in proportion to its square.
const DEPTH: usize = 7;

/// The width of the soft maximum at no heat, in mean durations. Nearly critical paths still count.
const COLD_WIDTH: f64 = 0.15;

/// The range of the noise at no heat, in mean durations. It lets changes of no gain be made.
const COLD_NOISE: f64 = 0.3;

/// The key of the latest end when cooling begins. It is fine enough to tell ends apart, and leaves
/// them room to grow before `MAX_END_KEY`.
const LATEST_END_KEY: f64 = (1u64 << 40) as f64;

/// The largest key of an end that fits one word with a node.
const MAX_END_KEY: i64 = 1 << 47;

/// The key of a unit whose next operation is not queued yet.
const IDLE: u64 = u64::MAX;

/// The heat at the first pass and after the last: 1 melts a schedule, and 0 sets it.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub from: f64,
    pub to: f64,
    pub round_trips: u64,
    /// How much wider the soft maximum is at a heat of 1, in mean durations.
    pub softening: f64,
}

impl Cooling {
    pub fn soft(&self, heat: f64, mean_duration: f64) -> SoftMax {
        SoftMax::new(mean_duration * (COLD_WIDTH + self.softening * heat))
    }
}

/// An operation whose job has reached it.
#[derive(Clone, Copy, Default)]
struct Queued {
    node: Node,
    head: f64,
    duration: f64,
    tail: f64,
}

/// Some queued operations, run in turn.
#[derive(Clone, Copy)]
struct Run {
    end: f64,
    /// The longest path that leaves them by a job.
    path: f64,
}

#[derive(Default)]
pub struct Annealer {
    /// Like `Graph::path_length`, with soft maxima.
    path_length: [NodeTable<f64>; 2],
    is_placed: NodeTable<bool>,
    /// By unit, the last node placed on it.
    last: NodeTable<Node>,
    /// By unit, its place in `next_end`.
    entrant: NodeTable<Node>,
    /// The end of each unit's next operation, if its job has reached it, and the unit.
    next_end: Tournament<u64>,
    units: Vec<Node>,
}

#[derive(Clone, Copy)]
struct AnnealParams {
    soft: SoftMax,
    /// The range of the noise on a change's gain.
    noise_range: f64,
    /// Turns a time into a key.
    resolution: f64,
}

impl Annealer {
    /// Changes the graph's chains and order, but leaves its times to be measured again.
    pub fn cool(
        &mut self,
        graph: &mut Graph,
        subproblem: &Subproblem,
        cooling: Cooling,
        rng: &mut Rng,
        budget: &mut IterationBudget<'_>,
    ) {
        self.units.clear();
        let mut latest: f64 = 0.0;
        for (node, boundary) in subproblem.numbered_boundaries() {
            [self.path_length[BEFORE][node], self.path_length[AFTER][node]] = boundary.path_length;
            latest = latest.max(boundary.path_length[BEFORE]).max(boundary.path_length[AFTER]);
            self.is_placed[node] = true;
            if boundary.is_unit {
                self.entrant[node] = self.units.len() as Node;
                self.units.push(node);
            }
        }
        let soft = cooling.soft(cooling.from, subproblem.mean_duration);
        for &node in &graph.order {
            let [by_job, by_unit] =
                graph.links[BEFORE][node].map(|node| self.path_length[BEFORE][node]);
            self.path_length[BEFORE][node] = soft.of(by_job, by_unit) + graph.duration[node] as f64;
            latest = latest.max(self.path_length[BEFORE][node]);
        }
        for trip in 0..cooling.round_trips {
            if !budget.spend(ITERATIONS_PER_ROUND_TRIP) {
                break;
            }
            let progress = (trip + 1) as f64 / cooling.round_trips as f64;
            let heat = cooling.from + (cooling.to - cooling.from) * progress;
            let params = AnnealParams {
                soft: cooling.soft(heat, subproblem.mean_duration),
                noise_range: subproblem.mean_duration * (COLD_NOISE + heat),
                resolution: LATEST_END_KEY / (latest + subproblem.mean_duration),
            };
            self.pass::<AFTER>(graph, params, rng);
            self.pass::<BEFORE>(graph, params, rng);
        }
    }

    /// Places every operation again, starting from `SIDE`, the earliest end first.
    fn pass<const SIDE: usize>(&mut self, graph: &mut Graph, params: AnnealParams, rng: &mut Rng) {
        for &node in &graph.order {
            self.is_placed[node] = false;
        }
        self.next_end.reset(self.units.len(), IDLE);
        for place in 0..self.units.len() {
            let unit = self.units[place];
            self.last[unit] = unit;
            self.enter::<SIDE>(graph, params, unit);
        }
        for place in 0..graph.order.len() {
            let unit = self.next_end.least() as Node;
            self.reorder_queue::<SIDE>(graph, params, unit, rng);
            let node = graph.links[1 - SIDE][self.last[unit]][UNIT];
            self.path_length[SIDE][node] = self.end_of::<SIDE>(graph, params, node);
            (self.is_placed[node], self.last[unit], graph.order[place]) = (true, node, node);
            self.enter::<SIDE>(graph, params, unit);
            let next = graph.links[1 - SIDE][node][JOB];
            if !graph.is_boundary(next) && self.is_placed[graph.links[SIDE][next][UNIT]] {
                self.enter::<SIDE>(graph, params, graph.unit[next]);
            }
        }
    }

    #[inline(always)]
    fn end_of<const SIDE: usize>(&self, graph: &Graph, params: AnnealParams, node: Node) -> f64 {
        let [by_job, by_unit] = graph.links[SIDE][node].map(|node| self.path_length[SIDE][node]);
        params.soft.of(by_job, by_unit) + graph.duration[node] as f64
    }

    #[inline(always)]
    fn is_queued<const SIDE: usize>(&self, graph: &Graph, node: Node) -> bool {
        !graph.is_boundary(node) & self.is_placed[graph.links[SIDE][node][JOB]]
    }

    #[inline(always)]
    fn enter<const SIDE: usize>(&mut self, graph: &Graph, params: AnnealParams, unit: Node) {
        let node = graph.links[1 - SIDE][self.last[unit]][UNIT];
        let end = (self.end_of::<SIDE>(graph, params, node) * params.resolution) as i64;
        let key = (end.clamp(0, MAX_END_KEY) as u64) << Node::BITS | u64::from(unit);
        let key = std::hint::select_unpredictable(self.is_queued::<SIDE>(graph, node), key, IDLE);
        self.next_end.set(self.entrant[unit].into(), key);
    }

    /// Brings one queued operation to the front, or sends the first back, if that gains. All their
    /// jobs have reached them, so no order of them closes a cycle.
    #[inline(always)]
    fn reorder_queue<const SIDE: usize>(
        &mut self,
        graph: &mut Graph,
        AnnealParams { soft, noise_range, .. }: AnnealParams,
        unit: Node,
        rng: &mut Rng,
    ) {
        let (heads, tails) = (&self.path_length[SIDE], &self.path_length[1 - SIDE]);
        let (behind, ahead) = (&graph.links[SIDE], &graph.links[1 - SIDE]);
        let first = ahead[self.last[unit]][UNIT];
        let mut node = ahead[first][UNIT];
        if !self.is_queued::<SIDE>(graph, node) {
            return;
        }
        let queued = |node: Node| Queued {
            node,
            head: heads[behind[node][JOB]],
            duration: graph.duration[node] as f64,
            tail: tails[ahead[node][JOB]],
        };
        let run = |so_far: Run, next: &Queued| {
            let end = soft.of(so_far.end, next.head) + next.duration;
            Run { end, path: soft.of(so_far.path, end + next.tail) }
        };
        let empty = Run { end: heads[self.last[unit]], path: f64::MIN };
        let mut queue = [queued(first); DEPTH];
        let (mut as_it_is, mut without_first) = (run(empty, &queue[0]), empty);
        let (mut best_gain, mut change) = (0.0, None);
        for depth in 1..DEPTH {
            queue[depth] = queued(node);
            node = ahead[node][UNIT];
            let length = |Run { end, path }| soft.of(path, end + tails[node]);
            as_it_is = run(as_it_is, &queue[depth]);
            without_first = run(without_first, &queue[depth]);
            let mut weigh = |changed: Run, is_sent_back: bool| {
                let noise = f64::from(rng.i32(..)) * (noise_range / (1u64 << 32) as f64);
                let gain = length(as_it_is) - length(changed) + noise;
                if gain > best_gain {
                    (best_gain, change) = (gain, Some((depth, is_sent_back)));
                }
            };
            weigh(run(without_first, &queue[0]), true);
            if depth > 1 {
                weigh(queue[..depth].iter().fold(run(empty, &queue[depth]), run), false);
            }
            if !self.is_queued::<SIDE>(graph, node) {
                break;
            }
        }
        let Some((depth, is_sent_back)) = change else { return };
        let (deepest, queue) = (queue[depth].node, &mut queue[..=depth]);
        let mut tail = tails[ahead[deepest][UNIT]];
        let (moved, neighbour) = if is_sent_back {
            queue.rotate_left(1);
            (first, ahead[deepest][UNIT])
        } else {
            queue.rotate_right(1);
            (deepest, first)
        };
        graph.leave_unit(moved);
        graph.insert::<SIDE>(UNIT, moved, neighbour);
        for step in queue.iter().rev() {
            tail = soft.of(tail, step.tail) + step.duration;
            self.path_length[1 - SIDE][step.node] = tail;
        }
    }
}
