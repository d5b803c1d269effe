//! The commands for formulas and constraint problems.

use std::io::Write;
use std::path::Path;

use crate::{
    Abduction, BigUint, ClosedWorld, Csp, Estimate, Float, Formula, Fraction, Operator, Options, Partition,
    Selection, Subject,
};
use num_traits::{Signed, Zero};
use serde_json::json;

use super::lists::{list, print_as_found, print_names, print_verdict};
use crate::command::arguments::{
    AbduceArguments, Listing, OperatorName, ProblemCommand, Reading, Roles, Semantics,
};
use crate::command::failure::Outcome;
use crate::command::files;
use crate::command::files::print_notes;
use crate::command::session::Session;

impl Roles {
    fn partition(&self) -> Partition {
        Partition { fixed: self.fixed.clone(), varying: self.varying.clone() }
    }
}

impl Reading {
    fn formula(&self, path: &Path, projected: &[&[u8]]) -> Outcome<Subject> {
        let read = if self.trust_file { Formula::read_trusting } else { Formula::read };
        let mut formula = Subject::from(files::read(path, read)?);
        if !projected.is_empty() {
            formula = formula.projected_on(projected)?;
        }
        print_notes(path, formula.notes());
        Ok(formula)
    }

    fn csp(&self, path: &Path, colours: Option<u32>) -> Outcome<Subject> {
        let read = if self.trust_file { Csp::read_trusting } else { Csp::read };
        let problem = Subject::from(files::read(path, |input| read(input, colours))?);
        print_notes(path, problem.notes());
        Ok(problem)
    }
}

pub fn run(command: &ProblemCommand) -> Outcome {
    use ProblemCommand::*;
    let (file, reading, common) = match command {
        Revise { old, reading, common, .. } => (old, reading, common),
        Sat { problem, .. }
        | Minimal { problem, .. }
        | Abduce { problem, .. }
        | Cwa { problem, .. }
        | Csp { problem, .. } => (&problem.file, &problem.reading, &problem.common),
    };
    let mut session = Session::start(common, 0)?;
    session.options.ignore_weights = reading.ignore_weights;
    let options = &session.options;
    let formula = |path: &Path| reading.formula(path, &[]);
    match command {
        Sat { projection, float, .. } => {
            sat(&reading.formula(file, &projection.patterns())?, *float, &session)
        }
        Minimal { roles, listing, .. } if listing.list => {
            let formula = formula(file)?;
            print_as_found(listing.limit, &session, |visit| {
                formula.list_minimal_models(&roles.partition(), options, visit)
            })
        }
        Minimal { roles, listing, .. } => {
            count_or_list(&formula(file)?.minimal_models(&roles.partition(), options)?, listing, &session)
        }
        Abduce { task, .. } => abduce(&formula(file)?, task, &session),
        Cwa { semantics, query, roles, .. } => {
            let semantics = match semantics {
                Semantics::Cwa => ClosedWorld::Cwa,
                Semantics::Gcwa => ClosedWorld::Gcwa,
                Semantics::Egcwa => ClosedWorld::Egcwa,
                Semantics::Ccwa => ClosedWorld::Ccwa,
                Semantics::Ecwa => ClosedWorld::Ecwa,
            };
            let is_entailed =
                formula(file)?.closure_entails(&formula(query)?, semantics, &roles.partition(), options)?;
            print_verdict(&session, "ENTAILED", is_entailed)
        }
        Revise { new, operator, brave, cautious, listing, .. } => {
            let operator = if let OperatorName::Satoh = operator { Operator::Satoh } else { Operator::Dalal };
            let revision = formula(file)?.revise(&formula(new)?, operator, options)?;
            match (brave, cautious) {
                (Some(query), _) => {
                    print_verdict(&session, "POSSIBLE", revision.allows(&formula(query)?, options)?)
                }
                (_, Some(query)) => {
                    print_verdict(&session, "ENTAILED", revision.entails(&formula(query)?, options)?)
                }
                _ => count_or_list(&revision, listing, &session),
            }
        }
        Csp { colours, approx, .. } => csp(&reading.csp(file, *colours)?, *approx, &session),
    }
}

fn count_or_list(solutions: &Subject, listing: &Listing, session: &Session) -> Outcome {
    if listing.list {
        return list(
            &solutions.compile(&Selection::shown().repeatable(), &session.options)?,
            listing.limit,
            session,
        );
    }
    let count = solutions.count(&session.options)?;
    session.answer_count(&count)
}

fn abduce(theory: &Subject, task: &AbduceArguments, session: &Session) -> Outcome {
    let problem = Abduction {
        hypotheses: task.hypotheses.clone(),
        manifestations: task.manifestations.clone(),
        costs: if task.least { Some(vec![1; task.hypotheses.len()]) } else { task.weights.clone() },
    };
    let solutions = theory.abduce(&problem, &session.options)?;
    if task.solvable {
        print_verdict(session, "SOLVABLE", solutions.is_consistent(&session.options)?)
    } else if task.relevant {
        print_names(session, solutions.brave_consequences(&session.options)?)
    } else if task.necessary {
        print_names(session, solutions.cautious_consequences(&session.options)?)
    } else {
        count_or_list(&solutions, &task.listing, session)
    }
}

fn csp(problem: &Subject, approximate: bool, session: &Session) -> Outcome {
    if !approximate {
        let count = problem.count(&session.options)?;
        return session.answer_count(&count);
    }
    let Estimate { estimate, upper_bound, parts, .. } = problem.approximate(&session.options)?;
    let object =
        json!({"estimate": estimate.to_string(), "upper_bound": upper_bound.to_string(), "parts": parts});
    let lines = format!("ESTIMATE (NO GUARANTEE): {estimate}\nUPPER BOUND: {upper_bound}\nPARTS: {parts}");
    session.answer(|out| Ok(writeln!(out, "{}", if session.json { object.to_string() } else { lines })?))
}

/// A count as the Model Counting Competition prints it.
struct Figure {
    /// The precision and the notation.
    form: &'static str,
    digits: String,
    rough: Float,
}

fn figure_of(formula: &Subject, is_float: bool, options: &Options) -> Outcome<Figure> {
    Ok(if is_float {
        let rough = formula.weigh_approximately(&Selection::none(), options)?.total;
        Figure { form: "double prec-sci", digits: rough.to_string(), rough }
    } else if formula.is_weighted(options) {
        let count = formula.weigh(&Selection::none(), options)?.reduced().total;
        match exact_decimal(&count) {
            Some(digits) => Figure { form: "arb float", digits, rough: Float::from(&count) },
            None => Figure { form: "arb frac", digits: count.to_string(), rough: Float::from(&count) },
        }
    } else {
        let count = formula.count(options)?.number;
        Figure { form: "arb int", digits: count.to_string(), rough: Float::from(&count) }
    })
}

fn sat(formula: &Subject, is_float: bool, session: &Session) -> Outcome {
    session.status.is_counting.store(true, std::sync::atomic::Ordering::Relaxed);
    let is_weighted = formula.is_weighted(&session.options);
    let kind =
        format!("{}{}mc", if formula.is_projected() { "p" } else { "" }, if is_weighted { "w" } else { "" });
    let Figure { form, digits, rough } = figure_of(formula, is_float, &session.options)?;
    // Models can weigh nothing.
    let satisfiable = !rough.is_zero()
        || is_weighted
            && formula.is_consistent(&Options { ignore_weights: true, ..session.options.clone() })?;
    session.answer(|out| {
        if session.json {
            return Ok(writeln!(
                out,
                "{}",
                json!({"type": kind, "satisfiable": satisfiable, "count": digits})
            )?);
        }
        writeln!(out, "s {}SATISFIABLE\nc s type {kind}", if satisfiable { "" } else { "UN" })?;
        writeln!(
            out,
            "c s {}log10-estimate {}",
            if rough < Float::zero() { "neg" } else { "" },
            rough.log10()
        )?;
        Ok(writeln!(out, "c s exact {form} {digits}")?)
    })
}

/// All decimal places of `number`, if they end.
fn exact_decimal(number: &Fraction) -> Option<String> {
    // A denominator of twos and fives divides the power of ten that has as many digits as it has bits.
    let places = number.denom().bits() as usize;
    let power = num_traits::pow(BigUint::from(10u8), places);
    let denominator = number.denom().magnitude();
    if !(&power % denominator).is_zero() {
        return None;
    }
    let digits = (number.numer().magnitude() * (power / denominator)).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, decimals) = digits.split_at(digits.len() - places);
    let decimals = &decimals[..decimals.trim_end_matches('0').len().max(1)];
    Some(format!("{}{whole}.{decimals}", if number.is_negative() { "-" } else { "" }))
}
