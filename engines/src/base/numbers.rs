//! The numbers in which weights are summed and multiplied.

use std::ops::{AddAssign, Mul};

use num_bigint::{BigInt, BigUint};
use num_rational::Ratio;
use num_traits::{One, Zero};

use crate::base::float::Float;

pub trait Number: Clone + Zero + One {
    /// `self += x * y`.
    fn add_product(&mut self, x: &Self, y: &Self);

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(self, other);
        product
    }

    /// Is called on a sum once it has all its terms.
    #[inline]
    fn complete(&mut self) {}

    /// The memory that the number takes beside its own size.
    fn heap_bytes(&self) -> usize {
        0
    }
}

/// Gives a type the constants, the sum and the product that [`Number`] needs, the last two from its `add_product`.
#[macro_export]
macro_rules! semiring {
    ($name:ty, zero: $zero:expr, one: $one:expr, is_zero: |$own:ident| $is_zero:expr) => {
        impl num_traits::Zero for $name {
            fn zero() -> Self {
                $zero
            }

            fn is_zero(&self) -> bool {
                let $own = self;
                $is_zero
            }
        }

        impl num_traits::One for $name {
            fn one() -> Self {
                $one
            }
        }

        impl std::ops::Add for $name {
            type Output = Self;

            fn add(mut self, other: Self) -> Self {
                self.add_product(&other, &$one);
                self
            }
        }

        impl std::ops::Mul for $name {
            type Output = Self;

            fn mul(self, other: Self) -> Self {
                let mut product = $zero;
                product.add_product(&self, &other);
                product
            }
        }
    };
}
pub use semiring;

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

impl Number for Ratio<BigInt> {
    fn add_product(&mut self, x: &Self, y: &Self) {
        *self += x * y;
    }

    fn heap_bytes(&self) -> usize {
        self.numer().heap_bytes() + self.denom().heap_bytes()
    }
}

impl Number for Float {
    #[inline]
    fn add_product(&mut self, x: &Self, y: &Self) {
        *self = self.plus_product(*x, *y);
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
pub struct Possible(pub bool);

semiring!(Possible, zero: Possible(false), one: Possible(true), is_zero: |own| !own.0);

impl Number for Possible {
    fn add_product(&mut self, x: &Self, y: &Self) {
        self.0 |= x.0 && y.0;
    }
}
