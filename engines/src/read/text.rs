//! The one place where bytes become text: undoes compression, byte-order marks and UTF-16.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};

use crate::{Error, Limit, Result};

/// The most text that one input may hold, after decompression.
const MAX_BYTES: u64 = 4 << 30;

/// All of `input` as bytes in which ASCII stands for itself.
pub fn read_text(input: impl Read) -> Result<Vec<u8>> {
    read_text_until(input, |_| false)
}

/// Like [`read_text`], but stops early once the text so far `is_enough`.
pub(super) fn read_text_until(input: impl Read, is_enough: fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    read_at_most(input, MAX_BYTES, is_enough).and_then(to_narrow)
}

pub fn read_at_most(mut input: impl Read, limit: u64, is_enough: fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    let mut magic = Vec::new();
    input.by_ref().take(6).read_to_end(&mut magic)?;
    let mut source = WatchedInput { inner: Cursor::new(magic.clone()).chain(input), failed: false };
    let (compression, reader): (&str, Box<dyn Read>) = match magic[..] {
        [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(&mut source))),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
            ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(&mut source)))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0] => {
            ("xz", Box::new(lzma_rust2::XzReader::new(io::BufReader::new(&mut source), true)))
        }
        _ => ("plain", Box::new(&mut source)),
    };
    let mut text = Vec::new();
    let outcome = read_in_rounds(reader.take(limit + 1), &mut text, is_enough);
    match outcome {
        Ok(()) if text.len() as u64 > limit => {
            Err(Error::limit(Limit::Size, format!("the input holds more than {limit} bytes of text")))
        }
        Ok(()) => Ok(text),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            Err(Error::limit(Limit::Memory, "the input does not fit in memory"))
        }
        Err(error) if source.failed => Err(error.into()),
        Err(error) => Err(fault_after(&text, format!("expected more {compression} data: {error}"))),
    }
}

/// Each round quadruples the text, so that looking at all of it after each takes linear time.
fn read_in_rounds(mut reader: impl Read, text: &mut Vec<u8>, is_enough: fn(&[u8]) -> bool) -> io::Result<()> {
    loop {
        let wanted = (3 * text.len()).max(1 << 16);
        let size = reader.by_ref().take(wanted as u64).read_to_end(text)?;
        if size < wanted || is_enough(text) {
            return Ok(());
        }
    }
}

/// Remembers whether an error came from the input itself, and not from a decoder on top of it.
struct WatchedInput<R> {
    inner: R,
    failed: bool,
}

impl<R: Read> Read for WatchedInput<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.inner.read(buffer);
        self.failed = outcome.is_err();
        outcome
    }
}

/// Strips a byte-order mark, and turns UTF-16 into UTF-8.
fn to_narrow(mut text: Vec<u8>) -> Result<Vec<u8>> {
    match Encoding::for_bom(&text) {
        Some((encoding, mark)) if encoding == UTF_8 => _ = text.drain(..mark),
        Some((encoding, mark)) => {
            let narrow = encoding.decode_without_bom_handling_and_without_replacement(&text[mark..]);
            text =
                narrow.ok_or_else(|| fault_after(b"", "expected valid UTF-16".into()))?.into_owned().into();
        }
        // Every format starts with ASCII.
        None if text.iter().take(2).any(|&byte| byte == 0) => {
            let message = "this is binary data, or UTF-16 without a byte-order mark; save it as UTF-8";
            return Err(fault_after(b"", message.into()));
        }
        None => {}
    }
    Ok(text)
}

fn fault_after(text: &[u8], message: String) -> Error {
    Error::Malformed { line: super::scanner::line_after(text), message }
}
