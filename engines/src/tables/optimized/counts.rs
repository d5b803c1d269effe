//! The counts of a table's rows: exact, in one array, with the same number of 64-bit limbs for each.
//!
//! Invariant: no operation overflows, because a join chooses its width beforehand from the widths of its
//! inputs and the number of pairs that can meet in a row. Should that be wrong, the addition panics, in every build.

use num_bigint::BigUint;

use crate::base::limbs::{add, add_multiple, add_product, bit_length, to_number};

#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// Zero when a run does not count.
    pub(super) limbs: usize,
    /// No count has more bits.
    pub(super) bits: usize,
    pub(super) words: Vec<u64>,
}

impl Counts {
    /// An empty array for counts of up to `bits` bits.
    pub(super) fn new(bits: usize) -> Self {
        Counts { limbs: bits.div_ceil(64), bits, words: Vec::new() }
    }

    /// An empty array of the same width.
    pub(super) fn like(&self) -> Self {
        Counts { words: Vec::new(), ..*self }
    }

    pub(super) fn ones(rows: usize) -> Self {
        Counts { words: vec![1; rows], ..Counts::new(1) }
    }

    pub fn from_numbers(numbers: &[BigUint]) -> Self {
        let mut counts =
            Counts::new(numbers.iter().map(|number| number.bits() as usize).max().unwrap_or(0).max(1));
        for number in numbers {
            counts.words.extend(number.iter_u64_digits().chain(std::iter::repeat(0)).take(counts.limbs));
        }
        counts
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.limbs..][..self.limbs]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.limbs..][..self.limbs]
    }

    /// Short counts take neither a branch on `condition` nor a call of `memset`: each costs more than the rest of
    /// a pair.
    #[inline(always)]
    pub(super) fn clear_if(&mut self, condition: bool, row: usize) {
        let mask = u64::from(condition).wrapping_sub(1);
        match self.row_mut(row) {
            [] => {}
            [only] => *only &= mask,
            [low, high] => {
                *low &= mask;
                *high &= mask;
            }
            limbs if condition => limbs.fill(0),
            _ => {}
        }
    }

    /// For each of `pairs`, adds the product of a left and a right count to one of these.
    pub(super) fn add_products(&mut self, pairs: &[[u32; 3]], left: &Counts, right: &Counts) {
        let rows = pairs.iter().map(|pair| pair.map(|row| row as usize));
        match (self.limbs, right.limbs, right.bits) {
            (0, ..) => {}
            (1, 1, _) if left.limbs == 1 => self.add_short_products(pairs, left, right),
            (2, 1, _) if left.limbs == 2 => self.add_multiples::<2>(pairs, left, right),
            (3, 1, _) if left.limbs == 3 => self.add_multiples::<3>(pairs, left, right),
            (4, 1, _) if left.limbs == 4 => self.add_multiples::<4>(pairs, left, right),
            (3.., 1, 1) => {
                for [x, _, sum] in rows {
                    add(self.row_mut(sum), left.row(x));
                }
            }
            (3.., 1, _) => {
                for [x, y, sum] in rows {
                    add_multiple(self.row_mut(sum), left.row(x), right.words[y]);
                }
            }
            _ => {
                for [x, y, sum] in rows {
                    add_product(self.row_mut(sum), left.row(x), right.row(y));
                }
            }
        }
    }

    /// The same for counts of one limb. It collects the high halves and checks them once, so a pair takes no branch.
    fn add_short_products(&mut self, pairs: &[[u32; 3]], left: &Counts, right: &Counts) {
        let sums = &mut self.words[..];
        let lefts = &left.words[..];
        let rights = &right.words[..];
        let mut excess = 0;
        for &[x, y, sum] in pairs {
            let sum = &mut sums[sum as usize];
            let (low, high) = lefts[x as usize].carrying_mul(rights[y as usize], *sum);
            *sum = low;
            excess |= high;
        }
        assert!(excess == 0, "a count outgrew its limbs");
    }

    /// The same for short counts on the left and single limbs on the right, with the loop over limbs unrolled.
    fn add_multiples<const LIMBS: usize>(&mut self, pairs: &[[u32; 3]], left: &Counts, right: &Counts) {
        let sums = self.words.as_chunks_mut::<LIMBS>().0;
        let counts = left.words.as_chunks::<LIMBS>().0;
        for &[x, y, sum] in pairs {
            add_multiple(&mut sums[sum as usize], &counts[x as usize], right.words[y as usize]);
        }
    }

    /// Takes out of all counts what they plainly share, and narrows them. Returns that factor, unless it is 1.
    pub fn normalize(&mut self) -> Option<BigUint> {
        if self.words.is_empty() {
            return None;
        }
        let first = self.row(0);
        if self.words.chunks_exact(self.limbs).all(|row| row == first) {
            let factor = if first == [1] { None } else { Some(to_number(first)) };
            *self = Counts::ones(self.words.len() / self.limbs);
            return factor;
        }
        let union = union(&self.words, self.limbs);
        let low = union.iter().position(|&limb| limb != 0).unwrap_or(0);
        let zeros = 64 * low + union[low].trailing_zeros() as usize;
        let bits = bit_length(&union);
        // A shift is a pass over all counts, so it must save a limb or half of one.
        let shift = if (bits - zeros).div_ceil(64) < bits.div_ceil(64) || zeros >= 32 { zeros } else { 0 };
        self.narrow(bits - shift, shift);
        if shift == 0 { None } else { Some(BigUint::from(1u8) << shift) }
    }

    /// Narrows the counts without changing them.
    pub(super) fn shrink(&mut self) {
        self.narrow(bit_length(&union(&self.words, self.limbs)).max(1), 0);
    }

    /// Shifts all counts right, after which they have at most `bits` bits.
    fn narrow(&mut self, bits: usize, shift: usize) {
        let old = self.limbs;
        let new = bits.div_ceil(64);
        if new < old || shift > 0 {
            let rows = self.words.len() / old;
            let skip = shift / 64;
            for row in 0..rows {
                for limb in 0..new {
                    let read = |at: usize| if at < old { u128::from(self.words[row * old + at]) } else { 0 };
                    self.words[row * new + limb] =
                        ((read(limb + skip + 1) << 64 | read(limb + skip)) >> (shift % 64)) as u64;
                }
            }
            self.words.truncate(rows * new);
        }
        self.limbs = new;
        self.bits = bits;
    }
}

/// The OR of the numbers of `limbs` limbs in `words`.
pub(super) fn union(words: &[u64], limbs: usize) -> smallvec::SmallVec<[u64; 8]> {
    if limbs == 1 {
        return smallvec::smallvec![words.iter().fold(0, |union, word| union | word)];
    }
    // Eight numbers at a time, so that the inner loop is long enough for vector instructions.
    let mut union = smallvec::smallvec![0; limbs * if words.len() > 64 * limbs { 8 } else { 1 }];
    let all: &mut [u64] = &mut union;
    for run in words.chunks(all.len()) {
        for (union, limb) in all.iter_mut().zip(run) {
            *union |= limb;
        }
    }
    for at in (limbs..all.len()).rev() {
        all[at - limbs] |= all[at];
    }
    union.truncate(limbs);
    union
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    /// The sum of the products of `terms` in `limbs` limbs, or `None` if that panics.
    fn sum_of_products(limbs: usize, terms: &[[BigUint; 2]]) -> Option<BigUint> {
        let side = |side: usize| {
            Counts::from_numbers(&terms.iter().map(|term| term[side].clone()).collect::<Vec<_>>())
        };
        let pairs: Vec<[u32; 3]> = (0..terms.len() as u32).map(|row| [row, row, 0]).collect();
        let add = || {
            let mut sum = Counts { words: vec![0; limbs], ..Counts::new(64 * limbs) };
            sum.add_products(&pairs, &side(0), &side(1));
            to_number(sum.row(0))
        };
        catch_unwind(add).ok()
    }

    #[test]
    fn a_count_of_any_width_is_right_until_it_overflows_and_then_panics() {
        let term = |left: &BigUint, right: u8| [left.clone(), right.into()];
        let one = BigUint::from(1u8);
        for limbs in 1..7 {
            let largest = (&one << (64 * limbs)) - 1u8;
            let third = &largest / 3u8;
            assert_eq!(sum_of_products(limbs, &[term(&third, 2), term(&third, 1)]), Some(largest.clone()));
            // The term after the overflow must not hide it.
            assert_eq!(sum_of_products(limbs, &[term(&third, 4), term(&one, 1)]), None);
            assert_eq!(sum_of_products(limbs, &[term(&largest, 1), term(&one, 1), term(&one, 1)]), None);
        }
    }
}
