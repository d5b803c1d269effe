//! What the tests of wordings share. One random problem is written as several programs, which are too large for brute force.
//! The problem itself is solved by going through its choices.

use std::collections::BTreeSet;

use engines::Program;
use num_bigint::BigUint;
use proptest::prelude::*;

use super::asking::Ask;
use crate::{Atom, Body, Head, Literal, Options, Subject};

/// An assignment of the choices that the problem allows.
pub(super) struct Solution {
    pub(super) shown: BTreeSet<String>,
    pub(super) cost: i128,
}

pub(super) fn choose(program: &mut Program, name: &str, count: usize) -> Vec<Atom> {
    let atoms: Vec<Atom> = (0..count).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Choice(&atoms), Body::All(&[]));
    for (index, atom) in atoms.iter().enumerate() {
        program.add_output(format!("{name}({index})"), &[atom.positive()]);
    }
    atoms
}

pub(super) fn derive(program: &mut Program, head: Atom, body: &[Literal]) {
    program.add_rule(Head::Disjunction(&[head]), Body::All(body));
}

pub(super) fn forbid(program: &mut Program, body: &[Literal]) {
    program.add_rule(Head::Disjunction(&[]), Body::All(body));
}

/// The count, the marginals, and the count under projection on the names with this prefix.
pub(super) fn check(
    program: &Program,
    solutions: &[Solution],
    projected: &str,
    options: &Options,
) -> Result<(), TestCaseError> {
    let optimum = solutions.iter().map(|solution| solution.cost).min();
    let optimal: Vec<&Solution> =
        solutions.iter().filter(|solution| Some(solution.cost) == optimum).collect();
    let count = program.count(options)?;
    prop_assert_eq!(count.number, optimal.len().into());
    prop_assert_eq!(count.cost.map(|levels| levels.iter().sum()), optimum);

    for (name, count) in Subject::from(program.clone()).marginals(options)?.atoms {
        let name = String::from_utf8(name)?;
        let with = optimal.iter().filter(|solution| solution.shown.contains(&name)).count();
        prop_assert_eq!(count, BigUint::from(with), "{}", name);
    }

    let mut program = program.clone();
    let outputs = program.outputs().filter(|output| output.name.starts_with(projected.as_bytes()));
    let atoms: Vec<Atom> = outputs.map(|output| output.condition[0].atom()).collect();
    program.add_projection(&atoms);
    let apart: BTreeSet<Vec<&String>> = optimal
        .iter()
        .map(|own| own.shown.iter().filter(|name| name.starts_with(projected)).collect())
        .collect();
    prop_assert_eq!(program.count(&options.clone().with_project(true))?.number, apart.len().into());
    Ok(())
}
