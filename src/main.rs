//! The `aspcount` command. Its code stands apart, since the Python package runs it too.

#[path = "../command/mod.rs"]
mod command;

/// With the feature `python`, the library has the allocator.
#[cfg_attr(not(feature = "python"), global_allocator)]
#[cfg_attr(feature = "python", allow(dead_code))]
static ALLOCATOR: command::Checked = command::Checked;

fn main() -> std::process::ExitCode {
    command::main(std::env::args_os().collect(), None).into()
}
