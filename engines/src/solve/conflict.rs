//! Finds a minimal set of literals that no answer set has together.
//!
//! The solver refutes them all as assumptions, and names a *core* of those that it has used. Each of these is then left out in turn.
//! If the others are still refuted, their smaller core takes its place, and otherwise it is needed.

use rustc_hash::FxHashSet;

use super::prepare::{Problem, View};
use super::{Question, Strategy};
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::pause::finish;
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::Lit;
use crate::{Error, Literal, Program, Result};

/// The positions of such a set among `literals`, in ascending order. No answer set of `program` may have them all.
pub fn minimal_conflict(
    program: &Program,
    literals: &[Literal],
    strategy: &Strategy,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let question = Question { literals, ignore_costs: true, ..Question::default() };
    let plain = finish(Problem::new(program, question, strategy, budget)?.theory(View::Plain, budget))?;
    let mut solver = match Solver::new(&plain.theory, &strategy.tuning, budget) {
        Err(Halt::Empty) => return Ok(Vec::new()),
        solver => solver.map_err(Halt::into_error)?,
    };
    let mut open: Vec<(usize, Lit)> = plain.kept.into_iter().enumerate().collect();
    if !shrink_to_core(&mut open, &mut solver)? {
        return Err(Error::Internal("a conflict has an answer set".into()));
    }
    let mut needed = Vec::new();
    while let Some((position, literal)) = open.pop() {
        if !shrink_to_core(&mut open, &mut solver)? {
            needed.push(position);
            // All later calls would assume it. If it is false already, the needed ones are a conflict by themselves.
            if solver.propagator.add_clause(&[literal]).is_err() {
                break;
            }
        }
    }
    needed.reverse();
    Ok(needed)
}

/// Returns whether the `open` literals are refuted, and then leaves just a core of them.
fn shrink_to_core(open: &mut Vec<(usize, Lit)>, solver: &mut Solver<'_>) -> Result<bool> {
    let assumptions: Vec<Lit> = open.iter().map(|&(_, literal)| literal).collect();
    let outcome = finish(solver.solve(Scope::Whole, &assumptions))?;
    solver.backtrack(0);
    let core = match outcome {
        Outcome::Solution => return Ok(false),
        Outcome::Refuted { .. } => FxHashSet::default(),
        Outcome::Core(core) => FxHashSet::from_iter(core),
    };
    open.retain(|(_, literal)| core.contains(literal));
    Ok(true)
}
