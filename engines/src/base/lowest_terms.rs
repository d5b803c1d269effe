//! Fractions in lowest terms, by Lehmer's algorithm (Knuth, "Seminumerical algorithms", section 4.5.2).
//!
//! The binary algorithm of num-integer takes a pass over both numbers for each bit, and this one for thirty bits.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{ToPrimitive, Zero};

/// `fraction` must have a denominator other than zero.
pub fn reduced(fraction: &Ratio<BigInt>) -> Ratio<BigInt> {
    let divisor = gcd(fraction.numer().magnitude().clone(), fraction.denom().magnitude().clone());
    let divisor = BigInt::from_biguint(fraction.denom().sign(), divisor);
    Ratio::new_raw(fraction.numer() / &divisor, fraction.denom() / &divisor)
}

fn gcd(first: BigUint, second: BigUint) -> BigUint {
    let mut pair = [first, second].map(BigInt::from);
    pair.sort_unstable();
    let [mut small, mut large] = pair;
    while small.bits() > 128 {
        // The steps of Euclid's algorithm on the leading bits are those on the whole numbers, as long as the quotient is
        // the same at both ends of what the other bits could add.
        let shift = large.bits() - 62;
        let [mut x, mut y] =
            [&large, &small].map(|number| (number >> shift).to_i64().expect("it has 62 bits"));
        let [[mut a, mut b], [mut c, mut d]] = [[1i64, 0], [0, 1]];
        while y + c != 0 && y + d != 0 && (x + a) / (y + c) == (x + b) / (y + d) {
            let quotient = (x + a) / (y + c);
            [a, b, c, d] = [c, d, a - quotient * c, b - quotient * d];
            [x, y] = [y, x - quotient * y];
        }
        [large, small] = match b {
            0 => [small.clone(), large % small],
            _ => [&large * a + &small * b, large * c + small * d],
        };
    }
    if small.is_zero() { large } else { small.gcd(&(large % &small)) }.into_parts().1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_fractions_come_out_as_the_plain_algorithm_has_them() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut number =
            || BigInt::from_signed_bytes_le(&(0..rng.usize(..90)).map(|_| rng.u8(..)).collect::<Vec<_>>());
        for _ in 0..3000 {
            let shared = number();
            let (above, below) = (number() * &shared, number() * shared);
            if !below.is_zero() {
                let found = reduced(&Ratio::new_raw(above.clone(), below.clone()));
                assert_eq!(found.into_raw(), Ratio::new(above, below).into_raw());
            }
        }
    }
}
