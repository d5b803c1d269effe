//! Atoms and rules in clingo's syntax.

use engines::Program;
use engines::program::{Output, Rule};
use engines::simplify::{Simplified, place_of};
use engines::tables::Names;
use engines::theory::Place;

use crate::{Body, Head, Literal};

/// What an atom without a name is called, before its number.
pub(super) const HIDDEN: &str = "_aux";

/// Longer lists are cut short.
pub(super) const LISTED: usize = 8;

/// A name for each of the first `count` atoms.
pub(super) fn names_of(program: &Program, count: usize) -> Vec<String> {
    let names = atom_names(program).into_iter().chain(std::iter::repeat(None)).take(count);
    names.zip(1..).map(|(name, number)| name.unwrap_or_else(|| format!("{HIDDEN}{number}"))).collect()
}

/// The name of each atom that has one by itself, shown or hidden.
fn atom_names(program: &Program) -> Vec<Option<String>> {
    let mut names = vec![None; program.atom_count()];
    for Output { name, condition } in program.outputs().chain(program.hidden_outputs()) {
        if let [literal] = condition
            && literal.is_positive()
        {
            names[literal.atom().index()].get_or_insert_with(|| String::from_utf8_lossy(name).into_owned());
        }
    }
    names
}

/// `name/arity`.
pub(super) fn predicate(name: &str) -> String {
    match name.split_once('(') {
        None if name.starts_with(HIDDEN) => HIDDEN.into(),
        None => format!("{name}/0"),
        Some((symbol, _)) => format!("{symbol}/{}", arguments(name).len()),
    }
}

pub(super) fn arguments(name: &str) -> Vec<&str> {
    let Some((_, rest)) = name.split_once('(') else { return Vec::new() };
    let (mut depth, mut in_string, mut is_escaped) = (0i64, false, false);
    let separates = |character: char| {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' => depth += 1,
            ')' => depth -= 1,
            ',' => return depth == 0,
            _ => {}
        }
        false
    };
    rest.strip_suffix(')').unwrap_or(rest).split(separates).collect()
}

fn list(mut items: Vec<String>, separator: &str) -> String {
    items.dedup();
    if items.len() > LISTED {
        let more = items.split_off(LISTED).len();
        items.push(format!("... {more} more"));
    }
    items.join(separator)
}

/// `rule` with each atom called what `name` makes of its index.
pub(super) fn rule_text(rule: Rule<'_>, name: impl Fn(usize) -> String) -> String {
    let literal =
        |l: Literal| format!("{}{}", if l.is_positive() { "" } else { "not " }, name(l.atom().index()));
    let atoms = list(rule.head.atoms().iter().map(|atom| name(atom.index())).collect(), "; ");
    let head = if let Head::Choice(_) = rule.head { format!("{{{atoms}}}") } else { atoms };
    let body = match rule.body {
        Body::All(literals) => list(literals.iter().copied().map(literal).collect(), ", "),
        Body::AtLeast(bound, terms) => {
            let term = |&(l, weight): &(Literal, u32)| {
                if weight == 1 { literal(l) } else { format!("{}={weight}", literal(l)) }
            };
            format!("{bound} {{{}}}", list(terms.iter().map(term).collect(), "; "))
        }
    };
    if body.is_empty() && !head.is_empty() {
        format!("{head}.")
    } else {
        format!("{head} :- {body}.").trim_start().into()
    }
}

/// Names for the variables and places of a theory. `simplified` must have kept every atom.
pub(super) fn theory_names(atoms: Vec<String>, rule_count: usize, simplified: &Simplified) -> Names {
    let mut variables: Vec<(String, bool)> =
        (0..simplified.theory.var_count()).map(|var| (format!("_body{var}"), true)).collect();
    let mut places = vec![None; simplified.places.len()];
    let mut name_place =
        |place: Place, name: String| places[simplified.places[place.index()].index()] = Some(name);
    for rule in 0..rule_count {
        name_place(place_of(atoms.len() + rule), format!("r{}", rule + 1));
    }
    // Where several atoms have become one, a shown name wins.
    let (hidden, shown): (Vec<usize>, Vec<usize>) =
        (0..atoms.len()).rev().partition(|&atom| atoms[atom].starts_with(HIDDEN));
    for atom in hidden.into_iter().chain(shown) {
        name_place(place_of(atom), atoms[atom].clone());
        variables[simplified.kept[atom].var().index()] =
            (atoms[atom].clone(), simplified.kept[atom].is_positive());
    }
    places[Place::NONE.index()] = None;
    Names { atoms, variables, places }
}
