//! The rows of an explicit table with their values.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Environment;
use crate::base::bits;
use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::base::value::Value;

/// A set of small numbers. Its last word is never zero, so equal sets have equal words.
///
/// With a `BitVec`, going through the members and adding to them took half the time of a join.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Bits(SmallVec<[u64; 2]>);

impl Bits {
    #[inline]
    pub(super) fn contains(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    #[inline]
    pub(super) fn insert(&mut self, index: usize) {
        if self.0.len() <= index / 64 {
            self.0.resize(index / 64 + 1, 0);
        }
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub(super) fn members(&self) -> impl Iterator<Item = usize> + Clone {
        bits::positions(self.0.iter().copied())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of bits that it takes.
    pub(super) fn size(&self) -> usize {
        64 * self.0.len()
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut bits = Bits::default();
        indices.into_iter().for_each(|index| bits.insert(index));
        bits
    }
}

/// What a row takes beside itself.
pub(super) trait Weighty: Hash + Eq {
    fn bits(&self) -> usize;
}

/// Equal rows keep the lower cost, and add their counts at equal cost.
pub(super) struct RowMap<'a, R> {
    values: IndexMap<R, Value, FxBuildHasher>,
    budget: &'a Budget,
    memory: Reservation<'a>,
    bytes: usize,
    /// The bytes of the rows that were offered since the budget was last consulted.
    unchecked_bytes: usize,
}

impl<'a, R: Weighty> RowMap<'a, R> {
    pub(super) fn new(environment: &Environment<'a>) -> Self {
        RowMap {
            values: IndexMap::default(),
            budget: environment.budget,
            memory: environment.budget.reservation(),
            bytes: 0,
            unchecked_bytes: 0,
        }
    }

    pub(super) fn add(&mut self, row: R, value: Value) -> Result<(), Halt> {
        // The interpretations that a row's bits stand for are shared, but they are many.
        let (before, bytes) = (self.len(), 3 * size_of::<(R, Value)>() + row.bits() / 2);
        self.values.entry(row).or_default().add(value);
        self.bytes += bytes * (self.len() - before);
        self.unchecked_bytes += bytes;
        if self.unchecked_bytes > 1 << 16 {
            self.unchecked_bytes = 0;
            self.budget.check()?;
            self.memory
                .resize(self.bytes, || format!("a table of {before} rows with explicit counterwitnesses"))?;
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&R, &Value)> {
        self.values.iter()
    }
}

impl<R> IntoIterator for RowMap<'_, R> {
    type Item = (R, Value);
    type IntoIter = indexmap::map::IntoIter<R, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.into_iter()
    }
}
