//! What an engine weighs solutions by, and the weights that it works out.
//!
//! A solution weighs the product of the weights of its literals. All weights are whole numbers, for the question has
//! taken their denominators out. They are summed as they are, or as floats that neither overflow nor underflow.

use num_bigint::BigInt;
use num_traits::One;

use super::{Lit, Var};
use crate::base::float::Float;
use crate::base::numbers::Number;
use crate::base::value::Product;

/// The weights and the queries of a question, by the positions of its literals.
#[derive(Clone)]
pub struct Scale {
    /// Those of each literal and of its complement.
    pub weights: Vec<[BigInt; 2]>,
    pub is_query: Vec<bool>,
    pub is_exact: bool,
}

/// The same for the literals of one theory.
pub struct Weighing {
    /// The weight of each literal. The constant's is a factor of the result, and no engine multiplies it in.
    pub(crate) integers: Vec<BigInt>,
    /// The same, unless the result must be exact.
    pub(crate) floats: Option<Vec<Float>>,
    /// The literals whose shares of the total are wanted, and their positions in the question. None is constant.
    pub(crate) queries: Vec<Lit>,
    pub(crate) positions: Vec<usize>,
}

impl Weighing {
    /// `literals` says what the literals at some positions of the question are in a theory of `var_count` variables.
    pub(crate) fn new(scale: &Scale, literals: impl Iterator<Item = (usize, Lit)>, var_count: usize) -> Self {
        let mut integers = vec![BigInt::one(); 2 * var_count];
        let (mut queries, mut positions) = (Vec::new(), Vec::new());
        let mut constant = Vec::new();
        for (position, literal) in literals {
            for (own, weight) in [literal, !literal].into_iter().zip(&scale.weights[position]) {
                if own == Lit::TRUE {
                    constant.push(weight.clone());
                } else if own != Lit::FALSE && !weight.is_one() {
                    integers[own.index()] *= weight;
                }
            }
            if scale.is_query[position] && !literal.is_constant() {
                queries.push(literal);
                positions.push(position);
            }
        }
        integers[Lit::TRUE.index()] = Product::of_integers(constant);
        let floats = (!scale.is_exact).then(|| integers.iter().map(Float::of_integer).collect());
        Weighing { integers, floats, queries, positions }
    }

    /// The same for a theory of just these `vars`, which ascend from the constant. A query outside them always holds.
    pub(crate) fn within(&self, vars: &[Var]) -> Self {
        let literals = || vars.iter().flat_map(|var| [var.positive().index(), (!var.positive()).index()]);
        let inside = |query: &Lit| match vars.binary_search(&query.var()) {
            Ok(index) => Var::new(index).positive().signed(query.is_positive()),
            Err(_) => Lit::TRUE,
        };
        Weighing {
            integers: literals().map(|literal| self.integers[literal].clone()).collect(),
            floats: self.floats.as_ref().map(|floats| literals().map(|literal| floats[literal]).collect()),
            queries: self.queries.iter().map(inside).collect(),
            positions: self.positions.clone(),
        }
    }

    /// The weights of some `rows`, each of which is one assignment of the same variables.
    pub(crate) fn rows<'r>(&self, rows: impl Iterator<Item = &'r [Lit]> + Clone) -> Weighed {
        let is_asked = |literal: &Lit| self.queries.iter().any(|query| query.var() == literal.var());
        let has_query = rows.clone().next().is_some_and(|row| row.iter().any(is_asked));
        let queries = if has_query { &self.queries[..] } else { &[] };
        let numbers = match &self.floats {
            Some(floats) => Numbers::Floats(products(floats, queries, rows)),
            None => Numbers::Integers(products(&self.integers, queries, rows)),
        };
        Weighed { lanes: 1 + queries.len(), numbers }
    }
}

fn products<'r, N: Number>(weights: &[N], queries: &[Lit], rows: impl Iterator<Item = &'r [Lit]>) -> Vec<N> {
    let mut numbers = Vec::new();
    for row in rows {
        let weight = row.iter().fold(N::one(), |product, literal| product.times(&weights[literal.index()]));
        numbers.push(weight.clone());
        numbers.extend(
            queries.iter().map(|&query| if row.contains(&!query) { N::zero() } else { weight.clone() }),
        );
    }
    numbers
}

/// The weights of some sets of solutions, the *rows*. The first *lane* of a row is its whole weight, and each other one
/// that of its solutions in which one query is not false. Rows that have the variable of no query have one lane only,
/// which stands for all.
#[derive(Clone, Debug)]
pub struct Weighed {
    pub(crate) lanes: usize,
    pub numbers: Numbers,
}

#[derive(Clone, Debug)]
pub enum Numbers {
    Floats(Vec<Float>),
    Integers(Vec<BigInt>),
}

const ONE_KIND: &str = "all numbers of a question are of one kind";

impl Weighed {
    /// So many `rows`, each the sum of the products that `links` list: a row of these, one of `right`, and the row
    /// to which their product goes.
    pub(crate) fn join(&self, right: &Weighed, rows: usize, links: &[[u32; 3]]) -> Weighed {
        let lanes = [self.lanes, right.lanes];
        let numbers = match (&self.numbers, &right.numbers) {
            (Numbers::Floats(left), Numbers::Floats(right)) => {
                Numbers::Floats(sums_of_products([left, right], lanes, rows, links))
            }
            (Numbers::Integers(left), Numbers::Integers(right)) => {
                Numbers::Integers(sums_of_products([left, right], lanes, rows, links))
            }
            _ => unreachable!("{ONE_KIND}"),
        };
        Weighed { lanes: self.lanes.max(right.lanes), numbers }
    }

    /// For single rows over different variables.
    pub(crate) fn times(&self, other: &Weighed) -> Weighed {
        self.join(other, 1, &[[0, 0, 0]])
    }

    /// For single rows that share no solution.
    pub(crate) fn plus(&self, other: &Weighed) -> Weighed {
        fn sums<N: Number>(left: &[N], right: &[N]) -> Vec<N> {
            let lane = |numbers: &[N], lane: usize| numbers[lane % numbers.len()].clone();
            (0..left.len().max(right.len())).map(|own| lane(left, own) + lane(right, own)).collect()
        }
        let numbers = match (&self.numbers, &other.numbers) {
            (Numbers::Floats(left), Numbers::Floats(right)) => Numbers::Floats(sums(left, right)),
            (Numbers::Integers(left), Numbers::Integers(right)) => Numbers::Integers(sums(left, right)),
            _ => unreachable!("{ONE_KIND}"),
        };
        Weighed { lanes: self.lanes.max(other.lanes), numbers }
    }

    pub(crate) fn bytes(&self) -> usize {
        match &self.numbers {
            Numbers::Floats(floats) => size_of_val(&floats[..]),
            Numbers::Integers(integers) => {
                size_of_val(&integers[..]) + integers.iter().map(Number::heap_bytes).sum::<usize>()
            }
        }
    }

    /// About the steps that one of its rows adds to a product.
    pub(crate) fn row_effort(&self) -> usize {
        let each = match &self.numbers {
            Numbers::Floats(_) => 1,
            Numbers::Integers(integers) => 4 + integers.first().map_or(0, Number::heap_bytes) / 16,
        };
        each * self.lanes
    }
}

fn sums_of_products<N: Number>(
    sides: [&[N]; 2],
    lanes: [usize; 2],
    rows: usize,
    links: &[[u32; 3]],
) -> Vec<N> {
    let width = lanes[0].max(lanes[1]);
    // A side with one lane stays on it.
    let steps = lanes.map(|own| usize::from(own > 1));
    let mut sums = vec![N::zero(); rows * width];
    for link in links {
        let [left, right, row] = link.map(|row| row as usize);
        for (lane, sum) in sums[row * width..][..width].iter_mut().enumerate() {
            sum.add_product(
                &sides[0][left * lanes[0] + lane * steps[0]],
                &sides[1][right * lanes[1] + lane * steps[1]],
            );
        }
    }
    sums
}
