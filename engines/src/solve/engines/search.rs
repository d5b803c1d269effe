//! The count by components as an engine.

use std::sync::Arc;

use super::pace::Pace;
use super::{Finding, Link, Outlook};
use crate::base::halt::Halt;
use crate::base::monitor::Path;
use crate::base::pause::pause;
use crate::base::value::Cost;
use crate::search::ComponentCounter;
use crate::solve::part::Part;
use crate::solve::prepare::Problem;
use crate::solve::{Answer, Method};
use crate::tables::Layout;
use crate::theory::Job;

/// What is set aside for each search, so that tables which grow too large cannot starve it.
pub(in crate::solve) fn room(memory: usize) -> usize {
    memory / 6
}

/// Components bound costs only locally. Given the `optimum`, "cost at most that" is a constraint like any other,
/// which propagates and is learned from. That is much the better way where few solutions are optimal, and the worse
/// where the constraint ties components together.
pub(in crate::solve) async fn run(
    part: Arc<Part>,
    optimum: Option<Cost>,
    share_of_room: f64,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let is_bounded = optimum.is_some();
    let theory = match optimum.map(|optimum| part.theory.with_optimum(&optimum)) {
        None => Arc::clone(&part.theory),
        Some(Some(bounded)) => Arc::new(bounded),
        Some(None) => return Ok(Finding::Nothing),
    };
    let (wanted, weighing) = (part.wanted(), part.weighing(problem.question));
    let job = Job { weighing: weighing.as_ref(), ..problem.job(&wanted, &link.budget) };
    let may_hand_over = problem.method == Method::Automatic && job.tuning.paths.contains(&Path::HandOver);
    let bytes = (share_of_room * room(link.budget.memory()) as f64) as usize;
    let mut counter = ComponentCounter::new(&theory, job, bytes, may_hand_over)?;
    if problem.question.first > 0 {
        counter.decide_first(part.among_first(problem.question.first));
    }
    let mut followed: Option<Arc<Layout>> = None;
    let mut pace = Pace::default();
    loop {
        if let Some(layout) = link.news().layout
            && !followed.as_ref().is_some_and(|followed| Arc::ptr_eq(followed, &layout))
        {
            counter.follow(&layout);
            followed = Some(layout);
        }
        let outcome = counter.advance().await?;
        link.update(|report| {
            report.done = counter.done();
            let gets_on = pace.gets_on(link.budget.effort(), report.done);
            report.outlook = if gets_on { Outlook::Promising } else { Outlook::Unknown };
            report.decisions = counter.decisions;
            report.conflicts = counter.solver.conflicts;
            report.tabled_components = counter.handovers.succeeded;
        });
        if counter.handovers.succeeded > 0 {
            link.budget.reporter().note_path(Path::HandOver);
        }
        if let Some((value, whole)) = outcome {
            if is_bounded {
                link.budget.reporter().note_path(Path::BoundedSearch);
            }
            return Ok(Finding::Answer(Box::new(Answer::of_ledger(value, counter.ledger, whole, job)?)));
        }
        pause().await;
    }
}
