//! What each command does.

mod compile;
mod costs;
mod count;
mod estimate;
mod lists;
mod problems;
mod questions;
mod shares;
mod weighted;
mod why;

use std::io::Write;

use crate::SliceCount;

use crate::command::arguments::{Arguments, Command, definition};
use crate::command::failure::Outcome;
use crate::command::{files, output};

pub fn run(arguments: Arguments) -> Outcome {
    match arguments.command {
        None => count::run(&arguments.count),
        Some(Command::Count(arguments)) => count::run(&arguments),
        Some(Command::Question(command)) => questions::run(&command),
        Some(Command::Problem(command)) => problems::run(&command),
        Some(Command::Merge { files, json }) => {
            let slices: Vec<SliceCount> =
                files.iter().map(|path| files::read(path, SliceCount::read)).collect::<Outcome<_>>()?;
            let count = SliceCount::merge(&slices)?;
            let text = if json {
                output::count_json(&count, None, None).to_string()
            } else {
                output::count_lines(&count)
            };
            output::print(|out| Ok(writeln!(out, "{text}")?))
        }
        Some(Command::Completions { shell }) => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut definition(), "aspcount", &mut script);
            output::print(|out| Ok(out.write_all(&script)?))
        }
        Some(Command::Man) => output::print(|out| Ok(clap_mangen::Man::new(definition()).render(out)?)),
    }
}
