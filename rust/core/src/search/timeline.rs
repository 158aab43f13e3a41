//! A whole schedule as one order of its operations, which can be cut into pieces and joined again.

use std::ops::Range;

use super::Plan;
use super::anneal::SoftMax;
use super::piece::{AFTER, BEFORE, Border, Node, Operation, Piece, Sequence};
use super::task::Halt;
use crate::{Shop, Time};

const NO_NODE: Node = Node::MAX;

#[derive(Clone, Copy)]
struct Step {
    operation: u32,
    job: u32,
    unit: u32,
    duration: Time,
}

/// How the pieces of a cut see each other.
#[derive(Clone, Copy)]
pub enum Seam {
    /// Each sees the others as they were, through this maximum.
    Soft(SoftMax),
    /// Neighbours halve the slack between them, so no changes together can add to the makespan.
    Shared,
}

pub struct Timeline<'a> {
    shop: &'a Shop,
    /// Each comes after all that it waits for.
    steps: Vec<Step>,
}

impl<'a> Timeline<'a> {
    pub fn of(shop: &'a Shop, plan: &Plan) -> Self {
        let mut timeline = Self { shop, steps: Vec::with_capacity(shop.operation_count()) };
        timeline.reset(plan);
        timeline
    }

    pub fn reset(&mut self, plan: &Plan) {
        let shop = self.shop;
        // An operation of no duration goes before one that starts with it.
        let key = |job: usize, operation: usize| {
            let moment = 2 * plan.starts[operation] + Time::from(shop.duration(operation) > 0);
            (moment as u128) << 64 | (operation as u128) << 32 | job as u128
        };
        let mut keys = Vec::with_capacity(shop.operation_count());
        for job in 0..shop.job_count() {
            keys.extend(shop.route(job).map(|operation| key(job, operation)));
        }
        keys.sort_unstable();
        self.steps.clear();
        self.steps.extend(keys.into_iter().map(|key| {
            let operation = (key >> 32) as u32;
            let (unit, duration) =
                (shop.machine(operation as usize), shop.duration(operation as usize));
            Step { operation, job: key as u32, unit: unit as u32, duration }
        }));
    }

    /// The mean duration.
    pub fn grain(&self) -> f64 {
        self.shop.total_work().max(1) as f64 / self.steps.len() as f64
    }

    /// When each job, and after them each unit, can begin.
    fn openings(&self) -> impl Iterator<Item = Time> {
        let releases = (0..self.shop.job_count()).map(|job| self.shop.release(job));
        releases.chain((0..self.shop.machine_count()).map(|unit| self.shop.available(unit)))
    }

    /// A step's job and unit, as places among the openings.
    #[inline(always)]
    fn owners(&self, step: &Step) -> [usize; 2] {
        [step.job as usize, self.shop.job_count() + step.unit as usize]
    }

    /// Starts every operation as early as the order allows, and returns the makespan.
    fn play(&self, mut see: impl FnMut(&Step, Time)) -> Time {
        let (mut ready, mut makespan): (Vec<Time>, Time) = (self.openings().collect(), 0);
        for step in &self.steps {
            let [job, unit] = self.owners(step);
            let start = ready[job].max(ready[unit]);
            let end = start + step.duration;
            (ready[job], ready[unit], makespan) = (end, end, makespan.max(end));
            see(step, start);
        }
        makespan
    }

    /// Replaces `best` if this is better, and returns the makespan.
    pub fn offer(&self, best: &mut Plan) -> Time {
        let makespan = self.play(|_, _| ());
        if makespan < best.makespan {
            best.makespan = self.play(|step, start| best.starts[step.operation as usize] = start);
        }
        makespan
    }

    /// The pieces of consecutive `spans` that cover the timeline, unless a halt comes first.
    pub fn cut(
        &self,
        spans: &[Range<usize>],
        seam: Seam,
        halt: Halt<'_>,
    ) -> Option<Vec<(Piece, Sequence)>> {
        let mut reach: Vec<f64> = self.openings().map(|time| time as f64).collect();
        let mut nodes = vec![NO_NODE; reach.len()];
        let (mut pieces, mut beyond) = (Vec::new(), Vec::new());
        for span in spans {
            let (mut piece, sequence) = self.piece(span.clone(), &mut nodes);
            beyond.push([
                self.cross(self.steps[span.clone()].iter(), &mut piece, BEFORE, seam, &mut reach),
                Vec::new(),
            ]);
            pieces.push((piece, sequence));
            (!halt.is_due()).then_some(())?;
        }
        let ends = beyond.iter().flat_map(|sides| &sides[0]);
        let makespan = ends.copied().fold(0.0, f64::max);
        reach.fill(0.0);
        for ((span, (piece, _)), beyond) in spans.iter().zip(&mut pieces).zip(&mut beyond).rev() {
            beyond[1] =
                self.cross(self.steps[span.clone()].iter().rev(), piece, AFTER, seam, &mut reach);
            if let Seam::Shared = seam {
                for ((border, end), tail) in
                    piece.borders.iter_mut().zip(&beyond[0]).zip(&beyond[1])
                {
                    self.share_slack(border, [*end, *tail], makespan);
                }
            }
            (!halt.is_due()).then_some(())?;
        }
        Some(pieces)
    }

    /// Notes `reach` in the piece's borders, carries it across the steps, and returns it by border.
    fn cross<'s>(
        &self,
        steps: impl Iterator<Item = &'s Step>,
        piece: &mut Piece,
        side: usize,
        seam: Seam,
        reach: &mut [f64],
    ) -> Vec<f64> {
        let soft = if let Seam::Soft(soft) = seam { soft } else { SoftMax::EXACT };
        for border in &mut piece.borders {
            border.reach[side] = reach[self.place_of(border)];
        }
        for step in steps {
            let [job, unit] = self.owners(step);
            let end = soft.of(reach[job], reach[unit]) + step.duration as f64;
            (reach[job], reach[unit]) = (end, end);
        }
        piece.borders.iter().map(|border| reach[self.place_of(border)]).collect()
    }

    fn place_of(&self, border: &Border) -> usize {
        border.owner as usize + if border.is_unit { self.shop.job_count() } else { 0 }
    }

    /// Moves each side of a border to the middle of its slack, if any work lies beyond it.
    /// `end` and `tail` are its reach with the piece's own work included.
    fn share_slack(&self, border: &mut Border, [end, tail]: [f64; 2], makespan: f64) {
        let owner = border.owner as usize;
        let opening =
            if border.is_unit { self.shop.available(owner) } else { self.shop.release(owner) };
        let handover = |ready: f64, tail: f64| match (ready == opening as f64, tail == 0.0) {
            (true, _) => ready,
            (_, true) => makespan,
            _ => ((ready + makespan - tail) / 2.0).floor(),
        };
        let [ready, tail_after] = border.reach;
        border.reach = [handover(ready, tail), makespan - handover(end, tail_after)];
    }

    /// `nodes` is scratch space, left as it was found.
    fn piece(&self, span: Range<usize>, nodes: &mut [Node]) -> (Piece, Sequence) {
        let count = span.len();
        let grain = self.grain();
        let mut piece = Piece { operations: Vec::with_capacity(count), borders: Vec::new(), grain };
        let mut units = Vec::with_capacity(count);
        for step in &self.steps[span] {
            let mut border = |place: usize, owner: u32, is_unit: bool| {
                if nodes[place] == NO_NODE {
                    nodes[place] = (count + piece.borders.len()) as Node;
                    piece.borders.push(Border { owner, is_unit, reach: [0.0; 2] });
                }
                nodes[place]
            };
            let [job, unit] = self.owners(step);
            let job = border(job, step.job, false);
            units.push(border(unit, step.unit, true));
            piece.operations.push(Operation {
                number: step.operation,
                job,
                duration: step.duration,
            });
        }
        piece.borders.iter().for_each(|border| nodes[self.place_of(border)] = NO_NODE);
        (piece, Sequence { order: (0..count as Node).collect(), units })
    }

    /// Writes a piece back over the steps from `first` on.
    pub fn join(&mut self, first: usize, piece: &Piece, sequence: &Sequence) {
        for (step, &node) in self.steps[first..].iter_mut().zip(&sequence.order) {
            let Operation { number, job, duration } = piece.operations[usize::from(node)];
            let unit = piece.border(sequence.units[usize::from(node)]).owner;
            *step = Step { operation: number, job: piece.border(job).owner, unit, duration };
        }
    }
}
