//! The solver as an engine: it finds a solution, then the optimum, and then lists the optimal solutions.

use std::sync::Arc;

use super::{Discovery, Finding, Link, Outlook};
use crate::base::halt::Halt;
use crate::base::monitor::Engine;
use crate::base::pause::pause;
use crate::base::value::{Cost, Value};
use crate::circuit::{Circuit, Entry, Ledger, Node};
use crate::estimate::Bracket;
use crate::search::{Lister, Standing, Strategy, keep_optimal, possible_literals};
use crate::solve::part::Part;
use crate::solve::prepare::{Problem, View};
use crate::solve::{Answer, Goal};
use crate::solver::Solver;
use crate::theory::Form;
use crate::theory::{Job, Lit, Theory};

/// Two to the first power solutions are listed in seconds, and two to the second in hours.
const PROMISING_BITS: f64 = 20.0;
const HOPELESS_BITS: f64 = 36.0;

/// A batch of answer sets for the listener has at most this many bits.
const BATCH_BITS: usize = 1 << 20;

/// Works on the program as it is written, so it need not wait for the simplifier, and can learn about each body. The
/// first solver builds the `plain` theory, and those that are given it exchange clauses with that one.
pub(in crate::solve) async fn on_whole(
    plain: Option<Arc<Part>>,
    engine: Engine,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let plain = match plain {
        Some(plain) => plain,
        None => Arc::new(Part::whole(problem.theory(View::Plain, &link.budget).await?)),
    };
    link.discover(Discovery::Theory(Arc::clone(&plain)));
    let mut solver = load(&plain, engine, problem, &link).await?;
    let question = problem.question;
    // What a lister of minimal sets learns holds only for the sets that it has yet to list.
    if question.minimality.is_none() {
        solver.exchange_through(&link.mailbox);
    }
    let excludes_exact = question.accuracy().is_some_and(|accuracy| accuracy.excludes_exact);
    let goal = if excludes_exact { Goal::Optimum } else { question.goal };
    let mut answer = solve(solver, &plain, goal, engine, question.bracket, problem, &link).await?;
    if excludes_exact {
        return Ok(Finding::Nothing);
    }
    answer.literals = plain.literals();
    Ok(Finding::Answer(Box::new(answer)))
}

pub(in crate::solve) async fn on_part(
    part: Arc<Part>,
    engine: Engine,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    // The solutions of a part are no answer sets yet, so there is nothing to tell a listener.
    let goal = if problem.question.goal == Goal::List {
        Goal::Circuit(Form::Disjoint)
    } else {
        problem.question.goal
    };
    let solver = load(&part, engine, problem, &link).await?;
    Ok(Finding::Answer(Box::new(solve(solver, &part, goal, engine, None, problem, &link).await?)))
}

async fn load<'a>(
    part: &Part,
    engine: Engine,
    problem: &'a Problem<'_>,
    link: &'a Link,
) -> Result<Solver<'a>, Halt> {
    link.budget.pause_if_due().await;
    let mut solver = Solver::new(&part.theory, &problem.strategy.tuning, &link.budget)?;
    if engine == Engine::Partner {
        solver.diversify();
    }
    link.budget.pause_if_due().await;
    Ok(solver)
}

/// `bracket` hears of the costs, which makes sense for the whole only.
pub async fn solve(
    mut solver: Solver<'_>,
    part: &Part,
    goal: Goal,
    engine: Engine,
    bracket: Option<&Bracket>,
    problem: &Problem<'_>,
    link: &Link,
) -> Result<Answer, Halt> {
    let (theory, wanted) = (&*part.theory, part.wanted());
    let preference = part.preference(problem.question);
    let job = Job { preference: preference.as_ref(), ..problem.job(&wanted, &link.budget) };
    let strategy = if engine == Engine::Cores { Strategy::Cores } else { Strategy::Bounds };
    let mut listener = |Standing { least, best }| {
        link.update(|report| {
            if !std::mem::replace(&mut report.has_solution, true) {
                link.discover(Discovery::Solution);
            }
        });
        if let Some(bracket) = bracket {
            bracket.note_costs(&least, &best);
        }
    };
    let optimum = keep_optimal(&mut solver, theory, strategy, &mut listener).await;
    link.update(|report| {
        report.conflicts = solver.conflicts;
        report.has_optimum = optimum.is_ok();
    });
    let mut value = Value { cost: optimum?, ..Value::one() };
    link.discover(Discovery::Optimum(value.cost.clone()));

    let mut circuit = None;
    match goal {
        Goal::Optimum if job.preference.is_some_and(|own| !own.picked.is_empty()) => {
            advance(&mut Lister::new(solver, theory, job), link).await?;
        }
        Goal::Optimum => {}
        Goal::Circuit(Form::Possibilities { literals, complements }) if job.preference.is_none() => {
            let mut asked = Vec::new();
            if literals {
                asked.extend(part.literals());
            }
            if complements {
                asked.extend(part.literals().into_iter().map(|literal| !literal));
            }
            circuit = Some(any_combination(&possible_literals(&mut solver, &asked).await?, theory, job));
        }
        Goal::Count => {
            let mut lister = Lister::new(solver, theory, job);
            while advance(&mut lister, link).await? {}
            value.count = lister.solutions.into();
        }
        Goal::Circuit(_) => {
            let weighing = part.weighing(problem.question);
            let job = Job { weighing: weighing.as_ref(), ..job };
            let mut ledger = Ledger::new(job, theory.var_count());
            let whole = record(Lister::new(solver, theory, job), &mut ledger, theory, job, link).await?;
            return Ok(Answer::of_ledger(value, ledger, whole, job)?);
        }
        Goal::List => tell(Lister::new(solver, theory, job), &part.literals(), &value.cost, link).await?,
    }
    Ok(Answer::of_search(value, circuit))
}

/// Goes on to the next solution, and keeps the report up to date.
async fn advance(lister: &mut Lister<'_>, link: &Link) -> Result<bool, Halt> {
    let effort = link.budget.effort();
    let has_next = lister.advance().await?;
    if !has_next && lister.solutions == 0 {
        return Err(Halt::Empty);
    }
    // The booked effort changes every few thousand steps, which is often enough.
    if link.budget.effort() != effort || !has_next {
        link.update(|report| {
            report.done = lister.done();
            report.listed = lister.solutions;
            report.conflicts = lister.solver.conflicts;
            report.outlook = match lister.bits_left() {
                ..PROMISING_BITS => Outlook::Promising,
                ..HOPELESS_BITS => Outlook::Doubtful,
                _ => Outlook::Hopeless,
            };
        });
    }
    Ok(has_next)
}

/// The sum of all solutions.
async fn record(
    mut lister: Lister<'_>,
    ledger: &mut Ledger<'_>,
    theory: &Theory,
    job: Job<'_>,
    link: &Link,
) -> Result<Entry, Halt> {
    let recorded: Vec<Lit> =
        theory.vars().filter(|&var| job.records(var)).map(|var| var.positive()).collect();
    let (mut terms, mut memory) = (Vec::new(), job.budget.reservation());
    while advance(&mut lister, link).await? {
        let literals = recorded.iter().map(|&literal| Entry::of(literal.signed(lister.holds(literal))));
        terms.push(ledger.product(literals));
        if matches!(ledger, Ledger::Weights(_)) {
            terms = vec![ledger.sum(terms)];
        }
        job.budget.spend(2 * recorded.len() as u64)?;
        memory.resize(2 * (ledger.bytes() + size_of_val(&terms[..])), || "the list of solutions".into())?;
        job.budget.pause_if_due().await;
    }
    Ok(ledger.sum(terms))
}

/// Hands each solution to the listener. The first batches are small, since a few may be all that is wanted.
async fn tell(mut lister: Lister<'_>, literals: &[Lit], cost: &Cost, link: &Link) -> Result<(), Halt> {
    while lister.advance().await? {
        let batch = link.add_listed(cost, literals.iter().map(|&literal| lister.holds(literal)).collect());
        if 2 * batch as u64 >= lister.solutions || batch * (literals.len() + 256) >= BATCH_BITS {
            pause().await;
        }
    }
    Ok(())
}

/// A circuit in which each recorded variable takes any value that `is_seen` has for it.
fn any_combination(is_seen: &[bool], theory: &Theory, job: Job<'_>) -> Circuit {
    let mut circuit = Circuit::new(theory.var_count());
    let mut factors = Vec::new();
    for var in theory.vars().filter(|&var| job.records(var)) {
        let seen = [var.positive(), !var.positive()].into_iter().filter(|literal| is_seen[literal.index()]);
        factors.push(circuit.sum(&seen.map(|literal| [Node::of(literal), Node::ONE]).collect::<Vec<_>>()));
    }
    circuit.root = circuit.product(factors);
    circuit
}
