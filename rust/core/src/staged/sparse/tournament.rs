//! The least of many keys, each of which changes in logarithmic time.

pub const ABSENT: u128 = u128::MAX;

#[derive(Default)]
pub struct Tournament {
    /// A binary tree from index 1, with the entrants as its second half.
    nodes: Vec<u128>,
}

impl Tournament {
    pub fn reset(&mut self, entrants: usize) {
        self.nodes.clear();
        self.nodes.resize(2 * entrants.max(1), ABSENT);
    }

    #[inline(always)]
    pub fn least(&self) -> u128 {
        self.nodes[1]
    }

    #[inline(always)]
    pub fn set(&mut self, entrant: usize, mut key: u128) {
        let mut node = self.nodes.len() / 2 + entrant;
        while node > 1 {
            self.nodes[node] = key;
            key = key.min(self.nodes[node ^ 1]);
            node /= 2;
        }
        self.nodes[1] = key;
    }

    /// Gives an entrant `key` if that is less than the one it has.
    #[inline(always)]
    pub fn lower(&mut self, entrant: usize, key: u128) {
        let mut node = self.nodes.len() / 2 + entrant;
        while node > 0 && key < self.nodes[node] {
            self.nodes[node] = key;
            node /= 2;
        }
    }
}
