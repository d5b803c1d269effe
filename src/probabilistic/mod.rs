//! Probabilistic programs. Each language has its own grounder: [`language`] says which one a source is in, and this folder
//! rewrites those that go to gringo.
//!
//! A clause `P::head :- body.` gets a free *choice* for each instance of its variables, and derives its head from that choice
//! and its body. Choices, queries and evidence leave either grounder as [helper atoms](helpers), so the ground program says all
//! that the source did, and `subject/worlds.rs` reads it from there.

mod arithmetic;
pub(crate) mod helpers;
mod instances;
mod language;
mod pattern;
mod plain;
mod rewriter;
mod statement;
mod tokens;

use engines::read::is_probability;
use num_traits::One;

pub(crate) use self::arithmetic::evaluate;
pub use self::language::Language;
pub(crate) use self::language::{Route, Text, route};
pub(crate) use self::pattern::Pattern;
pub(crate) use self::rewriter::{Rewritten, dormant_preamble, rewrite};
use crate::{Error, Fraction};

/// What is wrong with a statement. Its text has a character for each byte of the source.
enum Fault {
    Malformed(String),
    Unsupported(String),
}

type Outcome<T> = std::result::Result<T, Fault>;

impl Fault {
    fn at(self, file: &str, line: u64) -> Error {
        let readable = |message: String| String::from_utf8_lossy(&tokens::bytes(&message)).into_owned();
        let error = match self {
            Fault::Malformed(message) => Error::Malformed { line, message: readable(message) },
            Fault::Unsupported(message) => Error::Unsupported(format!("line {line}: {}", readable(message))),
        };
        Error::InFile { name: file.into(), error: Box::new(error) }
    }
}

fn malformed<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Fault::Malformed(message.into()))
}

fn unsupported<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Fault::Unsupported(message.into()))
}

/// Refuses the `probabilities` of one ground clause unless each is from 0 to 1, and so is their sum, up to rounding.
pub(crate) fn check_probabilities(probabilities: &[Fraction]) -> std::result::Result<(), String> {
    if let Some(wrong) = probabilities.iter().find(|own| !is_probability(own)) {
        return Err(format!("expected a probability from 0 to 1, found {wrong}"));
    }
    let sum = || probabilities.iter().sum::<Fraction>();
    if probabilities.len() > 1 && sum() > Fraction::one() + Fraction::new(1.into(), 1_000_000.into()) {
        return Err(format!("expected probabilities that add up to at most 1, found a sum of {}", sum()));
    }
    Ok(())
}
