//! Writes compiled answer sets into files.

use std::io::Write;
use std::path::{Path, PathBuf};

use aspcount::Selection;
use serde_json::json;

use crate::command::failure::{Failure, Outcome};
use crate::command::files;
use crate::command::session::Session;
use crate::command::subject::Subject;

/// The files to write.
pub struct Targets<'a> {
    pub output: Option<&'a Path>,
    pub nnf: Option<&'a Path>,
}

impl Targets<'_> {
    fn names(&self) -> Option<PathBuf> {
        self.nnf.map(|path| path.with_added_extension("names"))
    }

    fn paths(&self) -> Vec<PathBuf> {
        [self.output, self.nnf].into_iter().flatten().map(Path::to_owned).chain(self.names()).collect()
    }

    /// Fails before the work is done if a file could not be written after it.
    pub fn check(&self) -> Outcome {
        let paths = self.paths();
        if paths[1..].contains(&paths[0]) {
            return Err(Failure::Usage(format!("{} would be written twice", paths[0].display())));
        }
        paths.iter().try_for_each(|path| files::check_new(path))
    }
}

pub fn run(subject: &Subject, targets: &Targets<'_>, session: &Session) -> Outcome {
    let selection = if targets.nnf.is_some() { Selection::shown().determining() } else { Selection::shown() };
    let all = subject.compile(&selection.repeatable(), &session.options)?;
    let scratch = &session.status.scratch;
    if let (Some(path), Some(names_path)) = (targets.nnf, targets.names()) {
        let mut names = Vec::new();
        files::write_new_with(path, |file| all.write_nnf(file, &mut names), scratch)?;
        files::write_new_with(&names_path, |file| Ok(file.write_all(&names)?), scratch)?;
    }
    if let Some(path) = targets.output {
        files::write_new_with(path, |file| all.write(file), scratch)?;
    }
    session.answer(|out| {
        if session.json {
            let files: Vec<String> = targets.paths().iter().map(|path| path.display().to_string()).collect();
            writeln!(out, "{}", json!({"files": files}))?;
        }
        Ok(())
    })
}
