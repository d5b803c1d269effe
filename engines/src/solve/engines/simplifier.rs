//! The simplifier as an engine: once for the whole program, and more thoroughly for a part that turns out hard.

use std::sync::Arc;

use super::{Finding, Link};
use crate::base::halt::Halt;
use crate::simplify::{Keep, simplify};
use crate::solve::part::Part;
use crate::solve::prepare::{Problem, View};

/// A thorough simplification is worth a fresh start if it leaves this share of the theory, or less.
const SHRINKAGE: f64 = 0.85;

pub(in crate::solve) async fn quickly(problem: &Problem<'_>, link: Arc<Link>) -> Result<Finding, Halt> {
    let simplified = problem.theory(View::Simplified, &link.budget).await?;
    // A given decomposition fits only the theory as it is.
    let whole = Part::whole(simplified);
    let strategy = problem.strategy;
    Ok(Finding::Parts(if strategy.decomposition.is_some() {
        vec![whole]
    } else {
        whole.split(strategy.tuning.small_part)
    }))
}

pub(in crate::solve) async fn thoroughly(
    part: Arc<Part>,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let (theory, tuning) = ((*part.theory).clone(), &problem.strategy.tuning);
    let keep = Keep { literals: &part.literals(), is_projection: problem.question.project };
    let simplified = simplify(theory, keep, &tuning.thorough_passes, tuning, &link.budget).await?;
    if simplified.theory.size() as f64 > SHRINKAGE * part.theory.size() as f64 {
        return Ok(Finding::Nothing);
    }
    Ok(Finding::Parts(part.replaced_by(simplified).split(tuning.small_part)))
}
