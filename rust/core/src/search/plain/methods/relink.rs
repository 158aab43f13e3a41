//! Path relinking: sequences that lie between two others.

use std::cmp::Reverse;

use crate::model::Time;
use crate::model::timing::UnitRank;
use crate::search::plain::graph::node::{BEFORE, Node};
use crate::search::plain::graph::subproblem::{Sequence, Subproblem};

/// Each operation's place among those of its machine.
pub struct Ranks(Vec<Node>);

impl Ranks {
    pub fn of(subproblem: &Subproblem, sequence: &Sequence) -> Self {
        let mut counts = vec![0; subproblem.operations.len() + subproblem.boundaries.len()];
        let mut ranks = vec![0; sequence.order.len()];
        for node in sequence.order.iter().map(|&node| usize::from(node)) {
            let count = &mut counts[usize::from(subproblem.boundary(sequence.units[node]).group)];
            ranks[node] = *count;
            *count += 1;
        }
        Self(ranks)
    }

    /// Spearman's footrule: between one and two times the number of pairs in opposite order.
    pub fn distance(&self, other: &Self) -> u64 {
        self.0.iter().zip(&other.0).map(|(&a, &b)| u64::from(a.abs_diff(b))).sum()
    }
}

/// Moves every operation `percent` of the way to its place in `guide`. A pair that the two have in
/// the same order keeps it, and so every route does.
pub fn relink(sequence: &mut Sequence, guide: &Sequence, percent: u32) {
    let mut places = vec![0; guide.order.len()];
    for (order, weight) in [(&sequence.order, 100 - percent), (&guide.order, percent)] {
        for (place, &node) in (0..).zip(order) {
            places[usize::from(node)] += weight * place;
        }
    }
    sequence.order.sort_by_key(|&node| places[usize::from(node)]);
}

/// Gives each operation in turn the unit of its machine on which it ends first.
pub fn assign_units(subproblem: &Subproblem, sequence: &mut Sequence) {
    let Sequence { order, units } = sequence;
    let mut ready: Vec<Time> =
        subproblem.boundaries.iter().map(|boundary| boundary.path_length[BEFORE] as Time).collect();
    for node in order.iter().map(|&node| usize::from(node)) {
        let (operation, held) = (subproblem.operations[node], units[node]);
        let job = subproblem.place(operation.job);
        let rank = |unit: Node| {
            let free = ready[subproblem.place(unit)];
            let end = subproblem.end(unit, ready[job], free, operation.duration);
            UnitRank { end, free: Reverse(free), unit: unit.into() }
        };
        let best = subproblem.siblings(held).map(rank).fold(rank(held), Ord::min);
        units[node] = best.unit as Node;
        ready[subproblem.place(units[node])] = best.end;
        ready[job] = best.end;
    }
}
