//! Annealing on a smoothed makespan, which improves every long path at once.
//!
//! A large shop has thousands of paths that are nearly critical, and tabu search mends one at a
//! time. With a soft maximum in place of the maximum, all of them count, each by its length. A pass
//! rebuilds the schedule in order of time. It knows the soft tails from the pass before, which ran
//! the other way, so it can weigh a change in a queue from that queue alone.

use fastrand::Rng;
use fearless_simd::{Level, dispatch};

use super::pass::{Pass, Scratch};
use crate::search::engine::budget::IterationBudget;
use crate::search::engine::soft_max::SoftMax;
use crate::search::plain::graph::disjunctive::Graph;
use crate::search::plain::graph::node::{AFTER, BEFORE, Cells, Node, NodeTable};
use crate::search::plain::graph::subproblem::Subproblem;

/// A pass there and back takes about as long as this many tabu moves.
pub const ITERATIONS_PER_ROUND_TRIP: u64 = 64;

/// The width of the soft maximum at no heat, in mean durations. Nearly critical paths still count.
const COLD_WIDTH: f64 = 0.15;

/// The range of the noise at no heat, in mean durations. It lets changes of no gain be made.
const COLD_NOISE: f64 = 0.1;
const NOISE_PER_HEAT: f64 = 1.6;

/// A round's length, in mean durations. Longer rounds are quicker, and blur who is in a queue.
const ROUND_LENGTH: f64 = 0.15;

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

#[derive(Default)]
pub struct Annealer {
    /// Like `Graph::path_length`, with soft maxima.
    path_length: [NodeTable<f64>; 2],
    durations: NodeTable<f64>,
    is_placed: NodeTable<bool>,
    units: Vec<Node>,
    scratch: Scratch,
    /// The vector instructions to use, if not the best that the processor has.
    pub level: Option<Level>,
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
        let mean = subproblem.mean_duration;
        self.load(graph, subproblem, cooling.soft(cooling.from, mean));
        self.scratch.queues.seed(rng);
        let level = self.level.unwrap_or_else(Level::new);
        for trip in 0..cooling.round_trips {
            if !budget.spend(ITERATIONS_PER_ROUND_TRIP) {
                break;
            }
            let progress = (trip + 1) as f64 / cooling.round_trips as f64;
            let heat = cooling.from + (cooling.to - cooling.from) * progress;
            for side in [AFTER, BEFORE] {
                let [behind, ahead] = from_side(&mut graph.links, side);
                let [heads, tails] = from_side(&mut self.path_length, side);
                let pass = Pass {
                    behind,
                    ahead,
                    heads,
                    tails,
                    durations: self.durations.cells(),
                    is_placed: self.is_placed.cells_mut(),
                    operation_count: graph.order.len(),
                    soft: cooling.soft(heat, mean),
                    noise_range: (mean * (COLD_NOISE + NOISE_PER_HEAT * heat)) as f32,
                    round_length: mean * ROUND_LENGTH,
                };
                dispatch!(level, _ => pass.run(&self.units, &mut graph.order, &mut self.scratch));
            }
        }
    }

    fn load(&mut self, graph: &Graph, subproblem: &Subproblem, soft: SoftMax) {
        self.units.clear();
        for (node, boundary) in subproblem.numbered_boundaries() {
            [self.path_length[BEFORE][node], self.path_length[AFTER][node]] = boundary.path_length;
            self.is_placed[node] = true;
            if boundary.is_unit {
                self.units.push(node);
            }
        }
        let heads = &mut self.path_length[BEFORE];
        for &node in &graph.order {
            let [by_job, by_unit] = graph.links[BEFORE][node].map(|node| heads[node]);
            self.durations[node] = graph.duration[node] as f64;
            heads[node] = soft.of(by_job, by_unit) + self.durations[node];
        }
    }
}

/// The table of this side, and then the other.
fn from_side<T>(tables: &mut [NodeTable<T>; 2], side: usize) -> [&mut Cells<T>; 2] {
    let mut cells = tables.each_mut().map(NodeTable::cells_mut);
    cells.rotate_left(side);
    cells
}
