//! Arithmetic on numbers that are slices of 64-bit limbs, the least significant first. It works in place, where
//! `num-bigint` would allocate for each product. The caller sees to it that the result has room.

use num_bigint::BigUint;

use crate::base::bits;

/// From this many limbs in both factors on, `num-bigint`'s methods beat the schoolbook loop.
const LARGE: usize = 48;

pub(crate) fn bit_length(number: &[u64]) -> usize {
    number.iter().rposition(|&limb| limb != 0).map_or(0, |top| 64 * top + bits::width(number[top]) as usize)
}

pub(crate) fn to_number(limbs: &[u64]) -> BigUint {
    match *limbs {
        [only] => only.into(),
        _ => BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect()),
    }
}

/// `sum += x * y`.
#[inline]
pub(crate) fn add_product(sum: &mut [u64], x: &[u64], y: &[u64]) {
    match (&mut *sum, x, y) {
        ([sum], ..) => *sum += x[0] * y[0],
        ([low, high], ..) => {
            let wide = |n: &[u64]| u128::from(n[0]) | u128::from(n.get(1).copied().unwrap_or(0)) << 64;
            let total = wide(&[*low, *high]) + wide(x) * wide(y);
            (*low, *high) = (total as u64, (total >> 64) as u64);
        }
        _ => add_long_product(sum, x, y),
    }
}

fn add_long_product(sum: &mut [u64], x: &[u64], y: &[u64]) {
    let significant = |n: &[u64]| n.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
    let (x, y) = (&x[..significant(x)], &y[..significant(y)]);
    let (long, short) = if x.len() >= y.len() { (x, y) } else { (y, x) };
    if short.len() >= LARGE {
        return add(sum, &(to_number(x) * to_number(y)).to_u64_digits());
    }
    short.iter().enumerate().for_each(|(offset, &factor)| add_multiple(&mut sum[offset..], long, factor));
}

/// `sum += x * factor`.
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
    let (low, high) = sum.split_at_mut(x.len().min(sum.len()));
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
    debug_assert_eq!(carry, 0, "a count outgrew its table");
}

/// `difference -= x`, which is no larger and has as many limbs.
#[inline]
pub(crate) fn subtract(difference: &mut [u64], x: &[u64]) {
    let mut borrow = false;
    for (difference, &limb) in difference.iter_mut().zip(x) {
        (*difference, borrow) = difference.borrowing_sub(limb, borrow);
    }
    debug_assert!(!borrow, "a count became negative");
}
