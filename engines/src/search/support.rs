//! Finds an *independent support*: variables whose values leave a solution no further choice (Lagniez, Lonca and
//! Marquis, "Improving model counting by leveraging definability", 2016).
//!
//! A variable can be left out if no two solutions agree on the rest of the support and differ in it. That is one
//! question about two copies of the theory (Padoa's method).

use crate::base::halt::Halt;
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::{Job, Lit, Place, Theory, Var};

/// The most effort for all questions, and for one. A variable stays in the support unless its question is answered.
const EFFORT: u64 = 10_000_000;
const QUESTION_EFFORT: u64 = 500_000;

/// Each question assumes something of each candidate, so more than this many would use up the effort at once.
const MOST_CANDIDATES: usize = 5000;

/// For each variable, whether it is in a support that determines all that `is_needed` marks, and is among those.
pub(crate) async fn independent_support(
    theory: &Theory,
    mut is_needed: Vec<bool>,
    job: Job<'_>,
) -> Result<Vec<bool>, Halt> {
    let candidates: Vec<Var> = theory.vars().filter(|var| is_needed[var.index()]).collect();
    if candidates.len() > MOST_CANDIDATES {
        return Ok(is_needed);
    }
    let (mut pair, twins) = doubled(theory);
    // Where its link holds, a variable equals its twin.
    let mut links = Vec::new();
    for var in &candidates {
        let (link, own, twin) = (pair.add_var(Place::NONE), var.positive(), twins[var.index()]);
        pair.add_clause([!link, !own, twin], Place::NONE);
        pair.add_clause([!link, own, !twin], Place::NONE);
        links.push(link);
    }
    let mut solver = Solver::new(&pair, job.tuning, job.budget)?;

    // The last variables come first, for those of bodies and sums are among them.
    let end = job.budget.effort() + EFFORT;
    while let Some(link) = links.pop()
        && job.budget.effort() < end
    {
        let var = candidates[links.len()];
        let assumptions = [&links[..], &[var.positive(), !twins[var.index()]]].concat();
        let outcome =
            job.budget.within(QUESTION_EFFORT, solver.solve(Scope::Whole, &assumptions)).await.transpose()?;
        solver.backtrack(0);
        is_needed[var.index()] = matches!(outcome, None | Some(Outcome::Solution));
        solver.propagator.add_clause(&[link.signed(is_needed[var.index()])])?;
    }
    Ok(is_needed)
}

/// `theory` without its costs, beside a copy of it over new variables, and the copy of each variable.
fn doubled(theory: &Theory) -> (Theory, Vec<Lit>) {
    let mut pair = Theory { costs: Vec::new(), ..theory.clone() };
    let mut twins = vec![Lit::TRUE];
    twins.extend(theory.vars().map(|_| pair.add_var(Place::NONE)));
    for clause in theory.clauses.iter() {
        pair.add_clause(clause.iter().map(|literal| literal.through(&twins)), Place::NONE);
    }
    for mut counter in theory.counters.iter().cloned() {
        counter.rename(&twins);
        pair.counters.push(counter);
    }
    for mut check in theory.loops.iter().cloned() {
        check.rename(&twins);
        pair.loops.push(check);
    }
    (pair, twins)
}
