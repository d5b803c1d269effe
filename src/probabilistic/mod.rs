//! Probabilistic programs, as ProbLog's users write them. Their statements are rewritten into gringo's language.
//!
//! A clause `P::head :- body.` gets a free *choice* for each instance of its variables, and derives its head from that choice
//! and its body. Choices, queries and evidence leave the grounder as [helper atoms](helpers), so the ground program says all
//! that the source did, and `subject/worlds.rs` reads it from there.
//!
//! Invariant: what a statement becomes stands on the line on which it began, so a grounder's messages fit the user's file.
//! What the two languages read differently is decided in `docs/probabilities.md`, or refused.

mod arithmetic;
mod body;
mod goals;
pub(crate) mod helpers;
mod instances;
mod rewriter;
mod statement;
mod survey;
mod terms;
mod tokens;

use num_traits::One;

pub(crate) use self::arithmetic::evaluate;
use self::rewriter::Rewriter;
use self::statement::Statement;
use self::survey::Survey;
use self::tokens::{latin1, trees};
use crate::read::{code_of, is_probability};
use crate::{Error, Fraction, Result};

/// What is wrong with a statement. Its text has a character for each byte of the source.
enum Fault {
    Malformed(String),
    Unsupported(String),
}

type Outcome<T> = std::result::Result<T, Fault>;

impl Fault {
    fn at(self, line: u64) -> Error {
        let readable = |message: String| String::from_utf8_lossy(&tokens::bytes(&message)).into_owned();
        match self {
            Fault::Malformed(message) => Error::Malformed { line, message: readable(message) },
            Fault::Unsupported(message) => Error::Unsupported(format!("line {line}: {}", readable(message))),
        }
    }
}

fn malformed<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Fault::Malformed(message.into()))
}

fn unsupported<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Fault::Unsupported(message.into()))
}

/// Whether `source` has a probability, or a spelling of Prolog's that no program of gringo's can have.
pub(crate) fn is_marked(source: &[u8]) -> bool {
    let code = code_of(source);
    let has_operator =
        code.windows(2).any(|pair| matches!(pair, b"::" | b"\\+" | b"\\=" | b"=<" | b"/*" | b"=:"));
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte);
    let follows_variable = |at: usize| {
        let word = code[..at].trim_ascii_end().rsplit(|byte| !is_in_word(byte)).next();
        word.and_then(<[u8]>::first).is_some_and(u8::is_ascii_uppercase)
    };
    let has_is = code.windows(4).enumerate().any(|(at, word)| word == b" is " && follows_variable(at));
    // A theory may define any operator.
    (has_operator || has_is) && !code.windows(7).any(|word| word == b"#theory")
}

/// Whether a statement of `source` is a query, or loads another file of Prolog's.
pub(crate) fn has_query(source: &[u8]) -> bool {
    code_of(source).split(|&byte| byte == b'.').map(<[u8]>::trim_ascii_start).any(|statement| {
        let directive = statement.strip_prefix(b":-").unwrap_or_default().trim_ascii_start();
        statement.starts_with(b"query(")
            || directive.starts_with(b"consult('")
            || directive.starts_with(b"use_module(")
    })
}

/// What the files of a program become.
pub(crate) struct Rewritten {
    pub(crate) texts: Vec<Vec<u8>>,
    /// One more file that they need.
    pub(crate) preamble: Vec<u8>,
}

/// Rewrites `files`, each a name and a text.
pub(crate) fn rewrite(files: &[(&str, &[u8])]) -> Result<Rewritten> {
    let in_file =
        |file: usize, error: Error| Error::InFile { name: files[file].0.into(), error: Box::new(error) };
    let mut all: Vec<Vec<Statement>> = Vec::new();
    for (file, (_, text)) in files.iter().enumerate() {
        all.push(trees(text).and_then(Statement::all_in).map_err(|error| in_file(file, error))?);
    }
    let survey = Survey::of(all.iter().flatten());
    let mut rewriter = Rewriter::new(&survey);
    let mut texts = Vec::new();
    for (file, statements) in all.iter().enumerate() {
        let (mut text, mut line) = (String::new(), 1);
        for statement in statements {
            text.extend((line..statement.line).map(|_| '\n'));
            let own =
                rewriter.rewrite(statement, file).map_err(|fault| in_file(file, fault.at(statement.line)))?;
            line = line.max(statement.line) + own.matches('\n').count() as u64;
            text += &own;
        }
        texts.push(tokens::bytes(&(text + "\n")));
    }
    let mut preamble = survey.preamble();
    for (file, (name, _)) in files.iter().enumerate() {
        preamble +=
            &format!("#show {}({file},{}).\n", helpers::FILE, terms::string(&latin1(name.as_bytes())));
    }
    Ok(Rewritten { texts, preamble: tokens::bytes(&preamble) })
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
