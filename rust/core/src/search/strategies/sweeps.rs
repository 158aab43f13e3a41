//! The strategy for large shops: sweep after sweep over windows of the timeline.
//!
//! A *cycle* heats the schedule, cools it over some sweeps, and polishes it with sweeps of tabu
//! search. Nobody knows how long the run will be, so each cycle is twice as long as the last.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::Strategy;
use crate::model::{Cost, Plan};
use crate::search::budget::{IterationBudget, StopCondition};
use crate::search::graph::soft_max::SoftMax;
use crate::search::graph::subproblem::{Sequence, Subproblem, max_operations};
use crate::search::graph::timeline::Timeline;
use crate::search::graph::windows::{self, Coupling, LaneReadyTimes};
use crate::search::methods::anneal::Cooling;
use crate::search::methods::task::{Outcome, Task, Workspace};

const ROUND_TRIPS_PER_SWEEP: u64 = 3;
const MOVES_PER_WINDOW: u64 = 500;

/// How far a cut may lie from its even place, as a share of a window.
const MAX_SHIFT: f64 = 0.45;

/// A cooling that ends worse than the best by more than one part in this many is thrown away.
const SETBACK_DIVISOR: Cost = 500;

pub struct Sweeps<'a> {
    timeline: Timeline<'a>,
    width: usize,
    rng: Rng,
    cycle: u32,
    /// What is left of the cycle: first the coolings, one to a sweep, then sweeps of tabu search.
    coolings: VecDeque<Cooling>,
    tabu_sweeps: u64,
    /// This sweep's.
    cooling: Option<Cooling>,
    mean_window: u64,
    unplanned: VecDeque<(Window, Subproblem, Sequence)>,
    running: VecDeque<Window>,
    /// Two neighbours that are annealed at once spoil their seam. So windows go one after another
    /// in a few lanes, each in the wake of the one before.
    lanes: Vec<LaneReadyTimes>,
}

struct Window {
    first: usize,
    lane: usize,
}

impl<'a> Sweeps<'a> {
    pub fn new(timeline: Timeline<'a>, rng: Rng) -> Self {
        Self {
            width: timeline.width(),
            timeline,
            rng,
            cycle: 0,
            coolings: VecDeque::new(),
            tabu_sweeps: 0,
            cooling: None,
            mean_window: 0,
            unplanned: VecDeque::new(),
            running: VecDeque::new(),
            lanes: Vec::new(),
        }
    }

    fn round_trips(&self) -> u64 {
        1 << self.cycle.min(30)
    }

    fn begin_cycle(&mut self) {
        self.cycle += 1;
        let round_trips = self.round_trips();
        let per_sweep = (round_trips / 2).min(ROUND_TRIPS_PER_SWEEP).max(round_trips >> 12);
        let count = round_trips / per_sweep;
        let hottest = (0.3 + 0.07 * f64::from(self.cycle)).min(0.9);
        let heat = |sweep: u64| hottest * (1.0 - sweep as f64 / count as f64);
        let cooling = |sweep| Cooling {
            from: heat(sweep),
            to: heat(sweep + 1),
            round_trips: per_sweep,
            softening: 0.4,
        };
        self.coolings.extend((0..count).map(cooling));
        self.tabu_sweeps = round_trips / 128;
    }

    /// An even number of windows of about `size`, whose cuts fall elsewhere on each sweep.
    fn spans(&mut self, size: usize) -> Vec<Range<usize>> {
        let operations = self.timeline.steps.len();
        let most = (max_operations(self.timeline.shop) as f64 / (1.0 + MAX_SHIFT)) as usize - 1;
        let count = operations.div_ceil(size.min(most)).next_multiple_of(2);
        let shift = MAX_SHIFT * (2.0 * self.rng.f64() - 1.0);
        let cut = |index: usize| match index {
            0 => 0,
            _ if index == count => operations,
            _ => ((index as f64 + shift) * operations as f64 / count as f64) as usize,
        };
        (0..count).map(|index| cut(index)..cut(index + 1)).collect()
    }

    fn begin_sweep(&mut self, stop: StopCondition<'_>) -> Option<()> {
        if self.coolings.is_empty() && self.tabu_sweeps == 0 {
            self.begin_cycle();
        }
        self.cooling = self.coolings.pop_front();
        self.tabu_sweeps -= u64::from(self.cooling.is_none());
        let size = match self.cooling {
            Some(_) => (50 * self.width).max(2000),
            None => (10 * self.width).max(400) << self.rng.u32(..4),
        };
        let spans = self.spans(size);
        let count = spans.len();
        let coupling = self.soft().map_or(Coupling::SharedSlack, Coupling::Soft);
        let subproblems = windows::cut(&self.timeline, &spans, coupling, stop)?;

        let lanes = if self.cooling.is_some() { (count / 12 * 2).clamp(2, 32) } else { count };
        let mut by_lane: Vec<_> = (0..lanes).map(|_| VecDeque::new()).collect();
        for (index, (span, (subproblem, start))) in spans.into_iter().zip(subproblems).enumerate() {
            let lane = index * lanes / count;
            by_lane[lane].push_back((Window { first: span.start, lane }, subproblem, start));
        }
        while self.unplanned.len() < count {
            self.unplanned.extend(by_lane.iter_mut().filter_map(VecDeque::pop_front));
        }
        self.lanes = vec![LaneReadyTimes::default(); lanes];
        self.mean_window = (self.timeline.steps.len() / count) as u64;
        Some(())
    }

    fn soft(&self) -> Option<SoftMax> {
        self.cooling.map(|cooling| cooling.soft(cooling.from, self.timeline.mean_duration()))
    }
}

impl Strategy for Sweeps<'_> {
    type Task = Task;
    type Outcome = Outcome;
    type Workspace = Workspace;

    fn iterations(task: &Task) -> u64 {
        task.iterations()
    }

    fn run(task: &Task, workspace: &mut Workspace, budget: &mut IterationBudget<'_>) -> Outcome {
        task.run(workspace, budget)
    }

    fn next_task(&mut self, stop: StopCondition<'_>) -> Option<Task> {
        if self.running.is_empty() && self.unplanned.is_empty() {
            self.begin_sweep(stop)?;
        }
        let lane = self.unplanned.front()?.0.lane;
        if self.cooling.is_some() && self.running.iter().any(|window| window.lane == lane) {
            return None;
        }
        let (window, mut subproblem, start) = self.unplanned.pop_front()?;
        self.lanes[lane].apply_to(&mut subproblem);
        self.running.push_back(window);

        // A larger window gets fewer iterations, so that the threads finish together.
        let evened = |count: u64| (count * self.mean_window).div_ceil(start.order.len() as u64);
        let cooling = self.cooling.map(|it| Cooling { round_trips: evened(it.round_trips), ..it });
        let moves = evened(MOVES_PER_WINDOW.min(32 * self.round_trips()));
        let moves = if cooling.is_some() { 0 } else { moves };
        let (subproblem, start, seed) = (Arc::new(subproblem), Arc::new(start), self.rng.u64(..));
        Some(Task { subproblem, start, guide: None, cooling, moves, lower_bound: 0, seed })
    }

    fn accept(&mut self, task: &Task, outcome: Option<Outcome>, is_last: bool, best: &mut Plan) {
        let Window { first, lane } = self.running.pop_front().expect("each task has a window");
        let sequence = outcome.as_ref().map_or(&*task.start, |outcome| &outcome.sequence);
        self.timeline.join(first, &task.subproblem, sequence);
        if let Some(soft) = self.soft() {
            self.lanes[lane].record(&task.subproblem, sequence, soft);
        }
        if !is_last && (!self.running.is_empty() || !self.unplanned.is_empty()) {
            return;
        }
        let cost = self.timeline.update_best(best);
        let has_cooled = task.cooling.is_some() && self.coolings.is_empty();
        // Where one machine is the bottleneck, annealing gains little and tabu search gets more.
        if has_cooled && cost > best.cost + best.cost / SETBACK_DIVISOR && !is_last {
            self.timeline.reset(best);
            self.tabu_sweeps = self.round_trips().div_ceil(8);
        }
    }
}
