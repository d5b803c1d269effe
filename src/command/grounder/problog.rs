//! Finds a Python that has ProbLog, and lets it ground.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Write};
use std::process::Command;

use crate::{Problog, Subject};

use super::OWN_PYTHON;
use super::launchers::Launcher;
use crate::command::failure::{Failure, Outcome, note};
use crate::command::scratch::Scratch;

const INSTALL: &str = "this program is in ProbLog's language, and no Python here has ProbLog; install it with \
    `pip install problog`, or give --language gringo if that is meant";

/// `grounder` is the user's command, which counts here if it starts a Python.
pub fn ground(request: &str, grounder: Option<&OsStr>, scratch: &Scratch) -> Outcome<Subject> {
    let given = grounder.map(Launcher::given).transpose()?.map(|launcher| launcher.program);
    let pythons: Vec<OsString> = match given {
        Some(python)
            if std::path::Path::new(&python)
                .file_name()
                .is_some_and(|name| name.to_string_lossy().contains("python")) =>
        {
            vec![python]
        }
        other => {
            if other.is_some() {
                note("--grounder has no effect here: ProbLog grounds its own language");
            }
            OWN_PYTHON.get().cloned().into_iter().chain(["python3".into(), "python".into()]).collect()
        }
    };
    for python in &pythons {
        match reply(python, request, scratch) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => {
                return Err(Failure::Access(format!(
                    "ProbLog's grounder has failed in {}: {error}",
                    python.display()
                )));
            }
            Ok(reply) => {
                if let Some(subject) = Problog::read_reply(&reply)? {
                    return Ok(subject);
                }
            }
        }
    }
    Err(Failure::Access(INSTALL.into()))
}

fn reply(python: &OsStr, request: &str, scratch: &Scratch) -> io::Result<Vec<u8>> {
    let mut command = Command::new(python);
    let (input, mut pipe) = io::pipe()?;
    command.args(["-X", "utf8", "-c", Problog::SCRIPT]).stdin(input);
    let (mut output, mut errors) = scratch.spawn(&mut command)?;
    // Without our end of its input, writing fails if it has ended. Its status then says why.
    drop(command);
    let relay = std::thread::Builder::new()
        .stack_size(1 << 18)
        .spawn(move || io::copy(&mut errors, &mut io::stderr()))?;
    _ = pipe.write_all(request.as_bytes());
    drop(pipe);
    let mut reply = Vec::new();
    output.read_to_end(&mut reply)?;
    let status = scratch.wait()?;
    _ = relay.join();
    if status.success() && !reply.is_empty() { Ok(reply) } else { Err(io::Error::other(status.to_string())) }
}
