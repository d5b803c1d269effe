//! What the files that a user names are: one ground input, or sources for a grounder.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use engines::{Input, Program};

use super::sources::{in_file, is_stdin, name_of};
use super::{Sources, Subject};
use crate::{AnswerSets, Error, Formula, Language, Result};

/// Collects the files of one input. Each may be compressed, and in any usual encoding.
///
/// ```
/// use aspcount::{Files, Loaded};
///
/// let mut files = Files::default();
/// files.add("queens.lp".as_ref(), "{ q(1..8, 1..8) }.".as_bytes())?;
/// assert!(matches!(files.load()?, Loaded::Sources(_)));
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Files {
    sources: Sources,
    /// The first one that needs no grounder, and its name.
    ground: Option<(String, Subject)>,
    count: usize,
    /// The name of an empty one.
    empty: Option<String>,
    reading: Reading,
}

/// What a caller says about [`Files`], beside their contents.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Whether a formula with fewer clauses than its header says is taken for whole.
    pub trust_file: bool,
    /// The language of the sources, whatever they look like.
    pub language: Option<Language>,
    /// The constants that the grounder will get, each as `name=value`.
    pub constants: Vec<Vec<u8>>,
    /// The last step of an incremental program. Without it, one with `#include <incmode>` ends where clingo would stop.
    pub steps: Option<u32>,
}

/// What [`Files`] have turned out to be.
#[derive(Debug)]
#[allow(clippy::exhaustive_enums, reason = "a caller must handle each")]
pub enum Loaded {
    /// A ground program, a formula or compiled answer sets.
    Subject(Subject),
    /// A program that must be ground. [`Subject::read`] takes what the grounder writes.
    Sources(Sources),
}

impl Files {
    /// Files that are to be read so.
    pub fn new(reading: Reading) -> Self {
        Files { reading, ..Files::default() }
    }

    /// Adds the file at `path`, which `input` reads, with all that it includes. The path `-` is standard input.
    ///
    /// # Errors
    ///
    /// [`Error::InFile`], with what is wrong with this file or an included one.
    pub fn add(&mut self, path: &Path, input: impl Read) -> Result<()> {
        let name = name_of(path);
        self.count += 1;
        let mut text = Input::read_text(input).map_err(|error| in_file(&name, error))?;
        // Standard input that is empty is the trace of a failed grounder, even beside other files.
        if text.trim_ascii().is_empty() && !is_stdin(path) {
            self.empty = Some(name);
            return self.sources.add_file(path, text);
        }
        match Input::of_text(&mut text).map_err(|error| in_file(&name, error))? {
            Input::Source(source) => self.sources.add_file(path, source),
            input => {
                let subject = Subject::of_input(input, text, self.reading.trust_file)
                    .map_err(|error| in_file(&name, error))?;
                let subject = Subject { file: Some(name.as_str().into()), ..subject };
                self.ground.get_or_insert((name, subject));
                Ok(())
            }
        }
    }

    /// Adds a source that is in no file, and that messages call `name`.
    pub fn add_text(&mut self, name: &str, text: &[u8]) -> Result<()> {
        self.count += 1;
        let text = Input::read_source(text).map_err(|error| in_file(name, error))?;
        if let Some(before) = text.iter().position(|&byte| byte == 0) {
            let line = 1 + text[..before].iter().filter(|&&byte| byte == b'\n').count() as u64;
            return Err(in_file(
                name,
                Error::Malformed { line, message: "expected text, found a NUL".into() },
            ));
        }
        self.sources.add_text(name, text)
    }

    /// One ground input, or else sources.
    ///
    /// # Errors
    ///
    /// Those of [`into_sources`](Self::into_sources), and [`Error::InFile`] for one empty file, which is most likely
    /// the trace of a failed grounder.
    pub fn load(self) -> Result<Loaded> {
        match self {
            Files { count: 1, ground: Some((_, subject)), .. } => Ok(Loaded::Subject(subject)),
            Files { count: 1, empty: Some(name), .. } => {
                Subject::read(&b""[..]).map(Loaded::Subject).map_err(|error| in_file(&name, error))
            }
            _ => self.into_sources().map(Loaded::Sources),
        }
    }

    /// The sources, for a caller who has something to tell the grounder, such as constants.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if one of the files is ground already, and [`Error::InFile`] for a fault of a probabilistic program
    /// or the syntax of an extension of clingo.
    pub fn into_sources(mut self) -> Result<Sources> {
        if let Some((name, _)) = self.ground {
            return Err(Error::Options(format!(
                "{name} is ground already, so it takes no other files, no constants, no steps and no language"
            )));
        }
        self.sources.prepare(self.reading)?;
        Ok(self.sources)
    }
}

impl Subject {
    /// Reads a ground program, a CNF formula, a network in UAI's format or a compiled file, plain or compressed.
    ///
    /// # Errors
    ///
    /// Those of [`Program::read`], [`Formula::read`] and [`AnswerSets::read`]. [`Error::InFile`] for a fault of a probabilistic
    /// program that only grounding shows, such as a computed probability above 1.
    pub fn read(input: impl Read) -> Result<Subject> {
        let mut text = Input::read_text(input)?;
        Subject::of_input(Input::of_text(&mut text)?, text, false)
    }

    /// `ground` is the text of a ground program.
    fn of_input(input: Input, ground: Vec<u8>, is_trusted: bool) -> Result<Subject> {
        let (subject, text) = match input {
            Input::Ground(program) => (Subject::of_ground(*program)?, ground),
            Input::Cnf(text) if is_trusted => (Formula::read_trusting(&text[..])?.into(), text),
            Input::Cnf(text) => (Formula::read(&text[..])?.into(), text),
            Input::Network(text) => (Subject::of_network(&text)?, text),
            Input::Compiled(bytes) => (AnswerSets::read(&bytes[..])?.into(), bytes),
            // This fails, and says what to do with a source.
            Input::Source(text) => (Program::read(&text[..])?.into(), text),
        };
        Ok(Subject { text: Some(Arc::new(text)), ..subject })
    }
}
