//! Gets the input of a question: from a file as it is, or from a grounder.

mod hidden;
mod messages;
mod process;
mod sources;

use std::path::PathBuf;

use aspcount::{AnswerSets, Formula, Input, Program};

use self::sources::Sources;
use crate::command::arguments::ProgramArguments;
use crate::command::failure::{Failure, Outcome, note};
use crate::command::files::{self, is_stdin};
use crate::command::scratch::Scratch;

pub enum Loaded {
    Program(Box<Program>),
    Formula(Formula),
    Compiled(AnswerSets),
}

/// If there is a grounder to ask, the `names` are known even where `#show` hides them.
pub fn load(source: &ProgramArguments, names: &[&[u8]], scratch: &Scratch) -> Outcome<Loaded> {
    let stdin = [PathBuf::from("-")];
    let paths = if source.files.is_empty() { &stdin[..] } else { &source.files };
    let is_alone = paths.len() == 1 && source.constants.is_empty();
    let mut sources = Sources::default();
    for path in paths {
        // An empty input alone is taken for the trace of a failed grounder. Beside others it is just a source.
        let may_be_empty = !is_alone && !is_stdin(path);
        match files::read(path, |input| read_input(input, may_be_empty))? {
            Input::Source(text) => sources.add(path, text)?,
            Input::Ground(program) if is_alone => {
                if is_empty(&program) {
                    note("the program is empty; if a grounder made it, look at that grounder's messages");
                }
                return Ok(Loaded::Program(program));
            }
            Input::Cnf(text) if is_alone => {
                let formula = Formula::read(&text[..]).map_err(|error| files::fault_in(path, error))?;
                files::print_notes(path, formula.notes());
                return Ok(Loaded::Formula(formula));
            }
            Input::Compiled(bytes) if is_alone => {
                return AnswerSets::read(&bytes[..])
                    .map(Loaded::Compiled)
                    .map_err(|error| files::fault_in(path, error));
            }
            _ if source.files.is_empty() => {
                return Err(Failure::Usage(
                    "--const is for programs that aspcount grounds; give it to the grounder in the pipe"
                        .into(),
                ));
            }
            _ => {
                let why = "so it takes neither other files nor --const";
                return Err(Failure::Usage(format!("{} is ground already, {why}", files::name(path))));
            }
        }
    }
    sources.add_own(hidden::source(names.iter().copied()));
    let program = process::ground(&sources.hand_over(scratch)?, &source.constants, scratch);
    scratch.clear();
    let mut program = Box::new(program?);
    if !names.is_empty() {
        program.hide_outputs(hidden::undisguise);
    }
    Ok(Loaded::Program(program))
}

fn read_input(input: impl std::io::Read, may_be_empty: bool) -> aspcount::Result<Input> {
    if !may_be_empty {
        return Input::read(input);
    }
    let text = Input::read_source(input)?;
    if text.trim_ascii().is_empty() { Ok(Input::Source(text)) } else { Input::read(&text[..]) }
}

/// Whether this is what gringo 5.4 writes, with exit 0, for a file that it cannot open. In smodels format that has
/// one constraint, on the atom that stands for false.
fn is_empty(program: &Program) -> bool {
    let smodels = Program::read(&b"0\n0\nB+\n0\nB-\n1\n0\n1\n"[..]);
    *program == Program::new() || smodels.is_ok_and(|empty| *program == empty)
}
