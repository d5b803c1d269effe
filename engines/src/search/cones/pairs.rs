//! Finds the free choices that are written as a pair of opposite atoms: `a :- not b.` with `b :- not a.`, or `a; b.`
//!
//! If neither atom has another rule, those rules are the bottom of a splitting, with the answer sets `{a}` and `{b}`.
//! So `a` is a free choice, and `b` is its negation.

use crate::{Atom, Body, Head, Program};

/// For each atom, its opposite if it is in a pair.
pub(super) fn opposites(program: &Program) -> Vec<Option<Atom>> {
    let mut rule_counts = vec![0u32; program.atom_count()];
    let mut rivals = vec![None; program.atom_count()];
    for rule in program.rules() {
        for atom in rule.head.atoms() {
            rule_counts[atom.index()] += 1;
        }
        match (rule.head, rule.body) {
            (Head::Disjunction(&[atom]), Body::All(&[literal])) if !literal.is_positive() => {
                rivals[atom.index()] = Some(literal.atom());
            }
            (Head::Disjunction(&[first, second]), Body::All([])) => {
                rivals[first.index()] = Some(second);
                rivals[second.index()] = Some(first);
            }
            _ => {}
        }
    }
    let only_rival = |atom: Atom| rivals[atom.index()].filter(|_| rule_counts[atom.index()] == 1);
    program
        .atoms()
        .map(|atom| only_rival(atom).filter(|&rival| rival != atom && only_rival(rival) == Some(atom)))
        .collect()
}
