//! Prints the results that programs and formulas share: verdicts, lists of names, and lists of answer sets.

use std::borrow::Borrow;
use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::{AnswerSets, Listed, Subject};
use serde_json::{Value, json};

use crate::command::failure::Outcome;
use crate::command::output::{Out, cost_json, cost_text, note_if_none, text};
use crate::command::session::Session;

pub fn print_verdict(session: &Session, label: &str, holds: bool) -> Outcome {
    print_verdicts(session, &[(label, Some(holds))])
}

/// Lines of the form `LABEL: yes`, or an object with a Boolean for each label. What is not known has no line, or is null.
pub fn print_verdicts(session: &Session, verdicts: &[(&str, Option<bool>)]) -> Outcome {
    session.answer(|out| {
        if session.json {
            let fields =
                verdicts.iter().map(|&(label, holds)| (label.to_lowercase().replace(' ', "_"), holds.into()));
            return session.write_json(out, Value::Object(fields.collect()));
        }
        for &(label, holds) in verdicts {
            if let Some(holds) = holds {
                writeln!(out, "{label}: {}", if holds { "yes" } else { "no" })?;
            }
        }
        Ok(())
    })
}

/// A name a line. `None` stands for there being no answer set.
pub fn print_names(session: &Session, names: Option<Vec<Vec<u8>>>) -> Outcome {
    session.answer(|out| {
        if session.json {
            let atoms: Vec<String> = names.iter().flatten().map(|name| text(name)).collect();
            return session.write_json(out, json!({"consistent": names.is_some(), "atoms": atoms}));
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
    /// The costs so far, if those are printed too.
    costs: Option<Vec<Value>>,
}

impl AnswerPrinter<'_> {
    fn print(&mut self, names: &[impl Borrow<[u8]>], cost: &[i128], out: &mut Out) -> io::Result<()> {
        if self.printed == 0 {
            self.session.start_output();
        }
        self.printed += 1;
        if self.session.json {
            if let Some(costs) = &mut self.costs {
                costs.push(cost_json(cost));
            }
            let names: Vec<String> = names.iter().map(|name| text(name.borrow())).collect();
            return write!(out, "{}{}", if self.printed > 1 { "," } else { "{\"answers\":[" }, json!(names));
        }
        let ending =
            if self.costs.is_some() { format!("\nOptimization: {}\n", cost_text(cost)) } else { "\n".into() };
        // One write an answer, so that the buffer, and with it a list that a limit ends, holds whole ones.
        out.write_all(
            &[format!("Answer: {}\n", self.printed).into_bytes(), names.join(&b' '), ending.into_bytes()]
                .concat(),
        )
    }

    fn finish(self, out: &mut Out) -> Outcome {
        self.session.start_output();
        if self.session.json {
            let costs = self.costs.map_or(String::new(), |costs| format!(",\"costs\":{}", json!(costs)));
            let steps = self.session.steps.map_or(String::new(), |steps| format!(",\"steps\":{steps}"));
            writeln!(out, "{}]{costs}{steps}}}", if self.printed == 0 { "{\"answers\":[" } else { "" })?;
        } else {
            note_if_none(self.printed == 0);
        }
        Ok(())
    }

    /// Prints what `find` hands to its visitor, as it comes. A limit of 0 is none.
    fn stream(mut self, limit: usize, find: impl FnOnce(Visitor<'_>) -> crate::Result<()>) -> Outcome {
        crate::command::output::print(|out| {
            let mut written = Ok(());
            find(&mut |answer| {
                written = self.print(&answer.names, answer.cost, out);
                if answer.ends_batch && written.is_ok() {
                    written = out.flush();
                }
                if written.is_err() || self.printed == limit {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            written?;
            self.finish(out)
        })
    }
}

type Visitor<'v> = &'v mut dyn FnMut(Listed<'_>) -> ControlFlow<()>;

pub fn print_answers<N: Borrow<[u8]>>(
    session: &Session,
    answers: impl Iterator<Item = crate::Result<Vec<N>>>,
) -> Outcome {
    session.stream(|out| {
        let mut printer = AnswerPrinter { session, printed: 0, costs: None };
        for names in answers {
            printer.print(&names?, &[], out)?;
        }
        printer.finish(out)
    })
}

/// Prints the optimal answer sets as they are found. A limit of 0 is none.
pub fn enumerate(subject: &Subject, limit: usize, session: &Session) -> Outcome {
    print_as_found(limit, session, |visit| subject.enumerate(&session.options, visit))
}

/// Prints what `find` hands to its visitor. A limit of 0 is none.
pub fn print_as_found(
    limit: usize,
    session: &Session,
    find: impl FnOnce(Visitor<'_>) -> crate::Result<()>,
) -> Outcome {
    AnswerPrinter { session, printed: 0, costs: None }.stream(limit, find)
}

pub fn enumerate_best(subject: &Subject, number: usize, session: &Session) -> Outcome {
    let printer = AnswerPrinter { session, printed: 0, costs: Some(Vec::new()) };
    printer.stream(number, |visit| subject.enumerate_by_cost(&session.options, visit))
}

/// A limit of 0 is none.
pub fn list(answer_sets: &AnswerSets, limit: usize, session: &Session) -> Outcome {
    print_answers(session, answer_sets.iter()?.take(if limit == 0 { usize::MAX } else { limit }).map(Ok))
}
