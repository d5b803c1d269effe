//! How many solutions there are at each of the least costs: a polynomial of which only the first terms are kept.
//! The k least costs of a sum or a product come from the k least of each input, so nothing is lost for those.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::Number;
use super::semiring;
use crate::base::value::Cost;

#[derive(Clone)]
pub struct Spectrum {
    /// The number of solutions at each cost.
    pub counts: BTreeMap<Cost, BigUint>,
    /// The most costs that are kept.
    limit: usize,
}

impl Spectrum {
    /// That of one solution.
    pub fn of_one(cost: Cost, limit: usize) -> Self {
        Spectrum { counts: [(cost, 1u8.into())].into(), limit }
    }
}

semiring!(Spectrum, zero: Spectrum { counts: BTreeMap::new(), limit: usize::MAX }, one: Spectrum::of_one(Cost::ZERO, usize::MAX), is_zero: |own| own.counts.is_empty());

impl Number for Spectrum {
    fn add_product(&mut self, x: &Self, y: &Self) {
        self.limit = self.limit.min(x.limit).min(y.limit);
        for (first_cost, first_count) in &x.counts {
            for (second_cost, second_count) in &y.counts {
                let cost = first_cost + second_cost;
                if self.counts.len() >= self.limit
                    && self.counts.last_key_value().is_some_and(|(last, _)| *last < cost)
                {
                    break;
                }
                self.counts.entry(cost).or_default().add_product(first_count, second_count);
                while self.counts.len() > self.limit {
                    self.counts.pop_last();
                }
            }
        }
    }

    fn heap_bytes(&self) -> usize {
        // The nodes of the map have room for eleven entries, and are at least half full.
        let nodes = size_of::<(Cost, BigUint)>() * (2 * self.counts.len()).max(11);
        nodes + self.counts.iter().map(|(cost, count)| cost.heap_bytes() + count.heap_bytes()).sum::<usize>()
    }
}
