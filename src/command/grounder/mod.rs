//! Gets the subject of a question: from a file as it is, or from a grounder.

mod launchers;
mod messages;
mod problog;
mod process;

use std::io;
use std::path::{Path, PathBuf};

use crate::{Error, Files, Language, Limits, Loaded, Monitor, Reading, Sources, Subject};

pub use self::launchers::OWN_PYTHON;
use self::messages::Messages;
use crate::command::arguments::{LanguageName, ProgramArguments};
use crate::command::failure::{Failure, Outcome, note, spelling};
use crate::command::files;
use crate::command::scratch::{Scratch, lock};
use crate::command::status::Status;

/// What a command wants of its input.
#[derive(Clone, Copy, Default)]
pub struct Wishes {
    /// The line of each rule, and names for all atoms that `#show` hides, not just for those that are asked for.
    pub tracks_rules: bool,
    /// That the subject keep its text, for a recount or for the lines of a formula.
    pub keeps_text: bool,
}

/// Returns the subject, and the SHA-256 of its sources if it has any. If there is a grounder to ask, the `names` are
/// known even where `#show` hides them.
pub fn load(
    source: &ProgramArguments,
    names: &[&[u8]],
    wishes: Wishes,
    memory: usize,
    limits: &Limits,
    status: &Status,
) -> Outcome<(Subject, Option<[u8; 32]>)> {
    let scratch = &status.scratch;
    let stdin = [PathBuf::from("-")];
    let paths = if source.files.is_empty() { &stdin[..] } else { &source.files };
    let mut reading = Reading::default();
    reading.steps = source.steps;
    reading.trust_file = source.reading.trust_file;
    reading.constants = source.constants.iter().map(|text| text.as_encoded_bytes().to_vec()).collect();
    reading.language = source.language.map(|name| match name {
        LanguageName::Problog => Language::Problog,
        LanguageName::Gringo => Language::Gringo,
    });
    let mut files = Files::new(reading);
    for path in paths {
        files.add(path, files::open(path)?)?;
    }
    let flags = [
        ("--const", !source.constants.is_empty()),
        ("--steps", source.steps.is_some()),
        ("--grounder", source.grounder.is_some()),
        ("--language", source.language.is_some()),
    ];
    let mut sources = match flags.into_iter().find(|&(_, is_given)| is_given) {
        Some((flag, _)) => files.into_sources().map_err(|error| {
            if !matches!(error, Error::Options(_)) {
                return error.into();
            }
            let advice = if source.files.is_empty() { "; give it to the grounder in the pipe" } else { "" };
            Failure::Usage(format!("{error}; {flag} is for programs that aspcount grounds{advice}"))
        })?,
        None => match files.load()? {
            Loaded::Sources(sources) => sources,
            Loaded::Subject(subject) => {
                if subject.is_empty() {
                    note("the program is empty; if a grounder made it, look at that grounder's messages");
                }
                return Ok((subject, None));
            }
        },
    };
    if let Some(program) = sources.for_problog() {
        let subject = problog::ground(&program.request(names, memory), source.grounder.as_deref(), scratch);
        scratch.clear();
        return Ok((subject?, Some(sources.sha256())));
    }
    sources.note().into_iter().for_each(|remark| note(remark.worded(spelling)));
    if wishes.tracks_rules {
        sources.name_all_atoms()?;
        sources = sources.with_lines()?;
    }
    sources.name_atoms(names)?;
    // The progress of these questions is not that of the user's.
    let mut limits = limits.clone();
    limits.monitor = Monitor::default();
    let ground = |sources: &Sources| -> Outcome<(Subject, Messages)> {
        let handover = sources
            .hand_over(|| temporary_folder(scratch))
            .map_err(|error| Failure::Access(format!("cannot copy the sources for the grounder: {error}")))?;
        let outcome = process::ground(&handover, source, scratch);
        scratch.clear();
        outcome.map(|(subject, messages)| (sources.locate(subject), messages))
    };
    loop {
        *lock(&status.step) = sources.open_step();
        let (subject, mut messages) = ground(&sources)?;
        let at_step = |error| match error {
            Error::Limit { .. } => Failure::Limit(format!("{error}, while {}", status.activity())),
            error => error.into(),
        };
        let Some(next) = sources.next_step(&subject, &limits).map_err(at_step)? else {
            *lock(&status.step) = None;
            messages.pass_on();
            return Ok((subject, Some(sources.sha256())));
        };
        sources = next;
    }
}

/// One that gringo can read from, which splits its arguments at commas.
fn temporary_folder(scratch: &Scratch) -> io::Result<PathBuf> {
    let parent = std::path::absolute(std::env::temp_dir())?;
    scratch.folder_in(if parent.to_string_lossy().contains(',') { Path::new("/tmp") } else { &parent })
}
