//! Lists the minimal sets one by one.
//!
//! Once there is a solution, no other that has all its minimized literals can be a new minimal one, so a clause rules those out.
//! The solver is then asked for a solution below it. The last one of such a descent is minimal.

use crate::Result;
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::{Lit, Preference};

pub(super) struct MinimalSets<'a> {
    preference: &'a Preference,
    /// The complements of the minimized literals, which the solver tries first.
    absences: Vec<Lit>,
    /// The last solution.
    model: Vec<bool>,
    /// Whether the last clause has left no solution.
    is_done: bool,
}

impl<'a> MinimalSets<'a> {
    pub(super) fn new(preference: &'a Preference, var_count: usize) -> Self {
        MinimalSets {
            preference,
            absences: preference.minimized.iter().filter(|own| !own.is_constant()).map(|&own| !own).collect(),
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
        while self.find(solver, &[]).await? {
            let mut is_picked;
            loop {
                let values: Vec<Lit> = minimized.iter().map(|&own| own.signed(self.holds(own))).collect();
                // The clause will rule out all solutions with these values, so this is the last chance to ask about them.
                is_picked = picked.iter().all(|&own| self.holds(own))
                    || self.find(solver, &[&values[..], picked].concat()).await?;
                let (had, lacked): (Vec<Lit>, Vec<Lit>) = minimized.iter().partition(|&&own| self.holds(own));
                let [some_dropped, none_added] =
                    [had, lacked].map(|own| own.into_iter().map(|literal| !literal).collect::<Vec<_>>());
                self.is_done = solver.propagator.add_clause(&some_dropped).is_err();
                if !self.find(solver, &none_added).await? {
                    break;
                }
            }
            if is_picked {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes a solution with these `assumptions` the model, if there is one.
    async fn find(&mut self, solver: &mut Solver<'_>, assumptions: &[Lit]) -> Result<bool> {
        if self.is_done {
            return Ok(false);
        }
        solver.prefer(&self.absences);
        let is_found = matches!(solver.solve(Scope::Whole, assumptions).await?, Outcome::Solution);
        if is_found {
            solver.copy_solution(&mut self.model);
        }
        solver.backtrack(0);
        Ok(is_found)
    }
}
