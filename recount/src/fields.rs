//! Each variable has a field of bits in the rows, which is the same in all tables: one bit for its value, and if it has a long
//! definition, those of the weight that has been added up so far.

use crate::Result;
use crate::bdd::Level;
use crate::factors::long_sum;
use crate::order::{Order, too_wide};
use crate::theory::Theory;

#[derive(Clone, Copy, Default)]
pub struct Field {
    /// Its lowest bit. The partial sum is above that.
    pub value_bit: u128,
    /// All its bits.
    pub mask: u128,
    /// Its place in the order of elimination.
    pub position: usize,
}

impl Field {
    pub fn value(self, bits: u128) -> bool {
        bits & self.value_bit != 0
    }

    pub fn sum_mask(self) -> u128 {
        self.mask - self.value_bit
    }

    /// The bits of a `sum` that is at most the bound.
    pub fn sum_bits(self, sum: u64) -> u128 {
        u128::from(sum) * 2 * self.value_bit
    }

    /// The level of "the premises so far of its long body are all kept". This flag may always be true, and may be false
    /// only if one of them is not kept.
    pub fn flag(self) -> Level {
        2 * self.position as Level
    }

    /// The level of "it is kept".
    pub fn kept(self) -> Level {
        self.flag() + 1
    }
}

/// Gives each variable, from the last to the first, the lowest bits that none of its neighbours has. Of two variables in
/// one table, the later is a neighbour of the earlier, so their fields do not overlap.
pub fn lay_out(theory: &Theory, order: &Order) -> Result<Vec<Field>> {
    let mut fields = vec![Field::default(); theory.variables.len()];
    for (position, &variable) in order.variables.iter().enumerate().rev() {
        let taken = order.neighbours[variable].iter().fold(0, |taken, &other| taken | fields[other].mask);
        let width = 1 + long_sum(theory, variable).map_or(0, |sum| sum.bound.ilog2() + 1);
        // The highest bit stays free, so that two sums can be added in place.
        let mut places = (0..u128::BITS - width).map(|shift| Field {
            value_bit: 1 << shift,
            mask: ((1 << width) - 1) << shift,
            position,
        });
        fields[variable] = places.find(|field| field.mask & taken == 0).ok_or_else(too_wide)?;
    }
    Ok(fields)
}
