//! Counts in a fixed space, rounded down to 64 bits, with a proven bound on what the rounding has lost.
//!
//! Invariant: with `v = mantissa * 2^exponent`, the exact number lies from `v` to `v * (1 + 2^-63)^roundings`.
//! A mantissa has its top bit set, so dropping what lies below it loses less than 2^-63 of it: one rounding. The
//! factors of two inputs multiply in a product, and the larger one bounds a sum. Only zero is approximated by zero.

use std::ops::{Add, Mul};

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::Number;

/// What [`Approximation::share_of`] gives for the whole.
pub(super) const WHOLE: u64 = 1 << 63;

#[derive(Clone, Copy, Debug)]
pub(super) struct Approximation {
    mantissa: u64,
    exponent: i64,
    roundings: u64,
}

impl Approximation {
    pub(super) fn of(number: &BigUint) -> Self {
        if number.is_zero() {
            return Self::zero();
        }
        let dropped = number.bits().saturating_sub(64);
        let leading = crate::base::bits::leading(number.iter_u64_digits(), dropped);
        let shift = leading.leading_zeros();
        Approximation {
            mantissa: leading << shift,
            exponent: dropped as i64 - i64::from(shift),
            roundings: u64::from(dropped > 0),
        }
    }

    /// `value * 2^exponent` after one more rounding. `value` has at least 64 bits.
    fn rounded(value: u128, exponent: i64, roundings: u64) -> Self {
        let dropped = 64 - value.leading_zeros();
        Approximation {
            mantissa: (value >> dropped) as u64,
            exponent: exponent + i64::from(dropped),
            roundings: roundings.saturating_add(1),
        }
    }

    /// `WHOLE * self / total`, rounded down. `total` must have been summed from `self` on, so that it is no smaller
    /// and has no fewer roundings.
    pub(super) fn share_of(self, total: Self) -> u64 {
        if self.is_zero() {
            return 0;
        }
        let quotient = u128::from(self.mantissa) * u128::from(WHOLE) / u128::from(total.mantissa);
        shifted_down(quotient as u64, total.exponent - self.exponent)
    }

    /// The most by which a [share](Self::share_of) of this total differs from that of the exact numbers.
    ///
    /// Both numbers are too small by a factor of at most `f = (1 + 2^-63)^r`, and their quotient is at most 1. So it
    /// is off by at most `f - 1`, which is at most `2r * 2^-63` for `r` up to 2^63. The division loses 1 more.
    pub(super) fn share_error(self) -> u64 {
        self.roundings.saturating_mul(2).saturating_add(1)
    }
}

fn shifted_down(value: u64, places: i64) -> u64 {
    if places < 64 { value >> places } else { 0 }
}

impl Add for Approximation {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_zero() {
            return other;
        }
        if other.is_zero() {
            return self;
        }
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        // Rounding down here and again after a carry is the same as rounding the exact sum down once.
        let aligned = shifted_down(small.mantissa, large.exponent - small.exponent);
        let sum = u128::from(large.mantissa) + u128::from(aligned);
        Self::rounded(sum, large.exponent, self.roundings.max(other.roundings))
    }
}

impl Mul for Approximation {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        let product = u128::from(self.mantissa) * u128::from(other.mantissa);
        Self::rounded(product, self.exponent + other.exponent, self.roundings.saturating_add(other.roundings))
    }
}

impl Zero for Approximation {
    fn zero() -> Self {
        Approximation { mantissa: 0, exponent: 0, roundings: 0 }
    }

    fn is_zero(&self) -> bool {
        self.mantissa == 0
    }
}

impl One for Approximation {
    fn one() -> Self {
        Approximation { mantissa: 1 << 63, exponent: -63, roundings: 0 }
    }
}

impl Number for Approximation {
    fn add_product(&mut self, x: &Self, y: &Self) {
        *self = *self + *x * *y;
    }
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive;

    use super::*;

    #[test]
    fn a_share_is_within_its_error_bound_of_the_exact_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut exact = vec![BigUint::zero(), BigUint::one()];
        let mut approximate = vec![Approximation::zero(), Approximation::one()];
        for _ in 0..3000 {
            // Recent numbers make a long chain, and early ones keep it from growing too fast.
            let [a, b] = [(); 2].map(|()| rng.usize(exact.len().saturating_sub(4)..exact.len()));
            let factor = rng.usize(..exact.len().min(60));
            let exact_total = &exact[a] + &exact[b] * &exact[factor];
            let total = approximate[a] + approximate[b] * approximate[factor];
            assert_eq!(total.is_zero(), exact_total.is_zero());
            if !total.is_zero() {
                let share = (&exact[a] * WHOLE / &exact_total).to_u64().unwrap();
                assert!(share.abs_diff(approximate[a].share_of(total)) <= total.share_error());
            }
            if !total.is_zero() && exact_total.bits() < 20_000 {
                exact.push(exact_total);
                approximate.push(total);
            }
        }
        assert!(exact.last().unwrap().bits() > 2000);
    }
}
