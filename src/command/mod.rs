//! The `aspcount` command. It uses the library's public API only.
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
mod output;
mod timings;

// From the words that were typed to options and a program, and the state of a run.
mod grounder;
mod habits;
mod settings;
mod status;

// What a command is asked about.
mod subject;

// What ends a run at a limit.
mod watchdog;

// One run, with all of the above.
mod session;

// What each command does in its run.
mod commands;

use std::ffi::OsString;

pub use self::allocator::Checked;
#[cfg(feature = "python")]
#[allow(unused_imports, reason = "the binary has this module too")]
pub use self::session::default_budget;
use crate::command::failure::Failure;

/// Runs a command line, and returns its exit code. It takes over the process: its signals, its panics and its end.
pub fn main(words: Vec<OsString>) -> u8 {
    std::panic::set_hook(Box::new(|panic| {
        // The standard library panics when it cannot map the stacks of a new thread.
        if machine::Room::of_process().is_used_up() {
            allocator::run_out();
        }
        std::process::exit(Failure::from(aspcount::Error::Internal(panic.to_string())).report().into());
    }));
    match habits::parse(words).and_then(commands::run) {
        Ok(()) => 0,
        Err(failure) => failure.report(),
    }
}
