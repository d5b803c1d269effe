//! The right side of a join, ordered so that the rows that agree with a left row stand together.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashTable;

use super::join_plan::JoinPlan;
use super::key::Key;
use super::table::{Price, Rows};
use crate::base::lists::Lists;

pub(super) struct Index<'j, K: Clone, C: Clone> {
    pub(super) rows: Cow<'j, Rows<K, C>>,
    /// The keys of the rows with their implied flags.
    pub(super) keys: Cow<'j, [K]>,
    /// `None` if each left row is tried against all rows.
    groups: Option<Partners>,
    /// The number of pairs that the join looks at, or in a flipped one the most that can match.
    pub(super) pairs: usize,
}

struct Partners {
    /// The original rows of each group.
    rows: Lists<u32>,
    /// The group of each left row.
    groups: Vec<u32>,
}

/// Numbers the keys by their bits within `mask`.
pub(super) struct KeyGroups<K> {
    mask: K,
    groups: HashTable<(K, u32)>,
}

impl<K: Key> KeyGroups<K> {
    /// The grouping, and the rows of each group. There is one more group at the end, which is empty.
    pub(super) fn of(keys: &[K], mask: &K) -> (Self, Lists<u32>) {
        let mut groups: HashTable<(K, u32)> = HashTable::new();
        let number = |key: &K| {
            let part = key.and(mask);
            let next = groups.len() as u32;
            let entry = groups.entry(part.digest(), |entry| entry.0 == part, |entry| entry.0.digest());
            entry.or_insert((part, next)).get().1
        };
        let numbers: Vec<u32> = keys.iter().map(number).collect();
        let rows = Lists::grouped(groups.len() + 1, numbers.iter().map(|&group| group as usize).zip(0..));
        (KeyGroups { mask: mask.clone(), groups }, rows)
    }

    #[inline]
    fn find(&self, key: &K) -> u32 {
        let part = key.and(&self.mask);
        self.groups
            .find(part.digest(), |entry| entry.0 == part)
            .map_or(self.groups.len() as u32, |entry| entry.1)
    }
}

impl<'j, K: Key, C: Price> Index<'j, K, C> {
    /// Up to `scanned` right rows are simply all tried against each left row.
    pub(super) fn new(
        join_plan: &JoinPlan<'_, K>,
        left: &[K],
        right: &'j Rows<K, C>,
        scanned: usize,
    ) -> Self {
        let mut index = Index {
            rows: Cow::Borrowed(right),
            keys: Cow::Borrowed(&right.keys),
            groups: None,
            pairs: left.len() * right.len(),
        };
        if (right.len() > scanned || join_plan.filter.flipped && right.len() > 1)
            && join_plan.filter.shared.count_ones() > 0
        {
            let (key_groups, rows) = KeyGroups::of(&right.keys, &join_plan.filter.shared);
            if join_plan.filter.flipped {
                index.pairs = left.len() * rows.iter().map(<[u32]>::len).max().unwrap_or(0);
            } else {
                let groups: Vec<u32> = left.iter().map(|key| key_groups.find(key)).collect();
                index.pairs = groups.iter().map(|&group| rows.span(group as usize).len()).sum();
                let mut ordered = right.select(rows.items());
                index.keys = Cow::Owned(std::mem::take(&mut ordered.keys));
                index.rows = Cow::Owned(ordered);
                index.groups = Some(Partners { rows, groups });
            }
        }
        if !join_plan.implied[1].is_empty() {
            for key in index.keys.to_mut().iter_mut() {
                *key = join_plan.with_implied(1, key);
            }
        }
        index
    }

    /// Where the rows stand that can join a left row.
    #[inline]
    pub(super) fn span(&self, left: usize) -> Range<usize> {
        self.groups
            .as_ref()
            .map_or(0..self.keys.len(), |Partners { rows, groups }| rows.span(groups[left] as usize))
    }

    /// The number that a row has in its table.
    pub(super) fn original(&self, row: usize) -> u32 {
        self.groups.as_ref().map_or(row as u32, |Partners { rows, .. }| rows.items()[row])
    }
}
