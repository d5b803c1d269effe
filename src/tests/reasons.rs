//! Each reason of `why` is one, and minimal, by brute force.

use std::collections::BTreeMap;

use engines::Program;
use engines::base::budget::Budget;
use engines::program::reference::optimal_answer_sets;
use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::programs;
use super::settings::options;
use super::wordings::{derive, forbid};
use crate::inspect::{Culprit, Origins, Wording, culprits};
use crate::{Assumption, Atom, External, Head, Literal, Method, Options, ReasonKind, Subject};

/// `program` with only these of its constraints and of the `required` literals, and with the other externals free.
fn has_answer_set(program: &Program, required: &[Literal], kept: &[Culprit]) -> bool {
    let is_kept = |number| kept.iter().any(|own| matches!(*own, Culprit::Constraint(own) if own == number));
    let mut values: BTreeMap<Atom, External> = program
        .atoms()
        .filter(|&atom| program.external(atom).is_some())
        .map(|atom| (atom, External::Free))
        .collect();
    let mut rest = program.with_rules(|number, rule| rule.head != Head::Disjunction(&[]) || is_kept(number));
    for culprit in kept {
        match *culprit {
            Culprit::Requirement(position) => forbid(&mut rest, &[!required[position]]),
            Culprit::External(atom, _) => _ = values.remove(&atom),
            _ => {}
        }
    }
    !optimal_answer_sets(&rest.with_externals(&values)).0.is_empty()
}

proptest! {
    #![proptest_config(super::config(1500))]

    #[test]
    fn a_reason_leaves_no_answer_set_and_each_of_its_parts_is_needed(
        sketch in programs(7),
        externals in vec((0..20usize, prop::sample::select(&[External::True, External::False, External::Free][..])), 0..3),
        constraints in vec(vec((0..20usize, any::<bool>()), 1..4), 0..7),
        required in vec((0..20usize, any::<bool>()), 0..3),
        mut options in options(Method::Automatic),
    ) {
        let mut program = sketch.build_unnamed();
        for (head, value) in externals {
            let (external, head) = (program.add_atom(), Atom::new(head % program.atom_count().saturating_sub(1).max(1)));
            program.add_external(external, value);
            if head != external && program.external(head).is_none() {
                derive(&mut program, head, &[external.positive()]);
            }
        }
        let count = program.atom_count();
        let literal = |&(atom, is_positive): &(usize, bool)| {
            if is_positive { Atom::new(atom % count).positive() } else { Atom::new(atom % count).negative() }
        };
        constraints.iter().for_each(|body| forbid(&mut program, &Vec::from_iter(body.iter().map(literal))));
        program.atoms().for_each(|atom| program.add_output(format!("a{}", atom.index()), &[atom.positive()]));
        options.requirements = required.iter().map(|&(atom, holds)| Assumption::new(format!("a{}", atom % count), holds)).collect();
        let required = Vec::from_iter(required.iter().map(literal));

        let origins = Origins::default();
        let found = culprits(&program, &Wording::new(&program, &origins), &options, &Budget::new(&options.limits))?;
        let mut whole = program.clone();
        required.iter().for_each(|&literal| forbid(&mut whole, &[!literal]));
        prop_assert_eq!(found.is_none(), !optimal_answer_sets(&whole).0.is_empty());
        let Some(found) = found else { return Ok(()) };
        prop_assert!(!has_answer_set(&program, &required, &found));
        if let [Culprit::Cycle(atoms)] = &found[..] {
            prop_assert!(!atoms.is_empty());
            return Ok(());
        }
        for left_out in 0..found.len() {
            prop_assert!(has_answer_set(&program, &required, &[&found[..left_out], &found[left_out + 1..]].concat()));
        }
    }
}

fn reasons(text: &str, required: &[&str]) -> Vec<(ReasonKind, Option<u64>, String)> {
    let options =
        Options { requirements: required.iter().map(Assumption::parse).collect(), ..Options::default() };
    let found = Subject::read(text.as_bytes()).unwrap().why(&options).unwrap().unwrap();
    found.into_iter().map(|reason| (reason.kind, reason.line, reason.text)).collect()
}

#[test]
fn a_dead_feature_gets_the_lines_of_its_clauses() {
    let formula = "c 1 Timer\r\nc 2 Display\r\np cnf 3 4\r\n-1 2 0\r\n1 3 0\r\n\r\n-2\r\n-3 0 3 0\r\n";
    let clause = |line, text: &str| (ReasonKind::Constraint, Some(line), text.to_owned());
    assert_eq!(
        reasons(formula, &["Timer"]),
        [
            clause(4, "not Timer or Display"),
            clause(7, "not Display or not 3"),
            clause(8, "3"),
            (ReasonKind::Requirement, None, "Timer".into())
        ]
    );
}

#[test]
fn the_constraints_of_smodels_format_are_told_apart() {
    // { a; b; c }. :- not a. :- c. :- a, not b. :- b.
    let rules = "3 3 2 3 4 0 0\n1 1 1 1 2\n1 1 1 0 4\n1 1 2 1 3 2\n1 1 1 0 3\n";
    let found = reasons(&format!("{rules}0\n2 a\n3 b\n4 c\n0\nB+\n0\nB-\n1\n0\n1\n"), &[]);
    assert_eq!(Vec::from_iter(found.iter().map(|own| &own.2)), [":- not a.", ":- not b, a.", ":- b."]);
}

#[test]
fn of_two_odd_cycles_the_harmful_one_is_named() {
    // { x }. a :- not a, x. b :- not c, not a. c :- not d. d :- not b.
    let rules = "1 1 1 1 0 0\n1 0 1 2 0 2 -2 1\n1 0 1 3 0 2 -4 -2\n1 0 1 4 0 1 -5\n1 0 1 5 0 1 -3\n";
    let names: String =
        "xabcd".chars().zip(1..).map(|(name, atom)| format!("4 1 {name} 1 {atom}\n")).collect();
    let [(kind, _, text)] = &reasons(&format!("asp 1 0 0\n{rules}{names}0\n"), &[])[..] else { panic!() };
    assert!(*kind == ReasonKind::Cycle && text.ends_with(": c, d, b"), "{text}");
}
