//! The main command.

use std::io::Write;
use std::path::{Path, PathBuf};

use aspcount::{Error, Program, SliceCount};

use crate::arguments::CountArguments;
use crate::failure::{Failure, Outcome, note};
use crate::session::Session;
use crate::timings::Stage;
use crate::{files, output};

pub fn run(arguments: &CountArguments) -> Outcome {
    let mut session = Session::start(&arguments.common, arguments.benchmark)?;
    let outcome = count(arguments, &mut session);
    if let Err(Failure::Library(_, Error::Limit { .. }) | Failure::Limit(_)) = outcome {
        // There is no result, but `-b` still has the phases so far.
        session.answer(|_| Ok(()))?;
    }
    outcome
}

fn count(arguments: &CountArguments, session: &mut Session) -> Outcome {
    arguments.apply(&mut session.options)?;
    [&arguments.write_graph, &arguments.write_td, &arguments.dot]
        .into_iter()
        .flatten()
        .try_for_each(|path| files::check_new(path))?;
    let program = session.load(&arguments.source)?;
    if let Some(slice @ (index, of)) = arguments.slice {
        let path =
            arguments.output.clone().unwrap_or_else(|| PathBuf::from(format!("slice-{index}-of-{of}.json")));
        return count_slice(&program, slice, &path, session);
    }

    if let Some(path) = &arguments.write_graph {
        files::write_new(path, program.graph(&session.options)?, &session.status.scratch)?;
    }
    if arguments.decompose_only || arguments.write_td.is_some() {
        let decomposition = program.decompose(&session.options)?;
        let width = decomposition.width();
        arguments
            .write_td
            .iter()
            .try_for_each(|path| files::write_new(path, &decomposition, &session.status.scratch))?;
        if arguments.decompose_only {
            let line =
                if session.json { format!("{{\"width\":{width}}}") } else { format!("TREEWIDTH: {width}") };
            return session.answer(|out| Ok(writeln!(out, "{line}")?));
        }
        (session.options.decomposition, session.options.heuristic) = (Some(decomposition), None);
    }
    let trace =
        (arguments.trace || arguments.dot.is_some()).then(|| program.trace(&session.options)).transpose()?;
    if let Some((path, trace)) = arguments.dot.as_ref().zip(trace.as_ref()) {
        files::write_new(path, trace.to_dot(), &session.status.scratch)?;
    }

    let count = program.count(&session.options)?;
    session.status.enter(Stage::Solving);
    session.answer(|out| {
        trace.iter().filter(|_| arguments.trace).try_for_each(|trace| writeln!(out, "{trace}"))?;
        if arguments.stats {
            output::statistics(&count.statistics)
                .as_object()
                .into_iter()
                .flatten()
                .for_each(|(name, value)| note(format_args!("{name}: {value}")));
        }
        output::count(out, &count, session.json)
    })
}

/// A slice prints no count, for its own is not complete.
fn count_slice(program: &Program, (index, of): (u32, u32), path: &Path, session: &Session) -> Outcome {
    if path.is_file() {
        let is_done = |known: SliceCount| known.is_result_of(program, index, of, &session.options);
        if !files::read(path, SliceCount::read).ok().map(is_done).transpose()?.unwrap_or(false) {
            let why = "is not this slice of this program with these options, and aspcount overwrites nothing";
            return Err(Failure::Access(format!("{} {why}", path.display())));
        }
        note(format_args!("slice {index}/{of} is in {} already", path.display()));
    } else {
        files::check_new(path)?;
        files::write_new(path, program.count_slice(index, of, &session.options)?, &session.status.scratch)?;
    }
    session.answer(|_| Ok(()))
}
