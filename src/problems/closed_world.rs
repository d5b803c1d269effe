//! Entailment under the closed world assumptions.

use rustc_hash::FxHashSet;

use super::circumscription::{Role, circumscribe};
use super::{Formula, Partition, Translation};
use crate::ask::QuestionKind;
use crate::base::budget::Budget;
use crate::{Atom, Error, Options, Result};

/// What a theory is closed with before a query is asked of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClosedWorld {
    /// Each variable that the theory does not entail is false.
    Cwa,
    /// Each variable that is false in all minimal models is false.
    Gcwa,
    /// Only the minimal models count.
    Egcwa,
    /// Each minimized variable that is false in all models minimal under a [`Partition`] is false.
    Ccwa,
    /// Only the models minimal under a [`Partition`] count.
    Ecwa,
}

impl Formula {
    /// Whether `query` holds in every model of this theory's closure. Variables that only the query has belong
    /// to the theory too.
    ///
    /// # Errors
    ///
    /// Those of [`minimal_models`](Self::minimal_models) and of counting, and [`Error::Options`] for a partition
    /// with a semantics that has none.
    pub fn entails(
        &self,
        query: &Formula,
        semantics: ClosedWorld,
        partition: &Partition,
        options: &Options,
    ) -> Result<bool> {
        Translation { question: QuestionKind::Entailment, ..Translation::about(&[self, query]) }
            .admit(options)?;
        let budget = Budget::new(options);
        let roles = partition.roles(self.variables.max(query.variables))?;
        if !matches!(semantics, ClosedWorld::Ccwa | ClosedWorld::Ecwa)
            && roles.iter().any(|&role| role != Role::Minimized)
        {
            return Err(Error::Options("only CCWA and ECWA have fixed and varying variables".into()));
        }
        let (mut closure, atoms) = match semantics {
            ClosedWorld::Egcwa | ClosedWorld::Ecwa => circumscribe(self, &roles),
            _ => {
                let (mut closure, atoms) = self.all_models(roles.len());
                // The names of the variables that the closure does not make false.
                let spared = if semantics == ClosedWorld::Cwa {
                    closure.program.consequences_within(options, &budget)?.map(|found| found.cautious)
                } else {
                    let (minimal, _) = circumscribe(self, &roles);
                    minimal.program.consequences_within(options, &budget)?.map(|found| found.brave)
                };
                let spared: FxHashSet<Vec<u8>> = spared.unwrap_or_default().into_iter().collect();
                for ((atom, role), variable) in atoms.iter().zip(roles).zip(1u32..) {
                    if role == Role::Minimized && !spared.contains(variable.to_string().as_bytes()) {
                        closure.rule(&[], &[atom.positive()]);
                    }
                }
                (closure, atoms)
            }
        };
        let violated = closure.violation(query, &atoms);
        closure.rule(&[], &[violated.negative()]);
        Ok(!closure.program.is_consistent_within(options, &budget)?)
    }

    fn all_models(&self, count: usize) -> (Translation, Vec<Atom>) {
        let mut target = Translation::default();
        let atoms = target.guess_model(self, count);
        target.show((1..).zip(atoms.iter().copied()));
        (target, atoms)
    }
}
