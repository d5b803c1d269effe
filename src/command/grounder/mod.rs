//! Gets the subject of a question: from a file as it is, or from a grounder.

mod launchers;
mod messages;
mod problog;
mod process;

use std::io;
use std::path::{Path, PathBuf};

use crate::{Error, Files, Language, Loaded, Reading, Sources, Subject};

pub use self::launchers::OWN_PYTHON;
use crate::command::arguments::{LanguageName, ProgramArguments};
use crate::command::failure::{Failure, Outcome, note};
use crate::command::files;
use crate::command::scratch::Scratch;

/// What a command wants of its input.
#[derive(Clone, Copy, Default)]
pub struct Wishes {
    /// Names for all atoms that `#show` hides, and not just for those that are asked for.
    pub names_all_atoms: bool,
    /// That the subject keep its text, for a recount.
    pub keeps_text: bool,
}

/// Returns the subject, and the SHA-256 of its sources if it has any. If there is a grounder to ask, the `names` are
/// known even where `#show` hides them.
pub fn load(
    source: &ProgramArguments,
    names: &[&[u8]],
    wishes: Wishes,
    memory: usize,
    scratch: &Scratch,
) -> Outcome<(Subject, Option<[u8; 32]>)> {
    let stdin = [PathBuf::from("-")];
    let paths = if source.files.is_empty() { &stdin[..] } else { &source.files };
    let mut reading = Reading::default();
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
    let signatures = if wishes.names_all_atoms && !sources.show_statements().is_empty() {
        sources.signatures()
    } else {
        Vec::new()
    };
    // A script's `main` can ground atoms after the statements that name them. A single atom is then unknown, which is
    // an error, but a signature would silently stand for only some of its atoms.
    let has_main = sources.scripts().iter().any(|&(_, has_main)| has_main);
    let is_signature = |name: &[u8]| name.contains(&b'/') && !name.contains(&b'(');
    let names = names.iter().copied().filter(|name| !(has_main && is_signature(name)));
    let naming = Sources::naming(names.chain(signatures.iter().map(String::as_bytes)));
    if !naming.is_empty() {
        sources.add_text("aspcount's names", naming.into())?;
    }
    let handover = sources
        .hand_over(|| temporary_folder(scratch))
        .map_err(|error| Failure::Access(format!("cannot copy the sources for the grounder: {error}")))?;
    let subject = process::ground(&handover, source, scratch);
    scratch.clear();
    Ok((subject?, Some(sources.sha256())))
}

/// One that gringo can read from, which splits its arguments at commas.
fn temporary_folder(scratch: &Scratch) -> io::Result<PathBuf> {
    let parent = std::path::absolute(std::env::temp_dir())?;
    scratch.folder_in(if parent.to_string_lossy().contains(',') { Path::new("/tmp") } else { &parent })
}
