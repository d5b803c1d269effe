//! Floating-point numbers that neither underflow nor overflow.

use std::fmt;
use std::ops::{Add, Div, Mul};

use num_bigint::{BigInt, BigUint, Sign};
use num_rational::Ratio;
use num_traits::{One, ToPrimitive, Zero};

/// The 53 bits of an `f64` with an exponent of 64 bits. It displays itself in scientific notation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Float {
    /// Zero, or from 1 up to 2 in magnitude.
    mantissa: f64,
    exponent: i64,
}

/// Of the sixteen digits of a float, subtraction may cost this many.
const MOST_LOST_DIGITS: f64 = 2.0;

#[inline]
pub(crate) fn power_of_two(exponent: i64) -> f64 {
    if exponent < -1022 { 0.0 } else { f64::from_bits(((exponent.min(1024) + 1023) as u64) << 52) }
}

impl Float {
    /// `mantissa` must be zero or a normal number.
    #[inline]
    fn new(mantissa: f64, exponent: i64) -> Self {
        let own = (mantissa.to_bits() >> 52 & 0x7ff) as i64 - 1023;
        if mantissa == 0.0 {
            Float::zero()
        } else {
            // The sign and the digits stay, and the exponent's field becomes that of 1.
            let mantissa = f64::from_bits(mantissa.to_bits() & !(0x7ff << 52) | 1f64.to_bits());
            Float { mantissa, exponent: exponent + own }
        }
    }

    /// `number` must be finite.
    #[doc(hidden)]
    pub fn of(number: f64) -> Self {
        if number.is_subnormal() { Float::new(number * power_of_two(64), -64) } else { Float::new(number, 0) }
    }

    pub(crate) fn of_integer(number: &BigInt) -> Self {
        let Float { mantissa, exponent } = number.magnitude().into();
        Float { mantissa: if number.sign() == Sign::Minus { -mantissa } else { mantissa }, exponent }
    }

    /// This number times two to the power of `exponent`.
    pub(crate) fn shifted(self, exponent: i64) -> Self {
        Float::new(self.mantissa, self.exponent + exponent)
    }

    /// The logarithm of the magnitude to base 2, rounded down, unless the number is zero.
    pub(crate) fn exponent(self) -> Option<i64> {
        (!self.is_zero()).then_some(self.exponent)
    }

    #[doc(hidden)]
    pub fn abs(self) -> Self {
        Float { mantissa: self.mantissa.abs(), ..self }
    }

    /// `self + x * y`, without bringing the product into normal form first.
    #[inline]
    pub(crate) fn plus_product(self, x: Float, y: Float) -> Self {
        let (mantissa, exponent) = (x.mantissa * y.mantissa, x.exponent + y.exponent);
        if self.is_zero() { Float::new(mantissa, exponent) } else { self + Float { mantissa, exponent } }
    }

    /// Whether this sum, whose terms add up to `gross` without their signs, still has nearly all its digits. Rounding errors
    /// are in proportion to `gross`, and a difference can be far smaller than that.
    #[doc(hidden)]
    pub fn is_precise_beside(self, gross: Float) -> bool {
        gross.is_zero() || gross.log10() - self.log10() <= MOST_LOST_DIGITS
    }

    /// Two to the power of `exponent`, which may be minus infinity.
    #[doc(hidden)]
    pub fn exp2(exponent: f64) -> Self {
        if exponent.is_finite() {
            Float::new(exponent.fract().exp2(), exponent.trunc() as i64)
        } else {
            Float::zero()
        }
    }

    #[doc(hidden)]
    pub fn log2(self) -> f64 {
        self.mantissa.abs().log2() + self.exponent as f64
    }

    /// The square root of the magnitude.
    pub(crate) fn sqrt(self) -> Self {
        let odd = self.exponent.rem_euclid(2);
        Float::new((self.mantissa.abs() * power_of_two(odd)).sqrt(), (self.exponent - odd) / 2)
    }

    /// The floats next to the exact product from below and from above. Neither number is negative.
    pub(crate) fn around_product(self, other: Float) -> [Float; 2] {
        let product = self.mantissa * other.mantissa;
        let lost = self.mantissa.mul_add(other.mantissa, -product);
        let lower = if lost < 0.0 { product.next_down() } else { product };
        let upper = if lost > 0.0 { product.next_up() } else { product };
        [lower, upper].map(|mantissa| Float::new(mantissa, self.exponent + other.exponent))
    }

    /// The exact value. The fraction is not reduced.
    #[doc(hidden)]
    pub fn to_fraction(self) -> Ratio<BigInt> {
        let (whole, exponent) = (BigInt::from((self.mantissa * power_of_two(52)) as i64), self.exponent - 52);
        Ratio::new_raw(whole << exponent.max(0), BigInt::one() << (-exponent).max(0))
    }

    /// The nearest `f64`, which may be zero or infinite.
    pub fn to_f64(self) -> f64 {
        self.mantissa * power_of_two(self.exponent)
    }

    /// The logarithm of the magnitude to base 10.
    pub fn log10(self) -> f64 {
        self.mantissa.abs().log10() + self.exponent as f64 * std::f64::consts::LOG10_2
    }
}

impl From<&BigUint> for Float {
    fn from(number: &BigUint) -> Self {
        let dropped = number.bits().saturating_sub(64);
        Float::new(crate::base::bits::leading(number.iter_u64_digits(), dropped) as f64, dropped as i64)
    }
}

impl From<&Ratio<BigInt>> for Float {
    fn from(fraction: &Ratio<BigInt>) -> Self {
        Float::of_integer(fraction.numer()) / Float::of_integer(fraction.denom())
    }
}

impl PartialOrd for Float {
    fn partial_cmp(&self, other: &Float) -> Option<std::cmp::Ordering> {
        (*self + Float { mantissa: -other.mantissa, ..*other }).mantissa.partial_cmp(&0.0)
    }
}

impl Add for Float {
    type Output = Float;

    #[inline]
    fn add(self, other: Float) -> Float {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let exponent = self.exponent.max(other.exponent);
        let aligned = |number: Float| number.mantissa * power_of_two(number.exponent - exponent);
        Float::new(aligned(self) + aligned(other), exponent)
    }
}

impl Mul for Float {
    type Output = Float;

    #[inline]
    fn mul(self, other: Float) -> Float {
        Float::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

/// Panics if the divisor is zero.
impl Div for Float {
    type Output = Float;

    fn div(self, other: Float) -> Float {
        assert!(!other.is_zero(), "division by zero");
        Float::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl Zero for Float {
    fn zero() -> Self {
        Float { mantissa: 0.0, exponent: 0 }
    }

    fn is_zero(&self) -> bool {
        self.mantissa == 0.0
    }
}

impl One for Float {
    fn one() -> Self {
        Float { mantissa: 1.0, exponent: 0 }
    }
}

/// The precision is the number of digits after the point, by default 11.
impl fmt::Display for Float {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shift = if self.exponent.abs() < 1000 { 0 } else { self.log10().to_i64().unwrap_or(0) };
        let power = num_traits::pow(Float::new(10.0, 0), shift.unsigned_abs() as usize);
        let scaled = if shift < 0 { *self * power } else { *self / power };
        let text = format!("{:.*e}", out.precision().unwrap_or(11), scaled.to_f64());
        let (digits, exponent) = text.split_once('e').ok_or(fmt::Error)?;
        write!(out, "{digits}e{}", exponent.parse::<i64>().map_err(|_| fmt::Error)? + shift)
    }
}

#[cfg(test)]
mod tests {
    use super::Float;

    #[test]
    fn the_largest_and_the_smallest_floats_keep_their_values() {
        for number in [f64::MAX, f64::MIN, 1.5 * 2f64.powi(1023), f64::MIN_POSITIVE] {
            assert_eq!(Float::of(number).to_f64(), number);
        }
    }
}
