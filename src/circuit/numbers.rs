//! The numbers that a circuit can be evaluated in.

use std::ops::{Add, AddAssign, Mul};

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

pub(crate) trait Number: Clone + Zero + One {
    /// `self += x * y`.
    fn add_product(&mut self, x: &Self, y: &Self);

    /// The memory that the number takes beside its own size.
    fn heap_bytes(&self) -> usize {
        0
    }
}

impl Number for BigUint {
    fn add_product(&mut self, x: &Self, y: &Self) {
        add_big_product::<Self>(self, x, y);
    }

    fn heap_bytes(&self) -> usize {
        self.bits() as usize / 8
    }
}

impl Number for BigInt {
    fn add_product(&mut self, x: &Self, y: &Self) {
        add_big_product::<Self>(self, x, y);
    }

    fn heap_bytes(&self) -> usize {
        self.bits() as usize / 8
    }
}

/// Most terms have a literal of weight 1 as a factor, and need no product to be allocated.
fn add_big_product<N>(sum: &mut N, x: &N, y: &N)
where
    N: Zero + One + PartialEq + for<'a> AddAssign<&'a N>,
    for<'a> &'a N: Mul<Output = N>,
{
    if y.is_one() {
        *sum += x;
    } else if x.is_one() {
        *sum += y;
    } else if sum.is_zero() {
        *sum = x * y;
    } else {
        *sum += &(x * y);
    }
}

/// Whether there is a solution at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Possible(pub(crate) bool);

impl Add for Possible {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Possible(self.0 || other.0)
    }
}

impl Mul for Possible {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Possible(self.0 && other.0)
    }
}

impl Zero for Possible {
    fn zero() -> Self {
        Possible(false)
    }

    fn is_zero(&self) -> bool {
        !self.0
    }
}

impl One for Possible {
    fn one() -> Self {
        Possible(true)
    }
}

impl Number for Possible {
    fn add_product(&mut self, x: &Self, y: &Self) {
        *self = *self + *x * *y;
    }
}
