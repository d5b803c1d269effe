//! The main command.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use aspcount::{Error, Program, SliceCount};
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
    let subject = session.load(&arguments.source, &[])?;
    if subject.program().is_none() && !arguments.is_about_solving() {
        let count = subject.count(&session.options)?;
        return session.answer(|out| output::count(out, &count, session.json));
    }
    let program = subject.program_for("an option of the tables or of slices")?;
    if let Some(slice @ Slice { index, of }) = arguments.slice {
        let path =
            arguments.output.clone().unwrap_or_else(|| PathBuf::from(format!("slice-{index}-of-{of}.json")));
        if subject.weights().is_some() {
            note("the formula's weights are not used here; slices count its models");
        }
        return count_slice(program, slice, &path, session);
    }

    if let Some(path) = &arguments.write_graph {
        new_files::write_new(path, program.graph(&session.options)?, &session.status.scratch)?;
    }
    if arguments.decompose_only || arguments.write_td.is_some() {
        let decomposition = program.decompose(&session.options)?;
        let width = decomposition.width();
        if let Some(path) = &arguments.write_td {
            new_files::write_new(path, &decomposition, &session.status.scratch)?;
        }
        if arguments.decompose_only {
            let line =
                if session.json { format!("{{\"width\":{width}}}") } else { format!("TREEWIDTH: {width}") };
            return session.answer(|out| Ok(writeln!(out, "{line}")?));
        }
        session.options.decomposition = Some(decomposition);
        session.options.heuristic = None;
    }
    let mut printed_trace = None;
    if arguments.trace || arguments.dot.is_some() {
        let trace = program.trace(&session.options)?;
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
        output::count(out, &count, session.json)
    })
}

/// A slice prints no count, for its own is not complete.
fn count_slice(program: &Program, Slice { index, of }: Slice, path: &Path, session: &Session) -> Outcome {
    if !path.is_file() {
        new_files::check_new(path)?;
    }
    let slicing = program.slicing(of, &session.options)?;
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
