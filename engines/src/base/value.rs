//! What counting computes: the least cost, and how many solutions have it.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::Zero;

use super::limbs;

/// All minimize levels in one number: each has some of the bits, and the most significant level the highest.
/// No sum of a level's weights outgrows its bits, so costs add up and compare as plain numbers.
pub type Cost = BigUint;

/// What a literal costs at one level. As a [`Cost`] of its own it would take room for all levels below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charge {
    /// The lowest bit of the level, which also tells levels apart.
    pub(crate) shift: u64,
    pub(crate) amount: u64,
}

impl Charge {
    pub fn cost(self) -> Cost {
        Cost::from(self.amount) << self.shift
    }

    pub(crate) fn total(charges: impl IntoIterator<Item = Charge>) -> Cost {
        let mut sum = smallvec::SmallVec::<[u64; 4]>::new();
        for Charge { shift, amount } in charges {
            // Two limbs for the shifted amount, and one for what all charges together carry out of those.
            let start = (shift / 64) as usize;
            sum.resize(sum.len().max(start + 3), 0);
            let shifted = u128::from(amount) << (shift % 64);
            limbs::add(&mut sum[start..], &[shifted as u64, (shifted >> 64) as u64]);
        }
        let length = limbs::bit_length(&sum).div_ceil(64);
        limbs::to_number(&sum[..length])
    }
}

/// The default is the value of no solution. Its cost means nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub cost: Cost,
    pub count: BigUint,
}

impl Value {
    /// The value of the one solution of nothing.
    pub fn one() -> Self {
        Value { cost: Cost::ZERO, count: 1u8.into() }
    }

    /// The value of all combinations with an independent set of solutions.
    pub(crate) fn times(&self, other: &Value) -> Self {
        Value { cost: &self.cost + &other.cost, count: &self.count * &other.count }
    }

    pub fn is_zero(&self) -> bool {
        self.count.is_zero()
    }

    /// Whether this is better than, as good as, or worse than `other`. Having no solution is worst.
    pub fn compare(&self, other: &Value) -> Ordering {
        (self.is_zero(), &self.cost).cmp(&(other.is_zero(), &other.cost))
    }

    /// Adds a disjoint set of solutions.
    pub fn add(&mut self, other: Value) {
        match self.compare(&other) {
            Ordering::Less => {}
            Ordering::Equal => self.count += other.count,
            Ordering::Greater => *self = other,
        }
    }
}

/// A product of many numbers, multiplied in a balanced tree so that it does not take quadratic time.
#[derive(Default)]
pub struct Product {
    /// Each is longer than the next.
    partial: Vec<BigUint>,
}

impl Product {
    pub fn push(&mut self, mut factor: BigUint) {
        while let Some(last) = self.partial.pop_if(|last| last.bits() <= factor.bits().max(64)) {
            factor *= last;
        }
        self.partial.push(factor);
    }

    pub fn of_integers(factors: impl IntoIterator<Item = BigInt>) -> BigInt {
        let (mut product, mut sign) = (Product::default(), Sign::Plus);
        for (own, magnitude) in factors.into_iter().map(BigInt::into_parts) {
            sign = sign * own;
            product.push(magnitude);
        }
        BigInt::from_biguint(sign, product.finish())
    }

    pub fn finish(self) -> BigUint {
        self.partial.into_iter().rev().product()
    }
}
