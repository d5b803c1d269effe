//! The file of weights.
//!
//! An entry ends with a full stop, or with its line unless that ends with a semicolon. Whatever else follows the number is the name, so text that
//! was meant otherwise makes a name that no program shows, and is refused when the weights are used.

use std::io::Read;

use engines::read::{Nesting, Scanner, blank_comments, fraction, read_text};

use super::Weights;
use crate::{Assumption, Fraction, Result};

pub(super) fn read_weights(input: impl Read) -> Result<Weights> {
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
    let mut weights = Weights::default();
    while !scanner.at_end() {
        let mut line = take_lines_of_entry(&mut scanner);
        while !line.at_end() {
            line.skip_space();
            let start = line;
            weights.merge(entry(&mut line)?).map_err(|error| start.fault(error.to_string()))?;
        }
    }
    Ok(weights)
}

/// Takes a line, and the next ones as long as a semicolon ends one and a probability starts the next.
fn take_lines_of_entry<'a>(scanner: &mut Scanner<'a>) -> Scanner<'a> {
    scanner.skip_space();
    let start = *scanner;
    while scanner.take_line().remaining().trim_ascii_end().ends_with(b";")
        && further_option(scanner.remaining()).is_some()
    {}
    start.up_to(scanner)
}

/// Reads `W a`, `W not a`, `P::a` or `P::a; Q::b`.
fn entry(line: &mut Scanner<'_>) -> Result<Weights> {
    let start = *line;
    let text = line.bytes(entry_length(line.remaining())).unwrap_or_default().trim_ascii();
    let (weight, rest) = number_and_rest(text)
        .ok_or_else(|| start.expected("a weight such as 0.25, 1e-3 or 1/3, with a point for decimals"))?;
    let rest = rest.strip_suffix(b".").unwrap_or(rest).trim_ascii();
    let mut weights = Weights::default();
    if let Some(names) = rest.strip_prefix(b"::") {
        let mut options = options(weight, names);
        if options.len() > 1 {
            weights
                .add_alternatives(options)
                .map_err(|_| start.expected("probabilities that add up to at most 1"))?;
        } else if let Some((name, probability)) = options.pop() {
            weights
                .add_probability(name, probability)
                .map_err(|_| start.expected("a probability from 0 to 1"))?;
        }
    } else {
        weights.add(Assumption::parse(rest), weight);
    }
    if weights.names().any(<[u8]>::is_empty) {
        return Err(start.fault("expected an atom after the weight"));
    }
    Ok(weights)
}

/// The names with their probabilities in `a; Q::b`, where `a` has the `first`. A semicolon that no probability
/// follows is part of a name.
fn options(first: Fraction, text: &[u8]) -> Vec<(Vec<u8>, Fraction)> {
    let mut options = vec![(Vec::new(), first)];
    let (mut nesting, mut rest) = (Nesting::default(), text);
    while let Some((&byte, after)) = rest.split_first() {
        nesting.step(byte);
        rest = after;
        if byte == b';'
            && nesting.is_closed()
            && let Some((probability, more)) = further_option(after)
        {
            options.push((Vec::new(), probability));
            rest = more;
        } else if let Some((name, _)) = options.last_mut() {
            name.push(byte);
        }
    }
    options.into_iter().map(|(name, probability)| (name.trim_ascii().to_vec(), probability)).collect()
}

/// The probability and what follows the colons, if `text` starts with `P::`.
fn further_option(text: &[u8]) -> Option<(Fraction, &[u8])> {
    let (probability, rest) = number_and_rest(text.trim_ascii_start())?;
    Some((probability, rest.trim_ascii_start().strip_prefix(b"::")?))
}

fn number_and_rest(text: &[u8]) -> Option<(Fraction, &[u8])> {
    let number = leading_number(text);
    Some((fraction(number)?, &text[number.len()..]))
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
