//! What a SAT solver can find out about the clauses: literals and clauses that are needless, and variables that
//! the others define (Lagniez and Marquis, "Preprocessing for propositional model counting", 2014).
//!
//! The oracle sees no counter and no loop. What follows from the clauses alone follows from the theory, so that
//! only makes it miss things. The same goes for a question that it gives up on.

use std::cell::Cell;

use batsat::{Callbacks, Solver, SolverInterface, lbool};

use super::Simplifier;
use crate::base::budget::Budget;
use crate::theory::{Lit, Lits, Theory, Var};

/// A question may take this many decisions, beside two for each variable.
const PATIENCE: u64 = 2000;

/// The effort of a decision or a propagation.
const STEP_EFFORT: u64 = 4;

/// The decisions that the current question may still take. The solver asks before each whether to stop.
struct Patience(Cell<u64>);

impl Callbacks for Patience {
    fn stop(&self) -> bool {
        self.0.replace(self.0.get().saturating_sub(1)) == 0
    }
}

pub(super) struct Oracle {
    solver: Solver<Patience>,
    /// The effort that is left.
    pub(super) effort: u64,
    /// What was left when the budget last heard of it.
    booked_at: u64,
    budget: Budget,
}

impl Oracle {
    /// An oracle that knows the variables of `theory`, and no clause.
    fn blank(theory: &Theory, effort: u64, budget: &Budget) -> Self {
        let mut solver = Solver::new(batsat::SolverOpts::default(), Patience(Cell::new(0)));
        for _ in 0..theory.var_count() {
            solver.new_var_default();
        }
        let left = effort.saturating_sub(STEP_EFFORT * theory.size() as u64);
        Oracle { solver, effort: left, booked_at: effort, budget: budget.clone() }
    }

    pub(super) fn of(theory: &Theory, effort: u64, budget: &Budget) -> Self {
        let mut oracle = Self::blank(theory, effort, budget);
        for clause in theory.clauses.iter() {
            oracle.add(clause.iter().copied());
        }
        oracle
    }

    /// Books its effort, and lets the other engines have their turns between two questions.
    pub(super) async fn pause_if_due(&mut self) {
        // The next question, and the simplifier after it, will see a limit too.
        _ = self.budget.spend(std::mem::replace(&mut self.booked_at, self.effort) - self.effort);
        if self.effort > 0 {
            self.budget.pause_if_due().await;
        }
    }

    fn translate(&mut self, literal: Lit) -> batsat::Lit {
        batsat::Lit::new(self.solver.var_of_int(literal.var().index() as u32), literal.is_positive())
    }

    fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let mut clause = clause.into_iter().map(|literal| self.translate(literal)).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    /// A new literal, to switch clauses on and off with.
    fn switch(&mut self) -> Lit {
        Var::new(self.solver.new_var_default().idx() as usize).positive()
    }

    /// Whether `assumptions` can hold together, unless that is too hard to tell.
    fn allows(&mut self, assumptions: impl IntoIterator<Item = Lit>) -> Option<bool> {
        // At a limit the pass runs out without the oracle, and the simplifier then stops.
        if self.effort == 0 || self.budget.check().is_err() {
            self.effort = 0;
            return None;
        }
        let assumptions: Vec<batsat::Lit> =
            assumptions.into_iter().map(|literal| self.translate(literal)).collect();
        let steps = |solver: &Solver<Patience>| solver.num_propagations() + solver.num_decisions();
        let before = steps(&self.solver);
        self.solver.cb().0.set(PATIENCE + 2 * u64::from(self.solver.num_vars()));
        let answer = self.solver.solve_limited(&assumptions);
        let spent = steps(&self.solver) - before + u64::from(self.solver.num_vars()) / 4;
        self.effort = self.effort.saturating_sub(STEP_EFFORT * spent);
        if answer == lbool::UNDEF { None } else { Some(answer == lbool::TRUE) }
    }

    /// Whether no model leaves `var` a choice. `clauses` must be all that have it, and follow from the oracle's.
    pub(super) fn defines<'c>(&mut self, var: Var, clauses: impl Iterator<Item = &'c [Lit]>) -> bool {
        let switch = self.switch();
        for clause in clauses {
            self.add(clause.iter().copied().filter(|l| l.var() != var).chain([!switch]));
        }
        let has_choice = self.allows([switch]);
        self.add([!switch]);
        has_choice == Some(false)
    }

    /// In the latest model, notes each literal that is the only true one of its clause.
    fn mark_needed(&mut self, theory: &Theory, needed: &mut [bool]) {
        let model = self.solver.get_model();
        let is_true = |literal: Lit| (model[literal.var().index()] == lbool::TRUE) == literal.is_positive();
        for clause in 0..theory.clauses.len() {
            let mut holding = theory.clauses.span(clause).filter(|&at| is_true(theory.clauses.items()[at]));
            if let (Some(only), None) = (holding.next(), holding.next()) {
                needed[only] = true;
            }
        }
        self.effort = self.effort.saturating_sub(needed.len() as u64 / 2);
    }
}

impl Simplifier {
    /// Takes out of each clause the literals without which it still follows.
    pub(super) async fn strengthen_clauses(&mut self) {
        let theory = &self.theory;
        let mut oracle = Oracle::of(theory, self.oracle_share(), &self.budget);
        let mut needed = vec![false; theory.clauses.items().len()];
        let mut removed = vec![false; theory.clauses.len()];
        let mut shortened = Vec::new();
        let granted = oracle.effort;
        for (index, original) in theory.clauses.iter().enumerate() {
            if original.len() < 2 {
                continue;
            }
            oracle.pause_if_due().await;
            let mut clause = Lits::from_slice(original);
            for (&literal, at) in original.iter().zip(theory.clauses.span(index)) {
                if needed[at] {
                    continue;
                }
                let others = clause.iter().filter(|&&other| other != literal).map(|&other| !other);
                match oracle.allows(others) {
                    Some(true) => oracle.mark_needed(theory, &mut needed),
                    Some(false) => clause.retain(|other| *other != literal),
                    None => {}
                }
            }
            if clause.len() < original.len() {
                oracle.add(clause.iter().copied());
                shortened.push((clause, theory.clause_places[index]));
                removed[index] = true;
            }
        }
        self.oracle_effort -= granted - oracle.effort;
        self.changes += shortened.len();
        self.remove_clauses(&removed);
        for (clause, place) in shortened {
            self.theory.add_clause(clause, place);
        }
    }

    /// Drops the clauses that follow from the others, the longest first. Each is an edge less in the graph.
    pub(super) async fn drop_implied_clauses(&mut self) {
        let clauses = &self.theory.clauses;
        let mut oracle = Oracle::blank(&self.theory, self.oracle_share(), &self.budget);
        let granted = oracle.effort;
        let mut order: Vec<usize> = (0..clauses.len()).collect();
        order.sort_by_key(|&clause| clauses[clause].len());
        // Each question switches on all the clauses still to be asked about, so only so many can be.
        let certain = order.len().saturating_sub((granted / STEP_EFFORT).isqrt() as usize);
        for &clause in &order[..certain] {
            oracle.add(clauses[clause].iter().copied());
        }
        let switched = |&clause: &usize| {
            let switch = oracle.switch();
            oracle.add(clauses[clause].iter().copied().chain([!switch]));
            (clause, switch)
        };
        let mut pending: Vec<(usize, Lit)> = order[certain..].iter().map(switched).collect();
        let mut removed = vec![false; clauses.len()];
        while let Some((clause, switch)) = pending.pop() {
            oracle.pause_if_due().await;
            let violated = clauses[clause].iter().map(|&literal| !literal);
            removed[clause] =
                oracle.allows(violated.chain(pending.iter().map(|entry| entry.1))) == Some(false);
            oracle.add([switch.signed(!removed[clause])]);
        }
        self.oracle_effort -= granted - oracle.effort;
        self.changes += removed.iter().filter(|&&removed| removed).count();
        self.remove_clauses(&removed);
    }

    /// What one pass may spend, so that those after it get something too.
    pub(super) fn oracle_share(&self) -> u64 {
        self.oracle_effort / 4
    }
}
