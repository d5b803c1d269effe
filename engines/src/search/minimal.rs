//! Lists the minimal sets one by one, as clingo's `domRec` does.
//!
//! The solver decides that minimized literals are absent before it decides anything else. Each one that its solution has is then
//! forced by absences alone, so no solution has fewer. A clause rules out all that have as many, and the solver starts again.

use crate::Result;
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::{Lit, Preference};

pub(super) struct MinimalSets<'a> {
    preference: &'a Preference,
    /// The last solution.
    model: Vec<bool>,
    /// Whether the last clause has left no solution.
    is_done: bool,
}

impl<'a> MinimalSets<'a> {
    pub(super) fn new(preference: &'a Preference, solver: &mut Solver<'_>, var_count: usize) -> Self {
        solver.lead_with(&Vec::from_iter(preference.minimized.iter().map(|&literal| !literal)));
        MinimalSets {
            preference,
            model: vec![false; var_count],
            is_done: preference.picked.contains(&Lit::FALSE),
        }
    }

    pub(super) fn holds(&self, literal: Lit) -> bool {
        self.model[literal.var().index()] == literal.is_positive()
    }

    /// Goes on to the next one that has the picked literals, or returns false if there is none.
    pub(super) async fn advance(&mut self, solver: &mut Solver<'_>) -> Result<bool> {
        let Preference { minimized, picked } = self.preference;
        while !self.is_done && self.find(solver, &[]).await? {
            let values: Vec<Lit> = minimized.iter().map(|&own| own.signed(self.holds(own))).collect();
            // The clause will rule out all solutions with these values, so this is the last chance to ask about them.
            let is_picked = picked.iter().all(|&own| self.holds(own))
                || self.find(solver, &[&values[..], picked].concat()).await?;
            let some_absent =
                Vec::from_iter(minimized.iter().filter(|&&own| self.holds(own)).map(|&own| !own));
            self.is_done = solver.propagator.add_clause(&some_absent).is_err();
            if is_picked {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes a solution with these `assumptions` the model, if there is one.
    async fn find(&mut self, solver: &mut Solver<'_>, assumptions: &[Lit]) -> Result<bool> {
        let is_found = matches!(solver.solve(Scope::Whole, assumptions).await?, Outcome::Solution);
        if is_found {
            solver.copy_solution(&mut self.model);
        }
        solver.backtrack(0);
        Ok(is_found)
    }
}
