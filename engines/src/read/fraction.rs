//! Exact numbers.

use nom::branch::alt;
use nom::character::complete::{char, digit0, digit1, i32 as integer, one_of};
use nom::combinator::{all_consuming, opt};
use nom::sequence::preceded;
use nom::{IResult, Parser};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

/// An exact rational number.
pub type Fraction = num_rational::Ratio<BigInt>;

/// A number has at most this many characters, and this exponent.
const MAX_DIGITS: usize = 10_000;

/// A decimal, with or without an exponent, or a quotient of two integers.
pub fn fraction(text: &[u8]) -> Option<Fraction> {
    if text.len() > MAX_DIGITS {
        return None;
    }
    let quotient = (digit1, preceded(char('/'), digit1)).map_opt(|(above, below)| quotient(above, below));
    let parts = (digit0, opt(preceded(char('.'), digit0)), opt(preceded(one_of("eE"), integer)));
    let decimal = parts.map_opt(|(whole, decimals, exponent): (&[u8], Option<&[u8]>, Option<i32>)| {
        decimal(whole, decimals.unwrap_or_default(), exponent.unwrap_or(0))
    });
    let parsed: IResult<&[u8], _, ()> =
        all_consuming((opt(one_of("+-")), alt((quotient, decimal)))).parse(text);
    let (_, (sign, number)) = parsed.ok()?;
    Some(if sign == Some('-') { -number } else { number })
}

pub fn is_probability(number: &Fraction) -> bool {
    !number.is_negative() && *number <= Fraction::one()
}

fn quotient(above: &[u8], below: &[u8]) -> Option<Fraction> {
    let above = BigInt::parse_bytes(above, 10)?;
    let below = BigInt::parse_bytes(below, 10)?;
    if below.is_zero() { None } else { Some(Fraction::new(above, below)) }
}

fn decimal(whole: &[u8], decimals: &[u8], exponent: i32) -> Option<Fraction> {
    if exponent.unsigned_abs() as usize > MAX_DIGITS {
        return None;
    }
    let digits = BigInt::parse_bytes(&[whole, decimals].concat(), 10)?;
    let power = |exponent: i64| BigInt::from(10).pow(exponent.max(0) as u32);
    let exponent = i64::from(exponent) - decimals.len() as i64;
    Some(Fraction::new(digits * power(exponent), power(-exponent)))
}
