//! The strategy for large shops: sweep after sweep over windows of the timeline.
//!
//! A *cycle* heats the schedule, cools it over some sweeps, and polishes it with sweeps of tabu
//! search. Nobody knows how long the run will be, so each cycle is twice as long as the last.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use crate::model::{Plan, Value};
use crate::search::engine::Strategy;
use crate::search::engine::budget::{IterationBudget, StopCondition};
use crate::search::engine::soft_max::SoftMax;
use crate::search::plain::graph::subproblem::{Sequence, Subproblem, max_operations};
use crate::search::plain::graph::timeline::Timeline;
use crate::search::plain::graph::windows::{self, Coupling, LaneReadyTimes};
use crate::search::plain::methods::anneal::Cooling;
use crate::search::plain::methods::task::{Outcome, Task, Workspace};

/// Cycles stop doubling here, far beyond any real run, so that counts cannot overflow.
const MAX_DOUBLINGS: u32 = 30;
/// Few, so that the cuts move often and no operation stays at the edge of a window.
const ROUND_TRIPS_PER_SWEEP: u64 = 8;
/// A short cycle has shorter sweeps, so that it has this many.
const LEAST_COOLINGS: u64 = 4;
/// A longer cycle has longer sweeps instead of more, which bounds its list of coolings.
const MAX_COOLINGS: u64 = 4096;

/// A cycle starts at the base heat plus a step for each cycle so far, up to the greatest: a short
/// one has no time to rebuild what much heat would melt.
const BASE_HEAT: f64 = 0.3;
const HEAT_PER_CYCLE: f64 = 0.07;
const MAX_HEAT: f64 = 0.9;
/// See [`Cooling::softening`]. It is narrow, since the excess adds up along a large shop's paths.
const SOFTENING: f64 = 0.7;

/// Annealing gains most in a large shop, so there is one tabu sweep to this many round trips.
const ROUND_TRIPS_PER_TABU_SWEEP: u64 = 128;
/// The same after a setback, which shows that annealing does not suit the shop.
const ROUND_TRIPS_PER_TABU_SWEEP_AFTER_SETBACK: u64 = 8;
/// A window's boundaries soon limit what tabu search can gain, so it is better cut afresh.
const MOVES_PER_WINDOW: u64 = 500;
/// Early cycles have at most this many moves to a window for each round trip, to stay short.
const MOVES_PER_ROUND_TRIP: u64 = 32;

/// The size of a window, in operations.
struct WindowSize {
    /// For each operation that could run at once, so that it covers a like time in any shop.
    per_width: usize,
    /// A smaller one is not worth its cutting.
    min: usize,
}

impl WindowSize {
    fn at_width(&self, width: usize) -> usize {
        (self.per_width * width).max(self.min)
    }
}

/// Large, as a pass costs the same for each operation in any window, and cuts do harm.
const ANNEALING_WINDOW: WindowSize = WindowSize { per_width: 50, min: 2000 };
/// Small, as each move takes time in proportion to its window.
const TABU_WINDOW: WindowSize = WindowSize { per_width: 10, min: 400 };
/// A tabu sweep draws one of this many sizes, each twice the last, as the best is not known.
const TABU_WINDOW_SIZES: u32 = 5;
/// A shop that fits one tabu window is searched whole, this many times at once and this much longer.
/// Where a few long paths decide, no cut may stand in their way.
const WHOLE_SEARCHES: usize = 2;
const WHOLE_SEARCH_FACTOR: u64 = 4;
/// A tabu sweep that gains one part in this many earns another.
const GAIN_DIVISOR: Value = 500;

/// Each lane adds a cut whose sides do not see each other, so a lane has at least this many
/// windows.
const WINDOWS_PER_LANE: usize = 6;
/// Lanes come in pairs, to keep two threads equally busy. More than this many add only cuts.
const MAX_LANE_PAIRS: usize = 16;

/// How far a cut may lie from its even place, as a share of a window.
const MAX_SHIFT: f64 = 0.45;

/// A cooling that ends worse than the best by more than one part in this many is thrown away.
const SETBACK_DIVISOR: Value = 500;

pub struct Sweeps<'a> {
    timeline: Timeline<'a>,
    width: usize,
    rng: Rng,
    cycle: u32,
    /// What is left of the cycle: first the coolings, one to a sweep, then sweeps of tabu search.
    coolings: VecDeque<Cooling>,
    tabu_sweeps: u64,
    /// The cooling of the sweep under way, unless that is one of tabu search.
    cooling: Option<Cooling>,
    mean_window: u64,
    /// If its tasks search the whole shop, the least cost that they have found.
    least_whole_cost: Option<Value>,
    /// The timeline's, after the last sweep.
    cost: Value,
    unplanned: VecDeque<UnplannedWindow>,
    running: VecDeque<Window>,
    /// Two neighbours that are annealed at once spoil the cut between them. So windows go one after
    /// another in a few lanes, each from the ready times that the last has left.
    lanes: Vec<LaneReadyTimes>,
}

struct Window {
    /// Its first place in the timeline.
    first: usize,
    lane: usize,
}

struct UnplannedWindow {
    window: Window,
    subproblem: Subproblem,
    start: Sequence,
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
            least_whole_cost: None,
            cost: Value::MAX,
            unplanned: VecDeque::new(),
            running: VecDeque::new(),
            lanes: Vec::new(),
        }
    }

    fn round_trips(&self) -> u64 {
        1 << self.cycle.min(MAX_DOUBLINGS)
    }

    fn begin_cycle(&mut self) {
        self.cycle += 1;
        let round_trips = self.round_trips();
        let per_sweep = (round_trips / LEAST_COOLINGS)
            .clamp(1, ROUND_TRIPS_PER_SWEEP)
            .max(round_trips / MAX_COOLINGS);
        let count = round_trips / per_sweep;
        let hottest = (BASE_HEAT + HEAT_PER_CYCLE * f64::from(self.cycle)).min(MAX_HEAT);
        let heat = |sweep: u64| hottest * (1.0 - sweep as f64 / count as f64);
        let cooling = |sweep| Cooling {
            from: heat(sweep),
            to: heat(sweep + 1),
            round_trips: per_sweep,
            softening: SOFTENING,
        };
        self.coolings.extend((0..count).map(cooling));
        self.tabu_sweeps =
            (round_trips / ROUND_TRIPS_PER_TABU_SWEEP).max(u64::from(self.fits_whole(usize::MAX)));
    }

    fn fits_whole(&self, size: usize) -> bool {
        let largest = TABU_WINDOW.at_width(self.width) << (TABU_WINDOW_SIZES - 1);
        self.timeline.steps.len() <= size.min(largest).min(max_operations(self.timeline.shop))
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

    /// Cuts the next sweep, unless a stop comes first.
    fn begin_sweep(&mut self, stop: StopCondition<'_>) -> Option<()> {
        if self.coolings.is_empty() && self.tabu_sweeps == 0 {
            self.begin_cycle();
        }
        self.cooling = self.coolings.pop_front();
        if self.cooling.is_none() {
            self.tabu_sweeps -= 1;
        }
        let size = match self.cooling {
            Some(_) => ANNEALING_WINDOW.at_width(self.width),
            None => TABU_WINDOW.at_width(self.width) << self.rng.u32(..TABU_WINDOW_SIZES),
        };
        let is_whole = self.cooling.is_none() && self.fits_whole(size);
        self.least_whole_cost = is_whole.then_some(Value::MAX);
        let whole = 0..self.timeline.steps.len();
        let mut spans = if is_whole { vec![whole] } else { self.spans(size) };
        self.mean_window = (self.timeline.steps.len() / spans.len()) as u64;
        let coupling = self.soft().map_or(Coupling::SharedSlack, Coupling::Soft);
        let mut subproblems = windows::cut(&self.timeline, &spans, coupling, stop)?;
        if is_whole {
            spans.resize(WHOLE_SEARCHES, spans[0].clone());
            subproblems.resize(WHOLE_SEARCHES, subproblems[0].clone());
        }
        let count = spans.len();

        let lane_pairs = (count / WINDOWS_PER_LANE / 2).clamp(1, MAX_LANE_PAIRS);
        let lanes = if self.cooling.is_some() { 2 * lane_pairs } else { count };
        let mut by_lane: Vec<_> = (0..lanes).map(|_| VecDeque::new()).collect();
        for (index, (span, (subproblem, start))) in spans.into_iter().zip(subproblems).enumerate() {
            let lane = index * lanes / count;
            let window = Window { first: span.start, lane };
            by_lane[lane].push_back(UnplannedWindow { window, subproblem, start });
        }
        while self.unplanned.len() < count {
            self.unplanned.extend(by_lane.iter_mut().filter_map(VecDeque::pop_front));
        }
        self.lanes = vec![LaneReadyTimes::default(); lanes];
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
        let lane = self.unplanned.front()?.window.lane;
        if self.cooling.is_some() && self.running.iter().any(|window| window.lane == lane) {
            return None;
        }
        let UnplannedWindow { window, mut subproblem, start } = self.unplanned.pop_front()?;
        self.lanes[lane].apply_to(&mut subproblem);
        self.running.push_back(window);

        // A larger window gets fewer iterations, so that the threads finish together.
        let evened = |count: u64| (count * self.mean_window).div_ceil(start.order.len() as u64);
        let cooling = self
            .cooling
            .map(|cooling| Cooling { round_trips: evened(cooling.round_trips), ..cooling });
        let moves = evened(MOVES_PER_WINDOW.min(MOVES_PER_ROUND_TRIP * self.round_trips()));
        let moves = match (cooling, self.least_whole_cost) {
            (Some(_), _) => 0,
            (None, Some(_)) => WHOLE_SEARCH_FACTOR * moves,
            (None, None) => moves,
        };
        let (subproblem, start, seed) = (Arc::new(subproblem), Arc::new(start), self.rng.u64(..));
        Some(Task { subproblem, start, guide: None, cooling, moves, lower_bound: 0, seed })
    }

    fn accept(&mut self, task: &Task, outcome: Option<Outcome>, is_last: bool, best: &mut Plan) {
        let Window { first, lane } = self.running.pop_front().expect("each task has a window");
        let sequence = outcome.as_ref().map_or(&*task.start, |outcome| &outcome.sequence);
        let found = outcome.as_ref().map_or(Value::MAX, |outcome| outcome.cost);
        if self.least_whole_cost.is_none_or(|least| found < least) {
            self.timeline.join(first, &task.subproblem, sequence);
            self.least_whole_cost = self.least_whole_cost.and(Some(found));
        }
        if let Some(soft) = self.soft() {
            self.lanes[lane].record(&task.subproblem, sequence, soft);
        }
        if !is_last && (!self.running.is_empty() || !self.unplanned.is_empty()) {
            return;
        }
        let cost = self.timeline.update_best(best);
        if task.cooling.is_none() && cost < self.cost - self.cost / GAIN_DIVISOR {
            self.tabu_sweeps += 1;
        }
        self.cost = cost;
        let has_cooled = task.cooling.is_some() && self.coolings.is_empty();
        // Where one machine is the bottleneck, annealing gains little and tabu search gets more.
        if has_cooled && cost > best.cost.value + best.cost.value / SETBACK_DIVISOR && !is_last {
            self.timeline.reset(best);
            self.cost = best.cost.value;
            self.tabu_sweeps =
                self.round_trips().div_ceil(ROUND_TRIPS_PER_TABU_SWEEP_AFTER_SETBACK);
        }
    }
}
