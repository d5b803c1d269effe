//! Weighs a program once, without keeping a circuit.

use engines::Program;
use engines::base::budget::Budget;
use engines::base::lowest_terms::reduced;
use engines::base::value::Product;
use engines::solve::PartWeight;
use engines::theory::{Lit, Numbers, Scale};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::shown::positions;
use super::{Selection, Task, Weights};
use crate::{Float, Fraction, Options, Result};

/// The weighted count, and the part of it that falls to each name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probabilities<N> {
    /// The weight of all answer sets.
    pub total: N,
    /// Each name with its probability. There are none if the total is zero.
    pub atoms: Vec<(Vec<u8>, N)>,
}

impl Probabilities<Fraction> {
    /// All its fractions in lowest terms. For long numbers this is much faster than reducing each fraction by its own method.
    #[must_use]
    pub fn reduced(self) -> Self {
        let atoms = self.atoms.into_iter().map(|(name, probability)| (name, reduced(&probability)));
        Probabilities { total: reduced(&self.total), atoms: atoms.collect() }
    }
}

/// A question for the total and the probabilities of some names.
pub(crate) struct Balance<'a> {
    task: Task<'a>,
    scale: Scale,
    /// What the total under the scale is to be multiplied by.
    factor: Fraction,
    /// The names, with the positions of their literals.
    reported: Vec<(Vec<u8>, usize)>,
    has_negative: bool,
}

/// The weights of independent parts.
struct Parts<N> {
    totals: Vec<N>,
    /// For each position of the question that is a query.
    shares: Vec<Option<Share<N>>>,
}

#[derive(Clone)]
enum Share<N> {
    Constant(bool),
    Of { part: usize, share: N },
}

impl<'a> Balance<'a> {
    pub(crate) fn new(
        program: &'a Program,
        selection: &Selection,
        weights: &Weights,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Self> {
        let mut task = selection.task(program, options, budget)?;
        task.keep_weighted(weights)?;
        let mut indices = indexmap::IndexSet::<usize>::from_iter(0..task.shown);
        for pattern in selection.reported().into_iter().flatten() {
            indices.extend(positions(&task.names, pattern)?);
        }
        let entry = |index: usize| task.names.get_index(index).expect("it has been found there");
        let reported: Vec<_> =
            indices.into_iter().map(entry).map(|(name, &position)| (name.clone(), position)).collect();
        let mut is_query = vec![false; task.literals.len()];
        reported.iter().for_each(|&(_, position)| is_query[position] = true);
        let (pairs, factor) = task.integer_weights(weights)?;
        let scale = Scale { weights: pairs, is_query, is_exact: true };
        Ok(Balance { task, scale, factor, reported, has_negative: weights.has_negative() })
    }

    /// `None` if there is no answer set. The fractions are not reduced.
    pub(crate) fn exactly(&self) -> Result<Option<Probabilities<Fraction>>> {
        let Some(parts) = self.parts(&self.scale, integers)? else { return Ok(None) };
        let above = Product::of_integers(parts.totals.iter().chain([self.factor.numer()]).cloned());
        let total = Fraction::new_raw(above, self.factor.denom().clone());
        let divide = |share: &BigInt, total: &BigInt| Fraction::new_raw(share * total.signum(), total.abs());
        Ok(Some(self.probabilities(total, &parts, divide)))
    }

    /// The probabilities in floating point, or `None` if there is no answer set. Where negative weights cancel too many digits, the sums are taken exactly.
    pub(crate) fn approximately(&self) -> Result<Option<Probabilities<Float>>> {
        let Some(net) = self.in_floats(Clone::clone)? else { return Ok(None) };
        if !self.has_negative {
            return Ok(Some(net));
        }
        let Some(gross) = self.in_floats(Signed::abs)? else { return Ok(None) };
        let is_precise = |((_, of_net), (_, of_gross)): (&(_, Float), &(_, Float))| {
            (*of_net * net.total).is_precise_beside((*of_gross * gross.total).abs())
        };
        if net.total.is_precise_beside(gross.total.abs())
            && net.atoms.iter().zip(&gross.atoms).all(is_precise)
        {
            return Ok(Some(net));
        }
        Ok(self.exactly()?.map(|Probabilities { total, atoms }| Probabilities {
            total: Float::from(&total),
            atoms: atoms.into_iter().map(|(name, probability)| (name, Float::from(&probability))).collect(),
        }))
    }

    /// With each weight replaced by what `change` makes of it.
    fn in_floats(&self, change: fn(&BigInt) -> BigInt) -> Result<Option<Probabilities<Float>>> {
        let weights = self.scale.weights.iter().map(|pair| pair.each_ref().map(change)).collect();
        let scale = Scale { weights, is_query: self.scale.is_query.clone(), is_exact: false };
        let Some(parts) = self.parts(&scale, floats)? else { return Ok(None) };
        let total = parts.totals.iter().fold(Float::from(&self.factor), |product, &part| product * part);
        Ok(Some(self.probabilities(total, &parts, |&share, &total| share / total)))
    }

    fn parts<N: Clone>(&self, scale: &Scale, unwrap: fn(Numbers) -> Vec<N>) -> Result<Option<Parts<N>>> {
        let answer = self.task.weigh(scale)?;
        if answer.value.is_zero() {
            return Ok(None);
        }
        let constant =
            |&literal: &Lit| literal.is_constant().then_some(Share::Constant(literal == Lit::TRUE));
        let mut parts = Parts { totals: Vec::new(), shares: answer.literals.iter().map(constant).collect() };
        for (part, PartWeight { queries, weighed }) in answer.weights.into_iter().enumerate() {
            let lanes = unwrap(weighed.numbers);
            for (position, lane) in queries.into_iter().zip(1..) {
                parts.shares[position] = Some(Share::Of { part, share: lanes[lane % lanes.len()].clone() });
            }
            parts.totals.push(lanes[0].clone());
        }
        Ok(Some(parts))
    }

    /// The other parts are a factor of both a share and the total, so they do not bear on a probability.
    fn probabilities<N, M: Zero + One>(
        &self,
        total: M,
        parts: &Parts<N>,
        divide: fn(&N, &N) -> M,
    ) -> Probabilities<M> {
        let probability =
            |position: usize| match parts.shares[position].as_ref().expect("each query is in a part") {
                Share::Constant(true) => M::one(),
                Share::Constant(false) => M::zero(),
                Share::Of { part, share } => divide(share, &parts.totals[*part]),
            };
        let reported = self.reported.iter().filter(|_| !total.is_zero());
        let atoms = reported.map(|(name, position)| (name.clone(), probability(*position))).collect();
        Probabilities { total, atoms }
    }
}

fn integers(numbers: Numbers) -> Vec<BigInt> {
    let Numbers::Integers(integers) = numbers else { unreachable!("the scale is exact") };
    integers
}

fn floats(numbers: Numbers) -> Vec<Float> {
    let Numbers::Floats(floats) = numbers else { unreachable!("the scale is not exact") };
    floats
}
