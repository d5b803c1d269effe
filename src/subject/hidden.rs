//! Gets names for atoms that `#show` hides, by one more source that shows them under a disguise.
//!
//! Only predicates and their arities go into that source, and only if they are identifiers. So a user's text never
//! becomes code, and a constant cannot change it.

use std::collections::BTreeSet;

use engines::Program;
use engines::program::Output;
use engines::read::Signature;
use rustc_hash::FxHashSet;

use super::Sources;

/// What a disguised name starts with. Its predicate follows, then a quote, and its arguments.
const DISGUISE: &str = "_aspcount_hidden(\"";

/// Statements that show a term for each true atom of `signature`. `term` gets such an atom with variables as its arguments.
pub(super) fn show_each_atom(signature: Signature<'_>, term: impl Fn(&str) -> String) -> String {
    let Signature { predicate, arity } = signature;
    let variables: Vec<String> = (0..arity).map(|position| format!("X{position}")).collect();
    let atom = if arity == 0 { predicate.into() } else { format!("{predicate}({})", variables.join(",")) };
    format!("#defined {predicate}/{arity}. #show {} : {atom}.\n", term(&atom))
}

impl Sources {
    /// Statements that give names to all atoms with the predicate of one of `names`, which are atoms or signatures
    /// such as `p/1`. They show nothing more in a [`Subject`](crate::Subject), but its questions can use the names.
    pub fn naming(names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
        let names: Vec<_> = names.into_iter().collect();
        let signature = |name| Signature::parse(name).or_else(|| Signature::of(name));
        let signatures: BTreeSet<_> = names.iter().map(AsRef::as_ref).filter_map(signature).collect();
        let disguised =
            |atom: &str| String::from_utf8_lossy(&Sources::disguise(atom.as_bytes())).into_owned();
        signatures.into_iter().map(|signature| show_each_atom(signature, disguised)).collect()
    }

    /// What those statements make a grounder show for `atom`.
    pub fn disguise(atom: &[u8]) -> Vec<u8> {
        match atom.iter().position(|&byte| byte == b'(') {
            Some(end) => [DISGUISE.as_bytes(), &atom[..end], b"\",", &atom[end + 1..]].concat(),
            None => [DISGUISE.as_bytes(), atom, b"\")"].concat(),
        }
    }
}

/// Turns the disguised outputs into hidden names.
pub(super) fn undisguise(program: &mut Program) {
    if program.outputs().any(|output| output.name.starts_with(DISGUISE.as_bytes())) {
        // clingo answers a second statement for the same atom with a further condition, which never holds.
        let mut seen = FxHashSet::default();
        program.rename_outputs(|Output { name, .. }, _| {
            (!name.starts_with(DISGUISE.as_bytes()) || seen.insert(name.to_vec())).then(|| name.to_vec())
        });
        program.hide_outputs(atom_behind);
    }
}

fn atom_behind(shown: &[u8]) -> Option<Vec<u8>> {
    let rest = shown.strip_prefix(DISGUISE.as_bytes())?;
    let (predicate, rest) = rest.split_at(rest.iter().position(|&byte| byte == b'"')?);
    Some(match rest.strip_prefix(b"\",") {
        Some(arguments) => [predicate, b"(", arguments].concat(),
        None => predicate.to_vec(),
    })
}
