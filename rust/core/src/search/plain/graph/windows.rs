//! Cuts a timeline into subproblems that can be searched apart.

use std::collections::HashMap;
use std::ops::Range;

use super::node::{AFTER, BEFORE, Node};
use super::subproblem::{Boundary, Operation, Sequence, Subproblem};
use super::timeline::{Step, Timeline};
use crate::model::{Time, timing};
use crate::search::engine::budget::StopCondition;
use crate::search::engine::soft_max::SoftMax;

const NO_NODE: Node = Node::MAX;

/// How the subproblems of a cut see each other.
#[derive(Clone, Copy)]
pub enum Coupling {
    /// Each sees the others as they were, through this maximum, and without calendars.
    Soft(SoftMax),
    /// Neighbours halve the slack between them. Their changes together then cannot add to the
    /// makespan, but for two cases: calendars make slack depend on the time of the week, and a unit
    /// of a group that had no work at all looks free to every window. So a joined timeline is
    /// always evaluated before it is kept.
    SharedSlack,
}

/// The subproblems of consecutive `spans` that cover the timeline, unless a stop comes first.
pub fn cut(
    timeline: &Timeline<'_>,
    spans: &[Range<usize>],
    coupling: Coupling,
    stop: StopCondition<'_>,
) -> Option<Vec<(Subproblem, Sequence)>> {
    let ready_times = timeline.ready_times();
    let makespan =
        if let Coupling::SharedSlack = coupling { timeline.evaluate().makespan() } else { 0 };
    let path_length = ready_times.iter().map(|&time| time as f64).collect();
    let mut cutter = Cutter {
        timeline,
        coupling,
        makespan,
        path_length,
        nodes: vec![NO_NODE; ready_times.len()],
    };
    let (mut subproblems, mut ends) = (Vec::new(), Vec::new());
    for span in spans {
        let (mut subproblem, sequence) = cutter.subproblem(span.clone());
        subproblem.deadline = (spans.len() > 1).then_some(makespan);
        ends.push(cutter.cross(timeline.steps[span.clone()].iter(), &mut subproblem, BEFORE));
        subproblems.push((subproblem, sequence));
        if stop.is_met() {
            return None;
        }
    }
    cutter.path_length.fill(0.0);
    for ((span, (subproblem, _)), ends) in spans.iter().zip(&mut subproblems).zip(ends).rev() {
        let tails = cutter.cross(timeline.steps[span.clone()].iter().rev(), subproblem, AFTER);
        if let Coupling::SharedSlack = coupling {
            for ((boundary, end), tail) in subproblem.boundaries.iter_mut().zip(ends).zip(tails) {
                let first_ready = ready_times[cutter.place_of(boundary)];
                share_slack(boundary, end, tail, first_ready as f64, makespan as f64);
            }
        }
        if stop.is_met() {
            return None;
        }
    }
    Some(subproblems)
}

/// Moves each side of a boundary to the middle of its slack, if any work lies beyond it. `end` and
/// `tail` are its path lengths with the subproblem's own work included.
fn share_slack(boundary: &mut Boundary, end: f64, tail: f64, first_ready: f64, makespan: f64) {
    let handover = |ready: f64, tail: f64| ((ready + makespan - tail) / 2.0).floor();
    let [before, after] = boundary.path_length;
    if before > first_ready {
        boundary.path_length[BEFORE] = if tail > 0.0 { handover(before, tail) } else { makespan };
    }
    if after > 0.0 {
        boundary.path_length[AFTER] =
            makespan - if end > first_ready { handover(end, after) } else { end };
    }
}

/// When the jobs and units are ready, after the subproblems of one lane have changed.
#[derive(Clone, Default)]
pub struct LaneReadyTimes {
    /// By a boundary's `is_unit` and `owner`.
    ready: HashMap<(bool, u32), f64>,
}

impl LaneReadyTimes {
    /// Notes when a finished subproblem leaves its jobs and units.
    pub fn record(&mut self, subproblem: &Subproblem, sequence: &Sequence, soft: SoftMax) {
        let mut ready: Vec<f64> =
            subproblem.boundaries.iter().map(|boundary| boundary.path_length[BEFORE]).collect();
        for node in sequence.order.iter().map(|&node| usize::from(node)) {
            let (job, unit) = (
                subproblem.place(subproblem.operations[node].job),
                subproblem.place(sequence.units[node]),
            );
            let end =
                soft.of(ready[job], ready[unit]) + subproblem.operations[node].duration as f64;
            (ready[job], ready[unit]) = (end, end);
        }
        for (boundary, time) in subproblem.boundaries.iter().zip(ready) {
            self.ready.insert((boundary.is_unit, boundary.owner), time);
        }
    }

    /// Lets the next subproblem begin at those times.
    pub fn apply_to(&self, subproblem: &mut Subproblem) {
        for boundary in &mut subproblem.boundaries {
            if let Some(&ready) = self.ready.get(&(boundary.is_unit, boundary.owner)) {
                boundary.path_length[BEFORE] = ready;
            }
        }
    }
}

struct Cutter<'a> {
    timeline: &'a Timeline<'a>,
    coupling: Coupling,
    makespan: Time,
    /// By job and unit, the longest path to where the cutter is.
    path_length: Vec<f64>,
    /// By job and unit, its boundary in the subproblem at hand.
    nodes: Vec<Node>,
}

impl Cutter<'_> {
    fn place_of(&self, boundary: &Boundary) -> usize {
        boundary.owner as usize + if boundary.is_unit { self.timeline.shop.job_count() } else { 0 }
    }

    /// Notes the path lengths in the subproblem's boundaries, carries them across the steps, and
    /// returns them by boundary.
    fn cross<'s>(
        &mut self,
        steps: impl Iterator<Item = &'s Step>,
        subproblem: &mut Subproblem,
        side: usize,
    ) -> Vec<f64> {
        for boundary in &mut subproblem.boundaries {
            boundary.path_length[side] = self.path_length[self.place_of(boundary)];
        }
        let calendars = self.timeline.shop.calendars();
        for step in steps {
            let [job, unit] = self.timeline.owners(step);
            let (by_job, by_unit) = (self.path_length[job], self.path_length[unit]);
            self.path_length[job] = match self.coupling {
                Coupling::Soft(soft) => soft.of(by_job, by_unit) + step.duration as f64,
                Coupling::SharedSlack => {
                    let (by_job, by_unit) = (by_job as Time, by_unit as Time);
                    let (unit, duration) = (step.unit as usize, step.duration);
                    if side == BEFORE {
                        timing::earliest_span(calendars, unit, by_job, by_unit, duration).end as f64
                    } else {
                        timing::tail(calendars, unit, by_job, by_unit, duration, self.makespan)
                            as f64
                    }
                }
            };
            self.path_length[unit] = self.path_length[job];
        }
        subproblem
            .boundaries
            .iter()
            .map(|boundary| self.path_length[self.place_of(boundary)])
            .collect()
    }

    fn subproblem(&mut self, span: Range<usize>) -> (Subproblem, Sequence) {
        let (timeline, count) = (self.timeline, span.len());
        let mut boundaries = Vec::new();
        let mut operations = Vec::with_capacity(count);
        let mut units = Vec::with_capacity(count);
        for step in &timeline.steps[span] {
            let job = self.boundary(&mut boundaries, count, step.job, false);
            units.push(self.boundary(&mut boundaries, count, step.unit, true));
            operations.push(Operation { number: step.operation, job, duration: step.duration });
        }
        if timeline.shop.equipment().is_some() {
            self.ring_groups(&mut boundaries, &operations, &units);
        }
        for boundary in &boundaries {
            let place = self.place_of(boundary);
            self.nodes[place] = NO_NODE;
        }
        let calendars =
            timeline.shop.equipment().filter(|equipment| equipment.has_calendars()).cloned();
        let subproblem = Subproblem {
            operations,
            boundaries,
            mean_duration: timeline.mean_duration(),
            calendars,
            deadline: None,
        };
        (subproblem, Sequence { order: (0..count as Node).collect(), units })
    }

    /// The boundary of a job or a unit in a subproblem of `count` operations, added if it is new.
    #[inline(always)]
    fn boundary(
        &mut self,
        boundaries: &mut Vec<Boundary>,
        count: usize,
        owner: u32,
        is_unit: bool,
    ) -> Node {
        let node = (count + boundaries.len()) as Node;
        let boundary =
            Boundary { owner, is_unit, group: node, sibling: node, path_length: [0.0; 2] };
        let place = self.place_of(&boundary);
        if self.nodes[place] == NO_NODE {
            self.nodes[place] = node;
            boundaries.push(boundary);
        }
        self.nodes[place]
    }

    /// Joins the units of each machine in a ring, with as many unused ones as there are nodes for.
    fn ring_groups(
        &mut self,
        boundaries: &mut Vec<Boundary>,
        operations: &[Operation],
        units: &[Node],
    ) {
        let (shop, count) = (self.timeline.shop, operations.len());
        for (operation, &first) in operations.iter().zip(units) {
            let first_place = usize::from(first) - count;
            if boundaries[first_place].sibling != first {
                continue;
            }
            for unit in shop.units(shop.machine(operation.number as usize)) {
                let is_new = self.nodes[shop.job_count() + unit] == NO_NODE;
                if is_new && count + boundaries.len() >= usize::from(NO_NODE) - 1 {
                    continue;
                }
                let node = self.boundary(boundaries, count, unit as u32, true);
                if node != first {
                    let next = std::mem::replace(&mut boundaries[first_place].sibling, node);
                    let boundary = &mut boundaries[usize::from(node) - count];
                    (boundary.group, boundary.sibling) = (first, next);
                }
            }
        }
    }
}
