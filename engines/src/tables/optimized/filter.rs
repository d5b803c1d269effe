//! Which pairs of rows a join lets through. Given the left row, nearly all conditions come down to one pattern
//! for the right row, so the loop over right rows is a single comparison. Where the right side has only a few rows,
//! the filter is *flipped*, and all that is said here of the two sides holds the other way round.

use smallvec::SmallVec;

use super::key::{Field, Key, Pattern};

/// A bit of a key and a value for it.
pub(super) type Bit = (Field, bool);

/// What one row asks of its partners: to match one pattern, and none of some others.
pub(super) struct Demand<'f, K> {
    wanted: Pattern<K>,
    unwanted: SmallVec<[&'f Pattern<K>; 8]>,
}

impl<K: Key> Demand<'_, K> {
    pub(super) fn patterns(&self) -> usize {
        1 + self.unwanted.len()
    }

    /// A bit for each of up to 64 keys that meets the demand.
    #[inline(always)]
    pub(super) fn matching(&self, keys: &[K]) -> u64 {
        let mut matching = self.wanted.matching(keys);
        for pattern in &self.unwanted {
            matching &= if matching == 0 { 0 } else { !pattern.matching(keys) };
        }
        matching
    }
}

pub(super) struct Filter<K> {
    pub(super) flipped: bool,
    /// The bits on which both sides must agree.
    pub(super) shared: K,
    /// The bits that only one side may have.
    pub(super) exclusive: K,
    /// The bits that some side must have.
    pub(super) required: K,
    /// For each value: the left bits that demand something of the right when they have it, and those demands in
    /// the order of the bits.
    triggers: [(K, Vec<Pattern<K>>); 2],
    /// A left pattern, and a bit that the right row must have then.
    demands: Vec<(Pattern<K>, Pattern<K>)>,
    /// No pair may match both of these.
    forbidden: Vec<[Pattern<K>; 2]>,
    /// The effort for a left row.
    pub(super) effort: u64,
}

impl<K: Key> Filter<K> {
    pub(super) fn new(words: usize, flipped: bool) -> Self {
        let zero = || K::zero(words);
        let triggers = [(zero(), Vec::new()), (zero(), Vec::new())];
        Filter {
            flipped,
            shared: zero(),
            exclusive: zero(),
            required: zero(),
            triggers,
            demands: Vec::new(),
            forbidden: Vec::new(),
            effort: 1,
        }
    }

    /// Rules out the pairs that have all the given bits on the left and on the right.
    ///
    /// The clause `a | b`, with `a` on the left and `b` on the right, rules out `a = 0, b = 0`. So a left row with
    /// `a = 0` demands `b = 1`, and one with `a = 1` demands nothing.
    pub(super) fn forbid(&mut self, left: &[Bit], right: &[Bit]) {
        let (left, right) = if self.flipped { (right, left) } else { (left, right) };
        let words = self.shared.as_ref().len();
        let pattern = |bits: &[Bit], negated: bool| {
            let mut pattern = Pattern::any(words);
            for &(bit, value) in bits {
                pattern.demand(bit, value != negated);
            }
            pattern
        };
        match (left, right) {
            (&[(bit, value)], &[(theirs, their_value)]) => {
                let (mask, demands) = &mut self.triggers[usize::from(value)];
                let rank = rank(mask.as_ref(), bit.word as usize, bit.shift.into());
                if mask.get(bit) == 0 {
                    mask.fill(bit);
                    demands.insert(rank, Pattern::any(words));
                }
                demands[rank].demand(theirs, !their_value);
            }
            (_, [_]) => self.demands.push((pattern(left, false), pattern(right, true))),
            _ => self.forbidden.push([pattern(left, false), pattern(right, false)]),
        }
        self.effort = 1
            + (self.demands.len() + self.forbidden.len()) as u64 / 4
            + self.triggers[1].1.len().min(8) as u64 / 2;
    }

    /// What a right row must look like to join `left`, if any can.
    #[inline(always)]
    pub(super) fn demand(&self, left: &K) -> Option<Demand<'_, K>> {
        let mut ones = left.and(&self.shared).or(&self.required.without(left));
        let mut zeros = self.shared.without(left).or(&left.and(&self.exclusive));
        for ((mask, demands), flip) in
            self.triggers.iter().zip([u64::MAX, 0]).filter(|((_, all), _)| !all.is_empty())
        {
            for (word, (&bits, &wanted)) in left.as_ref().iter().zip(mask.as_ref()).enumerate() {
                let mut active = (bits ^ flip) & wanted;
                while active != 0 {
                    let demand = &demands[rank(mask.as_ref(), word, active.trailing_zeros())];
                    ones = ones.or(&demand.ones);
                    zeros = zeros.or(&demand.zeros);
                    active &= active - 1;
                }
            }
        }
        for (mine, theirs) in &self.demands {
            let mask = u64::from(mine.matches(left)).wrapping_neg();
            ones = ones.zip(&theirs.ones, |ones, theirs| ones | theirs & mask);
            zeros = zeros.zip(&theirs.zeros, |zeros, theirs| zeros | theirs & mask);
        }
        let mut unwanted = SmallVec::new();
        for [mine, theirs] in &self.forbidden {
            if mine.matches(left) {
                unwanted.push(theirs);
            }
        }
        let is_possible = ones.as_ref().iter().zip(zeros.as_ref()).all(|(ones, zeros)| ones & zeros == 0);
        if is_possible { Some(Demand { wanted: Pattern { ones, zeros }, unwanted }) } else { None }
    }
}

/// The number of bits of `mask` before the given one.
#[inline(always)]
fn rank(mask: &[u64], word: usize, shift: u32) -> usize {
    let below = mask[..word].iter().map(|bits| bits.count_ones()).sum::<u32>();
    (below + (mask[word] & !(u64::MAX << shift)).count_ones()) as usize
}
