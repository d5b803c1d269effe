//! The heaviest answer sets.

use engines::base::budget::Budget;
use engines::circuit::{Heaviest, Summed};
use engines::theory::{Form, Lit, wanted_by};
use num_bigint::BigUint;
use num_traits::Zero;

use super::iterators::owned;
use super::{AnswerSets, Task, Weights};
use crate::{Engine, Error, Fraction, Method, Path, Result};

/// The answer sets of the greatest weight.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Likeliest {
    /// The weight of each.
    pub weight: Fraction,
    /// How many they are.
    pub number: BigUint,
    /// What one of them shows.
    pub example: Vec<Vec<u8>>,
}

impl AnswerSets {
    /// The most probable explanation, or `None` if there is no answer set.
    pub(crate) fn likeliest(&self, weights: &Weights, budget: &Budget) -> Result<Option<Likeliest>> {
        let integers = self.natural_weights(weights, budget)?;
        let weight = |literal: Lit| Heaviest::of_one(integers.natural(literal));
        let totals = self.totals(&weight, budget)?;
        let best = self.circuit().of_root(&totals).clone() * weight(Lit::TRUE);
        if best.is_zero() {
            // All weigh nothing, so all are the heaviest.
            let Some(example) = self.listed(budget)?.next().map(owned) else { return Ok(None) };
            return Ok(Some(Likeliest {
                weight: Fraction::zero(),
                number: self.to_count(budget)?.number,
                example,
            }));
        }
        Ok(Some(Likeliest {
            weight: Fraction::new(best.weight.into(), integers.denominator),
            number: best.count * &self.factor,
            example: owned(self.shown(&self.circuit().heaviest_solution(&totals))),
        }))
    }
}

impl Task<'_> {
    /// Whether it is projected on atoms that leave open some atom that has a weight.
    pub(crate) fn hides_weights(&self, weights: &Weights) -> bool {
        self.is_projected() && self.options.subset.is_none() && self.clone().keep_weighted(weights).is_err()
    }

    /// The values of the projected atoms whose answer sets weigh most together.
    ///
    /// A maximum cannot be taken below a sum, so the circuit must decide the projected atoms before any other. Only the search by
    /// components can do that.
    pub(crate) fn likeliest_values(&self, weights: &Weights) -> Result<Option<Likeliest>> {
        if self.options.strategy.implied_method()? == Method::Tables {
            return Err(Error::Options(
                "only the search can sum out what is not projected; leave out what asks for the tables"
                    .into(),
            ));
        }
        let (mut options, budget) = (self.options.clone(), &self.budget);
        let tuning = &mut options.strategy.tuning;
        tuning.handover_depth = None;
        tuning
            .engines
            .retain(|engine| matches!(engine, Engine::Simplifier | Engine::Decomposer | Engine::Search));
        tuning.paths.retain(|&path| path != Path::HandOver);
        let mut task = Task::new(self.original, &options, budget)?.about_shown().deciding_projected_first();
        task.keep_weighted(weights)?;
        let first = task.first;
        let (all, literals) = AnswerSets::compile_with_literals(task, Form::Disjoint)?;
        let is_first = wanted_by(literals[..first].iter().copied(), all.circuit().var_count());

        let integers = all.natural_weights(weights, budget)?;
        let weight =
            |literal: Lit| Summed::of_one(integers.natural(literal), is_first[literal.var().index()]);
        let totals: Vec<Heaviest> =
            all.totals(&weight, budget)?.into_iter().map(Summed::into_heaviest).collect();
        let best = all.circuit().of_root(&totals);
        let weight = &best.weight * integers.natural(Lit::TRUE) * &all.factor;
        if weight.is_zero() {
            // All values weigh nothing, so all are the likeliest.
            let Some(example) = all.listed(budget)?.next().map(owned) else { return Ok(None) };
            return Ok(Some(Likeliest { weight: Fraction::zero(), number: self.count()?.number, example }));
        }
        Ok(Some(Likeliest {
            weight: Fraction::new(weight.into(), integers.denominator),
            number: best.count.clone(),
            example: owned(all.shown(&all.circuit().heaviest_solution(&totals))),
        }))
    }
}
