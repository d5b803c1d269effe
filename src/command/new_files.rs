//! Writing new files, whole or not at all.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::command::failure::{Failure, Outcome};
use crate::command::scratch::Scratch;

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
    write_new_with(&[path], |files| Ok(write!(files[0], "{content}")?), scratch)
}

pub fn write_new_with(
    paths: &[&Path],
    fill: impl FnOnce(&mut [BufWriter<File>]) -> crate::Result<()>,
    scratch: &Scratch,
) -> Outcome {
    write_all_new(paths, fill, scratch).map_err(|error| match error {
        crate::Error::Io(error) => {
            let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            Failure::Access(format!("cannot write {}: {error}", names.join(" and ")))
        }
        error => error.into(),
    })
}

/// `fill` gets a file for each path. They get their names only when all are complete, and none takes the place of another.
pub fn write_all_new(
    paths: &[&Path],
    fill: impl FnOnce(&mut [BufWriter<File>]) -> crate::Result<()>,
    scratch: &Scratch,
) -> crate::Result<()> {
    let write = || -> crate::Result<()> {
        let (mut drafts, mut files) = (Vec::new(), Vec::new());
        for path in paths {
            let draft = scratch.folder_in(folder_of(path))?.join("draft");
            files.push(BufWriter::new(File::create_new(&draft)?));
            drafts.push(draft);
        }
        fill(&mut files)?;
        for file in files {
            file.into_inner().map_err(io::Error::from)?.sync_all()?;
        }
        for (named, draft) in drafts.into_iter().enumerate() {
            if let Err(refusal) = tempfile::TempPath::try_from_path(draft)?.persist_noclobber(paths[named]) {
                paths[..named].iter().for_each(|path| _ = std::fs::remove_file(path));
                return Err(refusal.error.into());
            }
        }
        Ok(())
    };
    let outcome = write();
    scratch.clear();
    outcome
}
