//! Weighs the changes to several queues at once, each in a lane of a vector.
//!
//! The lanes are plain arrays, which the compiler turns into whatever vectors the processor has.
//! Each lane's arithmetic is the same with any of them, and so is the result.

use std::array::from_fn;

use fastrand::Rng;

use crate::search::engine::soft_max::max;
use crate::search::plain::graph::node::Node;

pub const LANES: usize = 8;

/// How many operations at the head of a queue may change places. Weighing them takes time in
/// proportion to its square.
pub const DEPTH: usize = 7;

type Lanes = [f32; LANES];

/// The operations at one depth. Times count from near the queue, so an `f32` is fine enough.
#[derive(Default)]
pub struct Row {
    pub nodes: [Node; LANES],
    pub heads: Lanes,
    pub durations: Lanes,
    pub tails: Lanes,
    /// The tail of the next operation on the unit.
    pub unit_tails: Lanes,
}

/// Some queued operations, run in turn.
#[derive(Clone, Copy)]
struct Run {
    end: Lanes,
    /// The longest path that leaves them by a job.
    path: Lanes,
}

/// As [`SoftMax`](crate::search::engine::soft_max::SoftMax), in lanes.
#[derive(Clone, Copy)]
struct Soft {
    width: f32,
    curvature: f32,
}

impl Soft {
    #[inline(always)]
    fn of(self, a: f32, b: f32) -> f32 {
        let overlap = max(self.width - (a - b).abs(), 0.0);
        max(a, b) + overlap * overlap * self.curvature
    }

    #[inline(always)]
    fn begin(self, first: &Row) -> Run {
        let end: Lanes = from_fn(|it| self.of(0.0, first.heads[it]) + first.durations[it]);
        Run { end, path: from_fn(|it| end[it] + first.tails[it]) }
    }

    #[inline(always)]
    fn run(self, so_far: Run, next: &Row) -> Run {
        let end: Lanes = from_fn(|it| self.of(so_far.end[it], next.heads[it]) + next.durations[it]);
        Run { end, path: from_fn(|it| self.of(so_far.path[it], end[it] + next.tails[it])) }
    }

    #[inline(always)]
    fn length(self, Run { end, path }: Run, last: &Row) -> Lanes {
        from_fn(|it| self.of(path[it], end[it] + last.unit_tails[it]))
    }
}

#[derive(Default)]
pub struct Queues {
    pub rows: [Row; DEPTH],
    /// From 2. What a lane has in deeper rows is left over, and does not count.
    pub lengths: [i32; LANES],
    /// A xorshift generator in each lane.
    noise: [u32; LANES],
}

impl Queues {
    pub fn seed(&mut self, rng: &mut Rng) {
        self.noise = from_fn(|_| rng.u32(1..));
    }

    /// For each of the first `lanes`: 0 to leave it, a depth to bring that operation to the front,
    /// or that depth negated to send the first behind it.
    #[inline(always)]
    pub fn best_changes(&mut self, lanes: usize, width: f32, noise_range: f32) -> [i32; LANES] {
        let soft = Soft { width, curvature: 0.25 / width };
        let Self { rows, lengths, noise } = self;
        let deepest = lengths[..lanes].iter().copied().max().unwrap_or(0) as usize;
        let noise_scale = noise_range / u32::MAX as f32;
        let mut choice = Choice {
            gains: [0.0; LANES],
            changes: [0; LANES],
            lengths: *lengths,
            noise: *noise,
            noise_scale,
        };
        let (mut as_it_is, mut without_first) = (soft.begin(&rows[0]), soft.begin(&rows[1]));
        for (depth, row) in rows.iter().enumerate().take(deepest).skip(1) {
            as_it_is = soft.run(as_it_is, row);
            let before = soft.length(as_it_is, row);
            if depth > 1 {
                without_first = soft.run(without_first, row);
                let mut brought = soft.begin(row);
                for next in &rows[..depth] {
                    brought = soft.run(brought, next);
                }
                choice.weigh(&before, soft.length(brought, row), depth as i32);
            }
            choice.weigh(
                &before,
                soft.length(soft.run(without_first, &rows[0]), row),
                -(depth as i32),
            );
        }
        *noise = choice.noise;
        choice.changes
    }
}

/// The best change so far in each lane.
struct Choice {
    gains: Lanes,
    changes: [i32; LANES],
    lengths: [i32; LANES],
    noise: [u32; LANES],
    noise_scale: f32,
}

impl Choice {
    #[inline(always)]
    fn weigh(&mut self, before: &Lanes, after: Lanes, change: i32) {
        for it in 0..LANES {
            let mut bits = self.noise[it];
            bits ^= bits << 13;
            bits ^= bits >> 17;
            bits ^= bits << 5;
            self.noise[it] = bits;
            let gain = before[it] - after[it] + bits as i32 as f32 * self.noise_scale;
            let is_best = (gain > self.gains[it]) & (change.abs() < self.lengths[it]);
            self.gains[it] = if is_best { gain } else { self.gains[it] };
            self.changes[it] = if is_best { change } else { self.changes[it] };
        }
    }
}
