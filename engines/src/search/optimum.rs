//! Finds the least cost, one level after the other, and leaves the solver with just the solutions that have it.

use super::cores;
use crate::base::halt::Halt;
use crate::base::value::{Charge, Cost};
use crate::solver::{Outcome, Scope, Solver};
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
        best.shift = level.shift;
        keep_optimal_at(solver, &level.terms, strategy, &mut best).await?;
    }
    best.tell();
    Ok(best.cost())
}

/// Optimizes the level that has these `terms`. The incumbent and all solutions are optimal at the levels above it.
async fn keep_optimal_at(
    solver: &mut Solver<'_>,
    terms: &[(Lit, u64)],
    strategy: Strategy,
    best: &mut Incumbent<'_>,
) -> Result<(), Halt> {
    solver.settle().map_err(|_| Halt::Empty)?;
    // The clauses of other solvers hold in the optimal solutions only, so they can have ruled out the incumbent.
    if terms.iter().any(|&(literal, _)| best.holds(literal) && solver.assignment().is_false(literal)) {
        best.replace(solver, &[]).await?.map_err(|_| Halt::Empty)?;
        solver.settle().map_err(|_| Halt::Empty)?;
    }
    let before = best.least.clone();
    let certain = weight_of(terms, |literal| solver.assignment().is_true(literal));
    if weight_of(terms, |literal| best.holds(literal)) == certain {
        solver.propagator.add_upper_bounds(terms, [(Lit::TRUE, certain)].into_iter())?;
    } else if strategy == Strategy::Bounds {
        descend(solver, terms, best).await?;
    } else {
        cores::ascend(solver, terms, best).await?;
    }
    best.least = before;
    best.raise(weight_of(terms, |literal| best.holds(literal)));
    Ok(())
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
        solver.propagator.tighten(sum.expect("the bound rules out the first incumbent"), cost - lower)?;
        cost = lower;
    }
    Ok(solver.propagator.add_clause(&[!improves])?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;
    use crate::base::pause::finish;
    use crate::simplify::{Placement, reduce, translate};
    use crate::{Body, Head, Program};

    #[test]
    fn an_incumbent_that_another_solver_has_ruled_out_is_replaced() {
        let mut program = Program::default();
        let atoms = [(); 3].map(|()| program.add_atom());
        program.add_rule(Head::Choice(&atoms), Body::All(&[]));
        let (theory, images) = translate(&reduce(&program), Placement::None);
        let terms: Vec<(Lit, u64)> = atoms.iter().map(|atom| (images[atom.index()], 1)).collect();
        let tuning = Default::default();
        let budget = Budget::new(&Default::default());
        for strategy in [Strategy::Bounds, Strategy::Cores] {
            let mut solver = Solver::new(&theory, &tuning, &budget).ok().unwrap();
            let (model, listener) = (vec![false; theory.var_count()], &mut |_| {});
            let mut best = Incumbent { model, theory: &theory, least: Cost::default(), shift: 0, listener };
            let dearest: Vec<Lit> = terms.iter().map(|&(literal, _)| literal).collect();
            assert!(matches!(finish(best.replace(&mut solver, &dearest)), Ok(Ok(()))));
            assert!(solver.propagator.add_clause(&[!dearest[0]]).is_ok());

            assert!(finish(keep_optimal_at(&mut solver, &terms, strategy, &mut best)).is_ok());
            assert!(solver.settle().is_ok());
            assert!(
                dearest.iter().all(|&literal| !best.holds(literal) && solver.assignment().is_false(literal))
            );
        }
    }
}
