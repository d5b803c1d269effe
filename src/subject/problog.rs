//! The way to ProbLog's grounder and back. A front end runs [`Problog::SCRIPT`] in some Python, and nothing more.

use serde_json::{Value, json};

use super::Subject;
use super::sources::{in_file, is_stdin};
use crate::probabilistic::Text;
use crate::{Error, Limit, Result, name_as_text};

/// A program in ProbLog's language. That grounder works from the queries down, so it must hear of each atom that a question names.
#[derive(Clone, Debug)]
pub struct Problog {
    /// The name, the absolute path and the text of each file, in JSON.
    files: Value,
}

impl Problog {
    /// A program for `python -c`. It reads a [`request`](Self::request) on standard input, and writes a
    /// [reply](Self::read_reply) on standard output.
    pub const SCRIPT: &str = include_str!("problog_grounder.py");

    pub(super) fn of(texts: &[Text<'_>]) -> Problog {
        let file = |text: &Text<'_>| {
            // ProbLog looks beside this path for what the text consults.
            let path = text.path.filter(|path| !is_stdin(path)).unwrap_or(text.name.as_ref());
            let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
            json!({"name": text.name, "path": path.to_string_lossy(), "text": name_as_text(text.bytes)})
        };
        Problog { files: texts.iter().map(file).collect() }
    }

    /// Reads what its `Display` has written.
    pub fn parse(text: &str) -> Option<Problog> {
        serde_json::from_str(text).ok().map(|files| Problog { files })
    }

    /// Asks for the ground program of the queries, the evidence and these `names`, within so many bytes of `memory`.
    pub fn request(&self, names: &[&[u8]], memory: usize) -> String {
        let names: Vec<String> = names.iter().map(|name| name_as_text(name)).collect();
        json!({"files": self.files, "names": names, "memory": memory}).to_string()
    }

    /// The ground program, or `None` if that Python has no ProbLog.
    ///
    /// # Errors
    ///
    /// What ProbLog finds wrong with the program, and [`Error::Malformed`] for a reply that is cut off.
    pub fn read_reply(reply: &[u8]) -> Result<Option<Subject>> {
        let Ok(fault) = serde_json::from_slice::<Value>(reply) else { return Subject::read(reply).map(Some) };
        let text = |field: &str| fault[field].as_str().unwrap_or_default().to_owned();
        let (message, line) = (text("message"), fault["line"].as_u64());
        match (&*text("kind"), line) {
            ("missing", _) => Ok(None),
            ("name", _) => Err(Error::Options(message)),
            ("memory", _) => Err(Error::limit(Limit::Memory, message)),
            ("malformed", Some(line)) => Err(in_file(&text("file"), Error::Malformed { line, message })),
            (_, Some(line)) => {
                Err(in_file(&text("file"), Error::Unsupported(format!("line {line}: {message}"))))
            }
            (_, None) => Err(in_file(&text("file"), Error::Unsupported(message))),
        }
    }
}

impl std::fmt::Display for Problog {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.files.fmt(out)
    }
}
