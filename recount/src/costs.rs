//! The costs of all levels as one natural number, so that they add and compare as numbers do.
//!
//! A level is a digit whose base is more than that level can ever cost. A negative cost for a literal is paid in advance, and
//! is paid back where the literal is false.

use num_bigint::BigUint;

use crate::program::{Literal, Minimize};

struct Digit {
    base: u128,
    /// The sum of the level's negative costs.
    advance: i128,
}

pub struct Scale {
    /// The least significant one first.
    digits: Vec<Digit>,
    /// What each literal costs. One can be there several times.
    pub prices: Vec<(Literal, BigUint)>,
}

impl Scale {
    pub fn new(minimize: &Minimize) -> Scale {
        let mut scale = Scale { digits: Vec::new(), prices: Vec::new() };
        let mut unit = BigUint::from(1u8);
        for terms in minimize.values() {
            let mut digit = Digit { base: 1, advance: 0 };
            for &(literal, cost) in terms {
                digit.base += u128::from(cost.unsigned_abs());
                digit.advance += i128::from(cost.min(0));
                scale.prices.push((if cost < 0 { !literal } else { literal }, &unit * cost.unsigned_abs()));
            }
            unit *= digit.base;
            scale.digits.push(digit);
        }
        scale
    }

    /// The levels of a sum of prices, the most significant one first.
    pub fn levels_of(&self, mut cost: BigUint) -> Vec<i128> {
        let mut levels = Vec::new();
        for digit in &self.digits {
            let value = i128::try_from(&cost % digit.base).expect("costs of 32 bits add up to less than 127");
            levels.push(digit.advance + value);
            cost /= digit.base;
        }
        levels.reverse();
        levels
    }
}
