//! The heaviest answer sets.

use num_bigint::BigUint;
use num_traits::Zero;

use super::{AnswerSets, Weights};
use crate::circuit::Heaviest;
use crate::theory::Form;
use crate::theory::Lit;
use crate::{Fraction, Result};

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
