//! Compiled answer sets one at a time: listed, or drawn at random.

use std::iter::FusedIterator;

use engines::base::budget::Budget;
use engines::circuit::{Enumerator, Possible, Sampler};

use super::{AnswerSets, Weights};
use crate::Result;

impl AnswerSets {
    /// What each answer set shows, with a delay that is linear in the circuit.
    pub(crate) fn listed<'a>(
        &'a self,
        budget: &Budget,
    ) -> Result<impl Iterator<Item = Vec<&'a [u8]>> + use<'a>> {
        let mut enumerator = Enumerator::new(self.circuit(), self.totals(&|_| Possible(true), budget)?);
        Ok(std::iter::from_fn(move || Some(self.shown(&enumerator.next(self.circuit())?))))
    }

    /// Draws each answer set exactly in proportion to its weight. If they all weigh nothing, there is no draw.
    pub(crate) fn draws(self, weights: &Weights, seed: u64, budget: &Budget) -> Result<Samples> {
        let integers = self.natural_weights(weights, budget)?;
        let sampler =
            Sampler::new(self.circuit(), self.assumed(&|literal| integers.natural(literal)), seed, budget)?;
        Ok(Samples { sampler, answer_sets: self, budget: budget.clone() })
    }
}

pub(super) fn owned(names: Vec<&[u8]>) -> Vec<Vec<u8>> {
    names.into_iter().map(<[u8]>::to_vec).collect()
}

/// Independent draws without end, each with the names that it shows. The limits hold for all draws together, and the
/// iterator ends after an error.
pub struct Samples {
    answer_sets: AnswerSets,
    /// `None` if there is no answer set, and after an error.
    sampler: Option<Sampler>,
    budget: Budget,
}

impl Iterator for Samples {
    type Item = Result<Vec<Vec<u8>>>;

    fn next(&mut self) -> Option<Self::Item> {
        let sampler = self.sampler.as_mut()?;
        let draw = self.budget.check().and_then(|()| sampler.draw(self.answer_sets.circuit(), &self.budget));
        if draw.is_err() {
            self.sampler = None;
        }
        Some(draw.map(|holds| owned(self.answer_sets.shown(&holds))))
    }
}

impl FusedIterator for Samples {}
