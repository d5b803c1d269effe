//! A cursor over the white-space separated fields that all our input formats consist of.
//!
//! Each method takes a description of what it expects, which becomes the error message.

use std::fmt::Display;
use std::ops::RangeInclusive;

use nom::bytes::complete::{take, take_till};
use nom::character::complete::i64 as integer;
use nom::{IResult, Parser};

use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a [u8],
    rest: &'a [u8],
    /// Whether `text` was cut at the end of a line, and the input goes on.
    is_line: bool,
}

/// The number of the line on which the byte after `text` stands. A line ends with LF, CR LF or CR.
pub(super) fn line_after(text: &[u8]) -> u64 {
    let breaks = text.iter().filter(|&&byte| is_line_break(byte)).count();
    let pairs = text.windows(2).filter(|pair| pair == b"\r\n").count();
    (1 + breaks - pairs) as u64
}

/// The line of each of the ascending `positions` in `text`. None may lie within a line's end.
pub fn lines_at(text: &[u8], positions: impl Iterator<Item = usize>) -> Vec<u64> {
    let (mut line, mut done) = (1, 0);
    let line_at = |position: usize| {
        line += line_after(&text[std::mem::replace(&mut done, position)..position]) - 1;
        line
    };
    positions.map(line_at).collect()
}

pub(super) fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Nearly every field is a few digits, and reading those without nom's checks makes a small count 2% faster.
#[inline(always)]
fn short_number(text: &[u8]) -> Option<(&[u8], i64)> {
    let mut value = 0;
    let mut length = 0;
    while let Some(digit @ b'0'..=b'9') = text.get(length) {
        if length == 18 {
            return None;
        }
        value = 10 * value + i64::from(digit - b'0');
        length += 1;
    }
    if length == 0 { None } else { Some((&text[length..], value)) }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Scanner { text, rest: text, is_line: false }
    }

    /// The current line. Takes time in proportion to the text before it, so it is for errors only.
    pub fn line(&self) -> u64 {
        line_after(&self.text[..self.position()])
    }

    /// The number of bytes that it has read.
    pub fn position(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::Malformed { line: self.line(), message: message.into() }
    }

    /// An error that sets `what` beside the next field.
    #[cold]
    pub fn expected(&self, what: impl Display) -> Error {
        let mut ahead = *self;
        let word = ahead.word();
        if word.is_empty() && self.is_line {
            return self.fault(format!("expected {what} before the end of the line"));
        } else if word.is_empty() {
            return self.fault(format!("expected {what}, but the input ends here; is it cut off?"));
        }
        let shown = String::from_utf8_lossy(&word[..word.len().min(40)]);
        ahead.fault(format!("expected {what}, found `{}`", shown.escape_debug()))
    }

    pub fn skip_space(&mut self) {
        self.rest = self.rest.trim_ascii_start();
    }

    /// Skips the lines that start with `c`, as the DIMACS formats have them.
    pub(crate) fn skip_comments(&mut self) {
        while self.peek() == Some(b'c') {
            self.skip_space();
            self.rest_of_line();
        }
    }

    pub fn at_end(&self) -> bool {
        self.rest.trim_ascii_start().is_empty()
    }

    /// Whether only blanks are left on the current line.
    pub fn at_line_end(&self) -> bool {
        let mut bytes = self.rest.iter().copied();
        bytes.find(|&byte| is_line_break(byte) || !byte.is_ascii_whitespace()).is_none_or(is_line_break)
    }

    /// The first byte of the next field.
    pub fn peek(&self) -> Option<u8> {
        self.rest.trim_ascii_start().first().copied()
    }

    /// The next field, which is empty at the end of the text.
    pub fn word(&mut self) -> &'a [u8] {
        self.skip_space();
        self.parse(take_till(|byte: u8| byte.is_ascii_whitespace())).unwrap_or_default()
    }

    /// The next field, which is not consumed.
    pub fn peek_word(&self) -> &'a [u8] {
        let mut ahead = *self;
        ahead.word()
    }

    /// Consumes the next field if it is `keyword`.
    pub fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.word() == keyword.as_bytes();
        if found {
            *self = ahead;
        }
        found
    }

    pub fn keyword(&mut self, keyword: &str) -> Result<()> {
        if self.accept(keyword) { Ok(()) } else { Err(self.expected(format_args!("`{keyword}`"))) }
    }

    /// The next field as a number within `range`.
    #[inline(always)]
    pub fn number(&mut self, range: RangeInclusive<i64>, what: &str) -> Result<i64> {
        let field = self.rest.trim_ascii_start();
        let parsed: IResult<&[u8], i64, ()> = short_number(field).map_or_else(|| integer(field), Ok);
        match parsed {
            Ok((rest, value))
                if range.contains(&value) && rest.first().is_none_or(u8::is_ascii_whitespace) =>
            {
                self.rest = rest;
                Ok(value)
            }
            _ => Err(self.expected(format_args!("{what} ({} to {})", range.start(), range.end()))),
        }
    }

    /// The next field as a length or another number from 0 to 2^31 - 1.
    #[inline]
    pub fn size(&mut self, what: &str) -> Result<usize> {
        Ok(self.number(0..=i32::MAX.into(), what)? as usize)
    }

    /// All that is not consumed yet.
    pub fn remaining(&self) -> &'a [u8] {
        self.rest
    }

    /// The next `count` bytes, whatever they are.
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.parse(take(count))
    }

    /// What is left of the current line, without the blanks around it.
    pub(crate) fn rest_of_line(&mut self) -> &'a [u8] {
        self.parse(take_till(is_line_break)).unwrap_or_default().trim_ascii()
    }

    /// Consumes the line from the next field on, and returns a scanner that cannot read beyond it.
    pub fn take_line(&mut self) -> Scanner<'a> {
        self.skip_space();
        let start = self.text.len() - self.rest.len();
        self.rest_of_line();
        let text = &self.text[..self.text.len() - self.rest.len()];
        Scanner { text, rest: &text[start..], is_line: true }
    }

    /// A scanner of the text from here to where `later` is, which is a copy that has read on.
    pub fn up_to(&self, later: &Scanner<'a>) -> Scanner<'a> {
        let text = &self.text[..self.text.len() - later.rest.len()];
        Scanner { text, rest: &text[self.text.len() - self.rest.len()..], is_line: true }
    }

    fn parse<T>(&mut self, mut parser: impl Parser<&'a [u8], Output = T, Error = ()>) -> Option<T> {
        let (rest, value) = parser.parse(self.rest).ok()?;
        self.rest = rest;
        Some(value)
    }
}
