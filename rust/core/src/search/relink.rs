//! Path relinking: sequences that lie between two others.

use std::cmp::Reverse;

use super::piece::{BEFORE, Node, Piece, Sequence};
use crate::Time;

/// Each operation's place among those of its machine.
pub struct Ranks(Vec<Node>);

impl Ranks {
    pub fn of(piece: &Piece, sequence: &Sequence) -> Self {
        let mut counts = vec![0; piece.operations.len() + piece.borders.len()];
        let mut ranks = vec![0; sequence.order.len()];
        for node in sequence.order.iter().map(|&node| usize::from(node)) {
            let count = &mut counts[usize::from(piece.border(sequence.units[node]).group)];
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
pub fn deal_units(piece: &Piece, Sequence { order, units }: &mut Sequence) {
    let mut ready: Vec<Time> = piece.borders.iter().map(|it| it.reach[BEFORE] as Time).collect();
    for node in order.iter().map(|&node| usize::from(node)) {
        let (operation, held) = (piece.operations[node], units[node]);
        let rank = |unit: Node| {
            let (free, arrival) = (ready[piece.place(unit)], ready[piece.place(operation.job)]);
            (piece.end(unit, free.max(arrival), operation.duration), Reverse(free), unit)
        };
        let (end, _, unit) = piece.siblings(held).map(rank).fold(rank(held), Ord::min);
        (units[node], ready[piece.place(unit)], ready[piece.place(operation.job)]) =
            (unit, end, end);
    }
}
