//! Entailment under the closed world assumptions.

use engines::Program;
use engines::base::budget::Budget;
use rustc_hash::FxHashSet;

use super::circumscription::{Role, circumscribe};
use super::encoder::Encoder;
use super::{Formula, Partition};
use crate::ask::Task;
use crate::{Error, Options, Result};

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
    /// The program whose answer sets are the models of this theory's closure, over its own variables and those of the `query`.
    pub(crate) fn closure(
        &self,
        semantics: ClosedWorld,
        partition: &Partition,
        query: &Formula,
        options: &Options,
        budget: &Budget,
    ) -> Result<Program> {
        let roles = partition.roles(self.variables.max(query.variables))?;
        if !matches!(semantics, ClosedWorld::Ccwa | ClosedWorld::Ecwa)
            && roles.iter().any(|&role| role != Role::Minimized)
        {
            return Err(Error::Options("only CCWA and ECWA have fixed and varying variables".into()));
        }
        if matches!(semantics, ClosedWorld::Egcwa | ClosedWorld::Ecwa) {
            return Ok(circumscribe(self, &roles).0.program);
        }
        let mut closure = Encoder::default();
        let atoms = closure.guess_model(self, roles.len());
        closure.show((1..).zip(atoms.iter().copied()));
        // The names of the variables that the closure does not make false.
        let spared = if semantics == ClosedWorld::Cwa {
            Task::new(&closure.program, options, budget)?.cautious_consequences()?
        } else {
            let (minimal, _) = circumscribe(self, &roles);
            Task::new(&minimal.program, options, budget)?.brave_consequences()?
        };
        let spared: FxHashSet<Vec<u8>> = spared.unwrap_or_default().into_iter().collect();
        for ((atom, role), variable) in atoms.iter().zip(roles).zip(1u32..) {
            if role == Role::Minimized && !spared.contains(variable.to_string().as_bytes()) {
                closure.rule(&[], &[atom.positive()]);
            }
        }
        Ok(closure.program)
    }
}
