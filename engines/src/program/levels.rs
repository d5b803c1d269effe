//! Packs the minimize levels into one number that orders answer sets as the levels do.

use super::{Literal, Program};
use crate::base::value::{Charge, Cost};

/// Negative weights move to the complement of their literal, so the bits of each level hold a sum of non-negative
/// weights, and it has enough of them for all its weights together.
#[derive(Clone, Debug, Default)]
pub struct Levels {
    /// The least significant first.
    levels: Vec<Level>,
}

#[derive(Clone, Debug)]
struct Level {
    bits: std::ops::Range<u64>,
    /// The cost when all its bits are 0.
    least: i128,
}

impl Levels {
    /// The code for the levels of `program`, and what each literal costs in it.
    pub fn pack(program: &Program) -> (Self, Vec<(Literal, Charge)>) {
        let (mut levels, mut charges, mut shift) = (Vec::new(), Vec::new(), 0);
        for terms in program.levels().rev() {
            let (mut total, mut least) = (0u128, 0i128);
            for &(literal, weight) in terms.iter().filter(|&&(_, weight)| weight != 0) {
                let amount = weight.unsigned_abs();
                charges.push((if weight > 0 { literal } else { !literal }, Charge { shift, amount }));
                total += u128::from(amount);
                least += i128::from(weight.min(0));
            }
            let end = shift + u64::from(u128::BITS - total.leading_zeros());
            levels.push(Level { bits: shift..end, least });
            shift = end;
        }
        (Levels { levels }, charges)
    }

    /// The cost at each level, most significant first.
    pub fn unpack(&self, packed: &Cost) -> Vec<i128> {
        let cost = |level: &Level| {
            let digit =
                level.bits.clone().rev().fold(0, |digit, bit| digit << 1 | i128::from(packed.bit(bit)));
            level.least + digit
        };
        self.levels.iter().rev().map(cost).collect()
    }
}
