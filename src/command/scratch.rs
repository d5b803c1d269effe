//! What must not outlive the process: the grounder, and the folders of unfinished files.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use shared_child::SharedChild;
use tempfile::TempDir;

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub struct Scratch(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    child: Option<Arc<SharedChild>>,
    folders: Vec<TempDir>,
}

impl Scratch {
    /// A new folder that only the user can enter. It goes at the next [`clear`](Self::clear).
    pub fn folder_in(&self, parent: &Path) -> io::Result<PathBuf> {
        let mut contents = lock(&self.0);
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(".aspcount-").tempdir_in(parent)?;
        let path = folder.path().to_owned();
        contents.folders.push(folder);
        Ok(path)
    }

    /// Starts a command, and returns its two outputs.
    pub fn spawn(&self, command: &mut Command) -> io::Result<(ChildStdout, ChildStderr)> {
        let mut contents = lock(&self.0);
        let child = contents
            .child
            .insert(SharedChild::spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?.into());
        child.take_stdout().zip(child.take_stderr()).ok_or_else(|| io::Error::other("no output"))
    }

    /// Waits for that command, without keeping the watchdog from it.
    pub fn wait(&self) -> io::Result<ExitStatus> {
        let child = lock(&self.0).child.clone();
        child.ok_or_else(|| io::Error::other("no process"))?.wait()
    }

    /// Ends that command.
    pub fn kill(&self) {
        if let Some(child) = &lock(&self.0).child {
            _ = child.kill();
        }
    }

    /// Ends the command and removes the folders. No new ones can come while the result is held.
    pub fn clear(&self) -> impl Sized {
        let mut contents = lock(&self.0);
        if let Some(child) = contents.child.take() {
            _ = child.kill().and_then(|()| child.wait());
        }
        contents.folders.clear();
        contents
    }
}
