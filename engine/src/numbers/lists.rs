//! Many short lists in two allocations.

use std::ops::{Index, Range};

#[derive(Clone, Debug, Default)]
pub(crate) struct Lists<T> {
    /// Where each list starts, then where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Deals items into `count` lists, each of which keeps their order.
    #[inline]
    pub fn group(count: usize, items: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0_u32; count + 2];
        items.clone().for_each(|(list, _)| starts[list + 2] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut dealt = vec![T::default(); total as usize];
        items.for_each(|(list, item)| {
            dealt[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, items: dealt }
    }

    /// No lists yet, and room for so many with so many items in all.
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        Self { starts: Vec::with_capacity(lists + 1), items: Vec::with_capacity(items) }
    }

    /// Adds one more list.
    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.starts.resize(self.starts.len().max(1), 0);
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }
}

impl<T> Lists<T> {
    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// Where a list stands among the items of all.
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    /// The items of all lists, one list after another.
    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}
