//! Sets of atoms and of literals as plain words, since each decision copies them and takes out many members at once.

use crate::base::bits::positions;
use crate::search::cache::push_number;
use crate::theory::{Lit, Var};

/// Some members of one word of a set.
#[derive(Clone, Copy)]
pub(super) struct Mask {
    word: usize,
    bits: u64,
}

#[derive(Default)]
pub(super) struct Atoms {
    words: Vec<u64>,
}

/// A literal and its complement are neighbours.
#[derive(Default)]
pub(super) struct Literals(Atoms);

impl Atoms {
    pub(super) fn all(count: usize) -> Self {
        let word = |index: usize| u64::MAX >> (64 * (index + 1)).saturating_sub(count);
        Atoms { words: (0..count.div_ceil(64)).map(word).collect() }
    }

    pub(super) fn copy_from(&mut self, other: &Atoms) {
        self.words.clone_from(&other.words);
    }

    #[inline]
    pub(super) fn contains(&self, atom: usize) -> bool {
        self.words[atom / 64] >> (atom % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn remove(&mut self, atom: usize) {
        self.words[atom / 64] &= !(1 << (atom % 64));
    }

    pub(super) fn members(&self) -> impl Iterator<Item = usize> {
        positions(self.words.iter().copied())
    }

    pub(super) fn write(&self, key: &mut Vec<u8>) {
        write_words(self.words.iter().copied(), key);
    }
}

impl Literals {
    pub(super) fn all(var_count: usize) -> Self {
        Literals(Atoms::all(2 * var_count))
    }

    pub(super) fn masks(mut literals: Vec<Lit>) -> Vec<Mask> {
        literals.sort_unstable();
        let mask = |same_word: &[Lit]| Mask {
            word: same_word[0].index() / 64,
            bits: same_word.iter().fold(0, |bits, literal| bits | 1 << (literal.index() % 64)),
        };
        literals.chunk_by(|a, b| a.index() / 64 == b.index() / 64).map(mask).collect()
    }

    pub(super) fn copy_from(&mut self, other: &Literals) {
        self.0.copy_from(&other.0);
    }

    #[inline]
    pub(super) fn contains(&self, literal: Lit) -> bool {
        self.0.contains(literal.index())
    }

    /// Whether it has both `literal` and its complement.
    #[inline]
    pub(super) fn is_free(&self, literal: Lit) -> bool {
        let first = literal.var().positive().index();
        self.0.words[first / 64] >> (first % 64) & 0b11 == 0b11
    }

    #[inline]
    pub(super) fn remove(&mut self, literal: Lit) {
        self.0.remove(literal.index());
    }

    pub(super) fn remove_all(&mut self, masks: &[Mask]) {
        for mask in masks {
            self.0.words[mask.word] &= !mask.bits;
        }
    }

    /// The bit of the positive literal of each free variable.
    fn free_words(&self) -> impl Iterator<Item = u64> + Clone {
        self.0.words.iter().map(|word| word & word >> 1 & 0x5555_5555_5555_5555)
    }

    pub(super) fn free_vars(&self) -> impl Iterator<Item = Var> {
        positions(self.free_words()).map(|index| Lit::new(index).var())
    }

    pub(super) fn write_free_vars(&self, key: &mut Vec<u8>) {
        write_words(self.free_words(), key);
    }
}

/// Each word that is not empty follows its number, and a zero ends them.
fn write_words(words: impl Iterator<Item = u64>, key: &mut Vec<u8>) {
    for (number, word) in (1..).zip(words).filter(|&(_, word)| word != 0) {
        push_number(key, number);
        key.extend(word.to_le_bytes());
    }
    key.push(0);
}
