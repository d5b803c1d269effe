//! A program that is read back, or written and read again, is the same program.

use engines::Program;
use engines::program::reference::{answer_sets, cost, holds};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::generate::programs;
use crate::{Atom, Body, Error, Head};

fn aspif(program: &Program) -> crate::Result<Vec<u8>> {
    let mut text = Vec::new();
    let outcome = program.write_aspif(&mut text);
    assert!(outcome.is_ok() || text.is_empty());
    outcome.map(|()| text)
}

/// What can be seen of an answer set without the numbers of its atoms, which reading changes.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Seen {
    names: Vec<Vec<u8>>,
    cost: Vec<i128>,
    projected: Option<Vec<bool>>,
}

fn meaning(program: &Program) -> Vec<Seen> {
    let mut all = Vec::new();
    for set in answer_sets(program) {
        let shown =
            program.outputs().filter(|output| output.condition.iter().all(|&literal| holds(literal, set)));
        let values = |atoms: &[Atom]| atoms.iter().map(|atom| holds(atom.positive(), set)).collect();
        all.push(Seen {
            names: shown.map(|output| output.name.to_vec()).collect(),
            cost: cost(program, set),
            projected: program.projection().map(values),
        });
    }
    all.sort();
    all
}

proptest! {
    #![proptest_config(super::config(500))]

    #[test]
    fn the_statements_of_a_program_build_it_again(sketch in programs(8)) {
        let mut program = sketch.build();
        program.add_projection(&[Atom::new(0)]);
        let mut copy = Program::new();
        for atom in program.atoms() {
            prop_assert_eq!(copy.add_atom().index(), atom.index());
        }
        for rule in program.rules() {
            copy.add_rule(rule.head, rule.body);
        }
        for statement in program.minimize_statements() {
            copy.add_minimize(statement.priority, statement.terms);
        }
        for output in program.outputs() {
            copy.add_output(output.name, output.condition);
        }
        copy.add_projection(program.projection().unwrap());
        prop_assert_eq!(copy, program);
    }

    #[test]
    fn aspif_keeps_answer_sets_names_costs_and_the_projection(
        sketch in programs(7), projected in prop::option::of(vec(0..60usize, 0..4)),
        name in vec(select(&b"a0 \n\r%\xff\0"[..]), 0..5),
    ) {
        let mut program = sketch.build();
        let atoms: Vec<Atom> = program.atoms().collect();
        program.add_output(name, &[atoms[0].negative(), atoms[atoms.len() - 1].positive()]);
        if let Some(numbers) = projected {
            program.add_projection(&numbers.iter().map(|number| atoms[number % atoms.len()]).collect::<Vec<_>>());
        }
        if program.levels().flatten().all(|&(_, cost)| i32::try_from(cost).is_ok()) {
            prop_assert_eq!(meaning(&Program::read(&aspif(&program)?[..])?), meaning(&program));
        } else {
            prop_assert!(matches!(aspif(&program), Err(Error::Unsupported(_))));
        }
    }

    #[test]
    fn a_weight_body_beyond_32_bits_keeps_its_meaning_or_is_refused(
        weights in vec(select(&[0, 1, 3, 1 << 30, 1 << 31, 3 << 30, u32::MAX][..]), 0..5),
        bound in select(&[0, 2, (1 << 31) - 1, 1 << 31, (1 << 32) - 1, (5 << 30) + 1, u64::MAX][..]),
    ) {
        let mut program = Program::new();
        let mut terms = Vec::new();
        for (index, &weight) in weights.iter().enumerate() {
            let atom = program.add_atom();
            program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
            program.add_output(index.to_string(), &[atom.positive()]);
            terms.push((atom.positive(), weight));
        }
        program.add_rule(Head::Disjunction(&[]), Body::AtLeast(bound, &terms));
        match aspif(&program) {
            Ok(text) => prop_assert_eq!(meaning(&Program::read(&text[..])?), meaning(&program)),
            Err(error) => {
                let has_odd_weight = weights.iter().any(|weight| weight % 2 == 1);
                prop_assert!(matches!(error, Error::Unsupported(_)) && bound >= 1 << 31 && has_odd_weight);
            }
        }
    }
}
