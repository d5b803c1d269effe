//! The names that a program shows, and the literals behind them.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::program::Output;
use crate::{Body, Error, Head, Literal, Program, Result};

/// A shown name that must, or must not, be in an answer set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assumption {
    pub(super) name: Vec<u8>,
    pub(super) holds: bool,
}

impl Assumption {
    /// That the answer set shows `name`, or with `holds` false that it does not.
    pub fn new(name: impl AsRef<[u8]>, holds: bool) -> Self {
        Assumption { name: name.as_ref().to_vec(), holds }
    }

    /// The name that this is about.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// Whether the name must be shown, rather than must not.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// Reads `a` or `not a`.
    pub fn parse(text: impl AsRef<[u8]>) -> Self {
        let text = text.as_ref().trim_ascii();
        match text.strip_prefix(b"not").filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace)) {
            Some(name) => Assumption::new(name.trim_ascii(), false),
            None => Assumption::new(text, true),
        }
    }
}

/// Something for each name, in the order in which the program first shows them.
pub(super) type ByName<T> = IndexMap<Vec<u8>, T, FxBuildHasher>;

/// The conditions under which each name is shown.
pub(super) fn conditions<'a>(outputs: impl Iterator<Item = Output<'a>>) -> ByName<Vec<&'a [Literal]>> {
    let mut conditions = ByName::<Vec<_>>::default();
    for output in outputs {
        conditions.entry(output.name.to_vec()).or_default().push(output.condition);
    }
    conditions
}

/// A literal that holds when one of `conditions` does. It may take a new atom of `program`.
pub(super) fn any_of(program: &mut Cow<'_, Program>, conditions: &[&[Literal]]) -> Literal {
    if let [[only]] = conditions {
        return *only;
    }
    let program = program.to_mut();
    let atom = program.add_atom();
    for condition in conditions {
        program.add_rule(Head::Disjunction(&[atom]), Body::All(condition));
    }
    atom.positive()
}

/// Finds `name`, also with other blanks or in another encoding than the grounder's, or says which names are near.
pub(super) fn find<'a, T>(names: &'a ByName<T>, name: &[u8]) -> Result<&'a T> {
    let mut in_string = false;
    let is_significant = |byte: &&u8| {
        in_string ^= **byte == b'"';
        in_string || !byte.is_ascii_whitespace()
    };
    let compact: Vec<u8> = name.iter().filter(is_significant).copied().collect();
    names.get(name).or_else(|| names.get(&compact)).or_else(|| names.get(&recoded(&compact)?)).ok_or_else(
        || {
            let wanted = String::from_utf8_lossy(name);
            let known =
                names.keys().filter(|known| known.len().abs_diff(name.len()) <= 8 && known.len() <= 400);
            let mut near: Vec<(usize, Cow<'_, str>)> = (known.map(|known| String::from_utf8_lossy(known)))
                .map(|known| (strsim::osa_distance(&wanted, &known), known))
                .filter(|(distance, _)| *distance <= 1 + name.len() / 3)
                .collect();
            near.sort();
            let near: Vec<String> = near.iter().take(3).map(|(_, known)| format!("`{known}`")).collect();
            let hint = if near.is_empty() {
                "is it hidden by #show, or never derivable?".into()
            } else {
                format!("did you mean {}?", near.join(" or "))
            };
            Error::Options(format!("`{wanted}` is not a shown atom; {hint}"))
        },
    )
}

/// UTF-8 as Latin-1 if it has that form, and anything else, taken for Latin-1, as UTF-8.
fn recoded(name: &[u8]) -> Option<Vec<u8>> {
    match std::str::from_utf8(name) {
        Ok(text) => text.chars().map(|character| u8::try_from(character).ok()).collect(),
        Err(_) => Some(name.iter().copied().map(char::from).collect::<String>().into_bytes()),
    }
}

/// The name of each atom that is shown by itself.
pub(crate) fn atom_names(program: &Program) -> Vec<Option<String>> {
    let mut names = vec![None; program.atom_count()];
    for Output { name, condition } in program.outputs() {
        if let [literal] = condition
            && literal.is_positive()
        {
            names[literal.atom().index()].get_or_insert_with(|| String::from_utf8_lossy(name).into_owned());
        }
    }
    names
}
