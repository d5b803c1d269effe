//! Programs that are still to be ground: just enough of gringo's lexer to tell code from comments and strings.

use std::io::Read;
use std::ops::Range;

use super::read_text;
use super::scanner::line_after;
use crate::{Error, Input, Result};

/// An `#include "file".` directive of a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Include {
    /// Where the file's name stands in the text, with its quotes.
    pub span: Range<usize>,
    /// That name, without quotes and escapes.
    pub path: Vec<u8>,
}

impl Input {
    /// Reads text for a grounder, whatever it looks like. [`Input::Source`] says what is done to it.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for a source that asks for multi-shot solving.
    pub fn read_source(input: impl Read) -> Result<Vec<u8>> {
        for_grounder(read_text(input)?)
    }

    /// The files that a source includes.
    pub fn includes(source: &[u8]) -> Vec<Include> {
        let mut includes = Vec::new();
        for target in include_targets(source) {
            if let [b'"', quoted @ .., b'"'] = &source[target.clone()] {
                includes.push(Include { span: target, path: unescape(quoted) });
            }
        }
        includes
    }
}

/// gringo ends a `%` comment at a line feed only, so a lone carriage return would make it swallow the lines after it.
pub(super) fn for_grounder(mut text: Vec<u8>) -> Result<Vec<u8>> {
    if text.contains(&b'\r') {
        let outside_strings: Vec<Fragment> =
            pieces(&text).filter(|piece| piece.kind != Kind::String).collect();
        for at in outside_strings.into_iter().flat_map(|piece| piece.span) {
            if text[at] == b'\r' && text.get(at + 1) != Some(&b'\n') {
                text[at] = b'\n';
            }
        }
    }
    // Grounders differ on this one: they fail, or write steps without end, or ground the first step alone.
    for target in include_targets(&text) {
        let name = text[target.clone()].strip_prefix(b"<").unwrap_or_default();
        if name.trim_ascii_start().starts_with(b"incmode") {
            return Err(Error::Unsupported(format!(
                "line {}: `#include <incmode>` asks for multi-shot solving, which is not supported; \
                 give the steps as a range, such as `step(1..n)`",
                line_after(&text[..target.start])
            )));
        }
    }
    Ok(text)
}

/// `text` with blanks in place of its comments, strings and scripts. Lines stay where they are.
pub fn code_of(text: &[u8]) -> Vec<u8> {
    let mut code = text.to_vec();
    for piece in pieces(text).filter(|piece| piece.kind != Kind::Code) {
        for byte in &mut code[piece.span] {
            if !byte.is_ascii_whitespace() {
                *byte = b' ';
            }
        }
    }
    code
}

/// The language of each script in `text`, and whether the script has the word `main`.
pub fn scripts_in(text: &[u8]) -> impl Iterator<Item = (String, bool)> {
    pieces(text).filter(|piece| piece.kind == Kind::Script).map(|piece| {
        let words = text[piece.span].split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
        let mut words = words.filter(|word| !word.is_empty());
        let language = String::from_utf8_lossy(words.nth(1).unwrap_or_default()).into_owned();
        (language, words.any(|word| word == b"main"))
    })
}

/// The length of the blanks and comments with which `text` starts.
pub(super) fn preamble_length(text: &[u8]) -> usize {
    let mut length = 0;
    loop {
        length = text.len() - text[length..].trim_ascii_start().len();
        if text.get(length) != Some(&b'%') {
            return length;
        }
        length += comment_length(&text[length..]);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Code,
    Comment,
    String,
    /// What stands between `#script` and `#end`.
    Script,
}

struct Fragment {
    kind: Kind,
    span: Range<usize>,
}

/// Cuts `text` into pieces without gaps. Each `#` in code starts a piece.
fn pieces(text: &[u8]) -> impl Iterator<Item = Fragment> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &text[start..];
        let (kind, length) = match rest.first()? {
            b'%' => (Kind::Comment, comment_length(rest)),
            b'"' => string_length(rest).map_or((Kind::Code, 1), |length| (Kind::String, length)),
            _ if rest.starts_with(b"#script") => (Kind::Script, length_before(rest, b"#end")),
            _ => (Kind::Code, 1 + rest[1..].iter().take_while(|byte| !b"%\"#".contains(byte)).count()),
        };
        start += length;
        Some(Fragment { kind, span: start - length..start })
    })
}

fn length_before(text: &[u8], end: &[u8]) -> usize {
    text.windows(end.len()).position(|window| window == end).unwrap_or(text.len())
}

/// Block comments nest, and a line comment within one hides its end.
fn comment_length(text: &[u8]) -> usize {
    let mut length = 0;
    let mut depth = 0usize;
    loop {
        match text[length..] {
            [] => return length,
            [b'%', b'*', ..] => {
                depth += 1;
                length += 2;
            }
            [b'*', b'%', ..] => {
                depth -= 1;
                length += 2;
            }
            [b'%', ..] => length += text[length..].iter().take_while(|byte| !b"\r\n".contains(byte)).count(),
            _ => length += 1,
        }
        if depth == 0 {
            return length;
        }
    }
}

/// The length of the string with which `text` starts, with its quotes, if it is closed on its line.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        match text.get(length)? {
            b'"' => return Some(length + 1),
            b'\n' => return None,
            b'\\' if matches!(text.get(length + 1), Some(b'"' | b'\\')) => length += 2,
            _ => length += 1,
        }
    }
}

/// Where the string, or the code such as `<incmode>.`, after each `#include` stands.
fn include_targets(text: &[u8]) -> Vec<Range<usize>> {
    let mut targets = Vec::new();
    let mut follows_include = false;
    for Fragment { kind, span } in pieces(text).filter(|piece| piece.kind != Kind::Comment) {
        let mut content = &text[span.clone()];
        if kind == Kind::Code {
            if let Some(rest) = content.strip_prefix(b"#include") {
                follows_include = true;
                content = rest;
            }
            content = content.trim_ascii_start();
        }
        if follows_include && !content.is_empty() {
            targets.push(span.end - content.len()..span.end);
            follows_include = false;
        }
    }
    targets
}

fn unescape(quoted: &[u8]) -> Vec<u8> {
    let mut bytes = quoted.iter().copied();
    let mut plain = Vec::new();
    while let Some(byte) = bytes.next() {
        match if byte == b'\\' { bytes.next() } else { None } {
            Some(b'n') => plain.push(b'\n'),
            Some(escaped) => plain.push(escaped),
            None => plain.push(byte),
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    fn included(source: &str) -> Vec<String> {
        let includes = Input::includes(source.as_bytes());
        includes.into_iter().map(|include| String::from_utf8(include.path).unwrap()).collect()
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
