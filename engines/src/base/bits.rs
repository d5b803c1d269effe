//! Small helpers for sets held in a machine word.

/// The truth table of each of six variables: bit `i` of column `v` is bit `v` of `i`.
pub(crate) const COLUMNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// The number of bits that `value` needs.
pub(crate) fn width(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// A word whose lowest `count` bits are set, for `count` from 1 to 64.
#[inline]
pub(crate) fn low(count: u32) -> u64 {
    u64::MAX >> (u64::BITS - count)
}

/// The positions of the bits that are set, in ascending order.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        if word == 0 {
            return None;
        }
        let lowest = word.trailing_zeros();
        word &= word - 1;
        Some(lowest)
    })
}

/// The positions of the set bits of several `words`, the lowest word first.
pub(crate) fn positions(words: impl Iterator<Item = u64> + Clone) -> impl Iterator<Item = usize> + Clone {
    words.enumerate().flat_map(|(index, word)| ones(word).map(move |bit| 64 * index + bit as usize))
}

/// The number with the given limbs, shifted right by `dropped` bits. That must fit in a word.
pub(crate) fn leading(limbs: impl Iterator<Item = u64>, dropped: u64) -> u64 {
    let mut digits = limbs.skip((dropped / 64) as usize).map(u128::from);
    let low = digits.next().unwrap_or(0);
    let high = digits.next().unwrap_or(0);
    ((high << 64 | low) >> (dropped % 64)) as u64
}
