//! Collects the pairs of a join into rows: those with the same key merge, the cheapest win, and their counts add.

use std::hint::select_unpredictable;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::key::Key;
use super::table::{Price, Rows};

/// The pairs in hand: the joined key of each, and its left, right and joined row.
pub(super) struct Batch<K> {
    pub(super) keys: Vec<K>,
    pub(super) pairs: Vec<[u32; 3]>,
}

impl<K: Key> Batch<K> {
    #[inline(always)]
    pub(super) fn push(&mut self, key: K, left: u32, right: u32) {
        self.keys.push(key);
        self.pairs.push([left, right, 0]);
    }

    /// Like `Vec::retain`, but without a branch on what `keep` says.
    #[inline(always)]
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut K, [u32; 3]) -> bool) {
        let keys = &mut self.keys[..self.pairs.len()];
        let mut kept = 0;
        let pairs = &mut self.pairs[..];
        for index in 0..pairs.len() {
            let stays = keep(&mut keys[index], pairs[index]);
            keys.swap(kept, index);
            pairs[kept] = pairs[index];
            kept += usize::from(stays);
        }
        self.keys.truncate(kept);
        self.pairs.truncate(kept);
    }
}

/// How a key finds the row that has it already.
pub(super) enum Merger {
    /// No two pairs have the same key.
    Distinct,
    /// For each key as a number, one more than its row, or zero.
    Dense(Vec<u32>),
    Sparse(HashTable<u32>),
}

impl Merger {
    /// Declares that no key to come is that of a row so far.
    pub(super) fn start_partition(&mut self) {
        if let Merger::Sparse(known) = self {
            known.clear();
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Merger::Distinct => 0,
            Merger::Dense(numbers) => 4 * numbers.len(),
            Merger::Sparse(known) => 6 * known.capacity(),
        }
    }

    /// Adds a batch to `rows`. Leaves in it the pairs that have their row's cost, each with that row, and no key.
    pub(super) fn add<K: Key, C: Price>(
        &mut self,
        rows: &mut Rows<K, C>,
        batch: &mut Batch<K>,
        sides: [&Rows<K, C>; 2],
    ) {
        self.find_rows(&mut rows.keys, batch);
        rows.counts.words.resize(rows.keys.len() * rows.counts.limbs, 0);
        keep_cheapest(rows, &mut batch.pairs, sides);
        rows.counts.add_products(&batch.pairs, &sides[0].counts, &sides[1].counts);
    }

    fn find_rows<K: Key>(&mut self, keys: &mut Vec<K>, Batch { keys: new_keys, pairs }: &mut Batch<K>) {
        let before = keys.len() as u32;
        match self {
            Merger::Distinct => {
                for (pair, row) in pairs.iter_mut().zip(before..) {
                    pair[2] = row;
                }
            }
            Merger::Dense(numbers) => {
                // The new keys move to the front of the batch, without a branch on whether a key is new.
                let mut fresh = 0;
                for (index, pair) in pairs.iter_mut().enumerate() {
                    let number = &mut numbers[new_keys[index].as_ref()[0] as usize];
                    new_keys.swap(fresh as usize, index);
                    fresh += u32::from(*number == 0);
                    *number = select_unpredictable(*number == 0, before + fresh, *number);
                    pair[2] = *number - 1;
                }
                new_keys.truncate(fresh as usize);
            }
            Merger::Sparse(known) => {
                for (key, pair) in new_keys.drain(..).zip(pairs) {
                    pair[2] = match known.entry(
                        key.digest(),
                        |&row| keys[row as usize] == key,
                        |&row| keys[row as usize].digest(),
                    ) {
                        Entry::Occupied(entry) => *entry.get(),
                        Entry::Vacant(entry) => {
                            keys.push(key);
                            *entry.insert(keys.len() as u32 - 1).get()
                        }
                    };
                }
            }
        }
        keys.append(new_keys);
    }
}

/// Lowers each row's cost to that of its cheapest pair, and drops what is dearer: pairs, and counts so far.
fn keep_cheapest<K: Key, C: Price>(
    rows: &mut Rows<K, C>,
    pairs: &mut Vec<[u32; 3]>,
    [left, right]: [&Rows<K, C>; 2],
) {
    let Rows { keys, costs: Some(costs), counts } = rows else { return };
    let cost = |pair: &[u32; 3]| left.cost(pair[0] as usize).plus(&right.cost(pair[1] as usize));
    let paid: Vec<C> = pairs.iter().map(cost).collect();
    costs.resize(keys.len(), paid.iter().max().cloned().unwrap_or_default());
    for (pair, cost) in pairs.iter().zip(&paid) {
        let least = &mut costs[pair[2] as usize];
        let is_cheaper = cost < least;
        counts.clear_if(is_cheaper, pair[2] as usize);
        *least = select_unpredictable(is_cheaper, cost.clone(), std::mem::take(least));
    }
    let mut kept = 0;
    for (index, cost) in paid.iter().enumerate() {
        pairs[kept] = pairs[index];
        kept += usize::from(*cost == costs[pairs[index][2] as usize]);
    }
    pairs.truncate(kept);
}
