//! Prints the results that programs and formulas share: verdicts, lists of names, and lists of answer sets.

use std::io::{self, Write};
use std::ops::ControlFlow;

use aspcount::{AnswerSets, Program};
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::output::{Out, note_if_none, text};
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

/// Writes answer sets as clingo prints them, one at a time.
struct AnswerPrinter<'s> {
    session: &'s Session,
    printed: usize,
}

impl AnswerPrinter<'_> {
    fn print(&mut self, names: &[&[u8]], out: &mut Out) -> io::Result<()> {
        if self.printed == 0 {
            self.session.status.start_output();
        }
        self.printed += 1;
        if self.session.json {
            let names: Vec<String> = names.iter().copied().map(text).collect();
            return write!(out, "{}{}", if self.printed > 1 { "," } else { "{\"answers\":[" }, json!(names));
        }
        // One write an answer, so that the buffer, and with it a list that a limit ends, holds whole ones.
        out.write_all(
            &[format!("Answer: {}\n", self.printed).into_bytes(), names.join(&b' '), vec![b'\n']].concat(),
        )
    }

    fn finish(self, out: &mut Out) -> Outcome {
        self.session.status.start_output();
        if self.session.json {
            writeln!(out, "{}]}}", if self.printed == 0 { "{\"answers\":[" } else { "" })?;
        } else {
            note_if_none(self.printed == 0);
        }
        Ok(())
    }
}

pub fn print_answers<'a>(session: &Session, answers: impl Iterator<Item = Vec<&'a [u8]>>) -> Outcome {
    session.stream(|out| {
        let mut printer = AnswerPrinter { session, printed: 0 };
        for names in answers {
            printer.print(&names, out)?;
        }
        printer.finish(out)
    })
}

/// Prints the answer sets of `program` as they are found. A limit of 0 is none.
pub fn enumerate(program: &Program, limit: usize, session: &Session) -> Outcome {
    crate::output::print(|out| {
        let (mut printer, mut written) = (AnswerPrinter { session, printed: 0 }, Ok(()));
        program.enumerate(&session.options, |answer| {
            written = printer.print(&answer.names, out);
            if answer.ends_batch && written.is_ok() {
                written = out.flush();
            }
            if written.is_err() || printer.printed == limit {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        written?;
        printer.finish(out)
    })
}

/// A limit of 0 is none.
pub fn list(answer_sets: &AnswerSets, limit: usize, session: &Session) -> Outcome {
    print_answers(session, answer_sets.iter()?.take(if limit == 0 { usize::MAX } else { limit }))
}
