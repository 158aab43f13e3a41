//! What one task works on: a whole small shop, or a window of a large one.

use std::sync::Arc;

use super::node::Node;
use crate::model::{Equipment, Shop, Time, timing};

/// How many of a shop's operations surely fit a subproblem, with their boundaries: at most two to
/// each.
pub fn max_operations(shop: &Shop) -> usize {
    let nodes = usize::from(Node::MAX) - 2;
    nodes.saturating_sub(shop.job_count() + shop.unit_count()).max(nodes / 3)
}

/// Stands for all that a job or a unit does outside the subproblem.
#[derive(Clone, Copy)]
pub struct Boundary {
    /// The job's or the unit's number in the shop.
    pub owner: u32,
    pub is_unit: bool,
    /// The first unit of its machine in the subproblem, and the next in their ring.
    pub group: Node,
    pub sibling: Node,
    /// When it is ready for the subproblem, and how long it still needs afterwards.
    pub path_length: [f64; 2],
}

#[derive(Clone, Copy)]
pub struct Operation {
    /// Its number in the shop.
    pub number: u32,
    /// The boundary of its job.
    pub job: Node,
    pub duration: Time,
}

#[derive(Clone)]
pub struct Subproblem {
    pub operations: Vec<Operation>,
    pub boundaries: Vec<Boundary>,
    /// The mean duration in the shop, which is the scale of temperatures.
    pub mean_duration: f64,
    /// Absent if no unit is ever off.
    pub calendars: Option<Arc<Equipment>>,
    /// With calendars, a tail is the time from a latest start to this. A whole shop needs none, as
    /// its tails can follow its makespan.
    pub deadline: Option<Time>,
}

impl Subproblem {
    /// Where a boundary is in `boundaries`.
    pub fn place(&self, boundary: Node) -> usize {
        usize::from(boundary) - self.operations.len()
    }

    pub fn boundary(&self, node: Node) -> &Boundary {
        &self.boundaries[self.place(node)]
    }

    /// The other units of the same machine.
    pub fn siblings(&self, unit: Node) -> impl Iterator<Item = Node> {
        let ring = std::iter::successors(Some(unit), |&node| Some(self.boundary(node).sibling));
        ring.skip(1).take_while(move |&node| node != unit)
    }

    pub fn has_groups(&self) -> bool {
        self.numbered_boundaries().any(|(node, boundary)| boundary.sibling != node)
    }

    /// The earliest end of an operation on a unit.
    #[inline(always)]
    pub fn end(&self, unit: Node, job_ready: Time, unit_free: Time, duration: Time) -> Time {
        let Some(calendars) = self.calendars.as_deref() else {
            return timing::plain_end(job_ready, unit_free, duration);
        };
        let unit = self.boundary(unit).owner as usize;
        timing::earliest_span(Some(calendars), unit, job_ready, unit_free, duration).end
    }

    /// How many machines have work here.
    pub fn machine_count(&self) -> usize {
        self.numbered_boundaries()
            .filter(|&(node, boundary)| boundary.is_unit && boundary.group == node)
            .count()
    }

    pub fn numbered_boundaries(&self) -> impl Iterator<Item = (Node, &Boundary)> {
        (self.operations.len() as Node..).zip(&self.boundaries)
    }
}

/// A solution of a subproblem.
#[derive(Clone)]
pub struct Sequence {
    /// Each operation comes after all that it waits for.
    pub order: Vec<Node>,
    /// By operation, the boundary of its unit.
    pub units: Vec<Node>,
}
