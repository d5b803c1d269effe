//! The files of a program, and what a grounder is given in their place.
//!
//! A grounder reads plain bytes from a path without a comma, and is silent about much that goes wrong there. So it
//! gets the user's own files only if each of them, the included ones too, is fit for that. Else it gets a clean copy
//! of each, in which the includes name the other copies.

use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use aspcount::Input;

use crate::command::failure::{Failure, Outcome};
use crate::command::files::{self, is_stdin};
use crate::command::scratch::Scratch;

#[derive(Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    /// The indices of the files on the command line.
    roots: Vec<usize>,
    /// The index of each file by its canonical path. A grounder reads a file once, however often it is named.
    indices: HashMap<PathBuf, usize>,
    /// Statements of aspcount's own.
    own: String,
}

struct SourceFile {
    /// As the user or the including file names it.
    path: PathBuf,
    text: Vec<u8>,
    /// Where the text names a file that exists, and that file's index.
    includes: Vec<(Range<usize>, usize)>,
}

/// What to put on the grounder's command line.
pub struct Handover {
    pub paths: Vec<PathBuf>,
    pub copies: Vec<FileCopy>,
}

#[derive(Clone)]
pub struct FileCopy {
    pub path: PathBuf,
    /// What the user calls the original.
    pub name: String,
}

impl Sources {
    /// Adds a file of the command line, and all that it includes.
    pub fn add(&mut self, path: &Path, text: Vec<u8>) -> Outcome {
        let mut next = self.files.len();
        let root = self.index_of(path, || Ok(text))?;
        self.roots.push(root);
        while next < self.files.len() {
            for include in Input::includes(&self.files[next].text) {
                // A file that is nowhere is left to the grounder, which says so with the line.
                if let Some(path) = resolve(&path_of(include.path), &self.files[next].path) {
                    let included = self.index_of(&path, || files::read(&path, Input::read_source))?;
                    self.files[next].includes.push((include.span, included));
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn index_of(&mut self, path: &Path, read: impl FnOnce() -> Outcome<Vec<u8>>) -> Outcome<usize> {
        let canonical = if is_stdin(path) { None } else { path.canonicalize().ok() };
        let index = *self.indices.entry(canonical.unwrap_or_else(|| path.into())).or_insert(self.files.len());
        if index == self.files.len() {
            self.files.push(SourceFile { path: path.into(), text: read()?, includes: Vec::new() });
        }
        Ok(index)
    }

    pub fn add_own(&mut self, statements: String) {
        self.own = statements;
    }

    pub fn hand_over(self, scratch: &Scratch) -> Outcome<Handover> {
        let failure = |error| Failure::Access(format!("cannot copy the sources for the grounder: {error}"));
        let mut handover = if self.files.iter().all(SourceFile::is_fit) {
            let paths = self.roots.iter().map(|&root| as_operand(&self.files[root].path)).collect();
            Handover { paths, copies: Vec::new() }
        } else {
            let copies = self.write_copies(scratch).map_err(failure)?;
            Handover { paths: self.roots.iter().map(|&root| copies[root].path.clone()).collect(), copies }
        };
        if !self.own.is_empty() {
            let path = new_folder(scratch).map_err(failure)?.join("own.lp");
            std::fs::write(&path, self.own).map_err(failure)?;
            handover.paths.push(path);
        }
        Ok(handover)
    }

    fn write_copies(&self, scratch: &Scratch) -> io::Result<Vec<FileCopy>> {
        let folder = new_folder(scratch)?;
        let path_of_copy = |index: usize| folder.join(format!("{index}.lp"));
        let mut copies = Vec::new();
        for (index, file) in self.files.iter().enumerate() {
            let mut text = Vec::new();
            let mut done = 0;
            for (span, included) in &file.includes {
                text.extend(&file.text[done..span.start]);
                text.extend(quoted(&path_of_copy(*included)));
                done = span.end;
            }
            text.extend(&file.text[done..]);
            std::fs::write(path_of_copy(index), text)?;
            copies.push(FileCopy { path: path_of_copy(index), name: files::name(&file.path) });
        }
        Ok(copies)
    }
}

impl SourceFile {
    /// Whether a grounder finds this very text at the path. A link such as `/dev/stdin` leads elsewhere for it.
    fn is_fit(&self) -> bool {
        let path = &self.path;
        !is_stdin(path)
            && !has_comma(path)
            && !path.starts_with("/dev/fd")
            && path.symlink_metadata().is_ok_and(|file| file.is_file())
            && std::fs::read(path).is_ok_and(|bytes| bytes == self.text)
    }
}

fn new_folder(scratch: &Scratch) -> io::Result<PathBuf> {
    let parent = std::path::absolute(std::env::temp_dir())?;
    scratch.folder_in(if has_comma(&parent) { Path::new("/tmp") } else { &parent })
}

/// Looks where gringo does: in the working folder, beside the including file, and along `CLINGOPATH`.
fn resolve(name: &Path, includer: &Path) -> Option<PathBuf> {
    let mut candidates = vec![name.to_owned()];
    candidates.extend(includer.parent().map(|folder| folder.join(name)));
    if let Some(folders) = std::env::var_os("CLINGOPATH") {
        candidates.extend(std::env::split_paths(&folders).map(|folder| folder.join(name)));
    }
    candidates.into_iter().find(|path| is_stdin(path) || path.exists())
}

/// gringo splits its arguments at commas.
fn has_comma(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().contains(&b',')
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

#[cfg(unix)]
fn path_of(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn path_of(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}
