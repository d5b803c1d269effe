//! The `aspcount` command. Its code stands apart, since the Python package runs it too.

#[path = "../command/mod.rs"]
mod command;

fn main() -> std::process::ExitCode {
    command::main(std::env::args_os().collect()).into()
}
