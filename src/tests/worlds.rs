//! Worlds with several answer sets, free choices, credal bounds and the likeliest values of some atoms, against the list of answer sets.

use std::collections::{BTreeMap, BTreeSet};

use engines::Program;
use engines::program::reference::{answer_sets, holds, optimal_answer_sets};
use num_traits::Zero;
use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;

use super::asking::unlimited;
use super::generate::programs;
use super::settings::{any_engine, options};
use crate::ask::Choices;
use crate::{Assumption, Atom, Error, Fraction, Literal, Method, Selection, Subject, Weights};

/// Tenths for some atoms, by their numbers.
type Chances = BTreeMap<usize, i32>;

fn name(atom: usize) -> String {
    format!("a{atom}")
}

fn has(set: u32, atom: usize) -> bool {
    holds(Atom::new(atom).positive(), set)
}

/// The program with a name for each atom, and the chances of those atoms that it has.
fn named_and_weighted(mut program: Program, chances: &mut Chances) -> (Program, Weights) {
    program.atoms().for_each(|atom| program.add_output(name(atom.index()), &[atom.positive()]));
    chances.retain(|&atom, _| atom < program.atom_count());
    let mut weights = Weights::default();
    for (&atom, &tenths) in chances.iter() {
        weights.add_probability(name(atom), Fraction::new(tenths.into(), 10.into())).unwrap();
    }
    (program, weights)
}

fn weighted(program: Program, chances: &mut Chances) -> Subject {
    let (program, weights) = named_and_weighted(program, chances);
    Subject::from(program).with_weights(weights)
}

fn weight(set: u32, chances: &Chances) -> Fraction {
    let tenths = chances.iter().map(|(&atom, &own)| if has(set, atom) { own } else { 10 - own });
    tenths.map(|own| Fraction::new(own.into(), 10.into())).product()
}

/// The answer sets by what they have of these `atoms`.
fn grouped<'a>(
    sets: &[u32],
    atoms: impl Iterator<Item = &'a usize> + Clone,
) -> BTreeMap<Vec<usize>, Vec<u32>> {
    let mut groups: BTreeMap<_, Vec<u32>> = BTreeMap::new();
    for &set in sets {
        groups.entry(atoms.clone().copied().filter(|&atom| has(set, atom)).collect()).or_default().push(set);
    }
    groups
}

proptest! {
    #![proptest_config(super::config(600))]

    #[test]
    fn a_world_is_ambiguous_if_two_answer_sets_have_it(
        sketch in programs(9),
        options in any_engine(),
        mut chances in btree_map(0..9usize, 0..=10, 0..8),
    ) {
        let (program, weights) = named_and_weighted(sketch.build_unnamed(), &mut chances);
        let worlds = grouped(&answer_sets(&program), chances.keys());
        let expected = worlds.values().any(|sets| sets.len() > 1 && !weight(sets[0], &chances).is_zero());
        prop_assert_eq!(crate::ask::has_ambiguous_world(&program, &weights, &options, &unlimited())?, expected);
    }

    /// Without constraints there is no evidence, so an atom that is accepted must get the probability that it was given.
    #[test]
    fn a_probability_that_is_accepted_is_that_of_a_free_choice(
        sketch in programs(7),
        mut chances in btree_map(0..7usize, 1..10, 1..3),
    ) {
        let unconstrained = sketch.build_unnamed().with_rules(|_, rule| !rule.head.atoms().is_empty());
        let (program, weights) = named_and_weighted(unconstrained, &mut chances);
        let is_accepted = Choices::of(&program).check(&weights, &crate::Options::default(), &unlimited()).is_ok();
        let has_rule = |atom: usize, is_free: bool| program.rules().any(|rule| {
            rule.head.atoms().contains(&Atom::new(atom)) && is_free == (rule.head.is_choice() && rule.body.literals().count() == 0 && rule.body.bound() == 0)
        });
        prop_assert!(is_accepted || !chances.keys().all(|&atom| has_rule(atom, true) && !has_rule(atom, false)));

        // What depends on the weighted atoms may still rule worlds out, or branch.
        let mut is_below: Vec<bool> = (0..program.atom_count()).map(|atom| chances.contains_key(&atom)).collect();
        for rule in (0..program.atom_count()).flat_map(|_| program.rules()) {
            if rule.head.atoms().iter().any(|atom| is_below[atom.index()]) {
                let rivals = if rule.head.is_choice() { &[] } else { rule.head.atoms() };
                rule.body.literals().map(Literal::atom).chain(rivals.iter().copied()).for_each(|atom| is_below[atom.index()] = true);
            }
        }
        let bottom = program.with_rules(|_, rule| rule.head.atoms().iter().any(|atom| is_below[atom.index()]));
        let mask: u32 = (0..program.atom_count()).map(|atom| u32::from(is_below[atom]) << atom).sum();
        let sets = Vec::from_iter(answer_sets(&bottom).into_iter().map(|set| set & mask).collect::<BTreeSet<u32>>());
        let is_one_to_one = sets.len() == 1 << chances.len() && grouped(&sets, chances.keys()).len() == sets.len();
        prop_assert!(is_one_to_one || !is_accepted);
    }

    /// The extremes are reached where each world gives all its weight to one answer set, so this tries all ways to do that.
    #[test]
    fn credal_bounds_are_the_extremes_of_all_ways_to_share_a_world(
        sketch in programs(7),
        options in any_engine(),
        mut chances in btree_map(0..7usize, 0..=10, 0..3),
        evidence in vec((0..60usize, any::<bool>()), 0..3),
        query in 0..60usize,
    ) {
        let program = sketch.build_unnamed();
        let (sets, count) = (answer_sets(&program), program.atom_count());
        let subject = weighted(program, &mut chances);
        let is_given = |set: u32| evidence.iter().all(|&(atom, value)| has(set, atom % count) == value);
        // The weight of the query with the evidence, and of the evidence.
        let mut sums = vec![(Fraction::zero(), Fraction::zero())];
        for world in grouped(&sets, chances.keys()).into_values() {
            let own = weight(world[0], &chances);
            let kinds: BTreeSet<_> = world.iter().map(|&set| (is_given(set) && has(set, query % count), is_given(set))).collect();
            let share = |is_had: bool| if is_had { own.clone() } else { Fraction::zero() };
            sums = sums.iter().flat_map(|sum| kinds.iter().map(|kind| (&sum.0 + share(kind.0), &sum.1 + share(kind.1)))).collect();
        }
        let probabilities = sums.iter().filter(|sum| !sum.1.is_zero()).map(|sum| &sum.0 / &sum.1);

        let assumed = evidence.iter().map(|&(atom, value)| Assumption::new(name(atom % count), value));
        let options = crate::Options { ignore_costs: true, normalize: true, ..options.with_assumptions(assumed.collect::<Vec<_>>()) };
        let found = match subject.credal(&Selection::only([name(query % count)]), &options) {
            Err(Error::Options(message)) if message.contains("count is 0") => None,
            found => found?.pop().map(|own| (own.lower, own.upper)),
        };
        prop_assert_eq!(found, probabilities.clone().min().zip(probabilities.max()));
    }

    #[test]
    fn the_likeliest_values_have_the_greatest_sum(
        sketch in programs(9),
        options in prop_oneof![options(Method::Search), options(Method::Automatic)],
        mut chances in btree_map(0..9usize, 0..=10, 1..6),
        mut projected in btree_set(0..9usize, 1..5),
    ) {
        let program = sketch.build_unnamed();
        let sets = optimal_answer_sets(&program).0;
        projected.retain(|&atom| atom < program.atom_count());
        let subject = weighted(program, &mut chances);
        prop_assume!(chances.keys().any(|atom| !projected.contains(atom)));
        let sum = |sets: Vec<u32>| sets.into_iter().map(|set| weight(set, &chances)).sum::<Fraction>();
        let sums: BTreeMap<_, _> = grouped(&sets, projected.iter()).into_iter().map(|(values, sets)| (values, sum(sets))).collect();

        let names: Vec<String> = projected.iter().copied().map(name).collect();
        let found = subject.projected_on(&names)?.likeliest(&crate::Options { normalize: true, ..options })?;
        prop_assert_eq!(found.as_ref().map(|found| &found.weight), sums.values().max());
        if let Some(found) = found {
            prop_assert_eq!(found.number, sums.values().filter(|&own| *own == found.weight).count().into());
            let values: Vec<usize> = projected.iter().copied().filter(|&atom| found.example.contains(&name(atom).into_bytes())).collect();
            prop_assert!(found.example.len() == values.len() && sums.get(&values) == Some(&found.weight));
        }
    }
}
