//! What counting computes: the least cost, and how many solutions have it.

use std::cmp::Ordering;

use num_bigint::BigUint;
use num_traits::Zero;

use crate::theory::Cost;

/// The default is the value of no solution. Its cost means nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Value {
    pub(crate) cost: Cost,
    pub(crate) count: BigUint,
}

impl Value {
    /// The value of the one solution of nothing.
    pub(crate) fn one() -> Self {
        Value { cost: Cost::ZERO, count: 1u8.into() }
    }

    /// The value of all combinations with an independent set of solutions.
    pub(crate) fn times(&self, other: &Value) -> Self {
        Value { cost: &self.cost + &other.cost, count: &self.count * &other.count }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.count.is_zero()
    }

    /// Whether this is better than, as good as, or worse than `other`. Having no solution is worst.
    pub(crate) fn compare(&self, other: &Value) -> Ordering {
        (self.is_zero(), &self.cost).cmp(&(other.is_zero(), &other.cost))
    }

    /// Adds a disjoint set of solutions.
    pub(crate) fn add(&mut self, other: Value) {
        match self.compare(&other) {
            Ordering::Less => {}
            Ordering::Equal => self.count += other.count,
            Ordering::Greater => *self = other,
        }
    }
}

/// A product of many numbers, multiplied in a balanced tree so that it does not take quadratic time.
#[derive(Default)]
pub(crate) struct Product {
    /// Each is longer than the next.
    partial: Vec<BigUint>,
}

impl Product {
    pub(crate) fn push(&mut self, mut factor: BigUint) {
        while let Some(last) = self.partial.pop_if(|last| last.bits() <= factor.bits().max(64)) {
            factor *= last;
        }
        self.partial.push(factor);
    }

    pub(crate) fn finish(self) -> BigUint {
        self.partial.into_iter().rev().product()
    }
}
