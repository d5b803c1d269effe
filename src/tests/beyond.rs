//! The questions beyond the optimum, those under weights, and compiled files, each against the list of answer sets.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use engines::Program;
use engines::program::reference::{answer_sets, cost, optimal_answer_sets};
use num_traits::{One, ToPrimitive, Zero};
use proptest::collection::vec;
use proptest::prelude::*;

use super::asking::{Ask, unlimited};
use super::generate::programs;
use super::nnf::Nnf;
use super::settings::{any_engine, cones};
use crate::{
    AnswerSets, Assumption, Body, Error, Float, Fraction, Head, Method, Options, Selection, Weights,
};

fn name(atom: usize) -> String {
    format!("a{atom}")
}

/// The set of atoms that shows `names`, in a program that shows atom `i` as `a<i>`.
fn set_of(names: &[impl AsRef<[u8]>]) -> u32 {
    names.iter().map(|name| 1 << String::from_utf8_lossy(&name.as_ref()[1..]).parse::<u32>().unwrap()).sum()
}

/// Bounds on costs take weights of 32 bits only.
pub(super) fn is_too_heavy(program: &Program) -> bool {
    program.levels().flatten().any(|(_, weight)| weight.unsigned_abs() > u32::MAX.into())
}

/// Weights with a probability for some atoms, and alternatives among others.
#[derive(Clone, Debug)]
pub(super) struct Odds {
    /// In quarters, for the first atoms.
    events: Vec<i32>,
    /// In sixths, for the atoms after those.
    alternatives: Vec<i32>,
}

pub(super) fn odds() -> impl Strategy<Value = Odds> {
    (vec(0..5, 0..4), vec(0..3, 0..4)).prop_map(|(events, alternatives)| Odds { events, alternatives })
}

impl Odds {
    fn parts(&self, program: &Program) -> [Vec<(usize, Fraction)>; 2] {
        let mut atoms = 0..program.atom_count();
        [(&self.events, 4), (&self.alternatives, 6)].map(|(numerators, denominator)| {
            let fractions =
                numerators.iter().map(|&numerator| Fraction::new(numerator.into(), denominator.into()));
            fractions.zip(&mut atoms).map(|(fraction, atom)| (atom, fraction)).collect()
        })
    }

    pub(super) fn weights(&self, program: &Program) -> Weights {
        let [events, alternatives] = self.parts(program).map(|part| {
            part.iter()
                .map(|(atom, probability)| format!("{probability}::{}", name(*atom)))
                .collect::<Vec<_>>()
        });
        let text = format!("aspcount weights 1\n{}\n{}", events.join(". "), alternatives.join("; "));
        Weights::read(text.as_bytes()).unwrap()
    }

    /// `None` if the alternatives rule the set out.
    pub(super) fn weight(&self, program: &Program, set: u32) -> Option<Fraction> {
        let [mut events, mut alternatives] = self.parts(program);
        if alternatives.len() == 1 {
            events.append(&mut alternatives);
        }
        let holds = |atom: usize| set >> atom & 1 == 1;
        let rest = alternatives.iter().fold(Fraction::one(), |rest, (_, own)| rest - own);
        let chosen: Vec<&Fraction> =
            alternatives.iter().filter(|(atom, _)| holds(*atom)).map(|(_, own)| own).collect();
        let first = match chosen[..] {
            [] if !rest.is_zero() => rest,
            [only] => only.clone(),
            _ => return None,
        };
        Some(events.iter().fold(first, |all, (atom, own)| {
            all * if holds(*atom) { own.clone() } else { Fraction::one() - own }
        }))
    }
}

proptest! {
    #![proptest_config(super::config(1000))]

    #[test]
    fn costs_and_the_best_answer_sets_are_right(sketch in programs(8), options in any_engine(), limit in prop::option::of(1..4usize), assumed in 0..4usize, project in prop::bool::weighted(0.2)) {
        let mut program = sketch.build();
        program.add_projection(&program.atoms().step_by(2).collect::<Vec<_>>());
        prop_assume!(!is_too_heavy(&program));
        let assumptions = if assumed < 2 { vec![Assumption::new("a0", assumed == 0)] } else { Vec::new() };
        let options = options.with_assumptions(assumptions).with_project(project);
        let mut by_cost: BTreeMap<Vec<i128>, BTreeSet<u32>> = BTreeMap::new();
        for set in answer_sets(&program).into_iter().filter(|set| assumed >= 2 || (set & 1 == 1) == (assumed == 0)) {
            by_cost.entry(cost(&program, set)).or_default().insert(if project { set & 0x5555_5555 } else { set });
        }
        // A projection counts at its least cost only.
        let mut seen = BTreeSet::new();
        by_cost.values_mut().for_each(|sets| sets.retain(|&set| seen.insert(set)));
        by_cost.retain(|_, sets| !sets.is_empty());

        let found: Vec<_> = program.subject().costs(limit, &options)?.into_iter().map(|line| (line.cost, line.number)).collect();
        let expected = by_cost.iter().map(|(cost, sets)| (cost.clone(), sets.len().into()));
        prop_assert_eq!(found, expected.take(limit.unwrap_or(usize::MAX)).collect::<Vec<_>>());

        let mut listed = Vec::new();
        program.subject().enumerate_by_cost(&options, |answer| {
            listed.push((answer.cost.to_vec(), set_of(&answer.names)));
            ControlFlow::Continue(())
        })?;
        prop_assert!(listed.is_sorted_by_key(|(cost, _)| cost));
        listed.sort();
        let expected = by_cost.iter().flat_map(|(cost, sets)| sets.iter().map(|&set| (cost.clone(), set)));
        prop_assert_eq!(listed, expected.collect::<Vec<_>>());
    }

    #[test]
    fn a_bound_on_the_cost_and_a_requirement_are_right(sketch in programs(8), options in any_engine(), mut bound in vec(-3..4i128, 1..4), holds in any::<bool>()) {
        let program = sketch.build();
        prop_assume!(!is_too_heavy(&program));
        let required: Vec<u32> = answer_sets(&program).into_iter().filter(|set| (set & 1 == 1) == holds).collect();
        let options = Options { requirements: vec![Assumption::new("a0", holds)], ..options };
        let optimum = required.iter().map(|&set| cost(&program, set)).min();
        let count = program.count(&options)?;
        prop_assert_eq!(count.number, required.iter().filter(|&&set| Some(cost(&program, set)) == optimum).count().into());
        prop_assert_eq!(count.cost, optimum);

        bound.truncate(program.levels().count().max(1));
        let is_within = |set: &&u32| cost(&program, **set).into_iter().chain([0]).take(bound.len()).le(bound.iter().copied());
        let expected: Vec<u32> = required.iter().filter(is_within).copied().collect();
        let options = Options { max_cost: Some(bound.clone()), ..options };
        prop_assert_eq!(program.count(&options)?.number, expected.len().into());
        let mut listed: Vec<u32> = program.compile(&options)?.iter()?.map(|names| set_of(&names)).collect();
        listed.sort_unstable();
        prop_assert_eq!(listed, expected);
    }

    #[test]
    fn queries_and_the_likeliest_answer_sets_are_right(sketch in programs(9), options in any_engine(), odds in odds(), query in 0..60usize) {
        let mut program = sketch.build();
        let (weights, query) = (odds.weights(&program), query % program.atom_count());
        let sets = optimal_answer_sets(&program).0;
        let weighed: BTreeMap<u32, Fraction> = sets.iter().filter_map(|&set| Some((set, odds.weight(&program, set)?))).collect();
        let total = |mask: u32| weighed.iter().filter(|(set, _)| *set & mask == mask).fold(Fraction::zero(), |sum, (_, own)| sum + own);

        let all = program.subject().compile(&Selection::shown().with_weights(&weights), &options)?;
        let greatest = weighed.values().max();
        let found = all.likeliest(&weights, &unlimited())?;
        prop_assert_eq!(found.as_ref().map(|found| &found.weight), greatest);
        if let Some(found) = found {
            prop_assert_eq!(found.number, weighed.values().filter(|&own| Some(own) == greatest).count().into());
            prop_assert_eq!(weighed.get(&set_of(&found.example)), greatest);
        }
        let drawn = all.clone().draws(&weights, 1, &unlimited())?.take(5).collect::<Result<Vec<_>, _>>()?;
        prop_assert!(drawn.iter().all(|names| !weighed[&set_of(names)].is_zero()) && drawn.is_empty() == total(0).is_zero());

        // Weights that come after the compilation are right, or refused if the alternatives rule an answer set out.
        match program.compile(&options)?.total_weight(&weights, &unlimited()) {
            Err(Error::Options(_)) => prop_assert!(weighed.len() < sets.len()),
            outcome => prop_assert_eq!(outcome?, total(0)),
        }

        program.hide_outputs(|name| Some(name.to_vec()));
        let selection = Selection::only([name(query)]).with_weights(&weights);
        let marginals = program.subject().compile(&selection, &options)?.weighted_marginals(&weights, &unlimited())?;
        prop_assert_eq!((marginals.total, marginals.atoms), (total(0), vec![(name(query).into_bytes(), total(1 << query))]));
    }

    #[test]
    fn sums_with_differences_have_the_right_weights(sketch in programs(10), options in prop_oneof![any_engine(), cones()], odds in odds(), queries in vec(0..60usize, 1..4)) {
        let program = sketch.build();
        let queries: BTreeSet<usize> = queries.iter().map(|query| program.atom_count() - 1 - query % program.atom_count()).collect();
        let (weights, sets) = (odds.weights(&program), optimal_answer_sets(&program).0);
        let total = |mask: u32| {
            let weighed = sets.iter().filter(|&set| set & mask == mask).filter_map(|&set| odds.weight(&program, set));
            weighed.fold(Fraction::zero(), |sum, own| sum + own)
        };

        let selection = Selection::only(queries.iter().map(|&query| name(query)));
        let (subject, options) = (program.subject().with_weights(weights), Options { normalize: true, ..options });
        let found = subject.weigh(&selection, &options)?;
        let probability = |&query: &usize| (!total(0).is_zero()).then(|| (name(query).into_bytes(), total(1 << query) / total(0)));
        prop_assert_eq!((found.total, found.atoms), (total(0), queries.iter().filter_map(probability).collect()));
        let rounded = subject.weigh_approximately(&selection, &options)?.total.to_f64();
        prop_assert!((rounded - Float::from(&total(0)).to_f64()).abs() <= 1e-12 * rounded);
    }

    #[test]
    fn files_and_exports_have_the_same_answer_sets(sketch in programs(9), options in any_engine(), shown in any::<u32>(), project in any::<bool>()) {
        let mut program = sketch.build_unnamed();
        for atom in program.atoms().filter(|atom| shown >> atom.index() & 1 == 1 || atom.index() == 0) {
            program.add_output(name(atom.index()), &[atom.positive()]);
        }
        let all = program.subject().compile(&Selection::shown().determining(), &options.with_project(project))?;
        for compiled in [all.assuming(&[Assumption::parse("a0")])?, all] {
            let mut file = Vec::new();
            compiled.write(&mut file)?;
            let read = AnswerSets::read(&file[..])?;
            prop_assert_eq!((read.marginals()?, read.cost()), (compiled.marginals()?, compiled.cost()));
            prop_assert_eq!(read.iter()?.collect::<Vec<_>>(), compiled.iter()?.collect::<Vec<_>>());

            let (mut circuit, mut names) = (Vec::new(), Vec::new());
            read.write_nnf(&mut circuit, &mut names)?;
            let nnf = Nnf::read(&String::from_utf8(circuit)?);
            let marginals = compiled.marginals()?;
            prop_assert_eq!(Some(nnf.count(0)), marginals.total.to_u64());
            for (line, (name, count)) in String::from_utf8(names)?.lines().zip(marginals.atoms) {
                let (literal, own_name) = line.split_once('\t').unwrap();
                let models = match literal {
                    "true" => nnf.count(0),
                    "false" => 0,
                    number => nnf.count(number.parse()?),
                };
                prop_assert_eq!((own_name.as_bytes(), Some(models)), (&name[..], count.to_u64()));
            }
        }
    }
}

#[test]
fn weighted_samples_come_in_proportion() {
    let mut program = Program::new();
    let atoms: Vec<_> = (0..5).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Choice(&atoms), Body::All(&[]));
    program.add_rule(Head::Disjunction(&[]), Body::All(&[atoms[0].positive(), atoms[2].positive()]));
    for atom in &atoms {
        program.add_output(name(atom.index()), &[atom.positive()]);
    }
    let odds = Odds { events: vec![1, 3], alternatives: vec![1, 2, 1] };
    let weights = odds.weights(&program);
    let weighed = answer_sets(&program)
        .into_iter()
        .filter_map(|set| Some((set, Float::from(&odds.weight(&program, set)?).to_f64())));
    let weighed: BTreeMap<u32, f64> = weighed.collect();
    let total: f64 = weighed.values().sum();
    for method in [Method::Tables, Method::Search] {
        let selection = Selection::shown().with_weights(&weights).repeatable();
        let all = program.subject().compile(&selection, &Options::default().with_method(method)).unwrap();
        let mut drawn: BTreeMap<u32, f64> = BTreeMap::new();
        for names in all.draws(&weights, 5, &unlimited()).unwrap().take(20_000) {
            *drawn.entry(set_of(&names.unwrap())).or_default() += 1.0;
        }
        let deviation = |(set, weight): (&u32, &f64)| {
            (drawn[set] - 20_000.0 * weight / total).powi(2) / (20_000.0 * weight / total)
        };
        // With 13 degrees of freedom, a fair sampler exceeds 34.6 once in a thousand seeds.
        let chi_squared: f64 = weighed.iter().map(deviation).sum();
        assert!(drawn.len() == 14 && chi_squared < 34.6, "{method:?}: {chi_squared}");
    }
}

/// `{a; b; c}. :- a, b. #minimize {-2: c}.`, as release 0.2.0 has compiled it. Never write this file again.
const VERSION_1: &[u8] = include_bytes!("../../tests/data/version-1.compiled");

#[test]
fn a_compiled_file_of_version_1_still_opens() {
    let all = AnswerSets::read(VERSION_1).unwrap();
    let sets: BTreeSet<Vec<u8>> = all.iter().unwrap().map(|names| names.concat()).collect();
    assert_eq!((sets, all.cost()), (BTreeSet::from(["c", "ac", "bc"].map(Vec::from)), Some(&[-2][..])));
}

#[test]
fn a_compiled_file_with_any_bit_flipped_or_any_end_missing_is_refused() {
    for at in 0..VERSION_1.len() {
        assert!(AnswerSets::read(&VERSION_1[..at]).is_err(), "cut at {at}");
        for bit in 0..8 {
            let mut file = VERSION_1.to_vec();
            file[at] ^= 1 << bit;
            assert!(AnswerSets::read(&file[..]).is_err(), "bit {bit} of byte {at}");
        }
    }
}
