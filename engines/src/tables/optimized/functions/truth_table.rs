//! Functions as truth tables. Variables 0 to 5 pick a bit within a word, and the others pick the word.
//!
//! A table is as short as it can be: one that does not depend on its last variable loses its upper half. A
//! shorter table stands for itself repeated.

use super::{Clause, Operation};
use crate::base::bits::{self, COLUMNS};

const IN_WORD: u32 = 6;

/// Long tables are worked on in blocks of this many words, which become vector instructions.
const BLOCK: usize = 8;

pub(super) fn conjunction(clauses: &[Clause], result: &mut Vec<u64>) {
    let slots = clauses.iter().flat_map(|clause| clause.negative.iter().chain(&clause.positive));
    result.resize(slots.max().map_or(1, |&last| 1 << (last + 1).saturating_sub(IN_WORD)), u64::MAX);
    for clause in clauses {
        let negative = split(&clause.negative);
        let positive = split(&clause.positive);
        let within = columns(negative.within).fold(0, |word, column| word | !column);
        let within = columns(positive.within).fold(within, |word, column| word | column);
        for (index, word) in result.iter_mut().enumerate() {
            if !index & negative.across | index & positive.across == 0 {
                *word &= within;
            }
        }
    }
    trim(result);
}

#[inline(always)]
pub(super) fn combine(f: &[u64], g: &[u64], operation: &Operation, result: &mut Vec<u64>) -> bool {
    let (f, g) = (words(f), words(g));
    result.resize(f.len().max(g.len()), 0);
    // Each flag's claim is made good by one side, while the other side has the flag off.
    let Split { within, across } = split(&operation.convolved);
    let flags = across << IN_WORD | within;
    let mut off_in_f = flags;
    loop {
        let (f, g) = (Cofactor::new(f, off_in_f), Cofactor::new(g, flags & !off_in_f));
        if result.len() < BLOCK {
            or_product::<1>(result, &f, &g)
        } else {
            or_product::<BLOCK>(result, &f, &g)
        }
        if off_in_f == 0 {
            break;
        }
        off_in_f = (off_in_f - 1) & flags;
    }

    for &slot in &operation.closed {
        merge_halves(result, slot, |_, on| on);
    }
    let origin =
        operation.origin.as_ref().map(|flags| flags.iter().fold(0, |point, slot| point | 1usize << slot));
    for &slot in &operation.forgotten {
        if origin.is_some_and(|origin| holds(result, origin | 1 << slot)) {
            return false;
        }
        merge_halves(result, slot, |off, on| off | on);
    }
    trim(result);
    true
}

#[inline]
pub(super) fn implies(f: &[u64], g: &[u64]) -> bool {
    let (f, g) = (words(f), words(g));
    (0..f.len().max(g.len())).all(|index| f[index & (f.len() - 1)] & !g[index & (g.len() - 1)] == 0)
}

/// The values where one or two of the first 15 variables are true.
pub(super) fn sample(function: &[u64]) -> u128 {
    let mut sample = 0;
    for second in 0..15 {
        for first in 0..=second {
            sample = sample << 1 | u128::from(holds(function, 1 << first | 1 << second));
        }
    }
    sample
}

#[inline]
pub(super) fn holds(function: &[u64], point: usize) -> bool {
    let table = words(function);
    table[(point >> IN_WORD) & (table.len() - 1)] >> (point % 64) & 1 == 1
}

fn words(function: &[u64]) -> &[u64] {
    if function.is_empty() { &[u64::MAX] } else { function }
}

/// A set of variables, as those that pick a bit within a word and those that pick the word.
struct Split {
    within: usize,
    across: usize,
}

fn split(slots: &[u32]) -> Split {
    let all = slots.iter().fold(0, |all, slot| all | 1usize << slot);
    Split { within: all % 64, across: all >> IN_WORD }
}

/// The column of each variable in `set`.
fn columns(set: usize) -> impl Iterator<Item = u64> {
    bits::ones(set as u64).map(|slot| COLUMNS[slot as usize])
}

/// Reads a table with some variables fixed to false.
struct Cofactor<'t> {
    table: &'t [u64],
    /// The bits of an index that count.
    index_mask: usize,
    fixed_in_word: usize,
}

impl<'t> Cofactor<'t> {
    #[inline(always)]
    fn new(table: &'t [u64], off: usize) -> Self {
        Cofactor { table, index_mask: (table.len() - 1) & !(off >> IN_WORD), fixed_in_word: off % 64 }
    }

    /// The words from `start` on, which is a multiple of `N`.
    #[inline(always)]
    fn words<const N: usize>(&self, start: usize) -> [u64; N] {
        let mut words: [u64; N] = if self.index_mask & (N - 1) == N - 1 {
            *self.table[start & self.index_mask..].first_chunk().expect("the table has whole blocks")
        } else {
            std::array::from_fn(|offset| self.table[(start + offset) & self.index_mask])
        };
        for slot in bits::ones(self.fixed_in_word as u64) {
            for word in &mut words {
                let off = *word & !COLUMNS[slot as usize];
                *word = off | off << (1 << slot);
            }
        }
        words
    }
}

/// `result |= f & g`, `N` words at a time.
#[inline(always)]
fn or_product<const N: usize>(result: &mut [u64], f: &Cofactor<'_>, g: &Cofactor<'_>) {
    for (words, start) in result.as_chunks_mut::<N>().0.iter_mut().zip((0..).step_by(N)) {
        let (mine, theirs) = (f.words::<N>(start), g.words::<N>(start));
        for offset in 0..N {
            words[offset] |= mine[offset] & theirs[offset];
        }
    }
}

/// Makes the table independent of `slot`, with `merge` of its values for false and true.
#[inline(always)]
fn merge_halves(table: &mut [u64], slot: u32, merge: impl Fn(u64, u64) -> u64) {
    if slot < IN_WORD {
        let off = !COLUMNS[slot as usize];
        let distance = 1 << slot;
        for word in table {
            let merged = merge(*word, *word >> distance) & off;
            *word = merged | merged << distance;
        }
    } else {
        let half = 1 << (slot - IN_WORD);
        for block in table.chunks_exact_mut(2 * half) {
            let (off, on) = block.split_at_mut(half);
            for (off, on) in off.iter_mut().zip(on) {
                *off = merge(*off, *on);
                *on = *off;
            }
        }
    }
}

fn trim(table: &mut Vec<u64>) {
    while table.len() > 1 && table[..table.len() / 2] == table[table.len() / 2..] {
        table.truncate(table.len() / 2);
    }
    if table[..] == [u64::MAX] {
        table.clear();
    }
}
