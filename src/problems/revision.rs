//! Belief revision: the models of the new information that are closest to the models of the old.

use super::encoder::{Refutation, inner_falsity};
use super::{Formula, Translation};
use crate::ask::QuestionKind;
use crate::base::budget::Budget;
use crate::{Assumption, Atom, Error, Options, Result};

/// What "closest" means for the set of variables on which an old and a new model differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// No pair of models differs in a proper subset of it.
    Satoh,
    /// No pair of models differs in fewer variables.
    Dalal,
}

/// The revision of one formula by another.
#[derive(Clone, Debug)]
pub struct Revision {
    models: Translation,
    atoms: Vec<Atom>,
}

/// The name under which the violation of a query is shown.
const VIOLATED: &str = "_violated";

impl Formula {
    /// Revises these beliefs by `news`, over the variables of both. Inconsistent beliefs leave just the news.
    pub fn revise(&self, news: &Formula, operator: Operator, options: &Options) -> Result<Revision> {
        let budget = Budget::new(options);
        let count = self.variables.max(news.variables);
        let mut target = Translation::about(&[self, news]);
        target.admit(options)?;
        let new = target.guess_model(news, count);
        target.show((1..).zip(new.iter().copied()));
        if !self.models().program.is_consistent_within(options, &budget)? {
            return Ok(Revision { models: target, atoms: new });
        }
        target.projected = true;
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
        Ok(Revision { models: target, atoms: new })
    }
}

/// Refutes that an old and a new model differ in a proper subset of `differs`: an inner pair fails if it differs
/// anywhere else, or if it still differs in all of them.
fn refute_closer_pair(formulas: [&Formula; 2], differs: &[Atom], target: &mut Translation) {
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

impl Revision {
    /// The models of the revision. Under Dalal's operator, their cost is the least distance.
    pub fn models(&self) -> &Translation {
        &self.models
    }

    /// Whether some model of the revision satisfies `query`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if the query has a variable that the revision has not.
    pub fn allows(&self, query: &Formula, options: &Options) -> Result<bool> {
        self.has_model(query, false, options)
    }

    /// Whether every model of the revision satisfies `query`.
    pub fn entails(&self, query: &Formula, options: &Options) -> Result<bool> {
        Ok(!self.has_model(query, true, options)?)
    }

    fn has_model(&self, query: &Formula, violates: bool, options: &Options) -> Result<bool> {
        let budget = Budget::new(options);
        if let Some(literal) =
            query.clauses.items().iter().find(|l| l.unsigned_abs() as usize > self.atoms.len())
        {
            return Err(Error::Options(format!(
                "the query's variable {} is in neither formula",
                literal.unsigned_abs()
            )));
        }
        Translation { question: QuestionKind::Entailment, ..Translation::about(&[query]) }.admit(options)?;
        let mut target = self.models.clone();
        let violated = target.violation(query, &self.atoms);
        target.program.add_output(VIOLATED, &[violated.positive()]);
        let mut options = options.clone();
        options.assumptions.push(Assumption::new(VIOLATED, violates));
        target.program.is_consistent_within(&options, &budget)
    }
}
