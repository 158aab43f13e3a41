//! The least of many keys, each of which changes in logarithmic time.

#[derive(Default)]
pub struct Tournament<Key> {
    /// A binary tree from index 1, with the entrants as its second half.
    nodes: Vec<Key>,
}

impl<Key: Copy + Ord> Tournament<Key> {
    pub fn reset(&mut self, entrants: usize, absent: Key) {
        self.nodes.clear();
        self.nodes.resize(2 * entrants.max(1), absent);
    }

    #[inline(always)]
    pub fn least(&self) -> Key {
        self.nodes[1]
    }

    #[inline(always)]
    pub fn set(&mut self, entrant: usize, mut key: Key) {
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
    pub fn lower(&mut self, entrant: usize, key: Key) {
        let mut node = self.nodes.len() / 2 + entrant;
        while node > 0 && key < self.nodes[node] {
            self.nodes[node] = key;
            node /= 2;
        }
    }
}
