//! Finds a grounder, runs it, and judges whether it has succeeded.
//!
//! No exit code shows that: gringo 5.4 exits 0 when it cannot open a file, pip's clingo does on every error, and
//! clingo 6 exits 30 when all is well. So a run counts only with a code that its dialect has for success, no error
//! among its messages, and a whole program as its output.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::process::{Command, ExitStatus, Stdio};

use crate::{Error, Handover, Subject};

use super::launchers::{Dialect, Launcher, has_option};
use super::messages::Messages;
use crate::command::arguments::ProgramArguments;
use crate::command::failure::{Failure, Outcome};
use crate::command::machine;
use crate::command::scratch::Scratch;

const INSTALL: &str = "this input needs grounding, and there is no grounder: neither gringo nor clingo is on PATH, \
    and Python has no module clingo; install one, for example with `pip install clingo` or `apt install gringo`";

const NEEDS_PYTHON: &str = "the steps of an incremental program need a grounder that runs scripts in Python, which this one \
    does not; clingo 5 from `pip install clingo` does, with --grounder 'python3 -m clingo'";

/// What one run of a grounder has left.
struct Attempt {
    /// `None` if it has written nothing.
    program: Option<crate::Result<Subject>>,
    status: ExitStatus,
    messages: Messages,
}

/// The subject, and the messages that have not been passed on yet.
pub fn ground(
    files: &Handover,
    source: &ProgramArguments,
    scratch: &Scratch,
) -> Outcome<(Subject, Messages)> {
    let given = source.grounder.as_deref().map(Launcher::given).transpose()?;
    let is_given = given.is_some();
    let launchers = given.map_or_else(Launcher::usual, |launcher| vec![launcher]);
    // The first run of an installed clingo that came to nothing. It is the user's best clue if no other one works.
    let mut refusal: Option<(&Launcher, &Dialect, Attempt)> = None;
    let mut none_found = INSTALL;
    for launcher in &launchers {
        for dialect in launcher.dialects {
            let mut command = launcher.command(dialect, &source.constants, files);
            let on_trial = launcher.dialects.len() > 1;
            let attempt = match Attempt::run(&mut command, files, on_trial, scratch) {
                Ok(attempt) => attempt,
                Err(error) if error.kind() == io::ErrorKind::NotFound && !is_given => break,
                Err(error) => return Err(launcher.cannot_run(&error)),
            };
            if files.driver().is_some() && attempt.messages.lacks_python {
                none_found = NEEDS_PYTHON;
                break;
            } else if !(on_trial && attempt.has_not_begun()) {
                return attempt.judge(launcher, dialect, files);
            }
            let is_installed = is_given || launcher.arguments.is_empty() || attempt.messages.has_error;
            if is_installed && refusal.is_none() {
                refusal = Some((launcher, dialect, attempt));
            }
        }
    }
    match refusal {
        Some((launcher, dialect, attempt)) => attempt.judge(launcher, dialect, files),
        None => Err(Failure::Access(none_found.into())),
    }
}

impl Launcher {
    fn command(&self, dialect: &Dialect, constants: &[OsString], files: &Handover) -> Command {
        let mut command = Command::new(&self.program);
        command.args(self.safe_arguments()).args(dialect.options);
        if files.has_fatal_remarks() && has_option(&self.arguments, &["-W", "--warn"]) {
            command.arg("--warn=operation-undefined");
        }
        for constant in constants {
            command.arg(OsString::from_iter(["--const=".as_ref(), &**constant]));
        }
        command.args(files.paths()).stdin(Stdio::null());
        // Some releases of Python import modules before our script can take the working folder off their path.
        command.env("PYTHONSAFEPATH", "1");
        // Under this variable clingo's module writes each number of the program by a system call of its own.
        command.env_remove("PYTHONUNBUFFERED");
        command
    }

    fn cannot_run(&self, error: &io::Error) -> Failure {
        let message = format!("cannot run {}: {error}", self.name());
        match error.kind() {
            io::ErrorKind::OutOfMemory | io::ErrorKind::WouldBlock => Failure::Limit(message),
            _ => Failure::Access(message),
        }
    }
}

impl Attempt {
    fn run(command: &mut Command, files: &Handover, on_trial: bool, scratch: &Scratch) -> io::Result<Self> {
        let (output, errors) = scratch.spawn(command)?;
        let files = files.clone();
        let relay = std::thread::Builder::new()
            .stack_size(1 << 18)
            .spawn(move || Messages::relay(errors, &files, on_trial))?;
        let mut output = BufReader::new(output);
        let program = if output.fill_buf()?.is_empty() { None } else { Some(Subject::read(&mut output)) };
        if let Some(Err(Error::Limit { .. } | Error::Unsupported(_))) = program {
            // It may not have finished, and nothing that it could still write would change the verdict.
            scratch.kill();
        }
        let status = scratch.wait()?;
        let messages = relay.join().map_err(|_| io::Error::other("its messages are lost"))?;
        Ok(Attempt { program, status, messages })
    }

    /// Whether it has ended by itself without a look at the input, as when it does not know an option.
    fn has_not_begun(&self) -> bool {
        self.program.is_none()
            && self.status.code().is_some()
            && !self.messages.is_about_input
            && !self.messages.is_out_of_memory
    }

    fn judge(
        mut self,
        launcher: &Launcher,
        dialect: &Dialect,
        files: &Handover,
    ) -> Outcome<(Subject, Messages)> {
        let subject = self.subject(launcher, dialect, files).inspect_err(|_| self.messages.pass_on())?;
        Ok((subject, self.messages))
    }

    fn subject(&mut self, launcher: &Launcher, dialect: &Dialect, files: &Handover) -> Outcome<Subject> {
        let name = launcher.name();
        let failed = |what: String| Err(Failure::Access(format!("{name} {what}")));
        let has_success_code = self.status.code().is_some_and(|code| dialect.success_codes.contains(&code));
        // At the limit the kernel kills a grounder, or sends a signal at which it ends with an error code.
        let is_cut_short = !has_success_code && !self.messages.is_out_of_memory;
        if is_cut_short && let Some(seconds) = machine::processor_limit_reached_by_children() {
            let message =
                format!("{name} has reached the limit of {seconds} s of processor time (ulimit -t)");
            return Err(Failure::Limit(message));
        }
        match self.program.take() {
            Some(Err(error @ (Error::Limit { .. } | Error::Unsupported(_)))) => {
                Err(Failure::Library { input: Some(format!("the output of {name}")), error })
            }
            _ if self.messages.is_out_of_memory => {
                Err(Failure::Limit(format!("{name} has run out of memory")))
            }
            _ if was_killed(self.status) => {
                Err(Failure::Limit(format!("{name} was killed, most likely for lack of memory")))
            }
            _ if !has_success_code => failed(format!("has failed ({})", self.status)),
            _ if self.messages.has_error => failed("has failed with an error".into()),
            None => failed("has not written a whole program: its output is empty".into()),
            Some(Err(error @ Error::InFile { .. })) => Err(error.into()),
            Some(Err(error)) => failed(format!("has not written a whole program: {error}")),
            Some(Ok(program)) => match files.distrust_after(self.messages.remarks) {
                Some(reason) => Err(Failure::Access(format!(
                    "{reason}, or switch the harmless ones off with --grounder '{name} -W none'"
                ))),
                None => Ok(program),
            },
        }
    }
}

/// This is how the kernel ends a process that is beyond the memory of its control group.
#[cfg(unix)]
fn was_killed(status: ExitStatus) -> bool {
    std::os::unix::process::ExitStatusExt::signal(&status) == Some(signal_hook::consts::SIGKILL)
}

#[cfg(not(unix))]
fn was_killed(_: ExitStatus) -> bool {
    false
}
