//! Reading files, and writing new ones whole or not at all.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::Path;

use crate::command::failure::{Failure, Outcome, note};
use crate::command::scratch::Scratch;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the input at `path`.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

/// Opens `path`, or standard input for `-`, and gives it to `parse`.
pub fn read<T>(path: &Path, parse: impl FnOnce(Box<dyn Read>) -> aspcount::Result<T>) -> Outcome<T> {
    let name = name(path);
    let input: Box<dyn Read> = if is_stdin(path) {
        if io::stdin().is_terminal() {
            note("reading from the terminal; `aspcount -h` says how to give a file");
        }
        Box::new(io::stdin())
    } else if path.is_dir() {
        return Err(Failure::Access(format!("{name} is a folder; name the files in it")));
    } else {
        Box::new(File::open(path).map_err(|error| Failure::Access(format!("cannot read {name}: {error}")))?)
    };
    parse(input).map_err(|error| fault_in(path, error))
}

pub fn fault_in(path: &Path, error: aspcount::Error) -> Failure {
    Failure::Library { input: Some(name(path)), error }
}

/// Fails early if [`write_new`] would.
pub fn check_new(path: &Path) -> Outcome {
    let folder = folder_of(path);
    if path.symlink_metadata().is_ok() {
        Err(Failure::Access(format!(
            "{} exists, and aspcount overwrites nothing; remove it or choose another name",
            path.display()
        )))
    } else if !folder.is_dir() {
        Err(Failure::Access(format!(
            "cannot write {}: there is no folder {}",
            path.display(),
            folder.display()
        )))
    } else {
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn write_new(path: &Path, content: impl Display, scratch: &Scratch) -> Outcome {
    write_new_with(path, |file| Ok(write!(file, "{content}")?), scratch)
}

/// The file gets its name only when it is complete, and never takes the place of another.
pub fn write_new_with(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> aspcount::Result<()>,
    scratch: &Scratch,
) -> Outcome {
    let write = || -> aspcount::Result<()> {
        let draft = scratch.folder_in(folder_of(path))?.join("draft");
        let mut file = BufWriter::new(File::create_new(&draft)?);
        fill(&mut file)?;
        file.into_inner().map_err(io::Error::from)?.sync_all()?;
        Ok(tempfile::TempPath::try_from_path(draft)?.persist_noclobber(path).map_err(io::Error::from)?)
    };
    let outcome = write();
    scratch.clear();
    outcome.map_err(|error| match error {
        aspcount::Error::Io(error) => Failure::Access(format!("cannot write {}: {error}", path.display())),
        error => error.into(),
    })
}

/// Passes on what the reader of a file has remarked.
pub fn print_notes(path: &Path, notes: &[impl Display]) {
    for message in notes {
        note(format_args!("{}: {message}", name(path)));
    }
}
