//! Finds the least cost, one level after the other, and leaves the solver with just the solutions that have it.

use super::cores;
use super::solver::{Outcome, Scope, Solver};
use crate::base::halt::Halt;
use crate::base::value::{Charge, Cost};
use crate::theory::{Lit, Theory};

/// How the optimum of a level is found. Each way is hopeless on some programs that the other does at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// From above: ask for a cheaper solution until there is none.
    Bounds,
    /// From below: assume that nothing is paid, and give way where that is refuted.
    Cores,
}

/// Bounds on the optimum: no solution costs less than the first, and one costs the second.
pub(crate) struct Standing {
    pub(crate) least: Cost,
    pub(crate) best: Cost,
}

/// The best solution so far.
pub(super) struct Incumbent<'i> {
    model: Vec<bool>,
    theory: &'i Theory,
    /// What the finished levels cost, with what is certain of the current one, whose lowest bit is `shift`.
    least: Cost,
    shift: u64,
    listener: &'i mut (dyn FnMut(Standing) + Send),
}

impl Incumbent<'_> {
    /// Looks for a solution with these assumptions, and takes it. The solver is left without decisions.
    pub(super) async fn replace(
        &mut self,
        solver: &mut Solver<'_>,
        assumptions: &[Lit],
    ) -> Result<Result<(), Vec<Lit>>, Halt> {
        let result = match solver.solve(Scope::Whole, assumptions).await? {
            Outcome::Refuted { .. } => return Err(Halt::Empty),
            Outcome::Core(core) => Err(core),
            Outcome::Solution => {
                solver.copy_solution(&mut self.model);
                self.tell();
                Ok(())
            }
        };
        solver.backtrack(0);
        Ok(result)
    }

    /// Takes in that every solution pays `amount` more at the current level than was known.
    pub(super) fn raise(&mut self, amount: u128) {
        self.least += Cost::from(amount) << self.shift;
    }

    fn tell(&mut self) {
        let standing = Standing { least: self.least.clone(), best: self.cost() };
        (self.listener)(standing);
    }

    fn holds(&self, literal: Lit) -> bool {
        self.model[literal.var().index()] == literal.is_positive()
    }

    fn cost(&self) -> Cost {
        let paid = self.theory.costs.iter().filter(|&&(literal, _)| self.holds(literal));
        Charge::total(paid.map(|&(_, charge)| charge)) + &self.theory.base_cost
    }
}

/// Returns the optimum. `listener` hears of each solution on the way.
pub(crate) async fn keep_optimal(
    solver: &mut Solver<'_>,
    theory: &Theory,
    strategy: Strategy,
    listener: &mut (dyn FnMut(Standing) + Send),
) -> Result<Cost, Halt> {
    let model = vec![false; theory.var_count()];
    let mut best = Incumbent { model, theory, least: theory.base_cost.clone(), shift: 0, listener };
    best.replace(solver, &[]).await?.map_err(|_| Halt::Empty)?;
    for level in theory.levels() {
        solver.settle().map_err(|_| Halt::Empty)?;
        let before = best.least.clone();
        best.shift = level.shift;
        let certain = weight_of(&level.terms, |literal| solver.assignment().is_true(literal));
        if weight_of(&level.terms, |literal| best.holds(literal)) == certain {
            solver.propagator.add_upper_bounds(&level.terms, [(Lit::TRUE, certain)].into_iter())?;
        } else if strategy == Strategy::Bounds {
            descend(solver, &level.terms, &mut best).await?;
        } else {
            cores::ascend(solver, &level.terms, &mut best).await?;
        }
        best.least = before;
        best.raise(weight_of(&level.terms, |literal| best.holds(literal)));
    }
    best.tell();
    Ok(best.cost())
}

fn weight_of(terms: &[(Lit, u64)], holds: impl Fn(Lit) -> bool) -> u128 {
    terms.iter().filter(|&&(literal, _)| holds(literal)).map(|&(_, weight)| u128::from(weight)).sum()
}

/// "Cheaper than the best" is false in the end, so it holds only under a guard that is assumed. Each clause that is
/// learned from it names the guard, and goes with it.
async fn descend(
    solver: &mut Solver<'_>,
    terms: &[(Lit, u64)],
    best: &mut Incumbent<'_>,
) -> Result<(), Halt> {
    let improves = solver.add_var();
    let mut cost = weight_of(terms, |literal| best.holds(literal));
    let sum =
        solver.propagator.add_upper_bounds(terms, [(Lit::TRUE, cost), (improves, cost - 1)].into_iter())?;
    while best.replace(solver, &[improves]).await?.is_ok() {
        let lower = weight_of(terms, |literal| best.holds(literal));
        solver.propagator.tighten(sum.expect("the bound rules out a solution"), cost - lower)?;
        cost = lower;
    }
    Ok(solver.propagator.add_clause(&[!improves])?)
}
