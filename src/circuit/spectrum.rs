//! How many solutions there are at each of the least costs: a polynomial of which only the first terms are kept.
//! The k least costs of a sum or a product come from the k least of each input, so nothing is lost for those.

use super::Number;
use super::numbers::semiring;
use crate::base::value::{Cost, Value};

#[derive(Clone)]
pub(crate) struct Spectrum {
    /// In ascending order of their costs.
    pub(crate) values: Vec<Value>,
    /// The most values that are kept.
    limit: usize,
}

impl Spectrum {
    /// That of one solution.
    pub(crate) fn of_one(cost: Cost, limit: usize) -> Self {
        Spectrum { values: vec![Value { cost, ..Value::one() }], limit }
    }
}

semiring!(Spectrum, zero: Spectrum { values: Vec::new(), limit: usize::MAX }, one: Spectrum::of_one(Cost::ZERO, usize::MAX), is_zero: |own| own.values.is_empty());

impl Number for Spectrum {
    fn add_product(&mut self, x: &Self, y: &Self) {
        self.limit = self.limit.min(x.limit).min(y.limit);
        for first in &x.values {
            for second in &y.values {
                let cost = &first.cost + &second.cost;
                let at = self.values.partition_point(|value| value.cost < cost);
                if at >= self.limit {
                    break;
                }
                if self.values.get(at).is_none_or(|value| value.cost != cost) {
                    self.values.truncate(self.limit - 1);
                    self.values.insert(at, Value { cost, ..Value::default() });
                }
                self.values[at].count.add_product(&first.count, &second.count);
            }
        }
    }

    fn heap_bytes(&self) -> usize {
        self.values
            .iter()
            .map(|value| size_of::<Value>() + value.cost.heap_bytes() + value.count.heap_bytes())
            .sum()
    }
}
