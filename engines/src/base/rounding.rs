//! Rounding in one direction, for numbers that are bounds.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{Pow, Zero};

use super::float::Float;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Up,
}

impl Rounding {
    /// The nearest `Float` on this side of `number`, which is not negative.
    pub fn float(self, number: &Ratio<BigInt>) -> Float {
        let (significand, exponent) = self.digits(number, 2, f64::MANTISSA_DIGITS);
        Float::from(&significand) * Float::exp2(exponent as f64)
    }

    /// The same in scientific notation with so many significant `digits`.
    pub fn decimal(self, number: &Ratio<BigInt>, digits: u32) -> String {
        let (significand, exponent) = self.digits(number, 10, digits);
        let text = format!("{significand:0>width$}", width = digits as usize);
        let exponent = if significand.is_zero() { 0 } else { exponent + text.len() as i64 - 1 };
        format!("{}.{}e{exponent}", &text[..1], &text[1..digits as usize])
    }

    /// A whole number and the power of `base` to multiply it by. It has `digits` digits until it is rounded.
    fn digits(self, number: &Ratio<BigInt>, base: u32, digits: u32) -> (BigUint, i64) {
        if number.is_zero() {
            return (BigUint::ZERO, 0);
        }
        let (above, below, base_number) =
            (number.numer().magnitude(), number.denom().magnitude(), BigUint::from(base));
        // The logarithm is rounded too, so this starts with a digit or two to spare.
        let mut exponent =
            (Float::from(number).log2() / f64::from(base).log2()).floor() as i64 - i64::from(digits);
        let scale = Pow::pow(&base_number, exponent.unsigned_abs());
        let (mut significand, mut rest) =
            if exponent < 0 { (above * scale).div_rem(below) } else { above.div_rem(&(below * scale)) };
        while significand >= Pow::pow(&base_number, digits) {
            rest += &significand % base;
            significand /= base;
            exponent += 1;
        }
        (significand + u32::from(self == Rounding::Up && !rest.is_zero()), exponent)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_two_roundings_enclose_the_number_tightly(above in 0..2000u32, below in 1..2000u32, power in -400..400i32) {
            let number = Ratio::new(BigInt::from(above), below.into()) * Ratio::from(BigInt::from(10)).pow(power);
            let sides = [Rounding::Down, Rounding::Up];
            let floats = sides.map(|side| side.float(&number).to_fraction());
            let decimals = sides.map(|side| crate::read::fraction(side.decimal(&number, 3).as_bytes()).unwrap());
            for ([lower, upper], parts) in [(floats, 1u64 << 52), (decimals, 100)] {
                prop_assert!(lower <= number && number <= upper);
                prop_assert_eq!(lower == number, upper == number);
                prop_assert!((upper - lower) * BigInt::from(parts) <= number);
            }
        }
    }
}
