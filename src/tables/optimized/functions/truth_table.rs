//! Functions as truth tables. Variables 0 to 5 pick a bit within a word, and the others pick the word.
//!
//! A table is as short as it can be: one that does not depend on its last variable loses its upper half. A
//! shorter table stands for itself repeated.

use super::{Clause, Operation};
use crate::base::bits::COLUMNS;

const IN_WORD: u32 = 6;

pub(super) fn conjunction(clauses: &[Clause], result: &mut Vec<u64>) {
    let slots = clauses.iter().flat_map(|clause| clause.negative.iter().chain(&clause.positive));
    result.resize(slots.max().map_or(1, |&last| 1 << (last + 1).saturating_sub(IN_WORD)), u64::MAX);
    for clause in clauses {
        let negative = split(&clause.negative);
        let positive = split(&clause.positive);
        let within = columns(negative.within).fold(0, |word, (column, _)| word | !column);
        let within = columns(positive.within).fold(within, |word, (column, _)| word | column);
        for (index, word) in result.iter_mut().enumerate() {
            if !index & negative.across | index & positive.across == 0 {
                *word &= within;
            }
        }
    }
    trim(result);
}

pub(super) fn combine(f: &[u64], g: &[u64], operation: &Operation, result: &mut Vec<u64>) -> bool {
    let (f, g) = (words(f), words(g));
    result.resize(f.len().max(g.len()), 0);
    // Each flag's claim is made good by one side, while the other side has the flag off.
    let Split { within, across } = split(&operation.convolved);
    let flags = across << IN_WORD | within;
    let mut off_in_f = flags;
    loop {
        or_product(result, f, off_in_f, g, flags & !off_in_f);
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

/// The column of each variable in `set`, and the distance between its two values.
fn columns(set: usize) -> impl Iterator<Item = (u64, u32)> + Clone {
    (0..IN_WORD).filter(move |slot| set >> slot & 1 == 1).map(|slot| (COLUMNS[slot as usize], 1 << slot))
}

/// `result |= f & g`, where each of the two has a set of variables fixed to false.
#[inline]
fn or_product(result: &mut [u64], f: &[u64], off_in_f: usize, g: &[u64], off_in_g: usize) {
    // Multiplying by the distances at which a bit repeats copies it there, for no two copies overlap.
    let reader = |table: &[u64], off: usize| {
        let spread = |(mask, copies): (u64, u64), (column, distance): (u64, u32)| {
            (mask & !column, copies | copies << distance)
        };
        let (mask, copies) = columns(off % 64).fold((u64::MAX, 1), spread);
        (mask, copies, (table.len() - 1) & !(off >> IN_WORD))
    };
    let (f_mask, f_copies, f_index) = reader(f, off_in_f);
    let (g_mask, g_copies, g_index) = reader(g, off_in_g);
    for (index, word) in result.iter_mut().enumerate() {
        *word |= ((f[index & f_index] & f_mask) * f_copies) & ((g[index & g_index] & g_mask) * g_copies);
    }
}

/// Makes the table independent of `slot`, with `merge` of its values for false and true.
#[inline]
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
