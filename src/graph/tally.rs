//! What a table must know of a counter.
//!
//! The bounds of a counter cut its sums into intervals, and each guard depends only on the interval in which
//! the final sum lies. So a row guesses that interval, and keeps a partial sum to check the guess against.
//!
//! For `a :- 2 { x; y; z }.` the outcomes are 0..=1 and 2..=3. The guess fixes `a` at once, and a row that has
//! guessed 0..=1 is dropped when its partial sum reaches 2.

use crate::theory::{Counter, Lit};

/// The sums from `min` to `max`, with both ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub(crate) min: u64,
    pub(crate) max: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Tally {
    /// The intervals that the unconditional ranges allow. Ascending, and never empty.
    pub(crate) outcomes: Vec<Interval>,
    pub(crate) total: u64,
    /// Partial sums are cut off here.
    pub(crate) cap: u64,
    /// The items of the partial sum and, if some range has a guard, of the guess.
    pub(crate) sum: u32,
    pub(crate) guess: Option<u32>,
}

impl Tally {
    /// `counter` must be in normal form. The sum gets item `first`, and the guess the next.
    pub(super) fn of(counter: &Counter, first: u32) -> Self {
        let total = counter.total();
        let (min, max) = match counter.ranges.first() {
            Some(range) if range.guard == Lit::TRUE => (range.min, range.max),
            _ => (0, total),
        };
        let cuts = counter.ranges.iter().flat_map(|range| [range.min, range.max + 1]);
        let mut cuts: Vec<u64> = cuts.filter(|&cut| min < cut && cut <= max).chain([min, max + 1]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let outcomes: Vec<_> =
            cuts.windows(2).map(|ends| Interval { min: ends[0], max: ends[1] - 1 }).collect();
        let guarded = counter.ranges.iter().any(|range| range.guard != Lit::TRUE);
        let guess = if guarded { Some(first + 1) } else { None };
        Tally { guess, outcomes, total, cap: counter.cap(), sum: first }
    }

    /// The smallest interval that holds all outcomes.
    pub(crate) fn hull(&self) -> Interval {
        Interval { min: self.outcomes[0].min, max: self.outcomes[self.outcomes.len() - 1].max }
    }
}
