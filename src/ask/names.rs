//! What a question looks up or sets in a program by name.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use engines::Program;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shown::{any_of, conditions, exact_position, named_conditions, positions};
use crate::{Assumption, Atom, Body, Error, External, Literal, Result};

/// The names of a program. A *pattern* is a name, a signature such as `p/1`, an atom with variables, or a list such as `1-40,52`.
pub(crate) trait Names {
    /// The same program, projected on the names that `patterns` stand for. It shows those.
    fn projected_on(&self, patterns: &[&[u8]]) -> Result<Program>;

    /// The literal of each of these, which may take a new atom. A name that the program lacks is added as one that never
    /// holds.
    fn literals_or_false<'a>(&mut self, wanted: impl Iterator<Item = &'a Assumption>) -> Vec<Literal>;

    /// The names that `patterns` stand for, or without any all shown ones.
    fn names_for(&self, patterns: Option<&[Vec<u8>]>) -> Result<Vec<Vec<u8>>>;

    /// The same program, in which the external atoms that each pattern stands for have its value. The last one wins.
    fn with_external_values(&self, values: &[(&[u8], External)]) -> Result<Program>;

    /// The atoms behind the names that `patterns` stand for, each of which has one literal.
    fn atoms_named(&self, patterns: &[&[u8]]) -> Result<Vec<Atom>>;
}

impl Names for Program {
    fn projected_on(&self, patterns: &[&[u8]]) -> Result<Program> {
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
            let mut literal = any_of(&mut program, conditions);
            // A set is minimal in its atoms, so the atom must hold when the name does.
            if !literal.is_positive() {
                literal = program.to_mut().define(Body::All(&[literal])).positive();
            }
            program.to_mut().add_output(name, &[literal]);
            atoms.push(literal.atom());
        }
        program.to_mut().project_on(atoms);
        Ok(program.into_owned())
    }

    fn literals_or_false<'a>(&mut self, wanted: impl Iterator<Item = &'a Assumption>) -> Vec<Literal> {
        let wanted: Vec<&Assumption> = wanted.collect();
        let mut conditions: FxHashMap<&[u8], Vec<Vec<Literal>>> = FxHashMap::default();
        let named = named_conditions(self);
        for name in wanted.iter().map(|assumption| assumption.name()) {
            let known = exact_position(&named, name).map_or(&[][..], |index| &named[index]);
            conditions.insert(name, known.iter().map(|condition| condition.to_vec()).collect());
        }
        let mut program = Cow::Owned(std::mem::take(self));
        let mut literals: FxHashMap<&[u8], Literal> = FxHashMap::default();
        for name in wanted.iter().map(|assumption| assumption.name()) {
            if let Some(conditions) = conditions.remove(name) {
                let literal = any_of(&mut program, &conditions.iter().map(Vec::as_slice).collect::<Vec<_>>());
                if conditions.is_empty() {
                    program.to_mut().add_hidden_output(name, &[literal]);
                }
                literals.insert(name, literal);
            }
        }
        *self = program.into_owned();
        wanted
            .iter()
            .map(|asked| if asked.holds() { literals[asked.name()] } else { !literals[asked.name()] })
            .collect()
    }

    fn names_for(&self, patterns: Option<&[Vec<u8>]>) -> Result<Vec<Vec<u8>>> {
        let named = named_conditions(self);
        let mut indices = indexmap::IndexSet::<usize>::new();
        match patterns {
            None => indices.extend(0..conditions(self.outputs()).len()),
            Some(patterns) => patterns
                .iter()
                .try_for_each(|pattern| positions(&named, pattern).map(|found| indices.extend(found)))?,
        }
        Ok(indices.into_iter().filter_map(|index| Some(named.get_index(index)?.0.clone())).collect())
    }

    fn with_external_values(&self, values: &[(&[u8], External)]) -> Result<Program> {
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

    fn atoms_named(&self, patterns: &[&[u8]]) -> Result<Vec<Atom>> {
        let (named, mut atoms) = (named_conditions(self), Vec::new());
        for pattern in patterns {
            let literals = positions(&named, pattern)?.into_iter().flat_map(|index| named[index].concat());
            atoms.extend(literals.map(|literal| literal.atom()));
        }
        Ok(atoms)
    }
}
