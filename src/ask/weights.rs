//! Weighted counting: an answer set weighs the product of the weights of its literals.

use std::io::Read;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::weights_file::read_weights;
use super::{AnswerSets, Float, Marginals};
use crate::theory::Lit;
use crate::{Assumption, Fraction, Result};

/// Weights of shown names and of their absence. What has none weighs 1.
///
/// ```
/// use aspcount::{Options, Program, Weights};
///
/// // {a; b}. :- not a, not b.
/// let text = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 -1 -2\n4 1 a 1 1\n4 1 b 1 2\n0\n";
/// let answer_sets = Program::read(text.as_bytes())?.compile(&Options::default())?;
/// let weights = Weights::read("0.5::a\n1/3::b\n".as_bytes())?;
/// assert_eq!(answer_sets.weighted_count(&weights)?.to_string(), "2/3");
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Weights {
    entries: Vec<(Assumption, Fraction)>,
}

impl Weights {
    /// Reads entries of the forms `WEIGHT name`, `WEIGHT not name` and `PROBABILITY::name`. Each ends with its line
    /// or a full stop. Comments are `% ...` and `%* ... *%`.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`](crate::Error::Malformed) for any other text, and for a literal with two weights.
    pub fn read(input: impl Read) -> Result<Self> {
        read_weights(input).map(|entries| Weights { entries })
    }

    /// Reads a decimal such as `-0.25` or `1e-7`, or a fraction such as `1/3`, exactly.
    pub fn parse_number(text: &str) -> Option<Fraction> {
        crate::read::fraction(text.as_bytes())
    }

    /// Multiplies the weight of each answer set in which `literal` holds by `weight`.
    pub fn add(&mut self, literal: Assumption, weight: Fraction) {
        self.entries.push((literal, weight));
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.entries.iter().map(|(literal, _)| &literal.name[..])
    }
}

impl AnswerSets {
    /// The exact weight of all answer sets.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) for an unknown name, here and in the other weighted questions.
    pub fn weighted_count(&self, weights: &Weights) -> Result<Fraction> {
        let (weight, denominator) = self.integer_weights(weights)?;
        Ok(Fraction::new(self.total(&weight)?, denominator))
    }

    /// The exact weight of all answer sets, and of those with each name. The fractions are not reduced.
    pub fn weighted_marginals(&self, weights: &Weights) -> Result<Marginals<Fraction>> {
        let (weight, denominator) = self.integer_weights(weights)?;
        let Marginals { total, atoms } = self.weigh(&weight)?;
        let over = |numerator: BigInt| Fraction::new_raw(numerator, denominator.clone());
        Ok(Marginals {
            total: over(total),
            atoms: atoms.into_iter().map(|(name, share)| (name, over(share))).collect(),
        })
    }

    /// The same in floating point, which is faster when the exact numbers get long.
    pub fn approximate_marginals(&self, weights: &Weights) -> Result<Marginals<Float>> {
        let weights = self.by_literal(weights)?;
        self.weigh(&|literal| weights.get(&literal).map_or(Float::one(), Float::from))
    }

    /// Names can share a literal, and the weights of those that always hold fall on the constant true.
    fn by_literal(&self, weights: &Weights) -> Result<FxHashMap<Lit, Fraction>> {
        let mut by_literal = FxHashMap::default();
        for (Assumption { name, holds }, weight) in &weights.entries {
            *by_literal.entry(self.literal(name)?.signed(*holds)).or_insert_with(Fraction::one) *= weight;
        }
        Ok(by_literal)
    }

    /// Every answer set has one literal of each variable, so each variable's denominator can be taken out.
    fn integer_weights(&self, weights: &Weights) -> Result<(impl Fn(Lit) -> BigInt, BigInt)> {
        let weights = self.by_literal(weights)?;
        let (mut integers, mut denominator) =
            (FxHashMap::<Lit, BigInt>::default(), crate::base::value::Product::default());
        for &literal in weights.keys() {
            if !integers.contains_key(&literal) {
                let pair = [literal, !literal]
                    .map(|side| (side, weights.get(&side).cloned().unwrap_or_else(One::one)));
                let common = pair[0].1.denom().lcm(pair[1].1.denom());
                integers
                    .extend(pair.map(|(side, weight)| (side, weight.numer() * (&common / weight.denom()))));
                denominator.push(common.into_parts().1);
            }
        }
        Ok((
            move |literal| integers.get(&literal).cloned().unwrap_or_else(One::one),
            denominator.finish().into(),
        ))
    }
}
