//! Arithmetic on numbers that are slices of 64-bit limbs, the least significant first. It works in place, where
//! `num-bigint` would allocate for each product. The caller sees to it that the result has room.
//!
//! A result that does not fit, or is negative, panics in every build: it would otherwise be a wrong count.

use num_bigint::BigUint;

use crate::base::bits;

/// From this many limbs in both factors on, `num-bigint`'s methods beat the schoolbook loop.
const LARGE: usize = 48;

pub(crate) fn bit_length(number: &[u64]) -> usize {
    number.iter().rposition(|&limb| limb != 0).map_or(0, |top| 64 * top + bits::width(number[top]) as usize)
}

pub fn to_number(limbs: &[u64]) -> BigUint {
    match *limbs {
        [only] => only.into(),
        _ => BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect()),
    }
}

/// `sum += x * y`.
#[inline]
pub fn add_product(sum: &mut [u64], x: &[u64], y: &[u64]) {
    match (&mut *sum, x, y) {
        ([only], [x], [y]) => {
            let carry;
            (*only, carry) = x.carrying_mul(*y, *only);
            if carry != 0 {
                overflow();
            }
        }
        ([low, high], [_] | [_, _], [_] | [_, _]) => {
            let product = wide(x).checked_mul(wide(y));
            let Some(total) = product.and_then(|product| product.checked_add(wide(&[*low, *high]))) else {
                overflow()
            };
            *low = total as u64;
            *high = (total >> 64) as u64;
        }
        _ => add_long_product(sum, x, y),
    }
}

/// A number of one or two limbs.
#[inline]
fn wide(number: &[u64]) -> u128 {
    u128::from(number[0]) | u128::from(number.get(1).copied().unwrap_or(0)) << 64
}

/// `number` without the zeros at its top.
fn significant(number: &[u64]) -> &[u64] {
    &number[..number.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

fn add_long_product(sum: &mut [u64], x: &[u64], y: &[u64]) {
    let x = significant(x);
    let y = significant(y);
    let (long, short) = if x.len() >= y.len() { (x, y) } else { (y, x) };
    if short.is_empty() {
        return;
    }
    if long.len() + short.len() - 1 > sum.len() {
        overflow();
    }
    if short.len() >= LARGE {
        return add(sum, &(to_number(x) * to_number(y)).to_u64_digits());
    }
    for (offset, &factor) in short.iter().enumerate() {
        add_multiple(&mut sum[offset..], long, factor);
    }
}

/// `sum += x * factor`, where `sum` has at least the limbs of `x`.
#[inline]
pub(crate) fn add_multiple(sum: &mut [u64], x: &[u64], factor: u64) {
    let (low, high) = sum.split_at_mut(x.len());
    let mut carry = 0;
    for (sum, &limb) in low.iter_mut().zip(x) {
        (*sum, carry) = limb.carrying_mul_add(factor, carry, *sum);
    }
    add_carry(high, carry);
}

/// `sum += x`.
#[inline]
pub(crate) fn add(sum: &mut [u64], x: &[u64]) {
    let (x, excess) = x.split_at(x.len().min(sum.len()));
    if excess.iter().any(|&limb| limb != 0) {
        overflow();
    }
    let (low, high) = sum.split_at_mut(x.len());
    let mut carry = false;
    for (sum, &limb) in low.iter_mut().zip(x) {
        (*sum, carry) = sum.carrying_add(limb, carry);
    }
    add_carry(high, carry.into());
}

#[inline]
fn add_carry(sum: &mut [u64], mut carry: u64) {
    for limb in sum {
        if carry == 0 {
            return;
        }
        let overflowed;
        (*limb, overflowed) = limb.overflowing_add(carry);
        carry = overflowed.into();
    }
    if carry != 0 {
        overflow();
    }
}

#[cold]
fn overflow() -> ! {
    panic!("a count outgrew its limbs")
}

/// `difference -= x`, which is no larger and has as many limbs.
#[inline]
pub(crate) fn subtract(difference: &mut [u64], x: &[u64]) {
    assert_eq!(difference.len(), x.len(), "counts of one table have the same limbs");
    let mut borrow = false;
    for (difference, &limb) in difference.iter_mut().zip(x) {
        (*difference, borrow) = difference.borrowing_sub(limb, borrow);
    }
    assert!(!borrow, "a count became negative");
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    /// Limbs at the ends of their range make carries and borrows run far.
    fn numbers() -> impl Strategy<Value = Vec<u64>> {
        vec(prop_oneof![3 => Just(0), 1 => Just(1), 2 => Just(u64::MAX), 1 => any::<u64>()], 1..5)
    }

    /// What `operation` makes of `start`, or `None` if it panics.
    fn outcome(start: &[u64], operation: impl FnOnce(&mut [u64])) -> Option<BigUint> {
        let mut limbs = start.to_vec();
        catch_unwind(AssertUnwindSafe(|| operation(&mut limbs))).ok()?;
        Some(to_number(&limbs))
    }

    fn if_it_fits(number: BigUint, limbs: usize) -> Option<BigUint> {
        if number.bits() <= 64 * limbs as u64 { Some(number) } else { None }
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn a_sum_is_right_or_panics_as_it_does_not_fit(sum in numbers(), x in numbers(), y in numbers()) {
            let plus = |term: BigUint| if_it_fits(to_number(&sum) + term, sum.len());
            prop_assert_eq!(outcome(&sum, |sum| add(sum, &x)), plus(to_number(&x)));
            prop_assert_eq!(outcome(&sum, |sum| add_product(sum, &x, &y)), plus(to_number(&x) * to_number(&y)));
            let x = &x[..x.len().min(sum.len())];
            prop_assert_eq!(outcome(&sum, |sum| add_multiple(sum, x, y[0])), plus(to_number(x) * y[0]));
        }

        #[test]
        fn a_difference_is_right_or_panics_as_it_is_negative(x in numbers(), mut y in numbers()) {
            y.resize(x.len(), 0);
            let expected = num_traits::CheckedSub::checked_sub(&to_number(&x), &to_number(&y));
            prop_assert_eq!(outcome(&x, |x| subtract(x, &y)), expected);
        }
    }

    #[test]
    fn a_borrow_runs_across_limbs() {
        let mut number = [0, 0, 0, 1];
        subtract(&mut number, &[1, 0, 0, 0]);
        assert_eq!(number, [u64::MAX, u64::MAX, u64::MAX, 0]);
    }

    #[test]
    fn a_product_of_large_factors_needs_all_its_limbs() {
        let factor = [u64::MAX; LARGE];
        let square = |limbs: usize| outcome(&vec![0; limbs], |sum| add_product(sum, &factor, &factor));
        assert_eq!(square(2 * LARGE), Some(to_number(&factor).pow(2)));
        assert_eq!(square(2 * LARGE - 1), None);
    }
}
