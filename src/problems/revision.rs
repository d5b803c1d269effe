//! Belief revision: the models of the new information that are closest to the models of the old.

use engines::Program;
use engines::base::budget::Budget;

use super::Formula;
use super::encoder::{Encoder, Refutation, inner_falsity};
use crate::ask::is_consistent;
use crate::{Atom, Options, Result};

/// What "closest" means for the set of variables on which an old and a new model differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// No pair of models differs in a proper subset of it.
    Satoh,
    /// No pair of models differs in fewer variables.
    Dalal,
}

impl Formula {
    /// The program whose optimal answer sets are the models of these beliefs after their revision by `news`.
    pub(crate) fn revision(
        &self,
        news: &Formula,
        operator: Operator,
        options: &Options,
        budget: &Budget,
    ) -> Result<Program> {
        let count = self.variables.max(news.variables);
        let mut target = Encoder::default();
        let new = target.guess_model(news, count);
        target.show((1..).zip(new.iter().copied()));
        let mut beliefs = Encoder::default();
        beliefs.guess_model(self, self.variables);
        if !is_consistent(&beliefs.program, options, budget)? {
            return Ok(target.program);
        }
        target.project_on_shown();
        let old = target.guess_model(self, count);
        let differs = target.atoms(count);
        for ((&differs, old), new) in differs.iter().zip(&old).zip(&new) {
            target.rule(&[differs], &[old.positive(), new.negative()]);
            target.rule(&[differs], &[old.negative(), new.positive()]);
        }
        match operator {
            Operator::Dalal => target
                .program
                .add_minimize(0, &differs.iter().map(|atom| (atom.positive(), 1)).collect::<Vec<_>>()),
            Operator::Satoh => refute_closer_pair([self, news], &differs, &mut target),
        }
        Ok(target.program)
    }
}

/// Refutes that an old and a new model differ in a proper subset of `differs`: an inner pair fails if it differs
/// anywhere else, or if it still differs in all of them.
fn refute_closer_pair(formulas: [&Formula; 2], differs: &[Atom], target: &mut Encoder) {
    let mut closer = Refutation::new(target);
    let [old, new] = formulas.map(|formula| {
        let inner = closer.variables(differs.len());
        closer.require(formula, |literal| inner_falsity(literal, &inner));
        inner
    });
    let mut not_closer = Vec::new();
    for (index, differs) in differs.iter().enumerate() {
        let apart = [0, 1].map(|value| vec![old[index][value].positive(), new[index][1 - value].positive()]);
        for apart in &apart {
            closer.forbid(&[&apart[..], &[differs.negative()]].concat());
        }
        not_closer.push(apart.into_iter().chain([vec![differs.negative()]]).collect());
    }
    closer.forbid_all(not_closer);
}
