//! The predicate and the arity of an atom.

use super::lexer::code;

/// What `p/2` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signature<'n> {
    /// An identifier, perhaps after a minus.
    pub predicate: &'n str,
    pub arity: usize,
}

/// No grounder's atom has more arguments, and a source with so many variables is still short.
const MOST_ARGUMENTS: usize = 10_000;

impl<'n> Signature<'n> {
    /// Reads `p/2`.
    pub fn parse(text: &'n [u8]) -> Option<Self> {
        let (predicate, arity) = std::str::from_utf8(text).ok()?.split_once('/')?;
        let arity = arity.trim().parse().ok().filter(|&arity| arity <= MOST_ARGUMENTS)?;
        Some(Signature { predicate: identifier(predicate)?, arity })
    }

    /// That of `name`, if it looks like an atom.
    pub fn of(name: &'n [u8]) -> Option<Self> {
        let (predicate, arguments) =
            name.split_at(name.iter().position(|&byte| byte == b'(').unwrap_or(name.len()));
        let predicate = identifier(std::str::from_utf8(predicate).ok()?)?;
        let (mut arity, mut depth, mut in_string) = (usize::from(!arguments.is_empty()), 0, false);
        let mut bytes = arguments.iter();
        while let Some(byte) = bytes.next() {
            match byte {
                b'"' => in_string = !in_string,
                b'\\' if in_string => _ = bytes.next(),
                _ if in_string => {}
                b'(' | b'[' => depth += 1,
                b')' | b']' => depth -= 1,
                b',' if depth == 1 => arity += 1,
                _ => {}
            }
        }
        Some(Signature { predicate, arity })
    }

    /// Those of all that could be an atom in `source`: each word outside parentheses,
    /// with each alternative of its arguments.
    pub fn all_in(source: &'n [u8]) -> Vec<Self> {
        let (mut found, mut depth, mut arity) = (Vec::new(), 0usize, 0);
        let mut predicate: Option<&str> = None;
        for token in code(source).map(|token| token.text) {
            match (token, depth) {
                (b"(", 0) => (depth, arity) = (1, 1),
                (b"(", _) => depth += 1,
                (b",", 1) => arity += 1,
                (b";" | b")", 1) => {
                    found.extend(predicate.map(|predicate| Signature { predicate, arity }));
                    (depth, arity) = (usize::from(token == b";"), 1);
                    predicate = predicate.filter(|_| depth == 1);
                }
                (b")", 2..) => depth -= 1,
                (_, 0) => {
                    found.extend(predicate.map(|predicate| Signature { predicate, arity: 0 }));
                    predicate = std::str::from_utf8(token).ok().and_then(identifier);
                }
                _ => {}
            }
        }
        found
    }
}

fn identifier(text: &str) -> Option<&str> {
    let text = text.trim();
    let word = text.strip_prefix('-').unwrap_or(text).trim_start_matches('_');
    let is_identifier = word.starts_with(|first: char| first.is_ascii_lowercase())
        && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_'".contains(letter))
        && text.trim_start_matches('-') != "not";
    is_identifier.then_some(text)
}
