//! The solver as an engine: it finds a solution, then the optimum, and then lists the optimal solutions.

use std::sync::Arc;

use super::{Finding, Link, Outlook};
use crate::base::halt::Halt;
use crate::base::value::Value;
use crate::circuit::{Circuit, Node};
use crate::search::{Lister, Solver, Strategy, keep_optimal};
use crate::solve::Answer;
use crate::solve::part::Part;
use crate::solve::prepare::{Problem, View};

/// Two to the first power solutions are listed in a second, and two to the second in hours.
const PROMISING_BITS: f64 = 18.0;
const HOPELESS_BITS: f64 = 36.0;

/// Works on the program as it is written, so it need not wait for the simplifier, and can learn about each body.
pub(in crate::solve) async fn on_whole(
    strategy: Strategy,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let plain = Part::whole(problem.theory(View::Plain, &link.budget).await?);
    let mut answer = solve(&plain, strategy, problem, &link).await?;
    answer.literals = plain.literals();
    Ok(Finding::Answer(Box::new(answer)))
}

pub(in crate::solve) async fn on_part(
    part: Arc<Part>,
    strategy: Strategy,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    Ok(Finding::Answer(Box::new(solve(&part, strategy, problem, &link).await?)))
}

async fn solve(part: &Part, strategy: Strategy, problem: &Problem<'_>, link: &Link) -> Result<Answer, Halt> {
    let (theory, wanted) = (&*part.theory, part.wanted());
    let job = problem.job(&wanted, &link.budget);
    job.budget.pause_if_due().await;
    let mut solver = Solver::new(theory, job.tuning, job.budget)?;
    job.budget.pause_if_due().await;
    let optimum =
        keep_optimal(&mut solver, theory, strategy, || link.update(|report| report.has_solution = true))
            .await;
    link.update(|report| {
        report.conflicts = solver.conflicts;
        report.optimum = optimum.as_ref().ok().cloned();
    });
    let cost = optimum?;

    let mut lister = Lister::new(solver, theory, job);
    let mut circuit = job.record.then(|| Circuit::new(theory.var_count()));
    let recorded: Vec<_> = theory.vars().filter(|&var| job.records(var)).map(|var| var.positive()).collect();
    let (mut terms, mut memory) = (Vec::new(), job.budget.reservation());
    let mut reported_at = 0;
    while lister.advance().await? {
        if let Some(circuit) = &mut circuit {
            let literals = recorded.iter().map(|&literal| Node::of(literal.signed(lister.holds(literal))));
            terms.push([circuit.product(literals), Node::ONE]);
            job.budget.spend(2 * recorded.len() as u64)?;
            memory
                .resize(2 * (circuit.bytes() + size_of_val(&terms[..])), || "the list of solutions".into())?;
        }
        // The effort changes every few thousand steps, which is often enough for a report.
        if std::mem::replace(&mut reported_at, job.budget.effort()) != job.budget.effort() {
            link.update(|report| {
                report.done = lister.done();
                report.outlook = match lister.bits_left() {
                    ..PROMISING_BITS => Outlook::Promising,
                    ..HOPELESS_BITS => Outlook::Doubtful,
                    _ => Outlook::Hopeless,
                };
                report.conflicts = lister.solver.conflicts;
            });
            job.budget.pause_if_due().await;
        }
    }
    link.update(|report| report.conflicts = lister.solver.conflicts);
    if let Some(circuit) = &mut circuit {
        circuit.root = circuit.sum(&terms);
    }
    Ok(Answer::of_search(Value { cost, count: lister.solutions.into() }, circuit))
}
