//! What an input says beside its rules, and what a question sets in it, against brute force.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use engines::program::reference::{holds, optimal_answer_sets};
use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::programs;
use super::nnf::Nnf;
use super::settings::any_engine;
use crate::{
    Accuracy, Atom, BigUint, Body, External, Fraction, Head, Literal, Options, Selection, SliceCount,
    Subject, Weights,
};

fn listed(subject: &Subject, options: &Options) -> Vec<BTreeSet<Vec<u8>>> {
    let mut found = Vec::new();
    let visit = |answer: crate::Listed<'_>| {
        found.push(answer.names.iter().map(|name| name.to_vec()).collect());
        ControlFlow::Continue(())
    };
    subject.enumerate(options, visit).unwrap();
    found.sort();
    found
}

fn through_file(subject: &Subject, options: &Options) -> Subject {
    let mut file = Vec::new();
    subject.compile(&Selection::shown().determining(), options).unwrap().write(&mut file).unwrap();
    Subject::read(&file[..]).unwrap()
}

const VARIABLES: i32 = 6;

fn clauses() -> impl Strategy<Value = Vec<Vec<i32>>> {
    let literal =
        (1..=VARIABLES, any::<bool>()).prop_map(|(variable, sign)| if sign { variable } else { -variable });
    vec(vec(literal, 1..4), 0..9)
}

fn cnf(clauses: &[Vec<i32>], comments: &str) -> Subject {
    let line =
        |clause: &Vec<i32>| clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n";
    let lines: String = clauses.iter().map(line).collect();
    Subject::read(format!("p cnf {VARIABLES} {}\n{comments}\n{lines}", clauses.len()).as_bytes()).unwrap()
}

fn has(model: u32, literal: i32) -> bool {
    (model >> (literal.abs() - 1) & 1 == 1) == (literal > 0)
}

fn models(clauses: &[Vec<i32>]) -> Vec<u32> {
    (0..1 << VARIABLES)
        .filter(|&model| clauses.iter().all(|own| own.iter().any(|&literal| has(model, literal))))
        .collect()
}

proptest! {
    #![proptest_config(super::config(300))]

    #[test]
    fn a_given_projection_counts_what_its_names_tell_apart(
        sketch in programs(8),
        names in vec((0u8..3, 0u8..3, vec((0usize..60, any::<bool>()), 0..3)), 1..8),
        stated in prop::option::of(0usize..60),
        options in any_engine(),
    ) {
        let mut program = sketch.build_unnamed();
        let count = program.atom_count();
        let literal = |&(index, sign): &(usize, bool)| {
            if sign { Atom::new(index % count).positive() } else { Atom::new(index % count).negative() }
        };
        // `p0` is shown and `p1` is hidden; both are projected on. `p2` is shown and is not.
        let mut chosen: Vec<(Vec<u8>, Vec<Literal>)> = Vec::new();
        for (predicate, argument, condition) in &names {
            let (name, condition) = (format!("p{predicate}({argument})"), condition.iter().map(literal).collect::<Vec<_>>());
            if *predicate == 1 { program.add_hidden_output(&name, &condition) } else { program.add_output(&name, &condition) }
            if *predicate < 2 {
                chosen.push((name.into(), condition));
            }
        }
        if let Some(index) = stated {
            program.add_projection(&[Atom::new(index % count)]);
        }
        let seen = |set: u32| -> BTreeSet<Vec<u8>> {
            chosen.iter().filter(|(_, own)| own.iter().all(|&l| holds(l, set))).map(|(name, _)| name.clone()).collect()
        };
        let expected: BTreeSet<_> = optimal_answer_sets(&program).0.into_iter().map(seen).collect();

        let patterns: BTreeSet<String> = names.iter().filter(|own| own.0 < 2).map(|own| format!("p{}/1", own.0)).collect();
        let subject = Subject::from(program).projected_on(&Vec::from_iter(patterns)).unwrap();
        prop_assert_eq!(subject.count(&options).unwrap().number, expected.len().into());
        let without_others = |mut set: BTreeSet<Vec<u8>>| {
            set.retain(|name| !name.starts_with(b"p2"));
            set
        };
        prop_assert_eq!(listed(&subject, &options).into_iter().map(without_others).collect::<BTreeSet<_>>(), expected);
    }

    #[test]
    fn an_external_with_a_value_is_a_fact_a_choice_or_nothing(
        sketch in programs(6),
        externals in vec((0usize..60, 0usize..3, prop::option::of(0usize..3)), 1..4),
        options in any_engine(),
    ) {
        let values = [External::False, External::True, External::Free];
        let (mut program, mut expected, mut given) = (sketch.build(), sketch.build(), Vec::new());
        for (number, &(head, first, second)) in externals.iter().enumerate() {
            let atom = Atom::new(program.atom_count());
            for own in [&mut program, &mut expected] {
                own.add_atom();
                own.add_rule(Head::Disjunction(&[Atom::new(head % atom.index())]), Body::All(&[atom.positive()]));
                own.add_output(format!("e({number})"), &[atom.positive()]);
            }
            program.add_external(atom, values[first]);
            given.extend(second.map(|second| (format!("e({number})"), values[second])));
            match values[second.unwrap_or(first)] {
                External::False => {}
                External::True => expected.add_rule(Head::Disjunction(&[atom]), Body::All(&[])),
                External::Free => expected.add_rule(Head::Choice(&[atom]), Body::All(&[])),
            }
        }
        let count = Subject::from(program).with_externals(&given).unwrap().count(&options).unwrap();
        let (sets, cost) = optimal_answer_sets(&expected);
        prop_assert_eq!((count.number, count.cost), (sets.len().into(), cost));
    }

    #[test]
    fn a_factor_is_in_every_number(clauses in clauses(), factor in 0u32..4, shown in 1..=VARIABLES, options in any_engine()) {
        let variables: String = (1..=shown).map(|variable| format!("{variable} ")).collect();
        let subject = cnf(&clauses, &format!("c p show {variables}0\nc MUST MULTIPLY BY {factor} 0"));
        let models: BTreeSet<u32> = models(&clauses).into_iter().map(|model| model % (1 << shown)).collect();
        let total = BigUint::from(models.len()) * factor;
        let with_first = BigUint::from(models.iter().filter(|&&model| has(model, 1)).count()) * factor;

        let slices = [1, 2, 3].map(|index| subject.slicing(3, &options).unwrap().count(index).unwrap());
        prop_assert_eq!(&SliceCount::merge(&slices).unwrap().number, &total);
        prop_assert_eq!(&subject.costs(None, &options).unwrap().into_iter().map(|line| line.number).sum::<BigUint>(), &total);
        let whole = Fraction::from_integer(total.clone().into());
        let estimate = subject.estimate(Accuracy::new(0.1, 0.05), &Options::default()).unwrap();
        prop_assert!(estimate.bounds.lower.to_fraction() <= whole && estimate.bounds.upper.unwrap().to_fraction() >= whole);
        for (subject, options) in [(through_file(&subject, &options), Options::default()), (subject, options)] {
            prop_assert_eq!(&subject.count(&options).unwrap().number, &total);
            prop_assert_eq!(subject.is_consistent(&options).unwrap(), total != BigUint::ZERO);
            let marginals = subject.marginals(&options).unwrap();
            prop_assert_eq!((&marginals.total, &marginals.atoms[0].1), (&total, &with_first));
            prop_assert_eq!(&subject.weigh(&Selection::shown(), &options).unwrap().total, &whole);
            prop_assert_eq!(&subject.likeliest(&options).unwrap().map_or(BigUint::ZERO, |found| found.number), &total);
        }
    }

    #[test]
    fn a_compiled_file_keeps_the_weights(clauses in clauses(), options in any_engine()) {
        let mut weights = Weights::read("-2 1\n1/3::2\n0.25::3; 0.5::4.\n".as_bytes()).unwrap();
        weights.add_literal(Atom::new(4).negative(), Fraction::from_integer(5.into()));
        weights.add_factor(Fraction::new(1.into(), 7.into()));
        let subject = cnf(&clauses, "").with_weights(weights);
        let weigh = |subject: &Subject, options: &Options| subject.weigh(&Selection::shown(), options).unwrap();
        prop_assert_eq!(weigh(&through_file(&subject, &options), &Options::default()), weigh(&subject, &options));
    }

    #[test]
    fn a_d_dnnf_of_a_formula_has_its_own_variables(clauses in clauses(), options in any_engine()) {
        let models = models(&clauses);
        prop_assume!(!models.is_empty());
        let (mut circuit, mut names) = (Vec::new(), Vec::new());
        let all = through_file(&cnf(&clauses, ""), &options).compile(&Selection::shown(), &Options::default()).unwrap();
        all.write_nnf(&mut circuit, &mut names).unwrap();
        let nnf = Nnf::read(&String::from_utf8(circuit).unwrap());
        prop_assert_eq!(names, (1..=VARIABLES).map(|own| format!("{own}\t{own}\n")).collect::<String>().into_bytes());
        for literal in (1..=VARIABLES).flat_map(|variable| [variable, -variable]) {
            prop_assert_eq!(nnf.count(literal.into()), models.iter().filter(|&&model| has(model, literal)).count() as u64);
        }
    }
}
