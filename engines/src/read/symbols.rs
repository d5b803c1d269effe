//! The names in a smodels symbol table that stand for statements which the format lacks.
//!
//! gringo writes `#edge` as an atom named `_edge(u,v)`, and lp2acyc writes `_acyc_i_u_v`. Such edges remove answer
//! sets. `#heuristic` becomes `_heuristic(a,modifier,bias,priority)`, and if `a` has no name, it gets `_atom(N)`.
//! None of these is a name that the program shows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::loader::Loader;
use super::terms::split_terms;
use crate::Atom;
use crate::program::{Modifier, Steer};

/// In the order of [`Modifier::ALL`].
const MODIFIERS: [&[u8]; 6] = [b"level", b"sign", b"factor", b"init", b"true", b"false"];

/// An entry of the symbol table.
pub(super) struct Symbol<'a> {
    pub(super) atom: Atom,
    pub(super) name: &'a [u8],
}

struct Edge<'a> {
    from: &'a [u8],
    to: &'a [u8],
}

/// Adds an edge, a heuristic or an output statement for each symbol that stands for one.
pub(super) fn load_symbols(symbols: &[Symbol<'_>], loader: &mut Loader) {
    let targets: FxHashSet<&[u8]> =
        symbols.iter().filter_map(|symbol| heuristic_target(symbol.name)).collect();
    let mut nodes = FxHashMap::default();
    let mut node = |name| {
        let next = nodes.len();
        *nodes.entry(name).or_insert(next)
    };
    for &Symbol { atom, name } in symbols {
        let is_made_up = name.starts_with(b"_atom(") && targets.contains(name);
        if let Some(Edge { from, to }) = edge(name) {
            loader.edge(node(from), node(to), &[atom.positive()]);
        } else if !is_made_up && heuristic_target(name).is_none() {
            loader.program.add_output(name, &[atom.positive()]);
        }
    }
    if !targets.is_empty() {
        let atoms = symbols.iter().map(|symbol| (symbol.name, symbol.atom)).collect();
        for statement in symbols.iter().filter_map(|symbol| heuristic(symbol, &atoms)) {
            loader.program.add_heuristic(statement);
        }
    }
}

/// The statement that `symbol` stands for, if it is a heuristic for one of these `atoms`. Without a priority it has
/// the size of its bias, as in clasp.
fn heuristic(symbol: &Symbol<'_>, atoms: &FxHashMap<&[u8], Atom>) -> Option<Steer> {
    let number = |text: &[u8]| std::str::from_utf8(text).ok()?.parse::<i32>().ok();
    let [target, modifier, bias, ref priority @ ..] = arguments(symbol.name, b"_heuristic(")?[..] else {
        return None;
    };
    let bias = number(bias)?;
    Some(Steer {
        atom: *atoms.get(target)?,
        modifier: Modifier::ALL[MODIFIERS.iter().position(|&own| own == modifier)?],
        bias,
        priority: priority.first().map_or(Some(bias), |own| number(own))?.unsigned_abs(),
        condition: vec![symbol.atom.positive()],
    })
}

/// As in clasp, both spellings name the nodes of one graph.
fn edge(name: &[u8]) -> Option<Edge<'_>> {
    if let Some(numbers) = name.strip_prefix(b"_acyc_") {
        let numbers: Vec<&[u8]> = numbers.split(|&byte| byte == b'_').collect();
        return match numbers[..] {
            [_, from, to] if numbers.iter().all(|number| is_integer(number)) => Some(Edge { from, to }),
            _ => None,
        };
    }
    match arguments(name, b"_edge(")?[..] {
        [from, to] => Some(Edge { from, to }),
        _ => None,
    }
}

/// The name of the atom that `name` is a heuristic for.
fn heuristic_target(name: &[u8]) -> Option<&[u8]> {
    match arguments(name, b"_heuristic(")?[..] {
        [target, modifier, _] | [target, modifier, _, _] if MODIFIERS.contains(&modifier) => Some(target),
        _ => None,
    }
}

fn arguments<'a>(name: &'a [u8], opening: &[u8]) -> Option<Vec<&'a [u8]>> {
    let inside = name.strip_prefix(opening)?.strip_suffix(b")")?;
    Some(split_terms(inside, |byte| byte == b',')?.into_iter().map(<[u8]>::trim_ascii).collect())
}

fn is_integer(text: &[u8]) -> bool {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}
