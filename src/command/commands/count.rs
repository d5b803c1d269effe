//! The main command.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use crate::{Count, Error, Recount, SliceCount, Subject};
use num_traits::Zero;
use serde_json::Value;

use crate::command::arguments::{CountArguments, Slice};
use crate::command::failure::{Failure, Outcome, note};
use crate::command::session::Session;
use crate::command::timings::Stage;
use crate::command::{files, new_files, output};

/// Slices that leave one machine more than this share of the work are not worth a cluster.
const FUTILE_SHARE: f64 = 0.6;

pub fn run(arguments: &CountArguments) -> Outcome {
    let mut session = Session::start(&arguments.common, arguments.benchmark)?;
    let outcome = count(arguments, &mut session);
    if let Err(Failure::Library { error: Error::Limit { .. }, .. } | Failure::Limit(_)) = outcome {
        // There is no result, but `-b` and `--stats` still have the times so far.
        session.answer(|_| Ok(()))?;
    }
    outcome
}

fn count(arguments: &CountArguments, session: &mut Session) -> Outcome {
    arguments.apply(&mut session.options)?;
    for path in [&arguments.write_graph, &arguments.write_td, &arguments.dot].into_iter().flatten() {
        new_files::check_new(path)?;
    }
    session.wishes.keeps_text = arguments.recount;
    let subject = session.load(&arguments.source, &[])?;
    if subject.answer_sets().is_some() && arguments.is_about_solving() {
        let why = "an option of the tables or of slices needs the program; a compiled file has only its answer sets";
        return Err(Failure::Usage(why.into()));
    }
    if let Some(slice @ Slice { index, of }) = arguments.slice {
        let path =
            arguments.output.clone().unwrap_or_else(|| PathBuf::from(format!("slice-{index}-of-{of}.json")));
        return count_slice(&subject, slice, &path, session);
    }

    if let Some(path) = &arguments.write_graph {
        new_files::write_new(path, subject.graph(&session.options)?, &session.status.scratch)?;
    }
    if arguments.decompose_only || arguments.write_td.is_some() {
        let decomposition = subject.decompose(&session.options)?;
        let width = decomposition.width();
        if let Some(path) = &arguments.write_td {
            new_files::write_new(path, &decomposition, &session.status.scratch)?;
        }
        if arguments.decompose_only {
            let line =
                if session.json { format!("{{\"width\":{width}}}") } else { format!("TREEWIDTH: {width}") };
            return session.answer(|out| Ok(writeln!(out, "{line}")?));
        }
        session.options.strategy.decomposition = Some(decomposition);
        session.options.strategy.heuristic = None;
    }
    let mut printed_trace = None;
    if arguments.trace || arguments.dot.is_some() {
        let trace = subject.trace(&session.options)?;
        if let Some(path) = &arguments.dot {
            new_files::write_new(path, trace.to_dot(), &session.status.scratch)?;
        }
        if arguments.trace {
            printed_trace = Some(trace);
        }
    }

    session.status.is_counting.store(true, Ordering::Relaxed);
    let count = subject.count(&session.options).map_err(|error| match error {
        Error::Limit { .. } => Failure::Limit(format!("{error}{}", session.status.consolation())),
        error => error.into(),
    })?;
    session.status.enter(Stage::Solving);
    let result = result_text(&subject, &count, arguments.recount, session)?;
    session.answer(|out| {
        if let Some(trace) = printed_trace {
            writeln!(out, "{trace}")?;
        }
        if arguments.common.stats
            && let Value::Object(fields) = output::statistics(&count.statistics)
        {
            for (name, value) in fields
                .into_iter()
                .filter(|(name, _)| !["engine_seconds", "winner", "paths"].contains(&&**name))
            {
                note(format_args!("{name}: {value}"));
            }
        }
        Ok(writeln!(out, "{result}")?)
    })?;
    let has_reason = subject.answer_sets().is_none() && session.options.max_cost.is_none();
    if count.number.is_zero() && has_reason && std::io::stdout().is_terminal() {
        let change = if session.options.assumptions.is_empty() { "" } else { ", and --require for --assume" };
        note(format_args!(
            "to see what leaves no answer set, run `aspcount why` with the same input{change}"
        ));
    }
    Ok(())
}

/// What to print of `count`, after a recount if one is wanted. A limit or an interrupt ends only that.
fn result_text(subject: &Subject, count: &Count, recounts: bool, session: &Session) -> Outcome<String> {
    let (mut verdict, mut reason) = (None, None);
    if recounts {
        session.status.stop_gently(session.options.limits.monitor.clone());
        reason = match subject.recount(count, &session.options) {
            Ok(Recount::Confirmed) => None,
            Ok(Recount::NotChecked(reason)) => Some(reason),
            Err(error @ Error::Cancelled) => session.status.reason_to_stop().or(Some(error.to_string())),
            Err(error) => return Err(error.into()),
        };
        verdict = Some(if reason.is_none() { "confirmed" } else { "not checked" });
    }
    if session.json {
        let mut object = session.count_json(count);
        if verdict.is_some() {
            object["recount"] = verdict.into();
            object["recount_reason"] = reason.into();
        }
        return Ok(object.to_string());
    }
    let verdict = verdict.map_or(String::new(), |verdict| format!("\nRECOUNT: {verdict}"));
    let reason = reason.map_or(String::new(), |reason| format!(" ({reason})"));
    Ok(output::count_lines(count) + &verdict + &reason)
}

/// A slice prints no count, for its own is not complete.
fn count_slice(subject: &Subject, Slice { index, of }: Slice, path: &Path, session: &Session) -> Outcome {
    if !path.is_file() {
        new_files::check_new(path)?;
    }
    let slicing = subject.slicing(of, &session.options)?;
    if path.is_file() {
        let is_done = match files::read(path, SliceCount::read) {
            Ok(known) => slicing.has_result(index, &known)?,
            Err(_) => false,
        };
        if !is_done {
            let why = "is not this slice of this program with these options, and aspcount overwrites nothing";
            return Err(Failure::Access(format!("{} {why}", path.display())));
        }
        note(format_args!("slice {index}/{of} is in {} already", path.display()));
    } else {
        if of > 1 && slicing.longest_share() > FUTILE_SHARE {
            let percent = 100.0 * slicing.longest_share();
            note(format_args!(
                "slicing will hardly help here: the longest of {of} slices has about {percent:.0}% of the work"
            ));
        }
        new_files::write_new(path, slicing.count(index)?, &session.status.scratch)?;
    }
    session.answer(|_| Ok(()))
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::command::arguments::Arguments;

    #[test]
    fn a_count_that_the_recount_refutes_is_not_printed_and_gets_exit_70() {
        let session = Session::start(&Arguments::parse_from(["aspcount"]).count.common, 0).unwrap();
        let subject = Subject::read(&b"asp 1 0 0\n1 1 2 1 2 0 0\n2 0 1 1 3\n0\n"[..]).unwrap();
        let right = subject.count(&session.options).unwrap();
        assert!(
            result_text(&subject, &right, true, &session).unwrap().ends_with("COUNT: 2\nRECOUNT: confirmed")
        );
        let mut wrong = [right.clone(), right];
        wrong[0].number += 1u8;
        wrong[1].cost = Some(vec![3]);
        for count in wrong {
            assert_eq!(result_text(&subject, &count, true, &session).unwrap_err().report(), 70);
        }
    }
}
