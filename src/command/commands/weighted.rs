//! The questions under weights.

use std::ffi::OsString;
use std::io::Write;

use aspcount::{AnswerSets, Likeliest, Selection, Weights};
use serde_json::json;

use super::lists::print_answers;
use super::shares::{weigh_approximately, weigh_exactly};
use crate::command::failure::{Failure, Outcome, note};
use crate::command::output::{note_if_none, text};
use crate::command::session::Session;
use crate::command::subject::Subject;

/// The weights of a question that needs some.
pub fn required(weights: Option<Weights>) -> Outcome<Weights> {
    weights.ok_or_else(|| Failure::Usage("this needs --weights FILE, or a formula with weights".into()))
}

pub fn weigh(
    subject: &Subject,
    weights: &Weights,
    queries: &[OsString],
    is_float: bool,
    session: &Session,
) -> Outcome {
    let selection = if queries.is_empty() {
        Selection::shown()
    } else {
        Selection::only(queries.iter().map(|name| name.as_encoded_bytes()))
    };
    let weigh = if is_float { weigh_approximately } else { weigh_exactly };
    weigh(&compile(subject, selection.for_weighing(), weights, session)?, weights, session)
}

pub fn sample(subject: &Subject, weights: Option<&Weights>, number: usize, session: &Session) -> Outcome {
    let none = Weights::default();
    let weights = weights.unwrap_or(&none);
    let all = compile(subject, Selection::shown().repeatable(), weights, session)?;
    if number == 0 && !session.json {
        return session.answer(|_| Ok(()));
    }
    print_answers(session, all.into_weighted_samples(weights, session.options.seed)?.take(number))
}

pub fn likeliest(subject: &Subject, weights: &Weights, session: &Session) -> Outcome {
    let found = compile(subject, Selection::shown(), weights, session)?.likeliest(weights)?;
    session.answer(|out| {
        let (weight, number, example) = match found {
            Some(Likeliest { weight, number, example, .. }) => {
                (weight.to_string(), number.to_string(), Some(example))
            }
            None => ("0".into(), "0".into(), None),
        };
        if session.json {
            let answer = example.map(|names| names.iter().map(|name| text(name)).collect::<Vec<_>>());
            return Ok(writeln!(out, "{}", json!({"weight": weight, "count": number, "answer": answer}))?);
        }
        note_if_none(example.is_none());
        writeln!(out, "WEIGHT: {weight}\nSOLUTION COUNT: {number}")?;
        if let Some(names) = example {
            writeln!(out, "Answer: 1")?;
            out.write_all(&names.join(&b' '))?;
            writeln!(out)?;
        }
        Ok(())
    })
}

fn compile(
    subject: &Subject,
    selection: Selection,
    weights: &Weights,
    session: &Session,
) -> Outcome<AnswerSets> {
    let all = subject.compile(&selection.with_weights(weights), &session.options)?;
    if let Some([first, second]) = all.exclusive_pair(weights)?.map(|names| names.map(|name| text(&name))) {
        note(format_args!(
            "`{first}` and `{second}` exclude each other, but `::` weighs each as if it were independent; \
             for alternatives, write `P::{first}; Q::{second}.`"
        ));
    }
    Ok(all)
}
