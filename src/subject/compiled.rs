//! The commonest questions about compiled answer sets. Each asks a [`Subject`].

use num_bigint::BigUint;

use super::Subject;
use crate::ask::QuestionKind;
use crate::{AnswerSets, Fraction, Marginals, Options, Result, Samples, Selection, Weights};

impl AnswerSets {
    /// The number of answer sets.
    pub fn count(&self) -> Result<BigUint> {
        Ok(self.subject().count(&self.options())?.number)
    }

    /// For each name, the number of answer sets that show it.
    pub fn marginals(&self) -> Result<Marginals<BigUint>> {
        self.subject().marginals(&self.options())
    }

    /// What each answer set shows, in the same order on every call. The limits hold for this call, and not for the iterator.
    pub fn iter(&self) -> Result<impl Iterator<Item = Vec<&[u8]>>> {
        self.listed(&self.subject().enter(QuestionKind::Enumerate, &self.options())?.1)
    }

    /// Draws answer sets uniformly, or by the weights that they were compiled with. The same seed gives the same draws.
    pub fn samples(&self, seed: u64) -> Result<Samples> {
        let mut options = self.options();
        options.strategy.seed = seed;
        self.subject().samples(&options)
    }

    /// The exact weight of all answer sets under these `weights`, in lowest terms.
    pub fn weighted_count(&self, weights: &Weights) -> Result<Fraction> {
        let weighted = self.subject().with_weights(weights.clone());
        Ok(weighted.weigh(&Selection::none(), &self.options())?.reduced().total)
    }

    fn subject(&self) -> Subject {
        Subject::from(self.clone())
    }

    fn options(&self) -> Options {
        Options { limits: self.limits.clone(), ..Options::default() }
    }
}
