//! A text as words between white space.

use std::ops::RangeInclusive;

use crate::{NotChecked, Result};

/// The numbers of both formats have 32 bits with their sign.
pub const MIN: i64 = i32::MIN as i64;
pub const MAX: i64 = i32::MAX as i64;

pub struct Words<'a> {
    text: &'a [u8],
    rest: &'a [u8],
    pub numbers_read: usize,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Words { text, rest: text, numbers_read: 0 }
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// The next word, which stays unread.
    fn peek(&mut self) -> &'a [u8] {
        self.rest = self.rest.trim_ascii_start();
        self.rest.split(u8::is_ascii_whitespace).next().unwrap_or_default()
    }

    pub fn is_at_end(&mut self) -> bool {
        self.peek().is_empty()
    }

    /// Reads `word` if it is next.
    pub fn accept(&mut self, word: &str) -> bool {
        let is_next = self.peek() == word.as_bytes();
        if is_next {
            self.take(word.len());
        }
        is_next
    }

    pub fn number(&mut self, range: RangeInclusive<i64>, what: &str) -> Result<i64> {
        let word = self.peek();
        let number = str::from_utf8(word).ok().and_then(|digits| digits.parse().ok());
        let number = number.filter(|number| range.contains(number)).ok_or_else(|| self.expected(what))?;
        self.take(word.len());
        self.numbers_read += 1;
        Ok(number)
    }

    pub fn natural(&mut self, what: &str) -> Result<u64> {
        Ok(self.number(0..=MAX, what)?.unsigned_abs())
    }

    /// Passes over a length, one blank, and that many bytes.
    pub fn skip_name(&mut self) -> Result<()> {
        let length = 1 + self.natural("the length of a name")? as usize;
        if length > self.rest.len() {
            return Err(self.expected("a name"));
        }
        self.take(length);
        Ok(())
    }

    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let length = self.rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(self.rest.len());
        self.take(length).trim_ascii()
    }

    pub fn expected(&self, what: &str) -> NotChecked {
        let done = &self.text[..self.text.len() - self.rest.len()];
        let line = done.split(|&byte| byte == b'\n').count();
        NotChecked::Malformed(format!("line {line}: expected {what}"))
    }
}
