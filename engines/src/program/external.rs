//! External atoms, whose values are given from outside the rules.

use std::collections::BTreeMap;

use super::{Atom, Body, Head, Program, Rule};

/// The value of an external atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(clippy::exhaustive_enums, reason = "an atom has no other value")]
pub enum External {
    /// It holds in no answer set.
    False,
    /// It is a fact.
    True,
    /// It is a choice.
    Free,
}

impl Program {
    /// `atom` must have no rule that could derive it.
    pub fn add_external(&mut self, atom: Atom, value: External) {
        self.externals.insert(atom, value);
        match value {
            External::False => {}
            External::True => self.add_rule(Head::Disjunction(&[atom]), Body::All(&[])),
            External::Free => self.add_rule(Head::Choice(&[atom]), Body::All(&[])),
        }
    }

    /// The value of `atom`, if it is external.
    pub fn external(&self, atom: Atom) -> Option<External> {
        self.externals.get(&atom).copied()
    }

    /// The same program, in which some of the external atoms have other `values`.
    pub fn with_externals(&self, values: &BTreeMap<Atom, External>) -> Program {
        // Such a rule of the user's would have ended the external, so it is the one that gives the old value.
        let gives_value = |rule: &Rule<'_>| matches!((rule.head.atoms(), rule.body), ([atom], Body::All([])) if values.contains_key(atom));
        let mut changed = self.with_rules(|_, _| false);
        for rule in self.rules() {
            // An empty choice takes its place, so that the other rules keep their numbers.
            changed.add_rule(if gives_value(&rule) { Head::Choice(&[]) } else { rule.head }, rule.body);
        }
        for (&atom, &value) in values {
            changed.add_external(atom, value);
        }
        changed
    }
}
