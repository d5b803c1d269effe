//! What the solver can find out about the clauses: which of their literals are needless
//! (Lagniez and Marquis, "Preprocessing for propositional model counting", 2014).
//!
//! The oracle sees no counter and no loop. What follows from the clauses alone follows from the theory, so that
//! only makes it miss things. The same goes for a question that it gives up on.

use super::{Outcome, Simplifier};
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::solver::{self, Scope, Solver};
use crate::theory::{Lit, Lits, Theory};

/// A question may take this effort, and so much more for each literal of the theory.
const QUESTION_EFFORT: u64 = 1_000_000;
const QUESTION_EFFORT_PER_LITERAL: u64 = 10;

/// One pass may spend one part in this many of what is left, so that those after it get something too.
const PASSES: u64 = 4;

pub(super) struct Oracle<'a> {
    solver: Solver<'a>,
    budget: &'a Budget,
    /// The effort of the budget when it began, and that at which it stops answering.
    start: u64,
    end: u64,
    question_effort: u64,
}

impl Oracle<'_> {
    fn add(&mut self, clause: &[Lit]) -> Outcome {
        self.solver.backtrack(0);
        Ok(self.solver.propagator.add_clause(clause)?)
    }

    fn is_spent(&self) -> bool {
        self.budget.effort() >= self.end
    }

    /// Whether `assumptions` can hold together, unless that is too hard to tell. If so, the solver has a model of them.
    async fn allows(&mut self, assumptions: &[Lit]) -> Result<Option<bool>, Halt> {
        if self.is_spent() {
            return Ok(None);
        }
        self.solver.backtrack(0);
        let outcome =
            self.budget.within(self.question_effort, self.solver.solve(Scope::Whole, assumptions)).await;
        Ok(outcome.transpose()?.map(|outcome| matches!(outcome, solver::Outcome::Solution)))
    }

    /// In the latest model, notes each literal that is the only true one of its clause.
    fn mark_needed(&self, theory: &Theory, needed: &mut [bool]) -> Outcome {
        let is_true = |at: &usize| self.solver.assignment().is_true(theory.clauses.items()[*at]);
        for clause in 0..theory.clauses.len() {
            let mut holding = theory.clauses.span(clause).filter(is_true);
            if let (Some(only), None) = (holding.next(), holding.next()) {
                needed[only] = true;
            }
        }
        Ok(self.budget.spend(needed.len() as u64)?)
    }
}

impl<'a> Simplifier<'a> {
    /// An oracle for one pass.
    pub(super) fn oracle(&self) -> Result<Oracle<'a>, Halt> {
        let (budget, start) = (self.budget, self.budget.effort());
        let (places, clauses) = (self.theory.places.clone(), self.theory.clauses.clone());
        let known = Theory { places, clauses, ..Theory::new(0) };
        Ok(Oracle {
            solver: Solver::new(&known, self.tuning, budget)?,
            budget,
            start,
            end: start + self.oracle_effort / PASSES,
            question_effort: QUESTION_EFFORT + QUESTION_EFFORT_PER_LITERAL * self.theory.size() as u64,
        })
    }

    pub(super) fn pay_for(&mut self, oracle: Oracle<'_>) {
        self.oracle_effort = self.oracle_effort.saturating_sub(self.budget.effort() - oracle.start);
    }

    /// Takes out of each clause the literals without which it still follows.
    pub(super) async fn strengthen_clauses(&mut self) -> Outcome {
        let theory = &self.theory;
        let mut oracle = self.oracle()?;
        let mut needed = vec![false; theory.clauses.items().len()];
        let mut removed = vec![false; theory.clauses.len()];
        let mut shortened = Vec::new();
        for (index, original) in theory.clauses.iter().enumerate().filter(|(_, clause)| clause.len() > 1) {
            let mut clause = Lits::from_slice(original);
            for (&literal, at) in original.iter().zip(theory.clauses.span(index)) {
                if needed[at] || oracle.is_spent() {
                    continue;
                }
                let others: Lits =
                    clause.iter().filter(|&&other| other != literal).map(|&other| !other).collect();
                match oracle.allows(&others).await? {
                    Some(true) => oracle.mark_needed(theory, &mut needed)?,
                    Some(false) => clause.retain(|other| *other != literal),
                    None => {}
                }
            }
            if clause.len() < original.len() {
                oracle.add(&clause)?;
                shortened.push((clause, theory.clause_places[index]));
                removed[index] = true;
            }
        }
        self.pay_for(oracle);
        self.changes += shortened.len();
        self.remove_clauses(&removed);
        for (clause, place) in shortened {
            self.theory.add_clause(clause, place);
        }
        Ok(())
    }
}
