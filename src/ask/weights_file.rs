//! The file of weights.
//!
//! An entry ends with its line, or with a full stop. Whatever else follows the number is the name, so text that
//! was meant otherwise makes a name that no program shows, and is refused when the weights are used.

use std::io::Read;

use num_traits::One;
use rustc_hash::FxHashSet;

use super::shown::normal_name;
use crate::read::{Nesting, Scanner, blank_comments, fraction, is_probability, read_text};
use crate::{Assumption, Fraction, Result};

pub(super) fn read_weights(input: impl Read) -> Result<Vec<(Assumption, Fraction)>> {
    let mut text = read_text(input)?;
    if text.trim_ascii().is_empty() {
        return Err(Scanner::new(&text).expected("a weight"));
    }
    blank_comments(&mut text)?;
    let mut scanner = Scanner::new(&text);
    if scanner.accept("aspcount") {
        scanner.keyword("weights")?;
        scanner.number(1..=1, "the version of the format")?;
    }
    let mut weights = Vec::new();
    let mut weighted = FxHashSet::default();
    while !scanner.at_end() {
        let mut line = scanner.take_line();
        while !line.at_end() {
            let start = line;
            for (literal, weight) in entry(&mut line)? {
                if !weighted.insert(Assumption::new(normal_name(literal.name()), literal.holds())) {
                    let name = String::from_utf8_lossy(literal.name());
                    return Err(start.fault(format!(
                        "expected one weight for each literal, but this one has had one: `{name}`"
                    )));
                }
                weights.push((literal, weight));
            }
        }
    }
    Ok(weights)
}

/// Reads `P::a`, which weighs two literals, or `W a` or `W not a`.
fn entry(line: &mut Scanner<'_>) -> Result<Vec<(Assumption, Fraction)>> {
    line.skip_space();
    let start = *line;
    let text = line.bytes(entry_length(line.remaining())).unwrap_or_default().trim_ascii();
    let number = leading_number(text);
    let weight = fraction(number)
        .ok_or_else(|| start.expected("a weight such as 0.25, 1e-3 or 1/3, with a point for decimals"))?;
    let rest = &text[number.len()..];
    let rest = rest.strip_suffix(b".").unwrap_or(rest).trim_ascii();
    let weights = match rest.strip_prefix(b"::").map(<[u8]>::trim_ascii) {
        Some(_) if !is_probability(&weight) => return Err(start.expected("a probability from 0 to 1")),
        Some(name) => vec![
            (Assumption::new(name, false), Fraction::one() - &weight),
            (Assumption::new(name, true), weight),
        ],
        None => vec![(Assumption::parse(rest), weight)],
    };
    if weights.iter().any(|(literal, _)| literal.name().is_empty()) {
        return Err(start.fault("expected an atom after the weight"));
    }
    Ok(weights)
}

/// The field that stands where an entry has its number.
fn leading_number(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == b':' || byte.is_ascii_whitespace()).next().unwrap_or_default()
}

/// The length of the first entry of `line`: up to a full stop that a blank and another number follow. Any other
/// full stop may be part of a name, as in `2 St. Ives`.
fn entry_length(line: &[u8]) -> usize {
    let mut nesting = Nesting::default();
    for position in leading_number(line).len()..line.len() {
        nesting.step(line[position]);
        let after = &line[position + 1..];
        let is_full_stop = line[position] == b'.'
            && nesting.is_closed()
            && after.first().is_some_and(u8::is_ascii_whitespace);
        if is_full_stop && fraction(leading_number(after.trim_ascii_start())).is_some() {
            return position + 1;
        }
    }
    line.len()
}
