//! Random programs in which most atoms are defined, layer by layer, from a few choices, with little on top.

use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::{Signed, Sketch, Statement, statement};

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
        (definitions, vec(top, 0..4)).prop_map(move |(mut statements, top)| {
            statements.extend(top);
            Sketch { atom_count: atoms, free: free.into(), statements }
        })
    })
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
