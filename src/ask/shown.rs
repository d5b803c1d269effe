//! The names that a program shows, and the literals behind them.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use encoding_rs::mem::{decode_latin1, encode_latin1_lossy, is_str_latin1};
use engines::Program;
use engines::program::Output;
use engines::read::{Nesting, Signature, escaped};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::probabilistic::Pattern;
use crate::{Body, Error, Head, Literal, Result};

/// Something for each name, in the order in which the program first shows them.
pub(super) type ByName<T> = IndexMap<Vec<u8>, T, FxBuildHasher>;

/// The conditions under which each name is shown.
pub(super) fn conditions<'a>(outputs: impl Iterator<Item = Output<'a>>) -> ByName<Vec<&'a [Literal]>> {
    let mut conditions = ByName::<Vec<_>>::default();
    for output in outputs {
        let of_name = conditions.entry(output.name.to_vec()).or_default();
        // A hidden atom can get its name twice, from the sources and from clingo's module.
        if of_name.last() != Some(&output.condition) {
            of_name.push(output.condition);
        }
    }
    conditions
}

/// The conditions of the shown names, and then of the hidden ones that are not shown too.
pub(super) fn named_conditions(program: &Program) -> ByName<Vec<&[Literal]>> {
    let mut named = conditions(program.outputs());
    for (name, conditions) in conditions(program.hidden_outputs()) {
        named.entry(name).or_insert(conditions);
    }
    named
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
    Ok(&names[position(names, name)?])
}

/// Where [`find`] finds it.
pub(super) fn position<T>(names: &ByName<T>, name: &[u8]) -> Result<usize> {
    exact_position(names, name).ok_or_else(|| unknown(names, name))
}

/// The same without looking for names that are near.
pub(super) fn exact_position<T>(names: &ByName<T>, name: &[u8]) -> Option<usize> {
    names.get_index_of(name).or_else(|| {
        let compact = compact(name);
        let spellings = [escaped(&compact), recoded(&compact)];
        [compact].iter().chain(spellings.iter().flatten()).find_map(|spelling| names.get_index_of(spelling))
    })
}

/// Where the names are that `pattern` stands for. It is a name, a signature such as `p/1`, an atom with
/// variables, or numbers such as `1-40,52`.
pub(super) fn positions<T>(names: &ByName<T>, pattern: &[u8]) -> Result<Vec<usize>> {
    if let Some(found) = names.get_index_of(pattern) {
        Ok(vec![found])
    } else if let Some(signature) = Signature::parse(pattern) {
        let fitting = names.keys().enumerate().filter(|(_, name)| Signature::of(name) == Some(signature));
        let found: Vec<usize> = fitting.map(|(index, _)| index).collect();
        if found.is_empty() {
            let Signature { predicate, arity } = signature;
            return Err(Error::Options(format!(
                "no atom has the signature `{predicate}/{arity}`; {WHY_UNKNOWN}"
            )));
        }
        Ok(found)
    } else if let Some(ranges) = ranges(pattern) {
        ranges.into_iter().flatten().map(|number| position(names, number.to_string().as_bytes())).collect()
    } else if let Some(open) = Pattern::parse(pattern).filter(Pattern::has_variables) {
        let found: Vec<usize> =
            names.keys().enumerate().filter(|(_, name)| open.matches(name)).map(|(index, _)| index).collect();
        if found.is_empty() { Err(unknown(names, pattern)) } else { Ok(found) }
    } else {
        Ok(vec![position(names, pattern)?])
    }
}

fn ranges(text: &[u8]) -> Option<Vec<RangeInclusive<u32>>> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        Some(first.trim().parse().ok()?..=last.trim().parse().ok()?).filter(|range| !range.is_empty())
    };
    std::str::from_utf8(text).ok()?.split(',').map(range).collect()
}

const WHY_UNKNOWN: &str = "is it never derivable, or hidden by #show? In a ground or compiled program only shown atoms \
    have names, so give aspcount the sources, or add a #show";

fn unknown<T>(names: &ByName<T>, name: &[u8]) -> Error {
    let wanted = String::from_utf8_lossy(name);
    let mut near = Vec::new();
    // The distance takes quadratic time, so only short names of about the same length are compared.
    for known in names.keys().filter(|known| known.len().abs_diff(name.len()) <= 8 && known.len() <= 400) {
        let known = String::from_utf8_lossy(known);
        let distance = strsim::osa_distance(&wanted, &known);
        if distance <= 1 + name.len() / 3 {
            near.push((distance, known));
        }
    }
    near.sort();
    let near: Vec<String> = near.iter().take(3).map(|(_, known)| format!("`{known}`")).collect();
    let hint =
        if near.is_empty() { WHY_UNKNOWN.into() } else { format!("did you mean {}?", near.join(" or ")) };
    Error::Options(format!("`{wanted}` is not a shown atom; {hint}"))
}

/// What all spellings that [`find`] takes for one name have in common.
pub(super) fn normal_name(name: &[u8]) -> Vec<u8> {
    let mut name = compact(name);
    // From UTF-8 to Latin-1 only, which is the direction that shortens a name.
    while let Some(other) = recoded(&name)
        && other.len() < name.len()
    {
        name = other;
    }
    name
}

/// `name` without the blanks that a grounder leaves out. Those in strings stay, and so does one between two
/// words: `p(1 2)` is not `p(12)`.
fn compact(name: &[u8]) -> Vec<u8> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    let mut nesting = Nesting::default();
    let mut compact = Vec::new();
    for (position, &byte) in name.iter().enumerate() {
        nesting.step(byte);
        let parts_words =
            compact.last().is_some_and(is_in_word) && name.get(position + 1).is_some_and(is_in_word);
        if !byte.is_ascii_whitespace() || nesting.in_string() || parts_words {
            compact.push(byte);
        }
    }
    compact
}

/// UTF-8 as Latin-1 if it has that form, and anything else, taken for Latin-1, as UTF-8.
fn recoded(name: &[u8]) -> Option<Vec<u8>> {
    match std::str::from_utf8(name) {
        Ok(text) => is_str_latin1(text).then(|| encode_latin1_lossy(text).into_owned()),
        Err(_) => Some(decode_latin1(name).into_owned().into()),
    }
}
