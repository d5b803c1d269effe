//! What an engine is asked about a theory, and what it may spend.

use super::{Lit, Var};
use crate::base::budget::Budget;
use crate::base::tuning::Tuning;

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) budget: &'a Budget,
    pub(crate) tuning: &'a Tuning,
    /// For each variable, whether the question is about it. Missing for a plain count.
    pub(crate) wanted: Option<&'a [bool]>,
    /// Whether solutions that agree on the wanted variables count once.
    pub(crate) project: bool,
    /// Whether a circuit over the wanted variables is asked for, in place of the count.
    pub(crate) record: bool,
    /// Whether that circuit may subtract, which leaves it good for weighing only.
    pub(crate) allows_differences: bool,
}

impl<'a> Job<'a> {
    pub(crate) fn plain_count(budget: &'a Budget, tuning: &'a Tuning) -> Self {
        Job { budget, tuning, wanted: None, project: false, record: false, allows_differences: false }
    }

    /// Whether `var` shows in the circuit.
    pub(crate) fn records(&self, var: Var) -> bool {
        self.record && self.wants(var)
    }

    /// Whether solutions that differ in `var` count apart.
    pub(crate) fn counts(&self, var: Var) -> bool {
        !self.project || self.wants(var)
    }

    fn wants(&self, var: Var) -> bool {
        self.wanted.is_some_and(|wanted| wanted.get(var.index()) == Some(&true))
    }
}

/// For each of `var_count` variables, whether it is that of one of `literals`.
pub(crate) fn wanted_by(literals: impl Iterator<Item = Lit>, var_count: usize) -> Vec<bool> {
    let mut wanted = vec![false; var_count];
    for literal in literals {
        wanted[literal.var().index()] = true;
    }
    wanted
}
