//! Tidies the bodies of the atoms before they become gates, so that each choice stands once, and right beside the gate
//! that it switches. That is where the order of decisions looks for it.
//!
//! With `link(X,Y) :- up(X), up(Y).`, the rule `reached(Y) :- reached(X), link(X,Y).` becomes
//! `reached(Y) :- reached(X), up(Y).`

use crate::theory::{Lit, Lits, normalize};

/// A name is unfolded if it stands for at most this many choices, through at most this many levels of names.
const MOST_NAMED: usize = 4;
const NAME_DEPTH: usize = 3;

/// `bodies` has the conjunctions that derive each of the first variables. Afterwards each is in ascending order.
pub(super) fn tidy(bodies: &mut [Vec<Lits>], is_choice: impl Fn(Lit) -> bool) {
    for _ in 0..NAME_DEPTH {
        unfold_names(bodies, &is_choice);
    }
    for own in bodies.iter_mut() {
        own.retain_mut(|body| normalize(body, Lit::TRUE));
    }
    drop_implied(bodies, &is_choice);
}

/// The literals that all `bodies` have.
pub(super) fn common_literals(bodies: &[Lits]) -> Lits {
    let mut common = bodies.first().cloned().unwrap_or_default();
    common.retain(|literal| bodies.iter().all(|body| body.binary_search(literal).is_ok()));
    common
}

/// Where an atom only names a conjunction of choices, the bodies read those in its place.
fn unfold_names(bodies: &mut [Vec<Lits>], is_choice: impl Fn(Lit) -> bool) {
    let meaning = |own: &Vec<Lits>| match &own[..] {
        [only] if only.len() <= MOST_NAMED && only.iter().all(|&literal| is_choice(literal)) => {
            Some(only.clone())
        }
        _ => None,
    };
    let meanings: Vec<Option<Lits>> = bodies.iter().map(meaning).collect();
    for body in bodies.iter_mut().flatten() {
        for literal in std::mem::take(body) {
            match meanings.get(literal.var().index()).and_then(Option::as_deref) {
                Some(choices) if literal.is_positive() => body.extend_from_slice(choices),
                Some(&[choice]) => body.push(!choice),
                _ => body.push(literal),
            }
        }
    }
}

/// A body need not have a choice that one of its atoms needs anyway, for all bodies of that atom have it.
fn drop_implied(bodies: &mut [Vec<Lits>], is_choice: impl Fn(Lit) -> bool) {
    let mut needs: Vec<Lits> = bodies.iter().map(|own| common_literals(own)).collect();
    for need in &mut needs {
        need.retain(|literal| is_choice(*literal));
        need.truncate(MOST_NAMED);
    }
    for (own, own_needs) in bodies.iter_mut().zip(&needs) {
        for body in own {
            let atoms = body.iter().filter(|literal| literal.is_positive());
            let mut implied: Lits =
                atoms.filter_map(|atom| needs.get(atom.var().index())).flatten().copied().collect();
            implied.sort_unstable();
            // What an atom needs stays, since other bodies rely on it.
            body.retain(|literal| own_needs.contains(literal) || implied.binary_search(literal).is_err());
        }
    }
}
