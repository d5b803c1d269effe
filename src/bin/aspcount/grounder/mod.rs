//! Gets the ground program: from a file as it is, or from gringo or clingo.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use aspcount::{Error, Input, Program};

use crate::arguments::Source;
use crate::failure::{Failure, Outcome};
use crate::files::{self, is_stdin};
use crate::watchdog::Scratch;

const GROUNDERS: [(&str, &[&str]); 2] = [("gringo", &[]), ("clingo", &["--mode=gringo"])];

const INSTALL: &str = "these files need grounding, and neither gringo nor clingo is on PATH; install one, \
    for example with `apt install gringo`, `brew install clingo` or `conda install -c conda-forge clingo`";

pub fn load(source: &Source, scratch: &Scratch) -> Outcome<Program> {
    let is_alone = source.files.len() <= 1 && source.constants.is_empty();
    if is_alone && source.files.iter().all(|path| is_stdin(path)) {
        return files::read(Path::new("-"), Program::read);
    } else if source.files.is_empty() {
        return Err(Failure::Usage(
            "--const is for files that aspcount grounds; give it to the grounder in the pipe".into(),
        ));
    }
    let mut paths = Vec::new();
    for path in &source.files {
        let is_empty = !is_alone
            && path.metadata().is_ok_and(|file| file.is_file() && file.len() < 1 << 12)
            && std::fs::read(path).is_ok_and(|text| text.trim_ascii().is_empty());
        match if is_empty { Input::Source(Vec::new()) } else { files::read(path, Input::read)? } {
            Input::Source(text) => paths.push(readable_copy(path, &text, scratch)?),
            Input::Ground(program) if is_alone => return Ok(*program),
            _ => {
                let why = "so it takes neither other files nor --const";
                return Err(Failure::Usage(format!("{} is ground already, {why}", path.display())));
            }
        }
    }
    let program = ground(&paths, &source.constants, scratch);
    scratch.clear();
    program
}

/// `path` if the grounder will find `text` there, else a copy: of a pipe, or of a file that needed decoding.
fn readable_copy(path: &Path, text: &[u8], scratch: &Scratch) -> Outcome<PathBuf> {
    if path.metadata().is_ok_and(|file| file.is_file() && file.len() == text.len() as u64)
        && !path.starts_with("/dev")
    {
        // So that the name cannot pass for an option, or for a number of models.
        let is_plain = path.is_absolute() || path.as_os_str().as_encoded_bytes()[0].is_ascii_alphabetic();
        return Ok(if is_plain { path.into() } else { Path::new(".").join(path) });
    }
    let copy = || -> io::Result<PathBuf> {
        let copy =
            scratch.folder_in(&std::env::temp_dir())?.join(path.file_name().unwrap_or("input".as_ref()));
        std::fs::write(&copy, text).map(|()| copy)
    };
    copy()
        .map_err(|error| Failure::Access(format!("cannot copy {} for the grounder: {error}", path.display())))
}

fn ground(paths: &[PathBuf], constants: &[OsString], scratch: &Scratch) -> Outcome<Program> {
    for (name, mode) in GROUNDERS {
        let mut command = Command::new(name);
        command
            .args(mode)
            .args(constants.iter().map(|constant| OsString::from_iter(["--const=".as_ref(), &**constant])));
        command.args(paths).stdin(Stdio::null()).stdout(Stdio::piped());
        let failed = |what: String| Failure::Access(format!("{name} {what}"));
        let output = match scratch.spawn(&mut command) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
            output => output.map_err(|error| failed(format!("does not start: {error}")))?,
        };
        let program = Program::read(output);
        return match (program, scratch.wait()) {
            (Err(limit @ Error::Limit { .. }), _) => Err(limit.into()),
            (_, Err(error)) => Err(failed(format!("is lost: {error}"))),
            (_, Ok(status)) if !status.success() => Err(failed(format!("has failed ({status})"))),
            (Err(error @ Error::Malformed { .. }), _) => {
                Err(failed(format!("has not written a whole program: {error}")))
            }
            (program, _) => {
                program.map_err(|error| Failure::Library(Some(format!("the output of {name}")), error))
            }
        };
    }
    Err(Failure::Access(INSTALL.into()))
}
