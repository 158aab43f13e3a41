//! The strategy for large shops: sweep after sweep over windows of the timeline.
//!
//! A *cycle* heats the schedule, cools it over some sweeps, and polishes it with sweeps of tabu
//! search. Nobody knows how long the run will be, so each cycle is twice as long as the last.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Cooling, SoftMax};
use super::dispatch::Strategy;
use super::piece::{Piece, Sequence, most_operations};
use super::task::{Halt, Outcome, Task};
use super::timeline::Timeline;
use super::windows::{self, Seam, Wake};
use crate::Plan;

const ROUND_TRIPS_PER_SWEEP: u64 = 3;
const MOVES_PER_WINDOW: u64 = 500;

/// How far a cut may lie from its even place, as a share of a window.
const MOST_SHIFT: f64 = 0.45;

pub struct Sweeps<'a> {
    timeline: Timeline<'a>,
    width: usize,
    rng: Rng,
    cycle: u32,
    /// What is left of the cycle: first the coolings, one to a sweep, then sweeps of tabu search.
    coolings: VecDeque<Cooling>,
    polishes: u64,
    /// This sweep's.
    cooling: Option<Cooling>,
    mean_window: u64,
    unplanned: VecDeque<(Window, Piece, Sequence)>,
    running: VecDeque<Window>,
    /// Two neighbours that are annealed at once spoil their seam. So windows go one after another
    /// in a few lanes, each in the wake of the one before.
    lanes: Vec<Wake>,
}

struct Window {
    first: usize,
    lane: usize,
}

impl<'a> Sweeps<'a> {
    pub fn new(timeline: Timeline<'a>, rng: Rng) -> Self {
        let width = timeline.width();
        let (cycle, coolings, polishes, cooling, mean_window) = Default::default();
        let (unplanned, running, lanes) = Default::default();
        Self {
            timeline,
            width,
            rng,
            cycle,
            coolings,
            polishes,
            cooling,
            mean_window,
            unplanned,
            running,
            lanes,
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
        self.polishes = round_trips / 128;
    }

    /// An even number of windows of about `size`, whose cuts fall elsewhere on each sweep.
    fn spans(&mut self, size: usize) -> Vec<Range<usize>> {
        let operations = self.timeline.steps.len();
        let most = (most_operations(self.timeline.shop) as f64 / (1.0 + MOST_SHIFT)) as usize - 1;
        let count = operations.div_ceil(size.min(most)).next_multiple_of(2);
        let shift = MOST_SHIFT * (2.0 * self.rng.f64() - 1.0);
        let cut = |index: usize| match index {
            0 => 0,
            _ if index == count => operations,
            _ => ((index as f64 + shift) * operations as f64 / count as f64) as usize,
        };
        (0..count).map(|index| cut(index)..cut(index + 1)).collect()
    }

    fn begin_sweep(&mut self, halt: Halt<'_>) -> Option<()> {
        if self.coolings.is_empty() && self.polishes == 0 {
            self.begin_cycle();
        }
        self.cooling = self.coolings.pop_front();
        self.polishes -= u64::from(self.cooling.is_none());
        let size = match self.cooling {
            Some(_) => (50 * self.width).max(2000),
            None => (10 * self.width).max(400) << self.rng.u32(..4),
        };
        let spans = self.spans(size);
        let count = spans.len();
        let seam = self.soft().map_or(Seam::Shared, Seam::Soft);
        let pieces = windows::cut(&self.timeline, &spans, seam, halt)?;

        let lanes = if self.cooling.is_some() { (count / 12 * 2).clamp(2, 32) } else { count };
        let mut by_lane: Vec<_> = (0..lanes).map(|_| VecDeque::new()).collect();
        for (index, (span, (piece, start))) in spans.into_iter().zip(pieces).enumerate() {
            let lane = index * lanes / count;
            by_lane[lane].push_back((Window { first: span.start, lane }, piece, start));
        }
        while self.unplanned.len() < count {
            self.unplanned.extend(by_lane.iter_mut().filter_map(VecDeque::pop_front));
        }
        self.lanes = vec![Wake::default(); lanes];
        self.mean_window = (self.timeline.steps.len() / count) as u64;
        Some(())
    }

    fn soft(&self) -> Option<SoftMax> {
        self.cooling.map(|cooling| cooling.soft(cooling.from, self.timeline.grain()))
    }
}

impl Strategy for Sweeps<'_> {
    fn plan(&mut self, halt: Halt<'_>) -> Option<Task> {
        if self.running.is_empty() && self.unplanned.is_empty() {
            self.begin_sweep(halt)?;
        }
        let lane = self.unplanned.front()?.0.lane;
        if self.cooling.is_some() && self.running.iter().any(|window| window.lane == lane) {
            return None;
        }
        let (window, mut piece, start) = self.unplanned.pop_front()?;
        self.lanes[lane].meet(&mut piece);
        self.running.push_back(window);

        // A larger window gets fewer iterations, so that the threads finish together.
        let evened = |count: u64| (count * self.mean_window).div_ceil(start.order.len() as u64);
        let cooling = self.cooling.map(|it| Cooling { round_trips: evened(it.round_trips), ..it });
        let moves = evened(MOVES_PER_WINDOW.min(32 * self.round_trips()));
        let moves = if cooling.is_some() { 0 } else { moves };
        let (piece, start, seed) = (Arc::new(piece), Arc::new(start), self.rng.u64(..));
        Some(Task { piece, start, guide: None, cooling, moves, floor: 0, seed })
    }

    fn take(&mut self, task: &Task, outcome: Outcome, is_last: bool, best: &mut Plan) {
        let Window { first, lane } = self.running.pop_front().expect("each task has a window");
        self.timeline.join(first, &task.piece, &outcome.sequence);
        if let Some(soft) = self.soft() {
            self.lanes[lane].leave(&task.piece, &outcome.sequence, soft);
        }
        if !is_last && (!self.running.is_empty() || !self.unplanned.is_empty()) {
            return;
        }
        let makespan = self.timeline.offer(best);
        let has_cooled = task.cooling.is_some() && self.coolings.is_empty();
        // Where one machine is the bottleneck, annealing gains little and tabu search gets more.
        if has_cooled && makespan > best.makespan + best.makespan / 500 && !is_last {
            self.timeline.reset(best);
            self.polishes = self.round_trips().div_ceil(8);
        }
    }
}
