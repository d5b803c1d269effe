//! The one place where faults become messages and exit codes.

use std::fmt::Display;
use std::io::{self, Write};

use crate::{Error, Remedy};

pub const EXIT_LIMIT: u8 = 5;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The text of `--help` or `--version`, or clap's complaint.
    Clap(clap::Error),
    Usage(String),
    /// A file or the grounder.
    Access(String),
    /// A fault that the library reports, and the input in which it lies if that is known.
    Library {
        input: Option<String>,
        error: Error,
    },
    /// The watchdog has seen a limit reached.
    Limit(String),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::InFile { name, error, .. } => Failure::Library { input: Some(name), error: *error },
            error => Failure::Library { input: None, error },
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

impl Failure {
    /// Tells the user, and returns the exit code.
    pub fn report(&self) -> u8 {
        let (code, message) = match self {
            Failure::Clap(error) => {
                return match error.print() {
                    Err(cause) if !error.use_stderr() => Failure::Output(cause).report(),
                    _ => u8::from(error.use_stderr()),
                };
            }
            // The reader has seen enough.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
            Failure::Output(error) => (2, format!("cannot write the result: {error}")),
            Failure::Usage(message) => (1, message.clone()),
            Failure::Access(message) => (2, message.clone()),
            Failure::Limit(message) => (EXIT_LIMIT, message.clone()),
            Failure::Library { input, error } => {
                let code = match error {
                    Error::Options(_) | Error::Refused(_) => 1,
                    Error::Io(_) => 2,
                    Error::Malformed { .. } => 3,
                    Error::Unsupported(_) => 4,
                    Error::Limit { .. } | Error::Cancelled => EXIT_LIMIT,
                    _ => 70,
                };
                let message = match error {
                    Error::Refused(refusal) => refusal.worded(spelling),
                    _ => error.to_string(),
                };
                match input {
                    Some(input) => (code, format!("{input}: {message}")),
                    None => (code, message),
                }
            }
        };
        note(format_args!("error: {message}"));
        code
    }
}

/// What to type for a `remedy`.
pub fn spelling(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Weigh => "`aspcount weigh`",
        Remedy::Credal => "`weigh --credal`",
        Remedy::Normalize => "--normalize",
        Remedy::IgnoreWeights => "--ignore-weights",
        Remedy::IgnoreCosts => "--opt-mode ignore",
        Remedy::Assume => "--assume",
        Remedy::Language => "--language problog or --language gringo",
        Remedy::SubsetByHeuristic => "`--subset heuristic`",
        Remedy::Steps => "--steps N",
        Remedy::Advice(text) => text,
    }
}

/// Ends the process from any thread. `std::process::exit` runs the C library's exit handlers, which wait forever for
/// a lock if a thread has run out of memory while it held that.
pub fn exit_at_once(code: u8) -> ! {
    signal_hook::low_level::exit(code.into())
}

/// Says something on standard error. If even that fails, there is nobody left to tell.
pub fn note(message: impl Display) {
    _ = writeln!(io::stderr(), "aspcount: {message}");
}
