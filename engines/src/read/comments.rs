//! The comments of weights, sets, queries and probabilistic programs, which are gringo's: `%` up to the end of the line, and `%* ... *%`.
//!
//! Unlike in gringo, a `%*` that is never closed is a comment for its line, so that `%*****` can be a rule across
//! the page. And a `%` within a word belongs to it, since the names of a ground program can be any text.

use rustc_hash::FxHashMap;

use super::scanner::{is_line_break, line_after};
use super::source::blank;
use super::terms::Nesting;
use crate::{Error, Result};

/// Overwrites the comments with blanks. Line breaks stay, and so do the numbers of the lines.
pub fn blank_comments(text: &mut [u8]) -> Result<()> {
    let blocks = block_comments(text);
    let mut nesting = Nesting::default();
    let mut position = 0;
    while let Some(&byte) = text.get(position) {
        if byte != b'%' || nesting.in_string() || is_within_word(&text[..position]) {
            nesting.step(byte);
            if is_line_break(byte) {
                nesting = Nesting::default();
            }
            position += 1;
            continue;
        }
        let end = position + blocks.length_at(text, position)?;
        blank(&mut text[position..end]);
        position = end;
    }
    Ok(())
}

fn is_within_word(before: &[u8]) -> bool {
    before.last().is_some_and(|byte| !byte.is_ascii_whitespace() && !b".,)\"".contains(byte))
}

/// For the position of each `%*` that is closed, the position after its `*%`. Blocks nest.
pub struct Blocks(FxHashMap<usize, usize>);

impl Blocks {
    pub fn spans(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.0.iter().map(|(&start, &end)| start..end)
    }

    /// The length of the comment that starts at this `position` of their `text`.
    pub fn length_at(&self, text: &[u8], position: usize) -> Result<usize> {
        match self.0.get(&position) {
            Some(&end) if is_ambiguous(&text[position..end]) => {
                let message = "expected the `*%` that closes this comment on a line that does not start with \
                               `%`; as it is, the lines between may be meant to count";
                Err(Error::Malformed { line: line_after(&text[..position]), message: message.into() })
            }
            Some(&end) => Ok(end - position),
            None => Ok(text[position..].iter().take_while(|&&byte| !is_line_break(byte)).count()),
        }
    }
}

pub fn block_comments(text: &[u8]) -> Blocks {
    let mut ends = FxHashMap::default();
    let mut open = Vec::new();
    let mut position = 0;
    while position < text.len() {
        if text[position..].starts_with(b"%*") {
            open.push(position);
            position += 2;
        } else if text[position..].starts_with(b"*%")
            && let Some(start) = open.pop()
        {
            position += 2;
            ends.insert(start, position);
        } else {
            position += 1;
        }
    }
    Blocks(ends)
}

/// Whether `block` could as well be two comment lines with entries between them.
fn is_ambiguous(block: &[u8]) -> bool {
    let mut lines = block.split(|&byte| is_line_break(byte)).map(<[u8]>::trim_ascii);
    let ends_in_comment_line = lines.next_back().is_some_and(|last| last.starts_with(b"%"));
    ends_in_comment_line && lines.any(|line| !line.is_empty() && !line.starts_with(b"%"))
}
