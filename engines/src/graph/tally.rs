//! What a table must know of a counter.
//!
//! A row keeps a partial sum. Each guard depends only on the [outcome](Counter::outcomes) in which the final sum lies,
//! so that outcome is a *value*, a column of its own. The join that completes the sum works the value out. A row that
//! needs it earlier guesses it, and checks its partial sum against the guess.
//!
//! For `a :- 2 { x; y; z }.` the outcomes are 0..=1 and 2..=3. A guess fixes `a` at once, and a row that has
//! guessed 0..=1 is dropped when its partial sum reaches 2.

use crate::theory::{Counter, Interval, Range};

#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub(crate) outcomes: Vec<Interval>,
    pub(crate) guarded: Vec<Range>,
    pub(crate) total: u64,
    /// Partial sums are cut off here.
    pub(crate) cap: u64,
    /// The items of the partial sum and, if some range has a guard, of the value.
    pub(crate) sum: u32,
    pub(crate) value: Option<u32>,
}

impl Tally {
    /// `counter` must be in normal form.
    pub(super) fn of(counter: &Counter, sum: u32, value: Option<u32>) -> Self {
        Tally {
            outcomes: counter.outcomes(),
            guarded: counter.guarded_ranges().collect(),
            total: counter.total(),
            cap: counter.cap(),
            sum,
            value,
        }
    }

    /// The smallest interval that holds all outcomes.
    pub(crate) fn hull(&self) -> Interval {
        Interval { min: self.outcomes[0].min, max: self.outcomes[self.outcomes.len() - 1].max }
    }
}
