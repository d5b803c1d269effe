//! What a question can set in a program by name: its projection, and the values of its external atoms.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::shown::{any_of, named_conditions, positions};
use crate::{Atom, Error, External, Program, Result};

impl Program {
    /// The same program, projected on the names that `patterns` stand for. It shows those.
    pub(crate) fn projected_on(&self, patterns: &[&[u8]]) -> Result<Program> {
        let named = named_conditions(self);
        let mut chosen = BTreeSet::new();
        for pattern in patterns {
            chosen.extend(positions(&named, pattern)?);
        }
        let chosen: Vec<_> = chosen.into_iter().filter_map(|index| named.get_index(index)).collect();

        // Each name is shown anew by one atom, so that the projected atoms tell apart just what the names do.
        let names: FxHashSet<&[u8]> = chosen.iter().map(|(name, _)| &name[..]).collect();
        let mut program: Cow<'_, Program> = Cow::Owned(self.clone());
        program.to_mut().hide_outputs(|name| names.contains(name).then(|| name.to_vec()));
        let mut atoms = Vec::new();
        for (name, conditions) in chosen {
            let literal = any_of(&mut program, conditions);
            program.to_mut().add_output(name, &[literal]);
            atoms.push(literal.atom());
        }
        program.to_mut().project_on(atoms);
        Ok(program.into_owned())
    }

    /// The same program, in which the external atoms that each pattern stands for have its value. The last one wins.
    pub(crate) fn with_external_values(&self, values: &[(&[u8], External)]) -> Result<Program> {
        let named = named_conditions(self);
        let mut by_atom: BTreeMap<Atom, External> = BTreeMap::new();
        for &(pattern, value) in values {
            let external = |index: usize| match named[index][..] {
                [[only]] if only.is_positive() => self.external(only.atom()).map(|_| (only.atom(), value)),
                _ => None,
            };
            let found: Vec<_> = positions(&named, pattern)?.into_iter().filter_map(external).collect();
            if found.is_empty() {
                let name = String::from_utf8_lossy(pattern);
                return Err(Error::Options(format!(
                    "`{name}` is not external, so it cannot be given a value"
                )));
            }
            by_atom.extend(found);
        }
        Ok(self.with_externals(&by_atom))
    }

    /// The atoms behind the names that `patterns` stand for, each of which has one literal.
    pub(crate) fn atoms_named(&self, patterns: &[&[u8]]) -> Result<Vec<Atom>> {
        let (named, mut atoms) = (named_conditions(self), Vec::new());
        for pattern in patterns {
            let literals = positions(&named, pattern)?.into_iter().flat_map(|index| named[index].concat());
            atoms.extend(literals.map(|literal| literal.atom()));
        }
        Ok(atoms)
    }
}
