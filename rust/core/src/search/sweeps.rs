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
use super::piece::{MOST_OPERATIONS, Piece, Sequence};
use super::task::{Halt, Outcome, Task};
use super::timeline::Timeline;
use super::windows::{self, Seam};
use crate::{Plan, Shop};

const ROUND_TRIPS_PER_SWEEP: u64 = 3;
const MOVES_PER_WINDOW: u64 = 500;

pub struct Sweeps<'a> {
    timeline: Timeline<'a>,
    operations: usize,
    /// About how many operations can run at once.
    width: usize,
    rng: Rng,
    cycle: u32,
    /// What is left of the cycle: first the coolings, one to a sweep, then sweeps of tabu search.
    coolings: VecDeque<Cooling>,
    polishes: u64,
    unplanned: VecDeque<Task>,
    /// The windows whose outcomes are still to come.
    open: VecDeque<Range<usize>>,
}

impl<'a> Sweeps<'a> {
    pub fn new(shop: &'a Shop, timeline: Timeline<'a>, rng: Rng) -> Self {
        let (operations, width) = (shop.operation_count(), shop.job_count().min(shop.unit_count()));
        let (coolings, unplanned, open) = Default::default();
        Self { timeline, operations, width, rng, cycle: 0, coolings, polishes: 0, unplanned, open }
    }

    fn round_trips(&self) -> u64 {
        1 << self.cycle.min(30)
    }

    fn begin_cycle(&mut self) {
        self.cycle += 1;
        let round_trips = self.round_trips();
        let per_sweep = (round_trips / 2).min(ROUND_TRIPS_PER_SWEEP).max(round_trips >> 12);
        let count = round_trips / per_sweep;
        let hottest = (0.45 + 0.08 * f64::from(self.cycle)).min(1.0);
        let heat = |sweep: u64| hottest * (1.0 - sweep as f64 / count as f64);
        let cooling =
            |sweep| Cooling { from: heat(sweep), to: heat(sweep + 1), round_trips: per_sweep };
        self.coolings.extend((0..count).map(cooling));
        self.polishes = round_trips / 128;
    }

    /// Windows of about `size`, whose cuts fall elsewhere on each sweep.
    fn spans(&mut self, size: usize) -> Vec<Range<usize>> {
        let count = self.operations.div_ceil(size.min(MOST_OPERATIONS * 2 / 3)).next_multiple_of(2);
        let size = self.operations as f64 / count as f64;
        let shift = 0.9 * (self.rng.f64() - 0.5);
        let cut = |index: usize| match index {
            0 => 0,
            _ if index == count => self.operations,
            _ => ((index as f64 + shift) * size) as usize,
        };
        (0..count).map(|index| cut(index)..cut(index + 1)).filter(|span| !span.is_empty()).collect()
    }

    fn begin_sweep(&mut self, halt: Halt<'_>) -> Option<()> {
        if self.coolings.is_empty() && self.polishes == 0 {
            self.begin_cycle();
        }
        let cooling = self.coolings.pop_front();
        self.polishes -= u64::from(cooling.is_none());
        let (size, seam) = match cooling {
            Some(cooling) => (
                (50 * self.width).max(2000),
                Seam::Soft(SoftMax::at(cooling.from, self.timeline.grain())),
            ),
            None => ((10 * self.width).max(400) << self.rng.u32(..4), Seam::Shared),
        };
        let spans = self.spans(size);
        let mean = self.operations as u64 / spans.len() as u64;
        for (piece, start) in windows::cut(&self.timeline, &spans, seam, halt)? {
            self.plan_window(piece, start, cooling, mean);
        }
        self.open.extend(spans);
        Some(())
    }

    fn plan_window(&mut self, piece: Piece, start: Sequence, cooling: Option<Cooling>, mean: u64) {
        // A larger window gets fewer iterations, so that the threads finish together.
        let evened = |count: u64| (count * mean).div_ceil(start.order.len() as u64);
        let moves = if cooling.is_some() {
            0
        } else {
            evened(MOVES_PER_WINDOW.min(32 * self.round_trips()))
        };
        let cooling = cooling.map(|c| Cooling { round_trips: evened(c.round_trips), ..c });
        let (piece, start, seed) = (Arc::new(piece), Arc::new(start), self.rng.u64(..));
        self.unplanned.push_back(Task {
            piece,
            start,
            guide: None,
            cooling,
            moves,
            floor: 0,
            seed,
        });
    }
}

impl Strategy for Sweeps<'_> {
    fn plan(&mut self, halt: Halt<'_>) -> Option<Task> {
        if self.open.is_empty() {
            self.begin_sweep(halt)?;
        }
        self.unplanned.pop_front()
    }

    fn take(&mut self, task: &Task, outcome: Outcome, is_last: bool, best: &mut Plan) {
        let span = self.open.pop_front().expect("each task has a window");
        self.timeline.join(span.start, &task.piece, &outcome.sequence);
        if !is_last && !self.open.is_empty() {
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
