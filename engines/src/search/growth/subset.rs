//! A set of small numbers that shrinks along a branch, and grows back at no cost.

/// The members are the first items of a permutation. A branch only reorders those of its own set, so an earlier length gives back
/// an earlier set.
pub(super) struct Subset {
    items: Vec<u32>,
    positions: Vec<u32>,
    pub(super) len: usize,
}

impl Subset {
    pub(super) fn all(len: usize) -> Self {
        let items: Vec<u32> = (0..len as u32).collect();
        Subset { positions: items.clone(), items, len }
    }

    #[inline]
    pub(super) fn contains(&self, item: usize) -> bool {
        (self.positions[item] as usize) < self.len
    }

    pub(super) fn members(&self) -> impl Iterator<Item = usize> {
        self.items[..self.len].iter().map(|&item| item as usize)
    }

    /// Those that have gone since it had `earlier` members.
    pub(super) fn removed_since(&self, earlier: usize) -> impl Iterator<Item = usize> {
        self.items[self.len..earlier].iter().map(|&item| item as usize)
    }

    #[inline]
    pub(super) fn remove(&mut self, member: usize) {
        self.len -= 1;
        let (position, last) = (self.positions[member], self.items[self.len]);
        self.items.swap(position as usize, self.len);
        self.positions.swap(member, last as usize);
    }

    #[inline]
    pub(super) fn retain(&mut self, mut stays: impl FnMut(usize) -> bool) {
        for position in (0..self.len).rev() {
            let member = self.items[position] as usize;
            if !stays(member) {
                self.remove(member);
            }
        }
    }
}
