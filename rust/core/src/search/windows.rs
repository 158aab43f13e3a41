//! Cuts a timeline into pieces that can be searched apart.

use std::collections::HashMap;
use std::ops::Range;

use super::anneal::SoftMax;
use super::piece::{AFTER, BEFORE, Border, Node, Operation, Piece, Sequence};
use super::task::Halt;
use super::timeline::{Step, Timeline};
use crate::Time;

const NO_NODE: Node = Node::MAX;

/// How the pieces of a cut see each other.
#[derive(Clone, Copy)]
pub enum Seam {
    /// Each sees the others as they were, through this maximum, and without calendars.
    Soft(SoftMax),
    /// Neighbours halve the slack between them. Without calendars, their changes together then
    /// cannot add to the makespan.
    Shared,
}

/// The pieces of consecutive `spans` that cover the timeline, unless a halt comes first.
pub fn cut(
    timeline: &Timeline<'_>,
    spans: &[Range<usize>],
    seam: Seam,
    halt: Halt<'_>,
) -> Option<Vec<(Piece, Sequence)>> {
    let openings = timeline.openings();
    let makespan = if let Seam::Shared = seam { timeline.play(|_, _| ()) } else { 0 };
    let reach = openings.iter().map(|&time| time as f64).collect();
    let mut cutter =
        Cutter { timeline, seam, makespan, reach, nodes: vec![NO_NODE; openings.len()] };
    let (mut pieces, mut ends) = (Vec::new(), Vec::new());
    for span in spans {
        let (mut piece, sequence) = cutter.piece(span.clone());
        piece.deadline = (spans.len() > 1).then_some(makespan);
        ends.push(cutter.cross(timeline.steps[span.clone()].iter(), &mut piece, BEFORE));
        pieces.push((piece, sequence));
        (!halt.is_due()).then_some(())?;
    }
    cutter.reach.fill(0.0);
    for ((span, (piece, _)), ends) in spans.iter().zip(&mut pieces).zip(ends).rev() {
        let tails = cutter.cross(timeline.steps[span.clone()].iter().rev(), piece, AFTER);
        if let Seam::Shared = seam {
            for ((border, end), tail) in piece.borders.iter_mut().zip(ends).zip(tails) {
                let opening = openings[cutter.place_of(border)];
                share_slack(border, [end, tail], [opening as f64, makespan as f64]);
            }
        }
        (!halt.is_due()).then_some(())?;
    }
    Some(pieces)
}

/// Moves each side of a border to the middle of its slack, if any work lies beyond it. `end` and
/// `tail` are its reach with the piece's own work included.
fn share_slack(border: &mut Border, [end, tail]: [f64; 2], [opening, makespan]: [f64; 2]) {
    let handover = |ready: f64, tail: f64| ((ready + makespan - tail) / 2.0).floor();
    let [before, after] = border.reach;
    if before > opening {
        border.reach[BEFORE] = if tail > 0.0 { handover(before, tail) } else { makespan };
    }
    if after > 0.0 {
        border.reach[AFTER] = makespan - if end > opening { handover(end, after) } else { end };
    }
}

/// When the jobs and units are ready, after the pieces of one lane have changed.
#[derive(Clone, Default)]
pub struct Wake(HashMap<(bool, u32), f64>);

impl Wake {
    pub fn leave(&mut self, piece: &Piece, sequence: &Sequence, soft: SoftMax) {
        let mut ready: Vec<f64> = piece.borders.iter().map(|it| it.reach[BEFORE]).collect();
        for node in sequence.order.iter().map(|&node| usize::from(node)) {
            let (job, unit) =
                (piece.place(piece.operations[node].job), piece.place(sequence.units[node]));
            let end = soft.of(ready[job], ready[unit]) + piece.operations[node].duration as f64;
            (ready[job], ready[unit]) = (end, end);
        }
        self.0.extend(piece.borders.iter().map(|it| (it.is_unit, it.owner)).zip(ready));
    }

    pub fn meet(&self, piece: &mut Piece) {
        for border in &mut piece.borders {
            if let Some(&ready) = self.0.get(&(border.is_unit, border.owner)) {
                border.reach[BEFORE] = ready;
            }
        }
    }
}

struct Cutter<'a> {
    timeline: &'a Timeline<'a>,
    seam: Seam,
    makespan: Time,
    /// By job and unit, the longest path to where the cutter is.
    reach: Vec<f64>,
    /// By job and unit, its border in the piece at hand.
    nodes: Vec<Node>,
}

impl Cutter<'_> {
    fn place_of(&self, border: &Border) -> usize {
        border.owner as usize + if border.is_unit { self.timeline.shop.job_count() } else { 0 }
    }

    /// Notes the reach in the piece's borders, carries it across the steps, and returns it by border.
    fn cross<'s>(
        &mut self,
        steps: impl Iterator<Item = &'s Step>,
        piece: &mut Piece,
        side: usize,
    ) -> Vec<f64> {
        for border in &mut piece.borders {
            border.reach[side] = self.reach[self.place_of(border)];
        }
        for step in steps {
            let [job, unit] = self.timeline.owners(step);
            let (by_job, by_unit) = (self.reach[job], self.reach[unit]);
            let (number, reach) = (step.unit as usize, by_job.max(by_unit) as Time);
            self.reach[job] = match (self.seam, &piece.calendars) {
                (Seam::Soft(soft), _) => soft.of(by_job, by_unit) + step.duration as f64,
                (_, Some(calendars)) if side == AFTER => {
                    let start =
                        calendars.latest_start(number, self.makespan - reach, step.duration);
                    (self.makespan - start) as f64
                }
                _ => self.timeline.shop.span(number, reach, step.duration)[1] as f64,
            };
            self.reach[unit] = self.reach[job];
        }
        piece.borders.iter().map(|border| self.reach[self.place_of(border)]).collect()
    }

    fn piece(&mut self, span: Range<usize>) -> (Piece, Sequence) {
        let (timeline, count) = (self.timeline, span.len());
        let mut borders = Vec::new();
        let mut operations = Vec::with_capacity(count);
        let mut units = Vec::with_capacity(count);
        for step in &timeline.steps[span] {
            let job = self.border(&mut borders, count, step.job, false);
            units.push(self.border(&mut borders, count, step.unit, true));
            operations.push(Operation { number: step.operation, job, duration: step.duration });
        }
        if timeline.shop.equipment().is_some() {
            self.ring_groups(&mut borders, &operations, &units);
        }
        for border in &borders {
            let place = self.place_of(border);
            self.nodes[place] = NO_NODE;
        }
        let calendars = timeline.shop.equipment().filter(|it| it.has_calendars()).cloned();
        let piece =
            Piece { operations, borders, grain: timeline.grain(), calendars, deadline: None };
        (piece, Sequence { order: (0..count as Node).collect(), units })
    }

    /// The border of a job or a unit in a piece of `count` operations, added if it is new.
    #[inline(always)]
    fn border(
        &mut self,
        borders: &mut Vec<Border>,
        count: usize,
        owner: u32,
        is_unit: bool,
    ) -> Node {
        let node = (count + borders.len()) as Node;
        let border = Border { owner, is_unit, group: node, sibling: node, reach: [0.0; 2] };
        let place = self.place_of(&border);
        if self.nodes[place] == NO_NODE {
            self.nodes[place] = node;
            borders.push(border);
        }
        self.nodes[place]
    }

    /// Joins the units of each machine in a ring, with as many unused ones as there are nodes for.
    fn ring_groups(&mut self, borders: &mut Vec<Border>, operations: &[Operation], units: &[Node]) {
        let (shop, count) = (self.timeline.shop, operations.len());
        for (operation, &first) in operations.iter().zip(units) {
            let first_place = usize::from(first) - count;
            if borders[first_place].sibling != first {
                continue;
            }
            for unit in shop.units(shop.machine(operation.number as usize)) {
                let is_new = self.nodes[shop.job_count() + unit] == NO_NODE;
                if is_new && count + borders.len() >= usize::from(NO_NODE) - 1 {
                    continue;
                }
                let node = self.border(borders, count, unit as u32, true);
                if node != first {
                    let next = std::mem::replace(&mut borders[first_place].sibling, node);
                    let border = &mut borders[usize::from(node) - count];
                    (border.group, border.sibling) = (first, next);
                }
            }
        }
    }
}
