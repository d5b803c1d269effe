//! What the DIMACS formats for formulas and graphs share: comments, and a header whose numbers need checking.

use engines::read::Scanner;

use super::notes::Notes;
use crate::{Error, Limit, Result};

/// A header may declare this many more variables, vertices or values than its file has bytes.
const MAX_UNUSED: usize = 1_000_000;

/// What to make of a file that has fewer clauses or edges than its header says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shortfall {
    /// It may be cut off.
    Refuse,
    Accept,
}

/// Checks a number that a header merely claims, before memory is spent on it.
pub(super) fn check_claim(claimed: usize, text: &[u8], what: &str) -> Result<()> {
    if claimed > text.len() + MAX_UNUSED {
        let message = format!(
            "the header asks for {claimed} {what}, of which more than {MAX_UNUSED} cannot occur in the file"
        );
        return Err(Error::limit(Limit::Size, message));
    }
    Ok(())
}

/// The number of clauses or edges in the header, and in the file.
pub(super) struct HeaderCount {
    /// In the singular.
    pub(super) what: &'static str,
    pub(super) stated: usize,
    pub(super) found: usize,
}

impl HeaderCount {
    pub(super) fn check(&self, shortfall: Shortfall, end: &Scanner<'_>, notes: &mut Notes) -> Result<()> {
        let HeaderCount { what, stated, found } = *self;
        if found < stated && shortfall == Shortfall::Refuse {
            return Err(end.fault(format!(
                "expected {what} {} of the header's {stated}, but the file ends; is it cut off? \
                 If it is whole, pass --trust-file, or in Python trust_file=True",
                found + 1
            )));
        }
        if found != stated {
            notes.add(format!("the header says {stated} {what}s, but there are {found}; those are counted"));
        }
        Ok(())
    }
}

/// Whether the next field starts a comment, in DIMACS's way or in one that people bring from elsewhere.
pub(super) fn at_comment(scanner: &Scanner<'_>) -> bool {
    matches!(scanner.peek(), Some(b'c' | b'#' | b'%'))
}

/// Consumes a comment, and returns what follows its mark if that is a `c` by itself.
///
/// By the format, any line that starts with `c` is a comment. A word such as `cnf` or `c1` can as well be a slip.
pub(super) fn comment<'a>(scanner: &mut Scanner<'a>, notes: &mut Notes) -> Option<Scanner<'a>> {
    let mut line = scanner.take_line();
    match line.word() {
        b"c" => return Some(line),
        [b'c', rest @ ..] if !rest.iter().any(u8::is_ascii_alphanumeric) => {}
        [b'c', ..] => notes.at(&line, "a word that starts with `c` is taken for the start of a comment"),
        _ => notes.at(&line, "taken for a comment, though those start with `c`"),
    }
    None
}

/// Checks that at most a comment is left of `line`.
pub(super) fn end_of_line(line: &Scanner<'_>, notes: &mut Notes) -> Result<()> {
    if at_comment(line) || line.peek_word().starts_with(b"//") {
        notes.at(line, "the rest of the line is taken for a comment");
    } else if !line.at_end() {
        return Err(line.expected("the end of the line"));
    }
    Ok(())
}
