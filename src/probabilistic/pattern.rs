//! An atom that a question names, which may have variables, as `smokes(_)` does.

use std::collections::BTreeMap;

use super::plain::is_small_integer;
use super::statement::atom;
use super::tokens::{Kind, Tree, any, source, split, trees};

/// An atom whose arguments need no evaluation, so that it means the same in both languages.
pub(crate) struct Pattern(Vec<Tree>);

impl Pattern {
    pub(crate) fn parse(text: &[u8]) -> Option<Pattern> {
        let trees = trees(text).ok()?;
        (atom(&trees).is_some() && is_evaluated(&trees)).then_some(Pattern(trees))
    }

    pub(crate) fn has_variables(&self) -> bool {
        any(&self.0, &|tree| tree.kind == Kind::Variable)
    }

    /// Whether `name` is one of its instances.
    pub(crate) fn matches(&self, name: &[u8]) -> bool {
        name.starts_with(self.0[0].text.as_bytes())
            && trees(name).is_ok_and(|name| unify(&self.0, &name, &mut BTreeMap::new()))
    }
}

fn is_evaluated(term: &[Tree]) -> bool {
    let are_evaluated = |group: &Tree| group.is("(") && split(&group.inner, ",").all(is_evaluated);
    match term {
        [only] => {
            matches!(only.kind, Kind::Name | Kind::Variable | Kind::String)
                || is_small_integer(only)
                || only.inner.len() > 1 && are_evaluated(only) && only.inner.iter().any(|tree| tree.is(","))
        }
        [minus, rest @ ..] if minus.is("-") => {
            rest[0].kind != Kind::Variable && !rest[0].is_any(&["-", "0"]) && is_evaluated(rest)
        }
        [name, group] => name.kind == Kind::Name && are_evaluated(group),
        _ => false,
    }
}

/// Whether some `values` for the variables of `pattern`, beside those that they have, make it `term`.
fn unify(pattern: &[Tree], term: &[Tree], values: &mut BTreeMap<String, String>) -> bool {
    match pattern {
        [variable] if variable.is("_") => true,
        [variable] if variable.kind == Kind::Variable => {
            *values.entry(variable.text.clone()).or_insert_with(|| source(term)) == source(term)
        }
        _ => {
            let mut is_alike = |(ours, theirs): (&Tree, &Tree)| {
                let [our_arguments, their_arguments] =
                    [ours, theirs].map(|tree| split(&tree.inner, ",").collect::<Vec<_>>());
                (ours.kind, &ours.text, our_arguments.len())
                    == (theirs.kind, &theirs.text, their_arguments.len())
                    && our_arguments
                        .into_iter()
                        .zip(their_arguments)
                        .all(|(ours, theirs)| unify(ours, theirs, values))
            };
            pattern.len() == term.len() && pattern.iter().zip(term).all(&mut is_alike)
        }
    }
}
