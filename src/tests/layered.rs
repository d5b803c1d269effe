//! Random programs in which most atoms are defined, layer by layer, from a few choices, with little on top.

use proptest::collection::vec;
use proptest::prelude::*;

use super::asking::Ask;
use super::generate::{Signed, Sketch, Statement, statement};
use crate::Options;

/// The atoms of a layer may depend on each other, but not through a negation.
const LAYER_SIZE: u8 = 3;

/// Programs with up to `atoms` atoms. A stray statement of any kind may spoil a layer.
pub(super) fn layered_programs(atoms: usize) -> impl Strategy<Value = Sketch> {
    (1..=atoms.div_ceil(2) as u8).prop_flat_map(move |free| {
        let all = atoms as u8;
        let literal = move || (0..all, any::<bool>());
        let top = prop_oneof![
            6 => vec(literal(), 1..3).prop_map(|body| Statement::Rule { choice: false, head: Vec::new(), body }),
            1 => vec((literal(), -1i64..3), 1..3).prop_map(|terms| Statement::Minimize(0, terms)),
            1 => statement(),
        ];
        let definitions = prop_oneof![
            4 => vec(rule(free, all), atoms / 2..2 * atoms),
            1 => vec(any::<[u8; 3]>(), 1..=(all - free).max(1) as usize).prop_map(move |tables| gates(free, &tables)),
        ];
        let pairs = vec(0..4u8, 0..=usize::from(free / 2));
        (definitions, vec(top, 0..4), pairs).prop_map(move |(mut statements, top, pairs)| {
            statements.extend(top);
            let unpaired = free - 2 * pairs.len() as u8;
            for (first, style) in (unpaired..).step_by(2).zip(pairs) {
                statements.extend(one_of_two(first, first + 1, style));
            }
            Sketch { atom_count: atoms, free: unpaired.into(), statements }
        })
    })
}

/// A guess between two atoms, in one of the ways in which people write it.
fn one_of_two(a: u8, b: u8, style: u8) -> Vec<Statement> {
    let rule = |choice, head: &[u8], body: &[Signed]| Statement::Rule {
        choice,
        head: head.into(),
        body: body.into(),
    };
    match style {
        0 => vec![rule(false, &[a], &[(b, false)]), rule(false, &[b], &[(a, false)])],
        1 => vec![rule(false, &[a, b], &[])],
        2 => vec![rule(true, &[a, b], &[]), rule(false, &[], &[(a, true), (b, true)])],
        _ => vec![Statement::Aggregate { atoms: vec![a, b], min: 1, max: 1, guard: None }],
    }
}

/// A normal rule for an atom above the `free` ones.
fn rule(free: u8, all: u8) -> impl Strategy<Value = Statement> {
    let term = (any::<u8>(), prop::bool::weighted(0.8), 1u32..3);
    (any::<u8>(), vec(term, 1..4), prop::option::weighted(0.15, 1u64..4)).prop_map(
        move |(head, terms, bound)| {
            let head = free + head % (all - free).max(1);
            let layer_start = head - (head - free) % LAYER_SIZE;
            let read = |&(atom, is_positive, _): &(u8, bool, u32)| -> Signed {
                (
                    atom % if is_positive { all.min(layer_start + LAYER_SIZE) } else { layer_start },
                    is_positive,
                )
            };
            match bound {
                None => Statement::Rule {
                    choice: false,
                    head: vec![head],
                    body: terms.iter().map(read).collect(),
                },
                Some(bound) => {
                    let terms = terms.iter().map(|term| (read(term), term.2)).collect();
                    Statement::WeightRule { choice: false, head: vec![head], bound, terms }
                }
            }
        },
    )
}

/// A formula: each further atom is a choice, with constraints that make it a function of two earlier ones. Now and
/// then one of those is missing.
fn gates(free: u8, tables: &[[u8; 3]]) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (gate, &[first, second, table]) in (free..).zip(tables) {
        statements.push(Statement::Rule { choice: true, head: vec![gate], body: Vec::new() });
        for row in (0..4).filter(|&row| table >> 4 != row) {
            let body = vec![
                (first % gate, row & 1 == 1),
                (second % gate, row & 2 == 2),
                (gate, table >> row & 1 == 0),
            ];
            statements.push(Statement::Rule { choice: false, head: Vec::new(), body });
        }
    }
    statements
}

#[test]
fn a_guess_leaves_the_cones_loose_however_it_is_written() {
    let normal = |head: &[u8], body: &[Signed]| Statement::Rule {
        choice: false,
        head: head.into(),
        body: body.into(),
    };
    for style in 0..4 {
        let mut statements = vec![
            normal(&[4], &[(0, true)]),
            normal(&[4], &[(5, true), (2, true)]),
            normal(&[5], &[(4, true), (3, true)]),
            normal(&[], &[(4, false)]),
        ];
        statements.extend(one_of_two(0, 1, style));
        statements.extend(one_of_two(2, 3, style));
        let program = Sketch { atom_count: 6, free: 0, statements }.build();
        let explanation =
            program.subject().explain(&crate::Selection::none(), &Options::default()).unwrap().to_string();
        assert!(explanation.contains("Cones:"), "style {style}: {explanation}");
    }
}
