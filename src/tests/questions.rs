//! Every question about the answer sets agrees with the list of them, on every engine.

use std::collections::{BTreeMap, BTreeSet};

use engines::Program;
use engines::program::reference::{answer_sets, holds, optimal_answer_sets};
use num_traits::{One, ToPrimitive, Zero};
use proptest::collection::vec;
use proptest::prelude::*;

use super::asking::{Ask, unlimited};
use super::generate::{Sketch, programs};
use super::settings::any_engine;
use crate::{Assumption, Atom, Body, Float, Fraction, Head, Literal, Method, Options, Verdict, Weights};

pub(super) type Shown = BTreeSet<Vec<u8>>;

/// A program whose names have conditions, are shared or hidden, and that may have a projection statement.
#[derive(Clone, Debug)]
pub(super) struct Case {
    sketch: Sketch,
    pub(super) outputs: Vec<(u8, Vec<(u8, bool)>)>,
    projection: Option<Vec<u8>>,
    assumed: Vec<(u8, bool)>,
}

pub(super) fn cases(atoms: usize) -> impl Strategy<Value = Case> {
    let literal = || (0u8..60, prop::bool::weighted(0.7));
    let condition = prop_oneof![4 => vec(literal(), 1..2), 1 => vec(literal(), 0..4)];
    (
        programs(atoms),
        vec((0u8..10, condition), 1..10),
        prop::option::of(vec(0u8..60, 0..6)),
        vec(literal(), 0..3),
    )
        .prop_map(|(sketch, outputs, projection, assumed)| Case { sketch, outputs, projection, assumed })
}

pub(super) fn name(number: u8) -> String {
    format!("{}n{number}", if number == 9 { "_" } else { "" })
}

impl Case {
    pub(super) fn build(&self) -> (Program, Vec<Assumption>) {
        let mut program = self.sketch.build_unnamed();
        let count = program.atom_count();
        let atom = |number: u8| Atom::new(number as usize % count);
        for (number, condition) in &self.outputs {
            let signed = |&(number, positive): &(u8, bool)| {
                if positive { atom(number).positive() } else { atom(number).negative() }
            };
            program.add_output(name(*number), &condition.iter().map(signed).collect::<Vec<Literal>>());
        }
        if let Some(atoms) = &self.projection {
            program.add_projection(&atoms.iter().copied().map(atom).collect::<Vec<_>>());
        }
        let assume = |&(index, holds): &(u8, bool)| {
            Assumption::new(name(self.outputs[index as usize % self.outputs.len()].0), holds)
        };
        (program, self.assumed.iter().map(assume).collect())
    }
}

fn shown(program: &Program, set: u32) -> Shown {
    program
        .outputs()
        .filter(|output| output.condition.iter().all(|&l| holds(l, set)))
        .map(|o| o.name.to_vec())
        .collect()
}

/// What the optimal answer sets under the assumptions show, in ascending order.
pub(super) fn expected(program: &Program, assumptions: &[Assumption], project: bool) -> Vec<Shown> {
    let mut sets = optimal_answer_sets(program).0;
    sets.retain(|&set| {
        assumptions.iter().all(|assumed| shown(program, set).contains(assumed.name()) == assumed.holds())
    });
    let is_known = |name: &Vec<u8>| match program.projection() {
        _ if !project => true,
        Some(atoms) => program
            .outputs()
            .filter(|o| o.name == name)
            .flat_map(|o| o.condition)
            .all(|l| atoms.contains(&l.atom())),
        None => name[0] != b'_',
    };
    let identity = |set: u32| -> Vec<bool> {
        match program.projection() {
            _ if !project => program.atoms().map(|atom| holds(atom.positive(), set)).collect(),
            Some(atoms) => atoms.iter().map(|atom| holds(atom.positive(), set)).collect(),
            None => program
                .outputs()
                .filter(|o| o.name[0] != b'_')
                .map(|o| o.condition.iter().all(|&l| holds(l, set)))
                .collect(),
        }
    };
    let distinct: BTreeMap<_, Shown> = sets
        .iter()
        .map(|&set| (identity(set), shown(program, set).into_iter().filter(is_known).collect()))
        .collect();
    sorted(distinct.into_values())
}

fn sorted(lists: impl Iterator<Item = Shown>) -> Vec<Shown> {
    let mut lists: Vec<Shown> = lists.collect();
    lists.sort();
    lists
}

fn owned(names: Vec<&[u8]>) -> Shown {
    names.into_iter().map(<[u8]>::to_vec).collect()
}

fn drawn(names: crate::Result<Vec<Vec<u8>>>) -> Shown {
    names.unwrap().into_iter().collect()
}

/// The brave and the cautious consequences.
fn consequences(sets: &[Shown]) -> Option<(Shown, Shown)> {
    Some((sets.iter().flatten().cloned().collect(), sets.iter().cloned().reduce(|a, b| &a & &b)?))
}

fn found_consequences(program: &Program, options: &Options) -> Result<Option<(Shown, Shown)>, TestCaseError> {
    let subject = program.subject();
    let [brave, cautious] = [subject.brave_consequences(options)?, subject.cautious_consequences(options)?];
    Ok(brave.map(Shown::from_iter).zip(cautious.map(Shown::from_iter)))
}

proptest! {
    #![proptest_config(super::config(2000))]

    #[test]
    fn counts_lists_marginals_and_consequences_are_right(case in cases(9), options in any_engine(), project in any::<bool>()) {
        let (program, assumptions) = case.build();
        let sets = expected(&program, &assumptions, project);
        let options = options.with_assumptions(assumptions).with_project(project);
        prop_assert_eq!(program.count(&options)?.number, sets.len().into());
        prop_assert_eq!(program.subject().is_consistent(&options)?, !sets.is_empty());
        prop_assert_eq!(found_consequences(&program, &options)?, consequences(&sets));

        let mut listed = Vec::new();
        program.subject().enumerate(&options, |answer| {
            listed.push(owned(answer.names));
            std::ops::ControlFlow::Continue(())
        })?;
        prop_assert_eq!(&sorted(listed.into_iter()), &sets);

        let compiled = program.compile(&options)?;
        prop_assert_eq!(&sorted(compiled.iter()?.map(owned)), &sets);
        let samples: Vec<Shown> = compiled.samples(1)?.take(5).map(drawn).collect();
        prop_assert!(samples.iter().all(|sample| sets.contains(sample)) && samples.is_empty() == sets.is_empty());
        prop_assert_eq!(samples, program.compile(&options)?.samples(1)?.take(5).map(drawn).collect::<Vec<_>>());
        let marginals = compiled.marginals()?;
        prop_assert_eq!(marginals.total, sets.len().into());
        for (name, count) in marginals.atoms {
            prop_assert_eq!(count, sets.iter().filter(|set| set.contains(&name)).count().into());
        }
    }

    #[test]
    fn assumptions_on_a_compiled_program_are_right(case in cases(8), options in any_engine()) {
        let (program, assumptions) = case.build();
        let sets = expected(&program, &assumptions, false);
        let compiled = program.compile(&options)?.assuming(&assumptions)?;
        prop_assert_eq!(compiled.count()?, sets.len().into());
        prop_assert_eq!(compiled.marginals()?.total, sets.len().into());
        prop_assert_eq!(compiled.consequences(&unlimited())?.is_some(), !sets.is_empty());
        prop_assert!(compiled.samples(2)?.take(5).all(|sample| sets.contains(&drawn(sample))));
        prop_assert_eq!(sorted(compiled.iter()?.map(owned)), sets);
    }

    #[test]
    fn weighted_counts_are_right(case in cases(8), options in any_engine(), weights in vec((0..60usize, any::<bool>(), -1..5i32, 1..8i32), 0..8)) {
        let (program, evidence) = case.build();
        let entry = |&(index, holds, above, below): &(usize, bool, i32, i32)| {
            (Assumption::new(name(case.outputs[index % case.outputs.len()].0), holds), Fraction::new(above.into(), below.into()))
        };
        let entries: Vec<_> = weights.iter().map(entry).collect();
        let mut weights = Weights::default();
        for (literal, weight) in entries.iter().cloned() {
            weights.add(literal, weight);
        }
        let weight = |set: &Shown| entries.iter().filter(|(l, _)| set.contains(l.name()) == l.holds()).fold(Fraction::one(), |all, e| all * &e.1);
        let sets = expected(&program, &evidence, false);
        let total = |name: Option<&Vec<u8>>| {
            sets.iter().filter(|set| name.is_none_or(|name| set.contains(name))).fold(Fraction::zero(), |sum, set| sum + weight(set))
        };

        let compiled = program.compile(&options)?.assuming(&evidence)?;
        prop_assert_eq!(compiled.weighted_count(&weights)?, total(None));
        let exact = compiled.weighted_marginals(&weights, &unlimited())?;
        let approximate = compiled.approximate_marginals(&weights, &unlimited())?;
        prop_assert_eq!(exact.total, total(None));
        for ((name, exact), (_, approximate)) in exact.atoms.iter().zip(approximate.atoms) {
            prop_assert_eq!(exact, &total(Some(name)));
            let value = exact.numer().to_f64().unwrap() / exact.denom().to_f64().unwrap();
            prop_assert!((approximate.to_f64() - value).abs() <= 1e-9 * (1.0 + value.abs()));
            prop_assert!((Float::from(exact).to_f64() - value).abs() <= 1e-12 * value.abs());
        }
    }

    #[test]
    fn check_tells_answer_sets_and_optimal_ones(case in cases(7), options in any_engine(), pick in 0..100usize, stray in any::<u32>()) {
        let (program, _) = case.build();
        let all = answer_sets(&program);
        let names = shown(&program, all.get(pick % (all.len() + 1)).copied().unwrap_or(stray));
        let verdict = if expected(&program, &[], false).contains(&names) {
            Verdict::Optimal
        } else if all.iter().any(|&set| shown(&program, set) == names) {
            Verdict::NotOptimal
        } else {
            Verdict::NoAnswerSet
        };
        prop_assert_eq!(program.subject().check(&names.into_iter().collect::<Vec<_>>(), &options)?, verdict);
    }

    #[test]
    fn orders_decide_programs_without_disjunction(case in cases(5)) {
        let (program, assumptions) = Case { sketch: case.sketch.without_disjunction(), ..case }.build();
        let sets = expected(&program, &assumptions, false);
        let options = Options { assumptions, ..Options::default() }.with_method(Method::Orders);
        prop_assert_eq!(program.subject().is_consistent(&options)?, !sets.is_empty());
        prop_assert_eq!(found_consequences(&program, &options)?, consequences(&sets));
    }
}

/// Independent sets of a path of 6 vertices, beside `padding` hidden choices that make the counts long.
fn path(padding: usize) -> Program {
    let mut program = Program::new();
    let atoms: Vec<Atom> = (0..6 + padding).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Choice(&atoms), Body::All(&[]));
    for (at, pair) in atoms.windows(2).enumerate().filter(|&(at, _)| at != 5) {
        program.add_rule(Head::Disjunction(&[]), Body::All(&[pair[0].positive(), pair[1].positive()]));
        program.add_output(format!("v{at}"), &[pair[0].positive()]);
    }
    program.add_output("v5", &[atoms[5].positive()]);
    program
}

#[test]
fn samples_are_uniform() {
    for (method, padding) in
        [(Method::Tables, 0), (Method::Search, 0), (Method::Tables, 120), (Method::Search, 120)]
    {
        let compiled = path(padding).compile(&Options::default().with_method(method)).unwrap();
        let mut drawn: BTreeMap<Vec<Vec<u8>>, f64> = BTreeMap::new();
        for mut sample in compiled.samples(7).unwrap().take(21_000).map(Result::unwrap) {
            sample.retain(|name| name.len() == 2 && name[1] <= b'5');
            *drawn.entry(sample).or_default() += 1.0;
        }
        // With 20 degrees of freedom, a fair sampler exceeds 45.3 once in a thousand seeds.
        let chi_squared: f64 = drawn.values().map(|times| (times - 1000.0).powi(2) / 1000.0).sum();
        assert!(drawn.len() == 21 && chi_squared < 45.3, "{method:?}, {padding}: {chi_squared}");
    }
}
