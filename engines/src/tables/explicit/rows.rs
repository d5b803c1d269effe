//! The rows of an explicit table with their values.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use bitvec::prelude::*;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Environment;
use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::base::value::Value;

/// A set of small numbers, hashed and compared word by word. Its last word is never zero.
#[derive(Clone, Default)]
pub(super) struct Bits(BitVec);

impl Bits {
    pub(super) fn contains(&self, index: usize) -> bool {
        self.0.get(index).is_some_and(|bit| *bit)
    }
}

impl Deref for Bits {
    type Target = BitSlice;

    fn deref(&self) -> &BitSlice {
        &self.0
    }
}

impl PartialEq for Bits {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_raw_slice() == other.0.as_raw_slice()
    }
}

impl Eq for Bits {}

impl Hash for Bits {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_raw_slice().hash(state);
    }
}

impl Extend<usize> for Bits {
    /// Sets the given bits, and grows no further than the word of the last.
    fn extend<I: IntoIterator<Item = usize>>(&mut self, indices: I) {
        let mut words = std::mem::take(&mut self.0).into_vec();
        for index in indices {
            let word = index / usize::BITS as usize;
            let bit = index % usize::BITS as usize;
            words.resize(words.len().max(word + 1), 0);
            words[word] |= 1 << bit;
        }
        self.0 = BitVec::from_vec(words);
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut bits = Bits::default();
        bits.extend(indices);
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
