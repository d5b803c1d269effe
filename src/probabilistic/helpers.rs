//! The atoms and terms that a rewritten program has beside the user's. No question shows one.
//!
//! Pickles of the Python package hold ground programs, so later releases must go on reading these.
//!
//! A *clause* below is the tuple of a file's number, a line, and a number that no other clause has.

use crate::read::split_terms;

/// All of their names start with this, and so does the disguise of hidden atoms.
pub(crate) const PREFIX: &str = "_aspcount_";

/// Its arguments are a file's number and its name.
pub(crate) const FILE: &str = "_aspcount_file";
/// The clause, its variables, the number of the head, the pieces of the probability's text, and that head.
pub(crate) const CHOICE: &str = "_aspcount_choice";
/// The clause, the atom, and `true` or `false`.
pub(crate) const QUERY: &str = "_aspcount_query";
pub(crate) const EVIDENCE: &str = "_aspcount_evidence";
/// It is shown if there is a query, even one that comes to no atom.
pub(crate) const ASKS: &str = "_aspcount_asks";
/// The clause of a rule for evidence and its variables. It holds when the body does.
pub(crate) const GIVEN: &str = "_aspcount_given";
/// A recursive clause that has computed a number beyond [`GREATEST_COMPUTED`].
pub(crate) const UNBOUNDED: &str = "_aspcount_unbounded";
/// Followed by a number, the predicate for what one negation is about.
pub(super) const NEGATED: &str = "_aspcount_negated";
/// A decimal or a fraction, and a name that needs quotes, each with its text as a string.
pub(super) const NUMBER: &str = "_aspcount_number";
pub(crate) const QUOTED: &str = "_aspcount_quoted";

/// A grounder takes about a second to count this far.
pub(crate) const GREATEST_COMPUTED: u32 = 100_000;

/// The arguments of a ground `term`, which may be a tuple.
pub(crate) fn arguments(term: &[u8]) -> Vec<&[u8]> {
    let inside =
        term.iter().position(|&byte| byte == b'(').and_then(|start| term[start + 1..].strip_suffix(b")"));
    let mut arguments =
        inside.and_then(|inside| split_terms(inside, |byte| byte == b',')).unwrap_or_default();
    arguments.retain(|argument| !argument.is_empty());
    arguments
}

/// The contents of the string with which `text` starts, and what follows it.
pub(crate) fn unquoted(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let (mut contents, mut rest) = (Vec::new(), text.strip_prefix(b"\"")?);
    loop {
        let (byte, after) = match rest {
            [] => return None,
            [b'"', after @ ..] => return Some((contents, after)),
            [b'\\', b'n', after @ ..] => (b'\n', after),
            [b'\\', byte, after @ ..] | [byte, after @ ..] => (*byte, after),
        };
        contents.push(byte);
        rest = after;
    }
}

/// `text` with its decimals, fractions and quoted names as the user has written them.
pub(crate) fn restored(text: &[u8]) -> Vec<u8> {
    let (mut plain, mut rest) = (Vec::with_capacity(text.len()), text);
    while let Some((&byte, after)) = rest.split_first() {
        let wrapped = |helper: &str| {
            let (contents, after) = unquoted(rest.strip_prefix(helper.as_bytes())?.strip_prefix(b"(")?)?;
            Some((contents, after.strip_prefix(b")")?))
        };
        rest = if let Some((number, after)) = wrapped(NUMBER) {
            plain.extend(number);
            after
        } else if let Some((name, after)) = wrapped(QUOTED) {
            plain.extend([b"'", &name[..], b"'"].concat());
            after
        } else {
            plain.push(byte);
            after
        };
    }
    plain
}
