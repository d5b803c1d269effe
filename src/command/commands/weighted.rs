//! The questions under weights.

use std::ffi::OsString;
use std::io::Write;

use crate::{Likeliest, Selection, Subject};
use serde_json::json;

use super::lists::print_answers;
use crate::command::failure::{Failure, Outcome};
use crate::command::output::{note_if_none, text};
use crate::command::session::Session;

fn require_weights(subject: &Subject, session: &Session) -> Outcome {
    if subject.is_weighted(&session.options) {
        return Ok(());
    }
    Err(Failure::Usage(
        "this needs --weights FILE, a probabilistic program, or a formula with weights".into(),
    ))
}

pub fn weigh(
    subject: &Subject,
    queries: &[OsString],
    weigh: impl FnOnce(&Subject, &Selection, &Session) -> Outcome,
    session: &Session,
) -> Outcome {
    require_weights(subject, session)?;
    let selection = if queries.is_empty() {
        Selection::shown()
    } else {
        Selection::only(queries.iter().map(|name| name.as_encoded_bytes()))
    };
    weigh(subject, &selection, session)
}

pub fn sample(subject: &Subject, number: usize, session: &Session) -> Outcome {
    let samples = subject.samples(&session.options)?;
    if number == 0 && !session.json {
        return session.answer(|_| Ok(()));
    }
    print_answers(session, samples.take(number))
}

pub fn likeliest(subject: &Subject, session: &Session) -> Outcome {
    require_weights(subject, session)?;
    let found = subject.likeliest(&session.options)?;
    session.answer(|out| {
        let (weight, number, example) = match found {
            Some(Likeliest { weight, number, example, .. }) => {
                (weight.to_string(), number.to_string(), Some(example))
            }
            None => ("0".into(), "0".into(), None),
        };
        if session.json {
            let answer = example.map(|names| names.iter().map(|name| text(name)).collect::<Vec<_>>());
            return session.write_json(out, json!({"weight": weight, "count": number, "answer": answer}));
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
