//! Lists the solutions one by one, as an enumerator would.
//!
//! Splitting a component looks at all of it for each decision, which is wasted where nothing ever splits. This
//! walks a binary tree of decisions instead, and asks the solver for a solution below each new branch. A solution
//! gives the path to the next leaf, so no branch is entered in vain twice, and nothing is stored to rule out the
//! solutions seen (Gebser, Kaufmann, Neumann and Schaub, "Conflict-driven answer set enumeration", 2007).

use super::minimal::MinimalSets;
use crate::base::error::{Error, Result};
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::{Job, Lit, Theory};

/// Calls are short if there have been more than this many, with fewer than this many conflicts on average.
const SHORT_CALL: u64 = 50;

pub struct Lister<'a> {
    pub(crate) solver: Solver<'a>,
    job: Job<'a>,
    /// Under projection, the literals that tell solutions apart, those that propagate most first.
    projected: Vec<Lit>,
    /// Under a preference, this finds the solutions in place of the tree of decisions.
    minimal: Option<MinimalSets<'a>>,
    /// The solver's decisions.
    path: Vec<Step>,
    /// The leaves so far that had a solution, and those that had none.
    pub solutions: u64,
    dead_ends: u64,
    /// Those of the solver before the listing.
    first_conflicts: u64,
}

#[derive(Clone, Copy)]
struct Step {
    decision: Lit,
    /// Whether the branch of the complement is still to come.
    is_first: bool,
}

impl<'a> Lister<'a> {
    /// `solver` has `theory`, and no decision.
    pub fn new(mut solver: Solver<'a>, theory: &Theory, job: Job<'a>) -> Self {
        let mut projected = Vec::new();
        if job.project {
            projected.extend(
                theory
                    .vars()
                    .filter(|&var| job.counts(var))
                    .flat_map(|var| [var.positive(), !var.positive()]),
            );
            projected.sort_by_key(|&literal| std::cmp::Reverse(solver.propagator.reach(literal).min(4)));
        }
        Lister {
            first_conflicts: solver.conflicts,
            minimal: job.preference.map(|own| MinimalSets::new(own, &mut solver, theory.var_count())),
            solver,
            job,
            projected,
            path: Vec::new(),
            solutions: 0,
            dead_ends: 0,
        }
    }

    /// Goes on to the next solution, or returns false if there is none.
    pub async fn advance(&mut self) -> Result<bool> {
        if let Some(minimal) = &mut self.minimal {
            let has_next = minimal.advance(&mut self.solver).await?;
            self.solutions += u64::from(has_next);
            return Ok(has_next);
        }
        loop {
            if self.solutions + self.dead_ends > 0 {
                let Some(level) = self.path.iter().rposition(|step| step.is_first) else { return Ok(false) };
                let decision = !self.path[level].decision;
                self.path.truncate(level);
                self.path.push(Step { decision, is_first: false });
                self.solver.backtrack(level);
                self.solver.decide(decision);
            }
            if let Outcome::Refuted { level } = self.solver.solve(Scope::Whole, &[]).await? {
                self.path.truncate(level);
                self.dead_ends += 1;
            } else {
                self.extend_path()?;
                self.solutions += 1;
                let leaves = self.solutions + self.dead_ends;
                self.solver.set_fleeting(
                    self.solver.conflicts - self.first_conflicts < SHORT_CALL * leaves && leaves > SHORT_CALL,
                );
                return Ok(true);
            }
        }
    }

    /// Whether a literal that the job wants is true in the current solution.
    pub(crate) fn holds(&self, literal: Lit) -> bool {
        self.minimal
            .as_ref()
            .map_or_else(|| self.solver.assignment().is_true(literal), |own| own.holds(literal))
    }

    /// Extends the path until no other solution lies below it. Under projection it may have only projected
    /// literals: two branches that differ in a hidden one could show the same.
    fn extend_path(&mut self) -> Result<()> {
        let assignment = self.solver.assignment();
        for level in self.path.len()..assignment.level() {
            let decision = assignment.trail()[assignment.end_of(level)];
            if !self.job.counts(decision.var()) {
                return self.follow_projected();
            }
            self.path.push(Step { decision, is_first: true });
        }
        Ok(())
    }

    fn follow_projected(&mut self) -> Result<()> {
        let solution: Vec<Lit> =
            self.projected.iter().copied().filter(|&literal| self.holds(literal)).collect();
        self.solver.backtrack(self.path.len());
        for decision in solution {
            if self.solver.assignment().is_open(decision) {
                self.path.push(Step { decision, is_first: true });
                self.solver.decide(decision);
                self.solver.settle().map_err(|_| Error::Internal("propagation refutes a solution".into()))?;
            }
        }
        self.solver.propagator.effort += self.projected.len() as u64;
        Ok(())
    }

    /// About the logarithm of the number of solutions to come, if the open branches have some as often as those so far.
    /// Nothing says how many minimal sets are to come, so there it goes by how many have come.
    pub(crate) fn bits_left(&self) -> f64 {
        if self.minimal.is_some() {
            return 1.6 * (self.solutions as f64).log2();
        }
        let fertility =
            self.solutions.saturating_sub(2) as f64 / (self.solutions + self.dead_ends + 2) as f64;
        fertility * self.path.iter().skip_while(|step| !step.is_first).count() as f64
    }

    /// The share of the tree that lies behind it, if the two branches of each decision were alike.
    pub(crate) fn done(&self) -> f64 {
        self.path.iter().rev().fold(0.0, |done, step| (done + f64::from(!step.is_first)) / 2.0)
    }
}
