//! The greatest weight of a solution, and how many solutions have it.

use std::cmp::Ordering;
use std::convert::Infallible;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::semiring;
use super::{Circuit, Number};

/// A solution of weight zero is taken for none: with it, any other factor would be as good as the heaviest.
#[derive(Clone)]
pub struct Heaviest {
    pub weight: BigUint,
    pub count: BigUint,
}

impl Heaviest {
    pub fn of_one(weight: BigUint) -> Self {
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

/// The same where only some variables are maximized over, and the others summed out. The circuit must decide the former first:
/// then a sum that has one of them tells its terms apart by such a variable.
#[derive(Clone)]
pub struct Summed {
    heaviest: Heaviest,
    is_maximized: bool,
}

impl Summed {
    pub fn of_one(weight: BigUint, is_maximized: bool) -> Self {
        Summed { heaviest: Heaviest::of_one(weight), is_maximized }
    }

    pub fn into_heaviest(self) -> Heaviest {
        self.heaviest
    }
}

semiring!(Summed, zero: Summed::of_one(BigUint::ZERO, false), one: Summed::of_one(BigUint::one(), false), is_zero: |own| own.heaviest.is_zero());

impl Number for Summed {
    fn add_product(&mut self, x: &Self, y: &Self) {
        self.is_maximized |= x.is_maximized || y.is_maximized;
        if self.is_maximized {
            self.heaviest.add_product(&x.heaviest, &y.heaviest);
        } else {
            self.heaviest = Heaviest::of_one(&self.heaviest.weight + &x.heaviest.weight * &y.heaviest.weight);
        }
    }

    fn heap_bytes(&self) -> usize {
        self.heaviest.heap_bytes()
    }
}

impl Circuit {
    /// For each literal, whether one of the heaviest solutions has it, given the `totals` of the nodes. The root's must
    /// not be zero.
    pub fn heaviest_solution(&self, totals: &[Heaviest]) -> Vec<bool> {
        let Ok(holds) = self.descend(|_, terms| {
            let weight = |&term: &usize| {
                &totals[terms[term][0].index()].weight * &totals[terms[term][1].index()].weight
            };
            Ok::<_, Infallible>((0..terms.len()).rev().max_by_key(weight).expect("a sum has a term"))
        });
        holds
    }
}
