//! The growth of the founded atoms as an engine.

use std::sync::Arc;

use super::pace::Pace;
use super::{Finding, Link, Outlook, search};
use crate::base::halt::Halt;
use crate::base::pause::pause;
use crate::base::value::{Cost, Value};
use crate::search::Growth;
use crate::solve::Answer;
use crate::solve::part::Part;
use crate::solve::prepare::Problem;
use crate::states;
use crate::theory::Job;

/// A part with costs comes with its `optimum`, which then bounds the chains like any other sum.
pub(in crate::solve) async fn run(
    part: Arc<Part>,
    optimum: Option<Cost>,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let (wanted, weighing) = (part.wanted(), part.weighing(problem.question));
    let job = Job { weighing: weighing.as_ref(), ..problem.job(&wanted, &link.budget) };
    let cost = optimum.unwrap_or_else(|| part.theory.base_cost.clone());
    let Some(mut theory) = part.theory.with_optimum(&cost).filter(|_| !job.project) else {
        return Ok(Finding::Nothing);
    };
    let Some(mut growth) = Growth::new(&mut theory, job, search::room(link.budget.memory()))? else {
        return Ok(Finding::Nothing);
    };
    if growth.may_have_twins() {
        growth.use_swaps(states::swaps_of_neighbours(theory, job, problem.question.may_rename).await?);
    }
    let mut pace = Pace::default();
    loop {
        let outcome = growth.advance()?;
        link.update(|report| {
            report.done = growth.done();
            let gets_on = pace.gets_on(link.budget.effort(), report.done);
            report.outlook = if gets_on { Outlook::Promising } else { Outlook::Unknown };
            report.decisions = growth.decisions;
        });
        if let Some(solutions) = outcome {
            let value = Value { cost, count: solutions.count };
            return Ok(Finding::Answer(Box::new(Answer::of_ledger(
                value,
                growth.ledger,
                solutions.entry,
                job,
            )?)));
        }
        pause().await;
    }
}
