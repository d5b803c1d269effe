//! The packed state of a row. Each item has its bits at the same position in every table, and the bits of the
//! items that a table lacks are zero, so a join is mask, compare and OR.

use crate::base::bits;

/// Where an item stands in a key. It never crosses a word.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field {
    pub(super) word: u32,
    pub(super) shift: u8,
    pub(super) width: u8,
}

impl Field {
    /// The field of one bit within this field.
    pub(super) fn bit(self, index: u32) -> Field {
        Field { word: self.word, shift: self.shift + index as u8, width: 1 }
    }

    #[inline]
    pub(super) fn mask(self) -> u64 {
        bits::low(self.width.into()) << self.shift
    }
}

/// A fixed number of words. Arrays make the loops below vanish; a vector serves bags of any width.
pub trait Key: Clone + Eq + std::hash::Hash + Send + Sync + AsRef<[u64]> + AsMut<[u64]> {
    fn zero(words: usize) -> Self;

    /// The word of `field`. For a key of one word this says so to the compiler, which can then keep it in a register.
    #[inline(always)]
    fn word_of(&self, field: Field) -> usize {
        if self.as_ref().len() == 1 { 0 } else { field.word as usize }
    }

    #[inline(always)]
    fn get(&self, field: Field) -> u64 {
        self.as_ref()[self.word_of(field)] >> field.shift & bits::low(field.width.into())
    }

    /// ORs `value` into `field`.
    #[inline(always)]
    fn put(&mut self, field: Field, value: u64) {
        let word = self.word_of(field);
        self.as_mut()[word] |= value << field.shift;
    }

    /// Sets all bits of `field`.
    #[inline]
    fn fill(&mut self, field: Field) {
        self.as_mut()[field.word as usize] |= field.mask();
    }

    #[inline]
    fn clear(&mut self, field: Field) {
        self.as_mut()[field.word as usize] &= !field.mask();
    }

    #[inline]
    fn zip(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let mut result = self.clone();
        for (a, &b) in result.as_mut().iter_mut().zip(other.as_ref()) {
            *a = operation(*a, b);
        }
        result
    }

    #[inline]
    fn and(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a & b)
    }

    #[inline]
    fn or(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a | b)
    }

    #[inline]
    fn without(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }

    #[inline]
    fn count_ones(&self) -> u32 {
        self.as_ref().iter().map(|word| word.count_ones()).sum()
    }

    #[inline]
    fn digest(&self) -> u64 {
        digest(self.as_ref())
    }
}

impl<const WORDS: usize> Key for [u64; WORDS] {
    #[inline]
    fn zero(_: usize) -> Self {
        [0; WORDS]
    }
}

impl Key for Vec<u64> {
    fn zero(words: usize) -> Self {
        vec![0; words]
    }
}

/// A hash whose high and low bits both depend on all of `words`.
#[inline]
pub(super) fn digest(words: &[u64]) -> u64 {
    words.iter().fold(0x243f_6a88_85a3_08d3, |state, word| {
        let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}

/// Some bits that must be one, and some that must be zero.
#[derive(Clone, Debug)]
pub(super) struct Pattern<K> {
    pub(super) ones: K,
    pub(super) zeros: K,
}

impl<K: Key> Pattern<K> {
    /// The pattern that every key matches.
    pub(super) fn any(words: usize) -> Self {
        Pattern { ones: K::zero(words), zeros: K::zero(words) }
    }

    pub(super) fn demand(&mut self, bit: Field, value: bool) {
        if value { self.ones.fill(bit) } else { self.zeros.fill(bit) }
    }

    /// A bit for each of up to 64 keys that matches. This has no branch, so it becomes vector instructions.
    #[inline(always)]
    pub(super) fn matching(&self, keys: &[K]) -> u64 {
        let mut matching = 0;
        for (position, key) in keys.iter().enumerate() {
            matching |= u64::from(self.matches(key)) << position;
        }
        matching
    }

    #[inline(always)]
    pub(super) fn matches(&self, key: &K) -> bool {
        let words = key.as_ref().iter().zip(self.ones.as_ref()).zip(self.zeros.as_ref());
        words.fold(0, |wrong, ((key, ones), zeros)| wrong | !key & ones | key & zeros) == 0
    }
}
