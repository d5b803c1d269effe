//! The heaviest answer sets.

use num_bigint::BigUint;
use num_traits::Zero;

use super::{AnswerSets, Task, Weights};
use crate::base::budget::Budget;
use crate::circuit::{Heaviest, Summed};
use crate::theory::{Form, Lit, wanted_by};
use crate::{Engine, Error, Fraction, Method, Options, Path, Program, Result};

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
    ///
    /// ```
    /// use aspcount::{Options, Program, Weights};
    ///
    /// let all = Program::read("asp 1 0 0\n1 1 1 1 0 0\n4 1 a 1 1\n0\n".as_bytes())?.compile(&Options::default())?;
    /// let best = all.likeliest(&Weights::read("0.7::a".as_bytes())?)?.unwrap();
    /// assert_eq!((best.weight.to_string(), best.example), ("7/10".into(), vec![b"a".to_vec()]));
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`weighted_count`](Self::weighted_count), and [`Error::Options`](crate::Error::Options) for a negative weight.
    pub fn likeliest(&self, weights: &Weights) -> Result<Option<Likeliest>> {
        let budget = self.budget(Form::Disjoint)?;
        let integers = self.natural_weights(weights, &budget)?;
        let weight = |literal: Lit| Heaviest::of_one(integers.natural(literal));
        let totals = self.totals(&weight, &budget)?;
        let best = self.circuit().of_root(&totals).clone() * weight(Lit::TRUE);
        if best.is_zero() {
            // All weigh nothing, so all are the heaviest.
            let Some(example) = self.clone().into_list()?.next() else { return Ok(None) };
            return Ok(Some(Likeliest { weight: Fraction::zero(), number: self.count()?, example }));
        }
        Ok(Some(Likeliest {
            weight: Fraction::new(best.weight.into(), integers.denominator),
            number: best.count * &self.factor,
            example: self.shown_owned(&self.circuit().heaviest_solution(&totals)),
        }))
    }
}

impl Program {
    /// Whether its questions are projected on atoms that leave open some that has a weight.
    pub(crate) fn hides_weights(&self, weights: &Weights, options: &Options) -> Result<bool> {
        let mut task = Task::new(self, options)?;
        Ok(task.is_projected() && options.subset.is_none() && task.keep_weighted(weights).is_err())
    }

    /// The values of the projected atoms whose answer sets weigh most together.
    ///
    /// A maximum cannot be taken below a sum, so the circuit must decide the projected atoms before any other. Only the search by
    /// components can do that.
    pub(crate) fn likeliest_values(&self, weights: &Weights, asked: &Options) -> Result<Option<Likeliest>> {
        if asked.engine()? == Method::Tables {
            return Err(Error::Options(
                "only the search can sum out what is not projected; leave out what asks for the tables"
                    .into(),
            ));
        }
        let mut options = asked.clone();
        options.tuning.handover_depth = None;
        options
            .tuning
            .engines
            .retain(|own| matches!(own, Engine::Simplifier | Engine::Decomposer | Engine::Search));
        options.tuning.paths.retain(|&own| own != Path::HandOver);
        let budget = Budget::new(&options);
        let mut task = Task::new(self, &options)?.about_shown().deciding_projected_first();
        task.keep_weighted(weights)?;
        let first = task.first;
        let (all, literals) = AnswerSets::compile_with_literals(task, Form::Disjoint, &budget)?;
        let is_first = wanted_by(literals[..first].iter().copied(), all.circuit().var_count());

        let integers = all.natural_weights(weights, &budget)?;
        let weight =
            |literal: Lit| Summed::of_one(integers.natural(literal), is_first[literal.var().index()]);
        let totals: Vec<Heaviest> =
            all.totals(&weight, &budget)?.into_iter().map(Summed::into_heaviest).collect();
        let best = all.circuit().of_root(&totals);
        let weight = &best.weight * integers.natural(Lit::TRUE) * &all.factor;
        if weight.is_zero() {
            // All values weigh nothing, so all are the likeliest.
            let Some(example) = all.into_list()?.next() else { return Ok(None) };
            return Ok(Some(Likeliest {
                weight: Fraction::zero(),
                number: self.count_within(asked, &budget)?.number,
                example,
            }));
        }
        Ok(Some(Likeliest {
            weight: Fraction::new(weight.into(), integers.denominator),
            number: best.count.clone(),
            example: all.shown_owned(&all.circuit().heaviest_solution(&totals)),
        }))
    }
}
