//! The nodes of a graph, and tables of values for them.

/// An operation of a subproblem or, after those, one of its boundaries.
pub type Node = u16;

/// The two directions of time.
pub const BEFORE: usize = 0;
pub const AFTER: usize = 1;

pub type Cells<T> = [T; 1 << Node::BITS];

/// A value for every node there could be, so that indexing needs no check.
pub struct NodeTable<T>(Box<Cells<T>>);

impl<T: Clone + Default> Default for NodeTable<T> {
    fn default() -> Self {
        let cells = vec![T::default(); 1 << Node::BITS].into_boxed_slice();
        Self(cells.try_into().ok().expect("the lengths are equal"))
    }
}

/// For hot loops, where the compiler would otherwise fetch the box's address after each store.
impl<T> NodeTable<T> {
    pub fn cells(&self) -> &Cells<T> {
        &self.0
    }

    pub fn cells_mut(&mut self) -> &mut Cells<T> {
        &mut self.0
    }
}

impl<T> std::ops::Index<Node> for NodeTable<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: Node) -> &T {
        &self.0[usize::from(node)]
    }
}

impl<T> std::ops::IndexMut<Node> for NodeTable<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.0[usize::from(node)]
    }
}
