//! Whether compiled answer sets keep to the alternatives among their weights.

use engines::base::budget::Budget;
use engines::circuit::{Number, semiring};
use engines::theory::Lit;

use super::AnswerSets;
use super::weights::Alternatives;
use crate::{Error, Result};

impl AnswerSets {
    /// Refuses `alternatives`, whose names have these `literals`, if an answer set has two of them, or none where it
    /// must have one. No weights of literals could give that answer set the weight zero.
    pub(super) fn check_alternatives(
        &self,
        alternatives: &Alternatives,
        literals: &[Lit],
        budget: &Budget,
    ) -> Result<()> {
        let is_exhaustive = alternatives.is_exhaustive();
        if self
            .compiled
            .alternatives
            .get(literals)
            .is_some_and(|&was_exhaustive| was_exhaustive || !is_exhaustive)
        {
            return Ok(());
        }
        let weight =
            |literal: Lit| Numbers(1 << literals.iter().filter(|&&own| own == literal).count().min(2));
        let Numbers(seen) = self.total(&weight, budget)?;
        let problem = match seen {
            0b100.. => "two",
            _ if seen & 1 == 1 && is_exhaustive => "none",
            _ => return Ok(()),
        };
        let first = String::from_utf8_lossy(&alternatives.options[0].0);
        Err(Error::Options(format!(
            "a compiled answer set has {problem} of the alternatives that start with `{first}`; weigh the program itself"
        )))
    }
}

/// How many of some literals solutions have: a bit each for none, one, and two or more.
#[derive(Clone, Copy)]
struct Numbers(u8);

semiring!(Numbers, zero: Numbers(0), one: Numbers(1), is_zero: |own| own.0 == 0);

impl Number for Numbers {
    fn add_product(&mut self, x: &Self, y: &Self) {
        for number in (0..3).filter(|number| x.0 >> number & 1 == 1) {
            let sums = y.0 << number;
            self.0 |= sums & 0b11 | u8::from(sums >= 0b100) << 2;
        }
    }
}
