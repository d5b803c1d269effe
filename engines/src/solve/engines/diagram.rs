//! The decision diagram of the minimal sets as an engine. It works on the rules of the whole program.

use std::sync::Arc;

use super::{Finding, Link, Outlook};
use crate::base::halt::Halt;
use crate::base::value::{Cost, Value};
use crate::circuit::Ledger;
use crate::diagram::Diagram;
use crate::simplify::Determined;
use crate::solve::prepare::Problem;
use crate::solve::{Answer, Minimality};
use crate::theory::{Job, Lit, wanted_by};

/// A diagram is promising with at least so many defined atoms for each constraint.
const DEFINED_PER_CLAUSE: usize = 25;

pub(in crate::solve) async fn run(problem: &Problem<'_>, link: Arc<Link>) -> Result<Finding, Halt> {
    let question = problem.question;
    let determined = match question.minimality {
        Some(Minimality { minimized, picked: [] })
            if problem.costs.is_empty() && question.piece.cube.is_empty() =>
        {
            Determined::by(&question.literals[..minimized], &problem.reduced)
        }
        _ => None,
    };
    let Some((program, diagram)) =
        determined.as_ref().and_then(|own| Some((own, Diagram::new(own, &link.budget)?)))
    else {
        return Ok(Finding::Nothing);
    };
    let Some(literals) =
        question.literals.iter().map(|&own| diagram.image(own)).collect::<Option<Vec<Lit>>>()
    else {
        return Ok(Finding::Nothing);
    };
    let is_loose = DEFINED_PER_CLAUSE * program.clauses().count() <= program.defined.len();
    link.update(|report| report.outlook = if is_loose { Outlook::Promising } else { Outlook::Doubtful });

    let var_count = diagram.var_count();
    let wanted = wanted_by(literals.iter().copied(), var_count);
    let weighing = question.weighing(literals.iter().copied().enumerate(), var_count);
    let job = Job { weighing: weighing.as_ref(), ..problem.job(&wanted, &link.budget) };
    let mut ledger = Ledger::new(job, var_count);
    let (count, whole) = diagram.minimal_sets(&mut ledger).await?;
    let answer = Answer::of_ledger(Value { cost: Cost::ZERO, count }, ledger, whole, job)?;
    Ok(Finding::Answer(Box::new(Answer { literals, ..answer })))
}
