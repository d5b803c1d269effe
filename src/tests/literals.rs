//! Assumptions and weights by literal agree with the list of the answer sets.

use num_traits::{One, Zero};
use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::programs;
use super::reference::{holds, optimal_answer_sets};
use super::settings::any_engine;
use crate::{Atom, Body, Error, Fraction, Head, Literal, Options, Program, Weights};

/// An atom's number, taken modulo the number of atoms, and its sign.
fn signed_numbers() -> impl Strategy<Value = (usize, bool)> {
    (0..60usize, any::<bool>())
}

fn literal_of(program: &Program, (number, positive): (usize, bool)) -> Literal {
    let atom = Atom::new(number % program.atom_count());
    if positive { atom.positive() } else { atom.negative() }
}

fn optimal_with(program: &Program, literals: &[Literal]) -> Vec<u32> {
    let (mut sets, _) = optimal_answer_sets(program);
    sets.retain(|&set| literals.iter().all(|&literal| holds(literal, set)));
    sets
}

proptest! {
    #![proptest_config(super::config(1000))]

    #[test]
    fn assumed_literals_leave_the_optimal_answer_sets_that_have_them(
        sketch in programs(8), assumed in vec(signed_numbers(), 0..3), options in any_engine(),
    ) {
        let program = sketch.build_unnamed();
        let assumed_literals: Vec<Literal> = assumed.iter().map(|&signed| literal_of(&program, signed)).collect();
        let expected = optimal_with(&program, &assumed_literals).len();
        let options = options.with_assumed_literals(assumed_literals);
        prop_assert_eq!(program.count(&options)?.number, expected.into());
        prop_assert_eq!(program.is_consistent(&options)?, expected > 0);
        prop_assert_eq!(program.compile(&options)?.count()?, expected.into());
    }

    #[test]
    fn kept_and_shown_atoms_can_be_assumed_and_weighed(
        sketch in programs(8), assumed in vec(signed_numbers(), 0..3), shown in vec(signed_numbers(), 0..3),
        weighed in vec((signed_numbers(), -1..5i32), 0..5), options in any_engine(),
    ) {
        let mut program = sketch.build_unnamed();
        let assumed: Vec<Literal> = assumed.iter().map(|&signed| literal_of(&program, signed)).collect();
        let mut kept: Vec<Atom> = assumed.iter().map(|literal| literal.atom()).collect();
        let mut entries = Vec::new();
        for &(signed, thirds) in &weighed {
            let literal = literal_of(&program, signed);
            kept.push(literal.atom());
            entries.push((literal, Fraction::new(thirds.into(), 3.into())));
        }
        for (index, &signed) in shown.iter().enumerate() {
            let literal = literal_of(&program, signed);
            program.add_output(format!("n{index}"), &[literal]);
            kept.retain(|&atom| atom != literal.atom());
        }
        let mut weights = Weights::default();
        for (literal, weight) in &entries {
            weights.add_literal(*literal, weight.clone());
        }
        let sets = optimal_with(&program, &assumed);
        let mut total = Fraction::zero();
        for &set in &sets {
            let held = entries.iter().filter(|(literal, _)| holds(*literal, set));
            total += held.fold(Fraction::one(), |product, (_, weight)| product * weight);
        }

        let compiled = program.compile_keeping(&kept, &options)?.assuming_literals(&assumed)?;
        prop_assert_eq!(compiled.count()?, sets.len().into());
        prop_assert_eq!(compiled.weighted_count(&weights)?, total);
    }
}

#[test]
fn an_atom_that_is_hidden_unprojected_or_foreign_is_refused() {
    let mut program = Program::new();
    let [a, b] = [(); 2].map(|()| program.add_atom());
    program.add_rule(Head::Choice(&[a, b]), Body::All(&[]));
    program.add_projection(&[a]);
    // This name takes a new atom inside, which has the number of the foreign one.
    program.add_output("both", &[a.positive(), b.positive()]);
    let foreign = program.clone().add_atom();
    let says = |error: Error, part: &str| matches!(error, Error::Options(message) if message.contains(part));

    let all = program.compile(&Options::default()).unwrap();
    assert!(says(all.assuming_literals(&[b.positive()]).unwrap_err(), "compile_keeping"));
    assert!(says(all.assuming_literals(&[foreign.positive()]).unwrap_err(), "another program"));
    assert!(says(program.compile_keeping(&[foreign], &Options::default()).unwrap_err(), "another program"));
    let options = Options { assumed_literals: vec![foreign.negative()], ..Options::default() };
    assert!(says(program.count(&options).unwrap_err(), "another program"));

    let options = Options { project: true, ..Options::default() };
    assert!(says(program.compile_keeping(&[b], &options).unwrap_err(), "not projected"));
    let projected = program.compile(&options).unwrap();
    assert_eq!(projected.assuming_literals(&[a.positive()]).unwrap().count().unwrap(), 1u8.into());
}
