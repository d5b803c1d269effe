//! The `aspcount` command. It uses the library's public API only. The Python package runs it too, and shares its
//! allocator, its limits and its way of writing files.
//!
//! The modules come in layers, and each knows only those in the layers above its own.

// The command line's definition, faults, and the operating system.
mod arguments;
mod failure;
mod machine;
mod scratch;

// Memory, files, standard output and the clock.
mod allocator;
mod files;
mod new_files;
mod output;
mod timings;

// From the words that were typed to options, and the state of a run.
mod habits;
mod settings;
mod status;

// From the files to a program, and what ends a run at a limit.
mod grounder;
mod watchdog;

// One run, with all of the above.
mod session;

// What each command does in its run.
mod commands;

use std::ffi::OsString;

pub use self::allocator::Checked;
pub use self::{new_files::write_all_new, scratch::Scratch, session::default_budget};
use crate::command::failure::{Failure, exit_at_once};

/// Runs a command line, and returns its exit code. It takes over the process: its signals, its panics and its end.
/// `own_python` is an interpreter that is known to have clingo.
pub fn main(words: Vec<OsString>, own_python: Option<OsString>) -> u8 {
    if let Some(python) = own_python {
        _ = grounder::OWN_PYTHON.set(python);
    }
    std::panic::set_hook(Box::new(|panic| {
        // The standard library panics when it cannot map the stacks of a new thread.
        if machine::Room::of_process().is_used_up() {
            allocator::run_out();
        }
        exit_at_once(Failure::from(crate::Error::Internal(panic.to_string())).report());
    }));
    match habits::parse(words).and_then(commands::run) {
        Ok(()) => 0,
        Err(failure) => failure.report(),
    }
}
