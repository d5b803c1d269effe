//! Minimizes one level by unsatisfiable cores (Andres, Kaufmann, Matheis and Schaub, "Unsatisfiability-based
//! optimization in clasp", 2012), the heaviest terms first (Ansótegui, Bonet, Gabàs and Levy, "Improving SAT-based
//! weighted MaxSAT solvers", 2012).
//!
//! The solver assumes that no term is paid. A *core* is a set of terms of which one must be. Its least weight is
//! then certain, and is taken off each of its terms; in return, "two of them are paid" becomes a term of that weight,
//! and later "three of them". That leaves the cost of every solution as it was. So once the assumptions have a
//! solution, the optimal solutions are just those that pay none of the terms that are left.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::optimum::Incumbent;
use crate::base::halt::Halt;
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::{Counter, Lit, Place, Range};

/// The effort for finding out whether a core can do without one of its terms, beside one pass over the variables.
const SHRINKING_EFFORT: u64 = 200_000;

/// Larger cores are not shrunk term by term.
const LARGEST_SHRUNK: usize = 200;

pub(super) async fn ascend(
    solver: &mut Solver<'_>,
    terms: &[(Lit, u64)],
    best: &mut Incumbent<'_>,
) -> Result<(), Halt> {
    // The weight of each assumption, which is the complement of a term.
    let mut weights: IndexMap<Lit, u128, FxBuildHasher> = IndexMap::default();
    for &(literal, weight) in terms {
        *weights.entry(!literal).or_default() += u128::from(weight);
    }
    // For "fewer than k terms of a core are paid", the same with k + 1.
    let mut successors: FxHashMap<Lit, Lit> = FxHashMap::default();
    let mut threshold = weights.values().copied().max().unwrap_or(0).div_ceil(2);
    // The terms that cores have given rise to. They wait until the others have a solution, which finds disjoint cores first.
    let mut deferred: Vec<(Lit, u128)> = Vec::new();
    loop {
        let assumptions: Vec<Lit> =
            weights.iter().filter(|(_, weight)| **weight >= threshold).map(|(&literal, _)| literal).collect();
        if let Err(core) = best.replace(solver, &assumptions).await? {
            let core = shrink(solver, core).await?;
            let least = core.iter().map(|assumption| weights[assumption]).min().unwrap_or(0);
            best.raise(least);
            for assumption in &core {
                weights[assumption] -= least;
                deferred.extend(successors.get(assumption).map(|&next| (next, least)));
            }
            weights.retain(|_, weight| *weight > 0);
            deferred
                .extend(count_paid(solver, &core, &mut successors)?.map(|at_most_one| (at_most_one, least)));
        } else if !deferred.is_empty() {
            for (assumption, weight) in deferred.drain(..) {
                *weights.entry(assumption).or_default() += weight;
            }
        } else if let Some(&lighter) = weights.values().filter(|&&weight| weight < threshold).max() {
            threshold = lighter.div_ceil(2);
        } else {
            for assumption in assumptions {
                solver.propagator.add_clause(&[assumption])?;
            }
            return Ok(());
        }
    }
}

/// Drops the assumptions without which `core` is still quickly refuted.
async fn shrink(solver: &mut Solver<'_>, mut core: Vec<Lit>) -> Result<Vec<Lit>, Halt> {
    let budget = solver.budget;
    let effort = SHRINKING_EFFORT + 10 * solver.assignment().var_count() as u64;
    // The first `needed` assumptions stay.
    let mut needed = if core.len() > LARGEST_SHRUNK { core.len() } else { 0 };
    while needed < core.len() && core.len() > 1 {
        let others = [&core[..needed], &core[needed + 1..]].concat();
        match budget.within(effort, solver.solve(Scope::Whole, &others)).await.transpose()? {
            Some(Outcome::Core(smaller)) => {
                needed = core[..needed].iter().filter(|assumption| smaller.contains(assumption)).count();
                core.retain(|assumption| smaller.contains(assumption));
            }
            _ => needed += 1,
        }
        solver.backtrack(0);
    }
    Ok(core)
}

/// Adds that a term of `core` is paid, and a variable for each larger number. Returns "at most one is paid".
fn count_paid(
    solver: &mut Solver<'_>,
    core: &[Lit],
    successors: &mut FxHashMap<Lit, Lit>,
) -> Result<Option<Lit>, Halt> {
    let paid: Vec<Lit> = core.iter().map(|&assumption| !assumption).collect();
    solver.propagator.add_clause(&paid)?;
    let (mut ranges, mut fewer) = (Vec::new(), Vec::new());
    for number in 2..=core.len() as u64 {
        let reached = solver.add_var();
        ranges.extend([Range::at_least(reached, number), Range::at_most(!reached, number - 1)]);
        fewer.push(!reached);
    }
    successors.extend(fewer.windows(2).map(|pair| (pair[0], pair[1])));
    solver.add_counter(&Counter {
        terms: paid.into_iter().map(|literal| (literal, 1)).collect(),
        ranges,
        place: Place::NONE,
    })?;
    Ok(fewer.first().copied())
}
