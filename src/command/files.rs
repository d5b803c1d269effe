//! Reading files.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use crate::command::failure::{Failure, Outcome, note};

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the input at `path`.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

/// Opens `path`, or standard input for `-`.
pub fn open(path: &Path) -> Outcome<Box<dyn Read>> {
    let name = name(path);
    if is_stdin(path) {
        if io::stdin().is_terminal() {
            note("reading from the terminal; `aspcount -h` says how to give a file");
        }
        Ok(Box::new(io::stdin()))
    } else if path.is_dir() {
        Err(Failure::Access(format!("{name} is a folder; name the files in it")))
    } else {
        Ok(Box::new(
            File::open(path).map_err(|error| Failure::Access(format!("cannot read {name}: {error}")))?,
        ))
    }
}

pub fn read<T>(path: &Path, parse: impl FnOnce(Box<dyn Read>) -> crate::Result<T>) -> Outcome<T> {
    parse(open(path)?).map_err(|error| Failure::Library { input: Some(name(path)), error })
}

/// Passes on what the reader of a file has remarked.
pub fn print_notes(path: &Path, notes: &[impl Display]) {
    for message in notes {
        note(format_args!("{}: {message}", name(path)));
    }
}
