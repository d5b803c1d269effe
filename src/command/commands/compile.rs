//! Writes compiled answer sets into files.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use crate::{Selection, Subject};
use serde_json::json;

use crate::command::failure::{Failure, Outcome};
use crate::command::new_files::{check_new, write_new_with};
use crate::command::session::Session;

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
        paths.iter().try_for_each(|path| check_new(path))
    }
}

pub fn run(subject: &Subject, targets: &Targets<'_>, session: &Session) -> Outcome {
    let selection = if targets.nnf.is_some() { Selection::shown().determining() } else { Selection::shown() };
    let all = subject.compile(&selection.repeatable(), &session.options)?;
    let paths = targets.paths();
    let write = |mut files: &mut [BufWriter<File>]| {
        if targets.output.is_some() {
            all.write(&mut files[0])?;
            files = &mut files[1..];
        }
        if let [circuit, names] = files { all.write_nnf(circuit, names) } else { Ok(()) }
    };
    write_new_with(&paths.iter().map(PathBuf::as_path).collect::<Vec<_>>(), write, &session.status.scratch)?;
    session.answer(|out| {
        if session.json {
            let files: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            session.write_json(out, json!({"files": files}))?;
        }
        Ok(())
    })
}
