//! The three routes to an estimate, as engines. Each works on the whole, and starts once the optimum is known.

use std::sync::Arc;

use super::relaxations::{Relaxations, determining_literals};
use super::{Finding, Link, Outlook};
use crate::base::halt::Halt;
use crate::base::pause::pause;
use crate::base::value::Cost;
use crate::estimate::{Bracket, Checkers, Relaxation, bound_by_probing, estimate_by_hashing};
use crate::search::independent_support;
use crate::simplify::{Reduced, Simplified};
use crate::solve::prepare::{Problem, View};
use crate::theory::{Job, Theory, wanted_by};
use crate::{Engine, Error, Limit};

/// About the hits that an estimate takes, times ε².
const HITS: f64 = 40.0;

/// Sampling is promising if it expects to need less effort than this, or than ten times that so far.
const NEAR_EFFORT: f64 = 1e9;

/// A support of more variables makes parity constraints that no solver gets through.
const LARGEST_SUPPORT: usize = 2000;

pub(in crate::solve) async fn run(
    engine: Engine,
    optimum: Cost,
    bracket: &Bracket,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let budget = &link.budget;
    let reduced = problem.reduced.with_gates();
    let literals = determining_literals(&reduced, problem.question);
    let asked = problem.question.literals.len();
    // No two routes may toss the same coins.
    let seed = fastrand::Rng::with_seed(problem.strategy.seed).u64(..).wrapping_add((engine as u64) << 32);
    let view = if engine == Engine::Sampling { View::Plain } else { View::Simplified };
    let Simplified { theory, kept, .. } =
        problem.variant(reduced.clone(), &literals).theory(view, budget).await?;
    let theory = optimal_part(theory, &optimum)?;
    let wanted = wanted_by(kept[..asked].iter().copied(), theory.var_count());
    let job = Job { circuit: None, ..problem.job(&wanted, budget) };

    match engine {
        Engine::Sampling => {
            let accounts = Checkers::accounts(budget);
            let checkers = Checkers::new(&theory, &kept, &accounts, job.tuning, budget).await?;
            sample(checkers, &reduced, &literals, seed, bracket, problem, &link).await?;
        }
        Engine::Hashing => {
            let candidates = wanted_by(kept.iter().copied(), theory.var_count());
            let is_needed = independent_support(&theory, candidates, job).await?;
            let support: Vec<_> = theory.vars().filter(|var| is_needed[var.index()]).collect();
            if support.len() <= LARGEST_SUPPORT {
                estimate_by_hashing(&theory, &support, job, seed, bracket).await?;
            }
        }
        _ => {
            bound_by_probing(&theory, &bracket.weights_of(&kept, theory.var_count()), job, seed, bracket)
                .await?
        }
    }
    Ok(Finding::Nothing)
}

fn optimal_part(theory: Theory, optimum: &Cost) -> Result<Theory, Error> {
    if theory.costs.is_empty() {
        return Ok(theory);
    }
    theory
        .with_optimum(optimum)
        .ok_or_else(|| Error::limit(Limit::Size, "the costs are too large for an estimate"))
}

/// Draws from the best relaxation so far. While its hits are rare, half of the effort goes into finding a tighter one.
async fn sample(
    mut checkers: Checkers<'_>,
    reduced: &Reduced,
    literals: &[crate::Literal],
    seed: u64,
    bracket: &Bracket,
    problem: &Problem<'_>,
    link: &Link,
) -> Result<(), Halt> {
    let budget = &link.budget;
    let mut relaxations = Relaxations::new(reduced, literals, seed, bracket, problem);
    let needed_hits = HITS / bracket.accuracy.unwrap_or_default().epsilon.powi(2).min(1.0);
    let mut best: Option<Relaxation> = None;
    // The effort of looking for relaxations, of all draws, and of those from the best one.
    let (mut seeking, mut drawing, mut on_best) = (0, 0, 0);
    while !bracket.is_tight() {
        let before = budget.effort();
        let left = best
            .as_ref()
            .map_or(f64::INFINITY, |best| on_best as f64 * needed_hits / (best.hits as f64 + 0.1));
        let is_near = left < NEAR_EFFORT.max(10.0 * before as f64);
        link.update(|report| report.outlook = if is_near { Outlook::Promising } else { Outlook::Unknown });
        match &mut best {
            Some(best) if best.draws == 0 || is_near || drawing < seeking || relaxations.is_exhausted() => {
                best.draw_batch(&mut checkers, bracket).await?;
                drawing += budget.effort() - before;
                on_best += budget.effort() - before;
            }
            _ => {
                if let Some(tighter) = relaxations.try_next(best.as_ref(), budget).await? {
                    (best, on_best) = (Some(tighter), 0);
                }
                seeking += budget.effort() - before;
                pause().await;
            }
        }
    }
    Ok(())
}
