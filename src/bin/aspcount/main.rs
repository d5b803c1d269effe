//! The `aspcount` command. It uses the library's public API only.

mod allocator;
mod arguments;
mod commands;
mod failure;
mod files;
mod grounder;
mod habits;
mod machine;
mod output;
mod scratch;
mod session;
mod settings;
mod timings;
mod watchdog;

use std::process::ExitCode;

use crate::failure::Failure;

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        // The standard library panics when it cannot map the stacks of a new thread.
        if machine::Room::of_process().is_used_up() {
            allocator::run_out();
        }
        std::process::exit(Failure::from(aspcount::Error::Internal(panic.to_string())).report().into());
    }));
    match habits::parse(std::env::args_os().collect()).and_then(commands::run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report().into(),
    }
}
