//! Finds the least cost by asking the solver for ever cheaper solutions.
//!
//! Counting by components bounds costs only locally. With the optimum known, "cost at most that" becomes a
//! constraint like any other, which propagates and is learned from. That is much the better way where few
//! solutions are optimal, and the worse where the constraint ties components together.

use super::component::Component;
use super::solver::Solver;
use crate::base::budget::Halt;
use crate::tables::Job;
use crate::theory::{Cost, Counter, Lit, Place, Range, Theory};

pub(crate) struct Optimizer<'a> {
    /// `None` when there is no cheaper solution.
    solver: Option<Solver<'a>>,
    theory: &'a Theory,
    terms: Vec<(Lit, u64)>,
    /// The cost of the best solution so far. At the start, the highest that any can have.
    best: u64,
}

impl<'a> Optimizer<'a> {
    /// Whether there are costs, and they are small enough for a counter.
    pub(crate) fn applies(theory: &Theory) -> bool {
        (1..=60).contains(&theory.costs.iter().map(|(_, cost)| cost).sum::<Cost>().bits())
    }

    /// For a theory to which it [applies](Self::applies).
    pub(crate) fn new(theory: &'a Theory, job: Job<'a>) -> Self {
        let term =
            |(literal, cost): &(Lit, Cost)| (*literal, u64::try_from(cost).expect("the costs are small"));
        let terms: Vec<(Lit, u64)> = theory.costs.iter().map(term).collect();
        let best: u64 = terms.iter().map(|term| term.1).sum();
        let bound = |extended: &mut Theory| extended.counters.push(at_most(&terms, best - 1));
        Optimizer { solver: Solver::new(theory, bound, job.tuning, job.budget), theory, terms, best }
    }

    /// Goes on for `effort`. In the end, returns the theory with only its optimal solutions.
    pub(crate) fn resume(&mut self, effort: u64) -> Result<Theory, Halt> {
        if let Some(solver) = &mut self.solver {
            solver.allow(effort);
            solver.check()?;
            let whole = Component::whole(self.theory, &solver.loops);
            while solver.settle() && solver.solve(&whole)? {
                let paid = self.terms.iter().filter(|(literal, _)| solver.phase(literal.var()) == *literal);
                let cost: u64 = paid.map(|term| term.1).sum();
                if solver.assignment.tighten_last(std::mem::replace(&mut self.best, cost) - cost).is_err() {
                    break;
                }
                solver.check()?;
            }
            self.solver = None;
        }
        let mut optimal = self.theory.clone();
        optimal.counters.push(at_most(&self.terms, self.best));
        Ok(optimal)
    }
}

fn at_most(terms: &[(Lit, u64)], bound: u64) -> Counter {
    Counter { terms: terms.to_vec(), ranges: vec![Range::at_most(Lit::TRUE, bound)], place: Place::NONE }
}
