//! From bytes to a [`Program`]: smodels and aspif, told apart by content. The readers of other files lie
//! beside the types that they build, and share the [`Scanner`] and [`read_text`] of this module.
//!
//! Invariant: a program comes back only when its format's end marker was seen, so the output of a grounder
//! that died halfway never passes for a smaller program. No allocation follows a number that the input
//! merely claims.

mod aspif;
mod comments;
mod diagnose;
mod fraction;
mod hazards;
pub mod lexer;
mod loader;
mod names;
mod scanner;
mod signature;
mod smodels;
mod source;
mod spelling;
mod symbols;
mod terms;
pub mod text;

use std::io::Read;

pub use aspif::MORE_STEPS;
pub use comments::{blank_comments, block_comments};
pub use diagnose::{CNF_FORMATS, COMPILED_MAGIC};
pub use fraction::{Fraction, fraction, is_probability};
pub use hazards::{check_constants, check_depth, check_extensions};
pub use scanner::{Scanner, lines_at};
pub use signature::Signature;
pub use source::{Part, includes, parts_in, scripts_in, take_incmode};
pub use spelling::{escaped, keep_names_apart, name_as_text};
pub use terms::{Nesting, split_terms};
pub use text::read_text;

use self::diagnose::Format;
use crate::{Error, Program, Result};

impl Program {
    /// Reads a ground program in smodels or aspif format, plain or compressed with gzip, bzip2 or xz.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] for input that breaks the format or ends early, and [`Error::Unsupported`] for
    /// theory atoms and a second solving step.
    pub fn read(input: impl Read) -> Result<Program> {
        parse(&mut text::read_text_until(input, has_second_step)?)
    }
}

/// What a file holds, where that may be a program that is still to be ground.
#[derive(Clone, Debug)]
pub enum Input {
    /// A ground program.
    Ground(Box<Program>),
    /// Text for a grounder: decompressed, without a byte-order mark or UTF-16, and with a line feed at each line's end.
    Source(Vec<u8>),
    /// The text of a formula, for `Formula::read`.
    Cnf(Vec<u8>),
    /// The text of a network in UAI's format.
    Network(Vec<u8>),
    /// Compiled answer sets, for `AnswerSets::read`.
    Compiled(Vec<u8>),
}

impl Input {
    /// Like [`Program::read`], but a non-ground program, a formula and compiled answer sets are no error.
    pub fn read(input: impl Read) -> Result<Input> {
        Input::of_text(&mut Input::read_text(input)?)
    }

    /// As much of the text as says what it is.
    pub fn read_text(input: impl Read) -> Result<Vec<u8>> {
        text::read_text_until(input, has_second_step)
    }

    /// The text of a ground program stays where it is, with blanks for the comments above it. Any other is taken.
    pub fn of_text(text: &mut Vec<u8>) -> Result<Input> {
        match diagnose::format(text) {
            Format::Source => source::for_grounder(std::mem::take(text)).map(Input::Source),
            Format::Cnf => Ok(Input::Cnf(std::mem::take(text))),
            Format::Network => Ok(Input::Network(std::mem::take(text))),
            Format::Compiled => Ok(Input::Compiled(std::mem::take(text))),
            _ => parse(text).map(|program| Input::Ground(Box::new(program))),
        }
    }
}

/// Whether the start of an input already has a second solving step. A grounder can write those without end.
fn has_second_step(start: &[u8]) -> bool {
    let has = |text: &[u8], part: &[u8]| memchr::memmem::find(text, part).is_some();
    let is_suspect = if start.starts_with(b"asp") {
        has(&start[..start.len().min(40)], b"incremental") && has(start, b"\n0\n")
    } else {
        start.starts_with(b"90 0") && has(start, b"\n90 0\n")
    };
    is_suspect && matches!(parse(&mut start.to_vec()), Err(Error::Unsupported(_)))
}

fn parse(text: &mut [u8]) -> Result<Program> {
    let format = diagnose::format(text);
    // Comments above a ground program mean nothing. They become blanks, so that the lines keep their numbers.
    let preamble = source::preamble_length(text);
    source::blank(&mut text[..preamble]);

    let mut scanner = Scanner::new(text);
    let found = match format {
        Format::Aspif => return aspif::read(scanner),
        Format::Smodels => return smodels::read(scanner),
        Format::Source => {
            "this looks like a non-ground program; pipe it through gringo, or pass it as a file"
        }
        Format::Cnf => "this is a CNF formula",
        Format::Network => "this is a network in UAI's format",
        Format::Compiled => "these are compiled answer sets",
        Format::Other(found) => found,
    };
    scanner.skip_space();
    Err(scanner.fault(format!("expected a ground program in aspif or smodels format, but {found}")))
}

fn second_step(scanner: &Scanner<'_>) -> Error {
    Error::Unsupported(format!(
        "line {}: a second solving step means multi-shot solving, which is not supported; ground the program in one step",
        scanner.line()
    ))
}
