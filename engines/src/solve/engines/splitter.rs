//! Cuts what a search works on into cubes, so that it can use more threads.

use std::sync::Arc;

use super::{Finding, Link};
use crate::base::halt::Halt;
use crate::base::value::Cost;
use crate::solve::part::Part;
use crate::solve::prepare::Problem;
use crate::solve::walker::Walker;

/// So many cubes a thread leave the threads little to wait for at the end.
const CUBES_PER_LANE: usize = 16;

/// Given the `optimum`, the cubes have just the optimal solutions, so that none has to find that again.
pub(in crate::solve) async fn run(
    part: Arc<Part>,
    optimum: Option<Cost>,
    lanes: usize,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let part = match optimum.filter(|_| !part.theory.costs.is_empty()).map(|optimum| part.optimal(optimum)) {
        None => part,
        Some(Some(optimal)) => Arc::new(optimal),
        Some(None) => return Ok(Finding::Nothing),
    };
    let wanted = part.wanted();
    let job = problem.job(&wanted, &link.budget);
    // Under projection, two cubes that differ in a hidden variable could show the same.
    let mut walker = Walker::new(&part.theory, |var| job.counts(var), link.news().layout.as_deref())?;
    let cubes = walker.split(CUBES_PER_LANE * lanes, &link.budget).await?;
    if cubes.len() < 2 {
        return Ok(Finding::Nothing);
    }
    Ok(Finding::Cubes(part, cubes.into_iter().map(|cube| cube.literals).collect()))
}
