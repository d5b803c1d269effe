//! Answer sets one at a time: listed, or drawn at random.

use std::iter::FusedIterator;

use num_bigint::BigUint;
use num_traits::One;

use super::{AnswerSets, Weights};
use crate::base::budget::Budget;
use crate::circuit::{Enumerator, Possible, Sampler};
use crate::theory::Form;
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

    /// Like [`iter`](Self::iter), but the iterator and its items borrow nothing. To keep the answer sets too, clone
    /// them first, which is cheap.
    ///
    /// ```
    /// use aspcount::{Options, Program};
    ///
    /// let program = Program::read("asp 1 0 0\n1 1 1 1 0 0\n4 1 a 1 1\n0\n".as_bytes())?;
    /// let list = program.compile(&Options::default())?.into_list()?;
    /// assert_eq!(std::thread::spawn(move || list.count()).join().unwrap(), 2);
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    pub fn into_list(self) -> Result<IntoList> {
        Ok(IntoList { enumerator: self.enumerator()?, answer_sets: self })
    }

    /// The draws of [`samples`](Self::samples), from an iterator that borrows nothing.
    ///
    /// Very rarely a draw needs exact counts, and takes as long as [`count`](Self::count). So here the limits and
    /// the monitor hold for each draw anew, and the iterator ends after an error.
    pub fn into_samples(self, seed: u64) -> Result<IntoSamples> {
        Ok(IntoSamples { sampler: self.sampler(seed)?, answer_sets: self })
    }

    /// Like [`into_samples`](Self::into_samples), but each answer set is drawn exactly in proportion to its weight. If
    /// they all weigh nothing, there is no draw.
    ///
    /// # Errors
    ///
    /// Those of [`likeliest`](Self::likeliest).
    pub fn into_weighted_samples(self, weights: &Weights, seed: u64) -> Result<IntoSamples> {
        let budget = self.budget(Form::Disjoint)?;
        let integers = self.natural_weights(weights, &budget)?;
        let sampler =
            Sampler::new(self.circuit(), self.assumed(&|literal| integers.natural(literal)), seed, &budget)?;
        Ok(IntoSamples { sampler, answer_sets: self })
    }

    pub(super) fn shown_owned(&self, holds: &[bool]) -> Vec<Vec<u8>> {
        self.shown(holds).into_iter().map(<[u8]>::to_vec).collect()
    }

    fn enumerator(&self) -> Result<Enumerator> {
        Ok(Enumerator::new(self.circuit(), self.totals(&|_| Possible(true), &self.budget(Form::Disjoint)?)?))
    }

    fn sampler(&self, seed: u64) -> Result<Option<Sampler>> {
        Sampler::new(self.circuit(), self.assumed(&|_| BigUint::one()), seed, &self.budget(Form::Disjoint)?)
    }
}

/// The iterator of [`AnswerSets::into_list`].
#[derive(Debug)]
pub struct IntoList {
    answer_sets: AnswerSets,
    enumerator: Enumerator,
}

impl Iterator for IntoList {
    type Item = Vec<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        let holds = self.enumerator.next(self.answer_sets.circuit())?;
        Some(self.answer_sets.shown_owned(&holds))
    }
}

impl FusedIterator for IntoList {}

/// The iterator of [`AnswerSets::into_samples`].
#[derive(Debug)]
pub struct IntoSamples {
    answer_sets: AnswerSets,
    /// `None` if there is no answer set, and after an error.
    sampler: Option<Sampler>,
}

impl Iterator for IntoSamples {
    type Item = Result<Vec<Vec<u8>>>;

    fn next(&mut self) -> Option<Self::Item> {
        let sampler = self.sampler.as_mut()?;
        let budget = Budget::new(&*self.answer_sets.limits);
        match budget.check().and_then(|()| sampler.draw(self.answer_sets.circuit(), &budget)) {
            Ok(holds) => Some(Ok(self.answer_sets.shown_owned(&holds))),
            Err(error) => {
                self.sampler = None;
                Some(Err(error))
            }
        }
    }
}

impl FusedIterator for IntoSamples {}
