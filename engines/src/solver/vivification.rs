//! Shortens good learned clauses (Luo, Li, Xiao, Manyà and Lü, "An effective learnt clause minimization approach for
//! CDCL SAT solvers", 2017).
//!
//! The literals of a clause are made false one by one. Once that leads to a conflict, or makes another of them true,
//! the decisions behind it are a clause too, and often a shorter one.

use super::Solver;
use super::forgetting::{GOOD_GLUE, SUPERSEDED};
use crate::theory::{ClauseId, Lit, Merit};

/// It takes one in this many of the solver's effort. A sixth was a tenth slower on planning problems.
const THRIFT: u64 = 16;

impl Solver<'_> {
    /// Spends a share of the effort since the last time. There must be no decision.
    pub(super) fn vivify(&mut self) {
        let effort = self.propagator.effort;
        let end = effort + (effort - self.forgetting.vivified_at) / THRIFT;
        let clauses = &self.propagator.clauses;
        let is_candidate = |clause: &ClauseId| {
            let merit = clauses.merit(*clause);
            (1..=GOOD_GLUE).contains(&merit.glue) && !merit.is_vivified && clauses.literals(*clause).len() > 2
        };
        let mut candidates: Vec<ClauseId> =
            clauses.from(self.forgetting.first_learned).filter(is_candidate).collect();
        candidates.sort_by_key(|&clause| (clauses.merit(clause).glue, clauses.literals(clause).len()));
        for clause in candidates {
            if self.settle().is_err() || self.propagator.effort > end {
                break;
            }
            let merit = Merit { is_vivified: true, ..self.propagator.clauses.merit(clause) };
            self.propagator.clauses.set_merit(clause, merit);
            if let Some(shorter) = self.shorten(clause) {
                self.propagator.clauses.set_merit(clause, SUPERSEDED);
                let merit = Merit { glue: merit.glue.min(shorter.len() as u16).max(1), ..merit };
                self.is_refuted |= self.propagator.add_learned(&shorter, merit).is_err();
            }
        }
        self.forgetting.vivified_at = self.propagator.effort;
        self.forgetting.has_cleaned_up = false;
    }

    fn shorten(&mut self, clause: ClauseId) -> Option<Vec<Lit>> {
        let mut literals = self.propagator.clauses.literals(clause).to_vec();
        if literals.iter().any(|&literal| self.assignment().is_true(literal)) {
            return None;
        }
        literals.sort_by(|a, b| self.activity(b.var()).total_cmp(&self.activity(a.var())));
        let mut shorter = Vec::new();
        self.conflict.clone_from(&literals);
        for &literal in &literals {
            if self.assignment().is_true(literal) {
                shorter.push(literal);
                self.conflict = vec![literal];
                break;
            } else if self.assignment().is_open(literal) {
                self.decide(!literal);
                if !self.propagate() {
                    break;
                }
            }
        }
        let decisions = self.analysis.decisions_behind(&self.conflict, &self.propagator);
        shorter.extend(decisions.into_iter().map(|decision| !decision));
        // These decisions were no part of the search, so they leave the phases and the heap alone.
        self.sources.backtrack(self.propagator.assignment.end_of(0));
        self.propagator.backtrack(0);
        (shorter.len() < literals.len()).then_some(shorter)
    }
}
