//! The atoms and terms that a ground probabilistic program has beside the user's. No question shows one.
//!
//! Pickles of the Python package hold ground programs, so later releases must go on reading these.
//!
//! A *clause* below is the tuple of a file's number, a line, and a number that no other clause has.

pub(crate) use engines::read::lexer::unquoted;
use engines::read::split_terms;

/// All of their names start with this, and so does the disguise of hidden atoms.
pub(crate) const PREFIX: &str = "_aspcount_";

/// Its arguments are a file's number and its name.
pub(crate) const FILE: &str = "_aspcount_file";
/// The clause, its variables, the number of the head, the pieces of the probability's text, and that head.
/// Here and below, ProbLog's grounder writes an atom as a string, since gringo's terms have no lists or quotes.
pub(crate) const CHOICE: &str = "_aspcount_choice";
/// The clause, the atom, and `true` or `false`.
pub(crate) const QUERY: &str = "_aspcount_query";
pub(crate) const EVIDENCE: &str = "_aspcount_evidence";
/// It is shown if there is a query, even one that comes to no atom.
pub(crate) const ASKS: &str = "_aspcount_asks";
/// The clause of a rule for evidence and its variables. It holds when the body does.
pub(crate) const GIVEN: &str = "_aspcount_given";
/// A text that a question has named, and one of the atoms that it stands for in ProbLog's language.
pub(crate) const INSTANCE: &str = "_aspcount_instance";
/// It is shown if the program has no probability, so that its queries and its evidence are facts until it is weighed.
pub(crate) const DORMANT: &str = "_aspcount_dormant";
/// A decimal or a fraction, and a name that needs quotes, each with its text as a string. Only pickles of release 0.3.0 have them.
const NUMBER: &str = "_aspcount_number";
const QUOTED: &str = "_aspcount_quoted";

/// `text` as a string of gringo's language.
pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// The atom that an argument of a helper stands for.
pub(crate) fn atom_in(argument: &[u8]) -> Vec<u8> {
    unquoted(argument).map_or_else(|| argument.to_vec(), |(atom, _)| atom)
}

/// The arguments of a ground `term`, which may be a tuple.
pub(crate) fn arguments(term: &[u8]) -> Vec<&[u8]> {
    let inside =
        term.iter().position(|&byte| byte == b'(').and_then(|start| term[start + 1..].strip_suffix(b")"));
    let mut arguments =
        inside.and_then(|inside| split_terms(inside, |byte| byte == b',')).unwrap_or_default();
    arguments.retain(|argument| !argument.is_empty());
    arguments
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
