//! Under projection, satisfies the open clauses of each hidden variable that they have with one sign only.
//!
//! That changes nothing about what the solutions show, so it is a decision without a second branch. It lets the rest fall
//! apart long before all shown variables are decided.

use super::ComponentCounter;
use crate::Path;
use crate::base::lists::Lists;
use crate::theory::{Job, Lit, Theory};

/// For each literal of a hidden variable that only clauses read, those clauses.
pub(super) fn hidden_occurrences(theory: &Theory, job: Job<'_>) -> Option<Lists<u32>> {
    if !job.project || !job.tuning.paths.contains(&Path::PureLiterals) {
        return None;
    }
    let mut is_hidden: Vec<bool> =
        [false].into_iter().chain(theory.vars().map(|var| !job.counts(var))).collect();
    let counted = theory.counters.iter().flat_map(|counter| counter.literals());
    let looped = theory.loops.iter().flat_map(|check| check.literals());
    for literal in counted.chain(looped).chain(theory.costs.iter().map(|cost| cost.0)) {
        is_hidden[literal.var().index()] = false;
    }
    let uses = theory.clauses.pairs().filter(|(_, literal)| is_hidden[literal.var().index()]);
    Some(Lists::grouped(
        2 * theory.var_count(),
        uses.map(|(clause, literal)| (literal.index(), clause as u32)),
    ))
}

impl ComponentCounter<'_> {
    /// Decides the pure literals of the top frame's component. Returns false if it turns out to have no solution.
    pub(super) fn decide_pure_literals(&mut self) -> bool {
        let Some(occurrences) = &self.hidden_occurrences else { return true };
        let component = self.frames.last().expect("a branch has a frame").component;
        loop {
            let before = self.solver.assignment().level();
            for var in self.stack.vars(component) {
                let (assignment, mut effort) = (self.solver.assignment(), 1);
                if !assignment.is_open(var.positive()) {
                    continue;
                }
                let mut is_needed = |literal: Lit| {
                    occurrences[literal.index()].iter().any(|&clause| {
                        effort += 3;
                        !self.theory.clauses[clause as usize].iter().any(|&own| assignment.is_true(own))
                    })
                };
                let needs = [var.positive(), !var.positive()].map(&mut is_needed);
                self.solver.propagator.effort += effort;
                if needs[0] != needs[1] {
                    // The model stays one.
                    self.model[var.index()] = needs[0];
                    self.solver.decide(var.positive().signed(needs[0]));
                    if self.solver.settle().is_err() {
                        return false;
                    }
                }
            }
            if self.solver.assignment().level() == before {
                return true;
            }
            self.job.budget.reporter().note_path(Path::PureLiterals);
        }
    }
}
