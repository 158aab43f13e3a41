//! What one task works on: a whole small shop, or a window of a large one.

use std::sync::Arc;

use crate::{Equipment, Shop, Time};

/// An operation of a piece or, after those, one of its borders.
pub type Node = u16;

/// How many of a shop's operations surely fit a piece, with their borders: at most two to each.
pub fn most_operations(shop: &Shop) -> usize {
    let nodes = usize::from(Node::MAX) - 2;
    nodes.saturating_sub(shop.job_count() + shop.unit_count()).max(nodes / 3)
}

/// The two directions of time.
pub const BEFORE: usize = 0;
pub const AFTER: usize = 1;

/// A value for every node there could be, so that indexing needs no check.
pub struct Table<T>(Box<[T; 1 << Node::BITS]>);

impl<T: Clone + Default> Default for Table<T> {
    fn default() -> Self {
        let cells = vec![T::default(); 1 << Node::BITS].into_boxed_slice();
        Self(cells.try_into().ok().expect("the lengths are equal"))
    }
}

/// For hot loops, where the compiler would otherwise fetch the box's address after each store.
impl<T> Table<T> {
    pub fn cells(&self) -> &[T; 1 << Node::BITS] {
        &self.0
    }

    pub fn cells_mut(&mut self) -> &mut [T; 1 << Node::BITS] {
        &mut self.0
    }
}

impl<T> std::ops::Index<Node> for Table<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: Node) -> &T {
        &self.0[usize::from(node)]
    }
}

impl<T> std::ops::IndexMut<Node> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.0[usize::from(node)]
    }
}

/// Stands for all that a job or a unit does outside the piece.
#[derive(Clone, Copy)]
pub struct Border {
    /// The job's or the unit's number in the shop.
    pub owner: u32,
    pub is_unit: bool,
    /// The first unit of its machine in the piece, and the next in their ring.
    pub group: Node,
    pub sibling: Node,
    /// When it is ready for the piece, and how long it still needs afterwards.
    pub reach: [f64; 2],
}

#[derive(Clone, Copy)]
pub struct Operation {
    /// Its number in the shop.
    pub number: u32,
    /// The border of its job.
    pub job: Node,
    pub duration: Time,
}

pub struct Piece {
    pub operations: Vec<Operation>,
    pub borders: Vec<Border>,
    /// The mean duration in the shop, which is the scale of temperatures.
    pub grain: f64,
    /// Absent if no unit is ever off.
    pub calendars: Option<Arc<Equipment>>,
    /// With calendars, a tail is the time from a latest start to this. A whole shop needs none, as
    /// its tails can follow its makespan.
    pub deadline: Option<Time>,
}

impl Piece {
    /// Where a border is in `borders`.
    pub fn place(&self, border: Node) -> usize {
        usize::from(border) - self.operations.len()
    }

    pub fn border(&self, node: Node) -> &Border {
        &self.borders[self.place(node)]
    }

    /// The other units of the same machine.
    pub fn siblings(&self, unit: Node) -> impl Iterator<Item = Node> {
        let ring = std::iter::successors(Some(unit), |&node| Some(self.border(node).sibling));
        ring.skip(1).take_while(move |&node| node != unit)
    }

    pub fn has_groups(&self) -> bool {
        self.numbered_borders().any(|(node, border)| border.sibling != node)
    }

    /// The end of work on a unit that is ready for it at `ready`.
    #[inline(always)]
    pub fn end(&self, unit: Node, ready: Time, duration: Time) -> Time {
        match &self.calendars {
            Some(calendars) => calendars.span(self.border(unit).owner as usize, ready, duration)[1],
            None => ready + duration,
        }
    }

    pub fn numbered_borders(&self) -> impl Iterator<Item = (Node, &Border)> {
        (self.operations.len() as Node..).zip(&self.borders)
    }
}

/// A solution of a piece.
#[derive(Clone)]
pub struct Sequence {
    /// Each operation comes after all that it waits for.
    pub order: Vec<Node>,
    /// By operation, the border of its unit.
    pub units: Vec<Node>,
}
