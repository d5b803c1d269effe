//! The count of the demands' cones as an engine. It works on the rules of the whole program.

use std::sync::Arc;

use super::{Finding, Link, Outlook, search};
use crate::base::halt::Halt;
use crate::base::pause::pause;
use crate::search::{ConeCounter, Direction, Gates, gates_of};
use crate::solve::Answer;
use crate::solve::prepare::Problem;
use crate::theory::{Job, wanted_by};

/// Up to this size a program is tried anyway.
const FEW_VARIABLES: usize = 100;

/// Going backward is the better guess while less than this share of the conjunctions read several gates.
const MOST_BRANCHING: f64 = 0.2;

/// With more choices than this, a search is done only where the network is narrow, and then the tables are faster.
const MOST_CHOICES: usize = 300;

/// With more constraints than this for each atom, not even a formula's gates could explain them, and nothing is tried.
const MOST_CONSTRAINTS: usize = 12;

/// About the effort of translating a rule into gates.
const RULE_EFFORT: u64 = 100;

pub(in crate::solve) async fn run(
    direction: Direction,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let (question, budget) = (problem.question, &link.budget);
    let constraints = problem.reduced.program.rules().filter(|rule| rule.head.atoms().is_empty()).count();
    if constraints > MOST_CONSTRAINTS * problem.open_atoms() {
        return Ok(Finding::Nothing);
    }
    let observed = problem.observed();
    budget.spend(RULE_EFFORT * problem.reduced.program.rule_count() as u64)?;
    let translate = || gates_of(&problem.reduced, question.piece.cube, &observed, &problem.strategy.tuning);
    let Some((gates, images)) = problem.gates.get_or_init(translate) else {
        return Ok(Finding::Nothing);
    };
    if !gates.is_loose() && gates.var_count() > FEW_VARIABLES {
        return Ok(Finding::Nothing);
    }
    let (literals, charged) = images.split_at(question.literals.len());
    let costs: Vec<_> =
        charged.iter().copied().zip(problem.costs.iter().map(|&(_, charge)| charge)).collect();
    let wanted = wanted_by(literals.iter().copied(), gates.var_count());
    let job = problem.job(&wanted, budget);
    let mut counter = ConeCounter::new(gates, &costs, direction, job, search::room(budget.memory()));
    let outlook = outlook(gates, direction);
    loop {
        let outcome = counter.advance()?;
        link.update(|report| {
            report.decisions = counter.decisions;
            report.outlook = outlook;
        });
        if let Some((value, circuit)) = outcome {
            let answer = Answer {
                literals: literals.to_vec(),
                minus: counter.minus(),
                ..Answer::of_search(value, circuit)
            };
            let weighing = question.weighing(literals.iter().copied().enumerate(), gates.var_count());
            let answer = answer.with_weight(None, Job { weighing: weighing.as_ref(), ..job })?;
            return Ok(Finding::Answer(Box::new(answer)));
        }
        link.update(|report| report.done = counter.done());
        pause().await;
    }
}

fn outlook(gates: &Gates, direction: Direction) -> Outlook {
    let better = if gates.branching() < MOST_BRANCHING { Direction::Backward } else { Direction::Forward };
    if direction != better {
        Outlook::Doubtful
    } else if gates.choice_count() <= MOST_CHOICES && gates.has_cycle() {
        // Dropping a gate on a cycle saves the most, since the tables pay for each way in which it could be founded.
        Outlook::Promising
    } else {
        Outlook::Unknown
    }
}
