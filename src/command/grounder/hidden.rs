//! Gets names for atoms that `#show` hides, by one more source that shows them under a disguise.
//!
//! Only predicates and their arities go into that source, and only if they are identifiers. So a user's text never
//! becomes code, and `--const` cannot change it.

use std::collections::BTreeSet;

/// What a disguised name starts with. Its predicate follows, then a quote, and its arguments.
const DISGUISE: &str = "_aspcount_hidden(\"";

/// A source that shows all atoms with the predicate of one of `names`. It is empty if there is none.
pub fn source<'n>(names: impl Iterator<Item = &'n [u8]>) -> String {
    let mut source = String::new();
    for (predicate, arity) in names.filter_map(signature).collect::<BTreeSet<_>>() {
        let variables: String = (0..arity).map(|position| format!(",X{position}")).collect();
        let atom =
            if arity == 0 { predicate.to_owned() } else { format!("{predicate}({})", &variables[1..]) };
        source +=
            &format!("#defined {predicate}/{arity}. #show {DISGUISE}{predicate}\"{variables}) : {atom}.\n");
    }
    source
}

/// The name of the atom, if `shown` is the disguise of one.
pub fn undisguise(shown: &[u8]) -> Option<Vec<u8>> {
    let rest = shown.strip_prefix(DISGUISE.as_bytes())?;
    let (predicate, rest) = rest.split_at(rest.iter().position(|&byte| byte == b'"')?);
    Some(match rest.strip_prefix(b"\",") {
        Some(arguments) => [predicate, b"(", arguments].concat(),
        None => predicate.to_vec(),
    })
}

/// The predicate and the arity of `name`, if it looks like an atom.
fn signature(name: &[u8]) -> Option<(&str, usize)> {
    let (predicate, arguments) =
        name.split_at(name.iter().position(|&byte| byte == b'(').unwrap_or(name.len()));
    let predicate = std::str::from_utf8(predicate).ok()?.trim();
    let word = predicate.strip_prefix('-').unwrap_or(predicate).trim_start_matches('_');
    let is_identifier = word.starts_with(|first: char| first.is_ascii_lowercase())
        && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_'".contains(letter))
        && word != "not";
    if !is_identifier {
        return None;
    }
    let (mut arity, mut depth, mut in_string) = (usize::from(!arguments.is_empty()), 0, false);
    let mut bytes = arguments.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => _ = bytes.next(),
            _ if in_string => {}
            b'(' => depth += 1,
            b')' => depth -= 1,
            b',' if depth == 1 => arity += 1,
            _ => {}
        }
    }
    Some((predicate, arity))
}
