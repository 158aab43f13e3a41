//! Many short lists in one allocation.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists<T> {
    /// List `n` is from `offsets[n]` up to `offsets[n + 1]`.
    offsets: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { offsets: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// `count` lists, from pairs of a list's number and an item. Each list keeps their order.
    pub fn from_pairs(count: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        if pairs.is_empty() {
            return Self::default();
        }
        pairs.sort_by_key(|pair| pair.0);
        let mut offsets = vec![0; count + 1];
        for &(list, _) in &pairs {
            offsets[list + 1] += 1;
        }
        for list in 0..count {
            offsets[list + 1] += offsets[list];
        }
        Self { offsets, items: pairs.into_iter().map(|pair| pair.1).collect() }
    }

    /// From one list after another.
    pub fn from_lists(lists: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> Self {
        let (mut offsets, mut items) = (vec![0], Vec::new());
        for list in lists {
            items.extend(list);
            offsets.push(items.len() as u32);
        }
        Self { offsets, items }
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    /// Whether every list is empty.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        match self.offsets.get(list..list + 2) {
            Some(&[first, end]) => &self.items[first as usize..end as usize],
            _ => &[],
        }
    }
}
