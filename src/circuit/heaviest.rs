//! The greatest weight of a solution, and how many solutions have it.

use std::cmp::Ordering;
use std::convert::Infallible;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::semiring;
use super::{Circuit, Number};

/// A solution of weight zero is taken for none: with it, any other factor would be as good as the heaviest.
#[derive(Clone)]
pub(crate) struct Heaviest {
    pub(crate) weight: BigUint,
    pub(crate) count: BigUint,
}

impl Heaviest {
    pub(crate) fn of_one(weight: BigUint) -> Self {
        Heaviest { count: u8::from(!weight.is_zero()).into(), weight }
    }
}

semiring!(Heaviest, zero: Heaviest::of_one(BigUint::ZERO), one: Heaviest::of_one(BigUint::one()), is_zero: |own| own.count.is_zero());

impl Number for Heaviest {
    fn add_product(&mut self, x: &Self, y: &Self) {
        let weight = &x.weight * &y.weight;
        match weight.cmp(&self.weight) {
            Ordering::Less => {}
            Ordering::Equal => self.count.add_product(&x.count, &y.count),
            Ordering::Greater => *self = Heaviest { weight, count: &x.count * &y.count },
        }
    }

    fn heap_bytes(&self) -> usize {
        self.weight.heap_bytes() + self.count.heap_bytes()
    }
}

impl Circuit {
    /// For each literal, whether one of the heaviest solutions has it, given the `totals` of the nodes. The root's must
    /// not be zero.
    pub(crate) fn heaviest_solution(&self, totals: &[Heaviest]) -> Vec<bool> {
        let Ok(holds) = self.descend(|node, terms| {
            let weight = |node: super::Node| &totals[node.index()].weight;
            let best = terms.iter().position(|&[x, y]| weight(x) * weight(y) == *weight(node));
            Ok::<_, Infallible>(best.expect("a sum has the weight of one of its terms"))
        });
        holds
    }
}
