//! Prints the results that programs and formulas share: verdicts, lists of names, and lists of answer sets.

use std::io::Write;

use aspcount::AnswerSets;
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::output::{note_if_none, text};
use crate::session::Session;

/// Lines of the form `LABEL: yes`, or an object with a Boolean for each label.
pub fn print_verdicts(session: &Session, verdicts: &[(&str, bool)]) -> Outcome {
    session.answer(|out| {
        if session.json {
            let fields =
                verdicts.iter().map(|&(label, holds)| (label.to_lowercase().replace(' ', "_"), holds.into()));
            return Ok(writeln!(out, "{}", Value::Object(fields.collect()))?);
        }
        for &(label, holds) in verdicts {
            writeln!(out, "{label}: {}", if holds { "yes" } else { "no" })?;
        }
        Ok(())
    })
}

/// A name a line. `None` stands for there being no answer set.
pub fn print_names(session: &Session, names: Option<Vec<Vec<u8>>>) -> Outcome {
    session.answer(|out| {
        if session.json {
            let atoms: Vec<String> = names.iter().flatten().map(|name| text(name)).collect();
            return Ok(writeln!(out, "{}", json!({"consistent": names.is_some(), "atoms": atoms}))?);
        }
        note_if_none(names.is_none());
        for name in names.iter().flatten() {
            out.write_all(name)?;
            writeln!(out)?;
        }
        Ok(())
    })
}

/// Answer sets as clingo prints them, one at a time.
pub fn print_answers<'a>(session: &Session, answers: impl Iterator<Item = Vec<&'a [u8]>>) -> Outcome {
    session.stream(|out| {
        let mut answers = answers.zip(1u64..).peekable();
        if session.json {
            write!(out, "{{\"answers\":[")?;
            for (names, number) in answers {
                let names: Vec<String> = names.into_iter().map(text).collect();
                write!(out, "{}{}", if number > 1 { "," } else { "" }, json!(names))?;
            }
            return Ok(writeln!(out, "]}}")?);
        }
        note_if_none(answers.peek().is_none());
        // One write an answer, so that the buffer, and with it a list that a limit ends, holds whole ones.
        for (names, number) in answers {
            out.write_all(
                &[format!("Answer: {number}\n").into_bytes(), names.join(&b' '), vec![b'\n']].concat(),
            )?;
        }
        Ok(())
    })
}

/// A limit of 0 is none.
pub fn list(answer_sets: &AnswerSets, limit: usize, session: &Session) -> Outcome {
    print_answers(session, answer_sets.iter()?.take(if limit == 0 { usize::MAX } else { limit }))
}
