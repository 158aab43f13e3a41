//! For each node, a set of other nodes of its machine.

use super::problem::Problem;

pub struct Rivals {
    /// A bit for each node of the machine, in `width` words for each node.
    words: Vec<u64>,
    width: usize,
}

impl Rivals {
    /// All sets empty.
    pub fn new(problem: &Problem) -> Self {
        let longest = problem.queues.iter().map(|queue| queue.len()).max().unwrap_or(1);
        let width = longest.div_ceil(64);
        Self { words: vec![0; width * problem.nodes.len()], width }
    }

    /// Adds a rival to a node's set, or takes it out again.
    #[inline]
    pub fn toggle(&mut self, problem: &Problem, node: usize, rival: usize) {
        let place = rival - problem.nodes[node].first_rival;
        self.words[node * self.width + place / 64] ^= 1 << (place % 64);
    }

    #[inline(always)]
    pub fn for_each(&self, problem: &Problem, node: usize, visit: impl FnMut(usize)) {
        self.visit_from(node, problem.nodes[node].first_rival, 0, visit);
    }

    /// Only those with a higher number, so that a pass over all nodes meets each pair once.
    #[inline(always)]
    pub fn for_each_above(&self, problem: &Problem, node: usize, visit: impl FnMut(usize)) {
        let first_rival = problem.nodes[node].first_rival;
        self.visit_from(node, first_rival, node - first_rival, visit);
    }

    #[inline(always)]
    fn visit_from(
        &self,
        node: usize,
        first_rival: usize,
        place: usize,
        mut visit: impl FnMut(usize),
    ) {
        let mut mask = u64::MAX << (place % 64);
        for word in place / 64..self.width {
            let mut left = self.words[node * self.width + word] & mask;
            while left != 0 {
                visit(first_rival + 64 * word + left.trailing_zeros() as usize);
                left &= left - 1;
            }
            mask = u64::MAX;
        }
    }
}
