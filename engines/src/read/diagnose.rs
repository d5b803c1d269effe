//! Tells the ground formats from each other and from sources, and names what people pass in their place.
//!
//! A ground program starts with `asp` or a number, and goes on with a number. No source does that, for its grammar
//! has no two terms side by side. Comments and strings can hold anything, so they never decide.

use super::lexer::{TokenKind, tokens};
use super::source::{blank, preamble_length};

/// What a file of compiled answer sets starts with. Its version follows.
pub const COMPILED_MAGIC: &str = "aspcount compiled ";

/// The other formats show within this many bytes of their first word.
const HEAD_BYTES: usize = 1 << 16;

pub(super) enum Format {
    Aspif,
    Smodels,
    Source,
    Cnf,
    Network,
    Compiled,
    /// With a description of what it is instead.
    Other(&'static str),
}

pub(super) fn format(text: &[u8]) -> Format {
    if text.trim_ascii_start().is_empty() {
        return Format::Other("the input is empty; if a grounder feeds it, the grounder has failed");
    }
    if text.starts_with(COMPILED_MAGIC.as_bytes()) {
        return Format::Compiled;
    } else if is_cnf(text) {
        return Format::Cnf;
    }
    let body = &text[preamble_length(text)..];
    let head = &body[..body.len().min(HEAD_BYTES)];
    // Every statement of a source ends with a full stop, and comments may be all that it has.
    let may_be_source = || body.is_empty() || body.contains(&b'.');

    let mut words = head.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let first = words.next().unwrap_or_default();
    let goes_on_with_number = words.next().is_some_and(is_number);
    if (first == b"MARKOV" || first == b"BAYES") && goes_on_with_number {
        Format::Network
    } else if first == b"asp" && (goes_on_with_number || !may_be_source()) {
        Format::Aspif
    } else if is_number(first) && goes_on_with_number
        || first.first().is_some_and(u8::is_ascii_digit) && !may_be_source()
    {
        Format::Smodels
    } else if let Some(found) = lines(&bare_code(head)).find_map(foreign_format) {
        Format::Other(found)
    } else if may_be_source() {
        Format::Source
    } else {
        Format::Other("this starts with neither `asp` nor a rule type")
    }
}

/// What may follow the `p` of a formula's header.
pub const CNF_FORMATS: [&[u8]; 4] = [b"cnf", b"wcnf", b"pcnf", b"pwcnf"];

/// Whether the first line that is no comment and no weight is the header of a formula. Those can be many.
fn is_cnf(text: &[u8]) -> bool {
    let mut lines = lines(text).map(<[u8]>::trim_ascii);
    let header = lines.find(|line| !matches!(line, [] | [b'c', ..] | [b'w', b' ' | b'\t', ..]));
    let mut words = header.unwrap_or_default().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.next() == Some(b"p") && words.next().is_some_and(|format| CNF_FORMATS.contains(&format))
}

/// `source` with blanks in place of its comments, strings and scripts.
fn bare_code(source: &[u8]) -> Vec<u8> {
    let mut code = source.to_vec();
    for token in tokens(source) {
        if matches!(token.kind, TokenKind::Comment | TokenKind::String | TokenKind::Script) {
            blank(&mut code[token.span()]);
        }
    }
    code
}

fn is_number(word: &[u8]) -> bool {
    !word.is_empty() && word.iter().all(u8::is_ascii_digit)
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| b"\r\n".contains(byte))
}

/// What a line gives away, if no source can have it in its code.
fn foreign_format(line: &[u8]) -> Option<&'static str> {
    const ANSWERS: &str =
        "these are a solver's answers; use `gringo` or `clingo --mode=gringo` to ground only";
    let words: Vec<&[u8]> = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
    match words[..] {
        [b"p", b"cnf", ..] => Some("this is a CNF formula; count its models with `aspcount sat`"),
        [b"p", b"edge" | b"edges" | b"col", ..] => {
            Some("this is a DIMACS graph; count its colourings with `aspcount csp`")
        }
        [b"clingo" | b"pyclingo" | b"clasp", b"version", ..] | [b"Solving..."] => Some(ANSWERS),
        [b"Answer:", number] | [b"Answer:", number, b"(Time:", _] if is_number(number) => Some(ANSWERS),
        _ if line.contains(&0) => Some("this is binary data"),
        _ => None,
    }
}
