//! Walks down the search tree without ever entering a branch that has no solution.
//!
//! Invariant: its `model` is a solution with all decisions so far.

use crate::base::error::Error;
use crate::base::halt::Halt;
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::{Job, Lit, Theory, Var};

pub(crate) struct Descent<'a> {
    solver: Solver<'a>,
    model: Vec<bool>,
    /// A solution on the other side of the literal that was last asked about.
    other_model: Vec<bool>,
}

impl<'a> Descent<'a> {
    pub(crate) async fn new(theory: &Theory, job: Job<'a>) -> Result<Self, Halt> {
        let mut solver = Solver::new(theory, job.tuning, job.budget)?;
        let mut model = vec![false; theory.var_count()];
        if !find(&mut solver, &mut model).await? {
            return Err(Halt::Empty);
        }
        solver.backtrack(0);
        Ok(Descent { solver, other_model: model.clone(), model })
    }

    /// Undoes all decisions.
    pub(crate) async fn restart(&mut self) -> Result<(), Halt> {
        self.solver.backtrack(0);
        self.solver.settle().map_err(|_| Halt::Empty)?;
        self.spend(self.model.len());
        self.solver.book()?;
        self.solver.budget.pause_if_due().await;
        Ok(())
    }

    pub(crate) fn spend(&mut self, effort: usize) {
        self.solver.propagator.effort += effort as u64;
    }

    pub(crate) fn is_open(&self, literal: Lit) -> bool {
        self.solver.assignment().is_open(literal)
    }

    /// The literal of `var` in a solution with all decisions so far.
    pub(crate) fn in_solution(&self, var: Var) -> Lit {
        var.positive().signed(self.model[var.index()])
    }

    /// Whether propagating an open `literal` makes all `others` false. There must be no decision.
    pub(crate) fn excludes(&mut self, literal: Lit, others: &[Lit]) -> bool {
        if self.solver.settle().is_err() || !self.is_open(literal) {
            return false;
        }
        self.solver.decide(literal);
        let excludes = self.solver.settle().is_ok()
            && others.iter().all(|&other| self.solver.assignment().is_false(other));
        self.solver.backtrack(0);
        excludes
    }

    /// Whether there are solutions with and without an open `literal`. If so, the caller must [`take`](Self::take) one
    /// side. If not, the descent has taken the only one.
    pub(crate) async fn has_both_sides(&mut self, literal: Lit) -> Result<bool, Halt> {
        let (known, level) = (self.in_solution(literal.var()), self.solver.assignment().level());
        self.solver.decide(!known);
        let has_other = find(&mut self.solver, &mut self.other_model).await?;
        self.solver.backtrack(level);
        if !has_other {
            self.take(known)?;
        }
        Ok(has_other)
    }

    pub(crate) fn take(&mut self, literal: Lit) -> Result<(), Halt> {
        if self.in_solution(literal.var()) != literal {
            std::mem::swap(&mut self.model, &mut self.other_model);
        }
        let refuted = |_| Error::Internal("propagation refutes a solution".into());
        self.solver.settle().map_err(refuted)?;
        if self.is_open(literal) {
            self.solver.decide(literal);
        }
        Ok(self.solver.settle().map_err(refuted)?)
    }
}

/// Puts a solution below the solver's decisions into `model`, or returns false if there is none.
async fn find(solver: &mut Solver<'_>, model: &mut [bool]) -> Result<bool, Halt> {
    if !matches!(solver.solve(Scope::Whole, &[]).await?, Outcome::Solution) {
        return Ok(false);
    }
    solver.copy_solution(model);
    Ok(true)
}
