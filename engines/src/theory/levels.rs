//! The costs of a theory, level by level.

use std::cmp::Reverse;

use super::{Counter, Lit, Place, Range, Theory};
use crate::base::value::Cost;

pub(crate) struct Level {
    /// Its lowest bit in a [`Cost`].
    pub(crate) shift: u64,
    pub(crate) terms: Vec<(Lit, u64)>,
}

impl Theory {
    /// The levels at which some literal costs something, the most significant first.
    pub(crate) fn levels(&self) -> Vec<Level> {
        let mut costs = self.costs.clone();
        costs.sort_by_key(|(_, charge)| Reverse(charge.shift));
        let levels = costs.chunk_by(|a, b| a.1.shift == b.1.shift).map(|same| Level {
            shift: same[0].1.shift,
            terms: same.iter().map(|&(literal, charge)| (literal, charge.amount)).collect(),
        });
        levels.collect()
    }

    /// The theory with only its optimal solutions, given their cost, unless a level is too heavy for a counter.
    /// No solution is cheaper, so a bound on each level says the same as one on all together.
    pub(crate) fn with_optimum(&self, optimum: &Cost) -> Option<Theory> {
        let paid = optimum - &self.base_cost;
        let (mut theory, mut end) = (self.clone(), paid.bits());
        for Level { shift, terms } in self.levels() {
            terms.iter().try_fold(0i64, |total, &(_, weight)| total.checked_add_unsigned(weight))?;
            let most = (shift..end).rev().fold(0, |most, bit| most << 1 | u64::from(paid.bit(bit)));
            theory.counters.push(Counter {
                terms,
                ranges: vec![Range::at_most(Lit::TRUE, most)],
                place: Place::NONE,
            });
            end = end.min(shift);
        }
        Some(theory)
    }
}
