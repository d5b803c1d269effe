//! The grounders that there may be, and how to ask each for a ground program.

use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use crate::command::failure::{Failure, Outcome};

/// The interpreter of the Python package, if the command has come with that. Its clingo is the first choice.
pub static OWN_PYTHON: OnceLock<OsString> = OnceLock::new();

/// A way to start a grounder.
pub struct Launcher {
    pub program: OsString,
    pub arguments: Vec<OsString>,
    pub dialects: &'static [Dialect],
}

/// A way to ask it for a ground program.
pub struct Dialect {
    pub options: &'static [&'static str],
    pub success_codes: &'static [i32],
}

const GRINGO: Dialect = Dialect { options: &[], success_codes: &[0] };
const CLINGO_5: Dialect = Dialect { options: &["--mode=gringo"], success_codes: &[0] };
const CLINGO_6: Dialect = Dialect { options: &["--convert=aspif"], success_codes: &[0, 10, 20, 30] };

const OF_CLINGO: &[Dialect] = &[CLINGO_5, CLINGO_6];

impl Launcher {
    /// In the order in which they are tried.
    pub fn usual() -> Vec<Launcher> {
        let module = |python: &OsStr| Launcher {
            program: python.into(),
            arguments: vec!["-m".into(), "clingo".into()],
            dialects: OF_CLINGO,
        };
        let mut launchers: Vec<Launcher> =
            OWN_PYTHON.get().map(|python| module(python)).into_iter().collect();
        launchers.push(Launcher { program: "gringo".into(), arguments: Vec::new(), dialects: &[GRINGO] });
        launchers.push(Launcher { program: "clingo".into(), arguments: Vec::new(), dialects: OF_CLINGO });
        launchers.extend(["python3", "python"].map(|python| module(python.as_ref())));
        launchers
    }

    /// The user's `command`: the path of a program, or words that are quoted as in a shell, though no shell runs them.
    /// Only clingo needs to be told not to solve.
    pub fn given(command: &OsStr) -> Outcome<Launcher> {
        let words: Vec<OsString> = match command.to_str() {
            Some(text) if !Path::new(text).is_file() => {
                shlex::split(text).unwrap_or_default().into_iter().map(OsString::from).collect()
            }
            _ => vec![command.into()],
        };
        let Some((program, arguments)) = words.split_first() else {
            return Err(Failure::Usage("--grounder takes a command, with its quotes closed".into()));
        };
        let is_clingo =
            Path::new(program).file_name().is_some_and(|name| name.to_string_lossy().contains("clingo"));
        let dialects = if has_option(arguments, &["--mode", "--convert"]) {
            &[Dialect { options: &[], success_codes: CLINGO_6.success_codes }]
        } else if is_clingo || module_in(arguments).is_some() {
            OF_CLINGO
        } else {
            &[GRINGO]
        };
        Ok(Launcher { program: program.clone(), arguments: arguments.to_vec(), dialects })
    }

    /// Its arguments, with our own script in place of `-m clingo`.
    pub fn safe_arguments(&self) -> Vec<OsString> {
        let mut arguments = self.arguments.clone();
        if let Some(words) = module_in(&arguments) {
            arguments.splice(words, ["-c".into(), include_str!("module.py").into()]);
        }
        arguments
    }

    pub fn name(&self) -> String {
        let words = [&self.program].into_iter().chain(&self.arguments);
        words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
    }
}

/// Whether one of `arguments` starts with one of the `spellings` of an option.
pub fn has_option(arguments: &[OsString], spellings: &[&str]) -> bool {
    arguments.iter().any(|word| spellings.iter().any(|spelling| word.to_string_lossy().starts_with(spelling)))
}

/// Where `arguments` tell Python to run clingo's module.
fn module_in(arguments: &[OsString]) -> Option<Range<usize>> {
    (0..arguments.len()).find_map(|at| match &arguments[at..] {
        [option, module, ..] if option == "-m" && module == "clingo" => Some(at..at + 2),
        [joined, ..] if joined == "-mclingo" => Some(at..at + 1),
        _ => None,
    })
}
