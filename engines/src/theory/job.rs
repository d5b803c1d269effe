//! What an engine is asked about a theory, and what it may spend.

use super::{Lit, Var, Weighing};
use crate::base::budget::Budget;
use crate::base::monitor::Path;
use crate::base::tuning::Tuning;

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(crate) budget: &'a Budget,
    pub(crate) tuning: &'a Tuning,
    /// For each variable, whether the question is about it. Missing for a plain count.
    pub(crate) wanted: Option<&'a [bool]>,
    /// Whether solutions that agree on the wanted variables count once.
    pub(crate) project: bool,
    /// The circuit over the wanted variables that is asked for in place of the count, if one is.
    pub(crate) circuit: Option<Form>,
    /// If given, only what that circuit would weigh is wanted.
    pub(crate) weighing: Option<&'a Weighing>,
    /// If given, only the projections that it prefers count. The job has wanted variables then.
    pub(crate) preference: Option<&'a Preference>,
}

/// One optimal solution is *below* another if it has a proper subset of that one's minimized literals. Only those count that
/// have none below them, and that have the picked literals. Both lists ascend.
pub(crate) struct Preference {
    pub(crate) minimized: Vec<Lit>,
    pub(crate) picked: Vec<Lit>,
}

/// What a circuit is good for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Every question: its sums are disjoint, and each solution is in it once.
    #[default]
    Disjoint,
    /// Weighing only, for it may subtract.
    Differences,
    /// No count. It has a literal of the question if some solution does, and likewise its complement, as far as asked.
    Possibilities { literals: bool, complements: bool },
}

impl<'a> Job<'a> {
    pub fn plain_count(budget: &'a Budget, tuning: &'a Tuning) -> Self {
        Job { budget, tuning, wanted: None, project: false, circuit: None, weighing: None, preference: None }
    }

    /// The weighing, if it has so few queries that an engine carries a lane for each, and records nothing. More queries take
    /// a pass back over a record.
    pub(crate) fn weighing_in_lanes(&self) -> Option<&'a Weighing> {
        let is_allowed = self.tuning.paths.contains(&Path::Lanes);
        self.weighing.filter(|weighing| is_allowed && weighing.queries.len() <= self.tuning.query_lanes)
    }

    pub(crate) fn is_recording(&self) -> bool {
        self.circuit.is_some()
    }

    /// Whether `var` shows in the circuit.
    pub(crate) fn records(&self, var: Var) -> bool {
        self.is_recording() && self.wants(var)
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
pub fn wanted_by(literals: impl Iterator<Item = Lit>, var_count: usize) -> Vec<bool> {
    let mut wanted = vec![false; var_count];
    for literal in literals {
        wanted[literal.var().index()] = true;
    }
    wanted
}
