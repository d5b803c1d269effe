//! Programs that are still to be ground: their line ends, their includes and their scripts.

use std::io::Read;
use std::ops::Range;

use super::lexer::{TokenKind, code, code_with, directives, tokens, unquoted};
use super::read_text;
use crate::{Input, Result};

impl Input {
    /// Reads text for a grounder, whatever it looks like. [`Input::Source`] says what is done to it.
    pub fn read_source(input: impl Read) -> Result<Vec<u8>> {
        for_grounder(read_text(input)?)
    }
}

/// For each file that `source` includes: where its name stands, with the quotes, and that name.
pub fn includes(source: &[u8]) -> impl Iterator<Item = (Range<usize>, Vec<u8>)> {
    directives(source, "#include")
        .filter_map(|target| Some((target.first()?.span(), unquoted(target[0].text)?.0)))
}

/// gringo ends a `%` comment at a line feed only, so a lone carriage return would make it swallow the lines after it.
pub(super) fn for_grounder(mut text: Vec<u8>) -> Result<Vec<u8>> {
    let is_lone = |&at: &usize| text.get(at + 1) != Some(&b'\n');
    let lone_returns: Vec<usize> = memchr::memchr_iter(b'\r', &text).filter(is_lone).collect();
    if !lone_returns.is_empty() {
        let strings: Vec<Range<usize>> =
            tokens(&text).filter(|token| token.kind == TokenKind::String).map(|token| token.span()).collect();
        for at in lone_returns {
            let next_string = strings.get(strings.partition_point(|string| string.end <= at));
            if next_string.is_none_or(|string| at < string.start) {
                text[at] = b'\n';
            }
        }
    }
    Ok(text)
}

/// Overwrites each `#include <incmode>.` with blanks, and says whether there was one. Grounders differ on it: they fail, or write
/// steps without end, or ground the first step alone.
pub fn take_incmode(text: &mut [u8]) -> bool {
    let tokens = Vec::from_iter(code_with(text, &["incmode"]));
    let statement = ["#include", "<", "incmode", ">", "."];
    let found = tokens
        .windows(statement.len())
        .filter(|own| own.iter().zip(statement).all(|(token, word)| token.is(word)));
    let spans: Vec<Range<usize>> = found.flatten().map(|token| token.span()).collect();
    spans.iter().for_each(|span| blank(&mut text[span.clone()]));
    !spans.is_empty()
}

/// What a `#program` statement begins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub name: String,
    pub parameters: usize,
}

pub fn parts_in(text: &[u8]) -> impl Iterator<Item = Part> {
    directives(text, "#program").filter_map(|tokens| {
        let (name, rest) = tokens.split_first()?;
        let parameters = rest.iter().filter(|token| token.kind == TokenKind::Name).count();
        Some(Part { name: String::from_utf8_lossy(name.text).into_owned(), parameters })
    })
}

/// The language of each script in `text`, and whether the script has the word `main`.
pub fn scripts_in(text: &[u8]) -> impl Iterator<Item = (String, bool)> {
    code_with(text, &["#script"]).filter(|token| token.kind == TokenKind::Script).map(|script| {
        let words = script.text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
        let mut words = words.filter(|word| !word.is_empty());
        let language = String::from_utf8_lossy(words.nth(1).unwrap_or_default()).into_owned();
        (language, words.any(|word| word == b"main"))
    })
}

/// The length of the blanks and comments with which `text` starts.
pub(super) fn preamble_length(text: &[u8]) -> usize {
    code(text).next().map_or(text.len(), |first| first.start)
}

/// Overwrites `text` with blanks. Its lines keep their numbers.
pub(super) fn blank(text: &mut [u8]) {
    text.iter_mut().filter(|byte| !byte.is_ascii_whitespace()).for_each(|byte| *byte = b' ');
}

#[cfg(test)]
mod tests {
    use super::*;

    fn included(source: &str) -> Vec<String> {
        includes(source.as_bytes()).map(|(_, path)| String::from_utf8(path).unwrap()).collect()
    }

    #[test]
    fn only_an_include_in_code_counts() {
        assert_eq!(
            included("#include %* why *% \"a\\\\b\\\"c\". p(\"d\"). #include\n\"e\"."),
            ["a\\b\"c", "e"]
        );
        assert_eq!(included("%* %* *% #include \"a\". % *%\n#include \"b\". *% #include \"c\"."), ["c"]);
        assert_eq!(included("p(\"% #include \"). #include \"a\"."), ["a"]);
        assert_eq!(included("#script (python)\n#include \"a\"\nx = 1 % 2 #end. #include \"b\"."), ["b"]);
    }

    #[test]
    fn a_lone_carriage_return_ends_a_line_except_in_a_string() {
        let text = Input::read_source(&b"% one\r\n% two\rp(\"a\rb\").\r"[..]).unwrap();
        assert_eq!(text, b"% one\r\n% two\np(\"a\rb\").\n");
    }
}
