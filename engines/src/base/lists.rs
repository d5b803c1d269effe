//! Many short lists in one allocation.

use std::ops::{Index, Range};

use smallvec::SmallVec;

/// A sequence of lists that grows at its end only.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lists<T> {
    /// List `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of all lists, one list after the other.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where a list stands in [`items`](Self::items).
    #[inline]
    pub(crate) fn span(&self, list: usize) -> Range<usize> {
        self.starts[list]..self.starts[list + 1]
    }

    pub(crate) fn list_mut(&mut self, list: usize) -> &mut [T] {
        let span = self.span(list);
        &mut self.items[span]
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    /// Each item with the number of its list.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        self.iter().enumerate().flat_map(|(list, items)| items.iter().map(move |item| (list, item)))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + DoubleEndedIterator + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }
}

impl<T: Copy + Ord> Lists<T> {
    /// Adds a list in ascending order and without repeats.
    pub fn push_set(&mut self, list: impl IntoIterator<Item = T>) {
        let mut set: SmallVec<[T; 16]> = list.into_iter().collect();
        set.sort_unstable();
        set.dedup();
        self.items.extend_from_slice(&set);
        self.starts.push(self.items.len());
    }
}

impl<T: Copy> Lists<T> {
    /// Sorts `(list, item)` pairs into `len` lists, keeping their order within each.
    pub fn grouped(len: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // A counting sort. While the items are placed, `starts[list + 1]` is where the next of `list` goes, so it
        // ends as the start of the list after it. Callers pass nested iterators, which only `for_each` runs as
        // nested loops.
        let mut starts = vec![0; len + 2];
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = pairs.clone().next().map_or(Vec::new(), |(_, filler)| vec![filler; starts[len + 1]]);
        pairs.for_each(|(list, item)| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Lists { starts, items }
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Lists::default();
        for list in lists {
            all.push(list);
        }
        all
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.span(list)]
    }
}
