//! What a grounder is given for the files of a program.
//!
//! A grounder reads plain bytes from a path without a comma, and is silent about much that goes wrong there. So it
//! gets the user's own files only if each of them, the included ones too, is fit for that. Else it gets a clean copy
//! of each, in which the includes name the other copies.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{SourceFile, Sources, is_stdin};
use crate::probabilistic::Route;

/// What a grounder only remarks on, though it drops a rule or a term for it. That would change a probability.
const FATAL_REMARKS: [&str; 3] = ["operation undefined", "tuple ignored", "interval undefined"];

/// gringo and clingo drop all remarks after so many.
const MOST_REMARKS: usize = 20;

/// What to give to a grounder.
#[derive(Clone, Debug, Default)]
pub struct Handover {
    paths: Vec<PathBuf>,
    /// The path of each copy, and what the user calls the original.
    copies: Vec<(PathBuf, String)>,
    is_rewritten: bool,
    driver: Option<PathBuf>,
}

impl Handover {
    /// The files to ground. None can pass for an option.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// For incremental sources, that one of the paths whose script in Python takes the grounder through the steps.
    pub fn driver(&self) -> Option<&Path> {
        self.driver.as_deref()
    }

    /// Whether some remarks of the grounder are errors here, so that they must not be switched off.
    pub fn has_fatal_remarks(&self) -> bool {
        self.is_rewritten
    }

    /// Why the output of a grounder that has made so many `remarks` cannot be trusted, if it cannot.
    pub fn distrust_after(&self, remarks: usize) -> Option<String> {
        (self.has_fatal_remarks() && remarks >= MOST_REMARKS).then(|| {
            format!(
                "the grounder falls silent after {MOST_REMARKS} messages, so it may have dropped a rule of this \
                 probabilistic program unseen; mend what those messages name"
            )
        })
    }

    /// A grounder's `message`, with the user's names in place of those of the copies. For a probabilistic program, a
    /// remark that arithmetic has failed becomes an `error:`.
    pub fn with_original_names(&self, message: &str) -> String {
        let rename = |message: String, (path, name): &(PathBuf, String)| {
            message.replace(&*path.to_string_lossy(), name)
        };
        let mut message: String = self.copies.iter().fold(message.into(), rename);
        if self.is_rewritten {
            for remark in FATAL_REMARKS {
                let why = "gringo would drop a rule of this probabilistic program";
                message =
                    message.replace(&format!(": info: {remark}"), &format!(": error: {remark}, for {why}"));
            }
        }
        message
    }
}

impl Sources {
    /// Writes the copies that a grounder needs, if any, into a folder that `new_folder` makes. That must be empty, have
    /// no comma in its absolute path, and stay until the grounder has ended. Only the user can read the copies.
    pub fn hand_over(&self, new_folder: impl FnOnce() -> io::Result<PathBuf>) -> io::Result<Handover> {
        let are_files_fit = self.files.iter().all(|file| file.path.is_none() || file.is_fit());
        let own_path = |file: &SourceFile| file.path.as_deref().filter(|_| are_files_fit).map(as_operand);
        let is_any_copied = self.files.iter().any(|file| own_path(file).is_none());
        let folder = if is_any_copied { new_folder()? } else { PathBuf::new() };
        let path_of =
            |index: usize| own_path(&self.files[index]).unwrap_or_else(|| folder.join(format!("{index}.lp")));
        let mut copies = Vec::new();
        for (index, file) in self.files.iter().enumerate().filter(|(_, file)| own_path(file).is_none()) {
            let mut text = Vec::new();
            let mut done = 0;
            for (span, included) in &file.includes {
                text.extend(&file.text[done..span.start]);
                text.extend(quoted(&path_of(*included)));
                done = span.end;
            }
            text.extend(&file.text[done..]);
            write_private(&path_of(index), &text)?;
            copies.push((path_of(index), file.name.clone()));
        }
        Ok(Handover {
            paths: self.roots.iter().map(|&root| path_of(root)).collect(),
            copies,
            is_rewritten: matches!(self.route, Route::Rewritten | Route::Plain),
            driver: self.steps.map(|(_, driver)| path_of(driver)),
        })
    }
}

impl SourceFile {
    /// Whether a grounder finds this very text at the path. A link such as `/dev/stdin` leads elsewhere for it.
    fn is_fit(&self) -> bool {
        self.path.as_deref().is_some_and(|path| {
            !is_stdin(path)
                // gringo splits its arguments at commas, and clingo's module takes only UTF-8.
                && path.to_str().is_some_and(|text| !text.contains(','))
                && !path.starts_with("/dev/fd")
                && path.symlink_metadata().is_ok_and(|file| file.is_file())
                && std::fs::read(path).is_ok_and(|bytes| bytes == self.text)
        })
    }
}

fn write_private(path: &Path, text: &[u8]) -> io::Result<()> {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)?.write_all(text)
}

/// A spelling of `path` that cannot pass for an option, or for a number of models.
fn as_operand(path: &Path) -> PathBuf {
    let starts_with_letter = path.as_os_str().as_encoded_bytes().first().is_some_and(u8::is_ascii_alphabetic);
    if path.is_absolute() || starts_with_letter { path.into() } else { Path::new(".").join(path) }
}

/// `path` as a string of gringo's language.
fn quoted(path: &Path) -> Vec<u8> {
    let mut string = vec![b'"'];
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'"' | b'\\' => string.extend([b'\\', byte]),
            b'\n' => string.extend(b"\\n"),
            _ => string.push(byte),
        }
    }
    string.push(b'"');
    string
}
