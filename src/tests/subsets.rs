//! Minimal and maximal sets against the list of answer sets, on each engine alone and in the race.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use engines::Program;
use engines::program::reference::{holds, optimal_answer_sets};
use engines::program::{Modifier, Steer};
use proptest::collection::vec;
use proptest::prelude::*;

use super::asking::Ask;
use super::generate::{Sketch, programs};
use super::layered::layered_programs;
use super::settings::{any_engine, options};
use super::weighing::watched;
use crate::{Assumption, Atom, Body, Head, Literal, Method, Options, Path, Selection, Subject, Subset};

/// For each atom: not in the subset, minimized, or maximized.
type Roles = Vec<Option<bool>>;

type HeadAndBody = (Vec<usize>, Vec<(usize, bool)>);

fn literal(atom: usize, is_positive: bool) -> Literal {
    if is_positive { Atom::new(atom).positive() } else { Atom::new(atom).negative() }
}

fn set_of(names: &[impl AsRef<[u8]>]) -> u32 {
    names.iter().map(|name| 1 << String::from_utf8_lossy(&name.as_ref()[1..]).parse::<u32>().unwrap()).sum()
}

fn check(
    mut program: Program,
    roles: &Roles,
    picked: &[(usize, bool)],
    options: Options,
) -> Result<(), TestCaseError> {
    let count = program.atom_count();
    let mask = |role: bool| {
        (0..count).filter(|&atom| roles[atom] == Some(role)).map(|atom| 1u32 << atom).sum::<u32>()
    };
    let (all, flipped) = (mask(true) | mask(false), mask(false));
    let optimal = optimal_answer_sets(&program).0;
    let is_below =
        |low: u32, high: u32| (low ^ high) & all != 0 && (low ^ flipped) & !(high ^ flipped) & all == 0;
    let picked: Vec<Literal> = picked.iter().map(|&(atom, value)| literal(atom % count, value)).collect();
    let is_wanted = |&&set: &&u32| {
        picked.iter().all(|&own| holds(own, set)) && !optimal.iter().any(|&low| is_below(low, set))
    };
    let expected: BTreeSet<u32> = optimal.iter().filter(is_wanted).map(|set| set & all).collect();

    let atoms: Vec<Atom> = program.atoms().filter(|atom| roles[atom.index()].is_some()).collect();
    for &atom in &atoms {
        program.add_output(format!("a{}", atom.index()), &[atom.positive()]);
        let modifier = if roles[atom.index()] == Some(true) { Modifier::False } else { Modifier::True };
        program.add_heuristic(Steer { atom, modifier, bias: 1, priority: 0, condition: Vec::new() });
    }
    let subset = if flipped == 0 {
        Subset::Min
    } else if flipped == all {
        Subset::Max
    } else {
        Subset::Heuristic
    };
    let mut options = Options { subset: Some(subset), ..options };
    for (number, &literal) in picked.iter().enumerate() {
        program.add_hidden_output(format!("picked{number}"), &[literal]);
        options.assumptions.push(Assumption::new(format!("picked{number}"), true));
    }
    prop_assert_eq!(program.count(&options)?.number, expected.len().into());
    prop_assert_eq!(program.subject().is_consistent(&options)?, !expected.is_empty());
    let mut listed = Vec::new();
    program.subject().enumerate(&options, |answer| {
        listed.push(set_of(&answer.names));
        ControlFlow::Continue(())
    })?;
    listed.sort_unstable();
    prop_assert!(listed.iter().eq(&expected), "{listed:?} for {expected:?}");
    let [brave, cautious] =
        [program.subject().brave_consequences(&options)?, program.subject().cautious_consequences(&options)?];
    let consequences = brave.zip(cautious).map(|(brave, cautious)| (set_of(&brave), set_of(&cautious)));
    prop_assert_eq!(
        consequences,
        expected.iter().map(|&set| (set, set)).reduce(|a, b| (a.0 | b.0, a.1 & b.1))
    );
    let compiled = program.compile(&options)?;
    prop_assert!(compiled.samples(1)?.take(3).all(|sample| expected.contains(&set_of(&sample.unwrap()))));
    for (name, number) in compiled.marginals()?.atoms {
        let own = set_of(&[&name]);
        prop_assert_eq!(&number, &expected.iter().filter(|&&set| set & own != 0).count().into());
        prop_assert_eq!(compiled.assuming(&[Assumption::new(name, true)])?.count()?, number);
    }
    let total = Subject::from(program).weigh(&Selection::shown(), &options)?.total;
    prop_assert_eq!(total, crate::Fraction::from_integer(expected.len().into()));
    Ok(())
}

/// The tables alone, the lister alone or any race, each with or without the rewriting.
fn engines() -> impl Strategy<Value = Options> {
    let alone = prop_oneof![options(Method::Tables), options(Method::Search), any_engine()];
    (alone, any::<bool>()).prop_map(|(mut options, rewrites)| {
        options
            .strategy
            .tuning
            .engines
            .extend([crate::Engine::Solver, crate::Engine::Diagram].iter().take(1 + usize::from(rewrites)));
        options.strategy.tuning.paths.retain(|&path| rewrites || path != Path::MinimalModels);
        options
    })
}

fn roles() -> impl Strategy<Value = Roles> {
    let of = |roles: &'static [Option<bool>]| vec(prop::sample::select(roles), 40);
    prop_oneof![
        of(&[None, Some(true), Some(true)]),
        of(&[None, Some(false), Some(false)]),
        of(&[None, Some(true), Some(false)])
    ]
}

/// Six guessed atoms, atoms that those define in one direction each, and rules over all of them.
fn monotone(definitions: &[(Vec<usize>, u64, bool)], rules: &[HeadAndBody], roles: &mut Roles) -> Program {
    let mut program = Program::new();
    let guessed: Vec<Atom> = (0..6).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Choice(&guessed), Body::All(&[]));
    // For each atom, its literal that rises with the minimized ones.
    let mut rising: Vec<Literal> =
        (0..6).map(|atom| literal(atom, *roles[atom].get_or_insert(true))).collect();
    for (inputs, bound, rises) in definitions {
        let input = |&input: &usize| {
            (if *rises { rising[input % rising.len()] } else { !rising[input % rising.len()] }, 1)
        };
        let atom = program.define(Body::AtLeast(*bound, &inputs.iter().map(input).collect::<Vec<_>>()));
        roles[atom.index()] = None;
        rising.push(literal(atom.index(), *rises));
    }
    for (head, body) in rules {
        let body: Vec<Literal> =
            body.iter().map(|&(atom, value)| literal(atom % rising.len(), value)).collect();
        program.add_rule(
            Head::Disjunction(&head.iter().map(|&atom| guessed[atom]).collect::<Vec<_>>()),
            Body::All(&body),
        );
    }
    program
}

proptest! {
    #![proptest_config(super::config(1000))]

    #[test]
    fn minimal_sets_of_any_program_are_right(
        sketch in prop_oneof![programs(9), layered_programs(10)],
        roles in roles(),
        picked in vec((0..60usize, any::<bool>()), 0..2),
        options in engines(),
    ) {
        check(Sketch::build_unnamed(&sketch), &roles, &picked, options)?;
    }

    #[test]
    fn a_program_with_monotone_definitions_is_rewritten_into_its_minimal_models(
        definitions in vec((vec(0..60usize, 1..3), 1..3u64, any::<bool>()), 0..5),
        rules in vec((vec(0..6usize, 0..3), vec((0..60usize, any::<bool>()), 1..4)), 1..8),
        mut roles in roles(),
        picked in vec((0..60usize, any::<bool>()), 0..2),
        options in options(Method::Tables),
    ) {
        let (options, has_taken) = watched(options);
        check(monotone(&definitions, &rules, &mut roles), &roles, &picked, options)?;
        prop_assert!(has_taken(Path::MinimalModels));
    }

    #[test]
    fn the_diagram_alone_finds_the_minimal_sets(
        definitions in vec((vec(0..60usize, 1..4), 1..3u64, any::<bool>()), 0..5),
        rules in vec((vec(0..6usize, 0..3), vec((0..60usize, any::<bool>()), 1..4)), 1..8),
        mut roles in roles(),
        flipped in 0..12usize,
        mut options in options(Method::Search),
    ) {
        options.strategy.tuning.engines = vec![crate::Engine::Diagram];
        let program = monotone(&definitions, &rules, &mut roles);
        // Its definitions need not be monotone.
        roles[flipped] = roles[flipped].map(|role| !role).filter(|_| flipped < 6);
        check(program, &roles, &[], options)?;
    }
}
