//! The numbers that a circuit can be evaluated in.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use smallvec::SmallVec;

use crate::base::{bits, limbs};

pub(crate) trait Number: Clone + Zero + One {
    /// `self += x * y`.
    fn add_product(&mut self, x: &Self, y: &Self);

    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}

impl Number for BigInt {
    fn add_product(&mut self, x: &Self, y: &Self) {
        if y.is_one() {
            *self += x;
        } else if x.is_one() {
            *self += y;
        } else {
            *self = x * y + &*self;
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.bits() as usize / 8
    }
}

/// A count that takes in a product without allocating. Its last limb is never zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Natural(SmallVec<[u64; 4]>);

impl Natural {
    pub(crate) fn to_number(&self) -> BigUint {
        limbs::to_number(&self.0)
    }

    pub(super) fn bits(&self) -> u64 {
        limbs::bit_length(&self.0) as u64
    }

    /// `self >> dropped`, which must fit in a word.
    pub(super) fn leading(&self, dropped: u64) -> u64 {
        bits::leading(self.0.iter().copied(), dropped)
    }
}

impl Number for Natural {
    #[inline]
    fn add_product(&mut self, x: &Self, y: &Self) {
        if !x.is_zero() && !y.is_zero() {
            let (x, y) = (&x.0[..], &y.0[..]);
            let bits = limbs::bit_length(&self.0).max(limbs::bit_length(x) + limbs::bit_length(y)) + 1;
            self.0.resize(bits.div_ceil(64), 0);
            limbs::add_product(&mut self.0, x, y);
            while self.0.last() == Some(&0) {
                self.0.pop();
            }
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + if self.0.spilled() { 8 * self.0.capacity() } else { 0 }
    }
}

impl std::ops::Add for Natural {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.add_product(&other, &Self::one());
        self
    }
}

impl std::ops::Mul for Natural {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = Self::zero();
        product.add_product(&self, &other);
        product
    }
}

impl Zero for Natural {
    fn zero() -> Self {
        Natural(SmallVec::new())
    }

    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }
}

impl One for Natural {
    fn one() -> Self {
        Natural(smallvec::smallvec![1])
    }
}

/// Whether there is a solution at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Possible(pub(crate) bool);

impl std::ops::Add for Possible {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Possible(self.0 || other.0)
    }
}

impl std::ops::Mul for Possible {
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
