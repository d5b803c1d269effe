//! Replaces the constraints on a transitive closure by one check on its edges.
//!
//! `path(X,Z) :- path(X,Y), edge(Y,Z).` has an atom for each pair of vertices, and a loop for each vertex. If the constraints on
//! those atoms only [forbid cycles](cycles) or [demand connection](connection), one loop says the same.
//!
//! Only the constraints are replaced. The rules of the closure stay, and are [dropped](super::relevance) if nothing else reads them.
//! So a pair that is shown, or used elsewhere, keeps its meaning.
//!
//! Nothing here looks at names. The rules are read as [walks](walks) in a graph that is guessed from them, and a new check is
//! used only after it has been proved equal to the constraints.

mod connection;
mod cycles;
mod rules;
mod walks;

use self::rules::Rules;
use crate::{Literal, Program};

/// Constraints, and what takes their place.
struct Replacement {
    /// The numbers of the constraints among the rules, in ascending order.
    constraints: Vec<usize>,
    check: Check,
}

enum Check {
    /// The arcs of a graph that must have no cycle.
    NoCycle(Vec<Edge>),
    Connected(connection::Demands),
}

/// It is on when all of its condition holds.
struct Edge {
    ends: [usize; 2],
    condition: Vec<Literal>,
}

/// A program with the same answer sets, but for new atoms that the others define. `None` if no constraint has been replaced.
/// `decided` has the atoms that the facts of `program` decide.
pub(crate) fn replace_closures(program: &Program, decided: &[Option<bool>]) -> Option<Program> {
    let rules = Rules::of(program, decided)?;
    let replacements =
        Vec::from_iter(cycles::replacement(&rules).into_iter().chain(connection::replacement(&rules)));
    if replacements.is_empty() {
        return None;
    }
    let is_replaced =
        |number: usize| replacements.iter().any(|own| own.constraints.binary_search(&number).is_ok());
    let mut replaced = program.with_rules(|number, _| !is_replaced(number));
    for Replacement { check, .. } in replacements {
        match check {
            Check::NoCycle(arcs) => cycles::forbid(&arcs, &mut replaced),
            Check::Connected(demands) => demands.add_to(&mut replaced),
        }
    }
    Some(replaced)
}
