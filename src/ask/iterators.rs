//! Answer sets one at a time: listed, or drawn at random.

use super::AnswerSets;
use crate::base::budget::Budget;
use crate::circuit::{Enumerator, Possible, Sampler};
use crate::{Options, Result};

impl AnswerSets {
    /// Each answer set once, with a delay that is linear in the compiled form. The limits hold for this call, and
    /// not for the iterator.
    pub fn iter(&self) -> Result<impl Iterator<Item = Vec<&[u8]>>> {
        let mut enumerator = self.enumerator()?;
        Ok(std::iter::from_fn(move || Some(self.shown(&enumerator.next(self.circuit())?))))
    }

    /// Independent and exactly uniform draws without end, or none if there is no answer set. The same seed,
    /// program and options give the same draws. The limits hold for this call, and not for the iterator.
    pub fn samples(&self, seed: u64) -> Result<impl Iterator<Item = Vec<&[u8]>>> {
        let mut sampler = self.sampler(seed)?;
        let unlimited = Budget::new(&Options::default());
        Ok(std::iter::from_fn(move || {
            let holds = sampler.as_mut()?.draw(self.circuit(), &unlimited);
            Some(self.shown(&holds.expect("there is no limit to reach")))
        }))
    }

    fn enumerator(&self) -> Result<Enumerator> {
        Ok(Enumerator::new(self.circuit(), self.totals(&|_| Possible(true), &self.budget())?))
    }

    fn sampler(&self, seed: u64) -> Result<Option<Sampler>> {
        Sampler::new(self.circuit(), |literal| self.allows(literal), seed, &self.budget())
    }
}
