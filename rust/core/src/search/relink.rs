//! Path relinking: sequences that lie between two others.

use super::piece::{Node, Sequence};

/// Each operation's place among those of its unit.
pub struct Ranks(Vec<Node>);

impl Ranks {
    pub fn of(sequence: &Sequence) -> Self {
        let mut counts = vec![0; 3 * sequence.order.len()];
        let mut ranks = vec![0; sequence.order.len()];
        for node in sequence.order.iter().map(|&node| usize::from(node)) {
            let count = &mut counts[usize::from(sequence.units[node])];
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
