//! The `aspcount` command. Its code is in the library, since the Python package runs it too.

use aspcount::command;

#[global_allocator]
static ALLOCATOR: command::Checked = command::Checked;

fn main() -> std::process::ExitCode {
    command::main(std::env::args_os().collect(), None).into()
}
