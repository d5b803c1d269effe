//! Networks in UAI's format, and annotated disjunctions that become tables of weights, against brute force.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use num_traits::{One, Zero};
use proptest::prelude::*;

use super::settings::any_engine;
use crate::{Assumption, Error, Fraction, Monitor, Options, Path, Selection, Subject};

fn tenths(count: u32) -> Fraction {
    Fraction::new(count.into(), 10.into())
}

/// All ways to pick one number below each of the `sizes`, the last changing fastest.
fn assignments(sizes: &[usize]) -> Vec<Vec<usize>> {
    let extended = |all: Vec<Vec<usize>>, &size: &usize| {
        all.iter().flat_map(|before| (0..size).map(move |value| [&before[..], &[value]].concat())).collect()
    };
    sizes.iter().fold(vec![Vec::new()], extended)
}

/// A ground clause: heads with their tenths, and a body. Atoms count from 1. A plain rule has one head with all ten.
struct Clause {
    heads: Vec<(i32, u32)>,
    body: Vec<i32>,
}

/// A small Bayesian network as clauses, with faults that must keep some of them from becoming tables.
fn nearly_a_network(rng: &mut fastrand::Rng) -> (Vec<Clause>, i32) {
    let (mut clauses, mut variables, mut atoms) = (Vec::new(), Vec::<Vec<i32>>::new(), 0);
    for _ in 0..3 {
        let heads: Vec<i32> =
            (0..rng.i32(1..=3 - variables.len().min(1) as i32)).map(|offset| atoms + 1 + offset).collect();
        atoms += heads.len() as i32;
        let parent = rng.choice(&variables).cloned();
        for value in parent.map_or(vec![None], |values| values.into_iter().map(Some).collect()) {
            let mut body = Vec::from_iter(value);
            match rng.u32(0..12) {
                0 => continue,
                1 => body.clear(),
                2 => body.push(rng.i32(1..=atoms)),
                3 if heads[0] > 1 => body.push(-rng.i32(1..heads[0])),
                _ => {}
            }
            let mut left = 10;
            let mut share = |head: i32| {
                let share = if head == atoms && heads.len() > 1 && rng.u32(0..4) > 0 {
                    left
                } else {
                    rng.u32(0..=left)
                };
                left -= share;
                (head, share)
            };
            clauses.push(Clause { heads: heads.iter().map(|&head| share(head)).collect(), body });
        }
        variables.push(if let [only] = heads[..] { vec![only, -only] } else { heads });
    }
    (clauses, atoms)
}

/// What a grounder makes of the `clauses`, with the atoms `a1` and so on.
fn ground(clauses: &[Clause], atoms: i32) -> Subject {
    let show = |name: String, condition: String| format!("4 {} {name} {condition}\n", name.len());
    let mut text = "asp 1 0 0\n".to_owned() + &show("_aspcount_file(0,\"f\")".into(), "0".into());
    (1..=atoms).for_each(|atom| text += &show(format!("a{atom}"), format!("1 {atom}")));
    let mut choice = atoms;
    for (number, Clause { heads, body }) in clauses.iter().enumerate() {
        for (position, &(head, share)) in heads.iter().enumerate() {
            let mut literals = body.clone();
            if (heads.len(), share) != (1, 10) {
                choice += 1;
                literals.push(choice);
                let name =
                    format!("_aspcount_choice(t(0,1,{number}),t,{position},t(\"{share}/10\"),a{head})");
                text += &format!("5 {choice} 0\n{}", show(name, format!("1 {choice}")));
            }
            let listed: String = literals.iter().map(|literal| format!(" {literal}")).collect();
            text += &format!("1 0 1 {head} 0 {}{listed}\n", literals.len());
        }
    }
    Subject::read((text + "0\n").as_bytes()).unwrap()
}

/// The weight of the worlds in which all `literals` hold. A clause negates only atoms that earlier ones have settled.
fn weight_with(clauses: &[Clause], literals: &[i32]) -> Fraction {
    let mut total = Fraction::zero();
    for picks in assignments(&Vec::from_iter(clauses.iter().map(|clause| clause.heads.len() + 1))) {
        let holds = |set: u32, literal: i32| (set >> literal.abs() & 1 == 1) == (literal > 0);
        let mut set = 0;
        for settled in 1..=clauses.len() {
            for (clause, &pick) in (0..3).flat_map(|_| clauses.iter().zip(&picks).take(settled)) {
                if pick < clause.heads.len() && clause.body.iter().all(|&literal| holds(set, literal)) {
                    set |= 1 << clause.heads[pick].0;
                }
            }
        }
        if literals.iter().all(|&literal| holds(set, literal)) {
            let share =
                |(clause, &pick): (&Clause, &usize)| {
                    clause.heads.get(pick).map_or(
                        10 - clause.heads.iter().map(|&(_, share)| share).sum::<u32>(),
                        |&(_, share)| share,
                    )
                };
            total += clauses.iter().zip(&picks).map(share).map(tenths).product::<Fraction>();
        }
    }
    total
}

#[test]
fn clauses_that_become_tables_keep_their_probabilities() {
    let config = super::config(400);
    let mut tabled = 0;
    for seed in 0..config.cases {
        let rng = &mut fastrand::Rng::with_seed(seed.into());
        let (clauses, atoms) = nearly_a_network(rng);
        let (query, given) = (
            rng.i32(1..=atoms),
            Vec::from_iter(rng.bool().then(|| rng.i32(1..=atoms) * if rng.bool() { 1 } else { -1 })),
        );
        let has_tables = Arc::new(AtomicBool::new(false));
        let heard = Arc::clone(&has_tables);
        let options = Options {
            assumptions: given
                .iter()
                .map(|&literal| Assumption::new(format!("a{}", literal.abs()), literal > 0))
                .collect(),
            ..Options::default()
        }
        .with_monitor(Monitor::with_listener(move |progress| {
            heard
                .fetch_or(progress.engines.paths().any(|path| path == Path::WeightTables), Ordering::Relaxed);
        }));
        let found = ground(&clauses, atoms).weigh(&Selection::only([format!("a{query}")]), &options).unwrap();
        assert_eq!(found.total, weight_with(&clauses, &given), "seed {seed}");
        let with_query =
            found.atoms.first().map_or(Fraction::zero(), |(_, probability)| probability * &found.total);
        assert_eq!(with_query, weight_with(&clauses, &[&given[..], &[query]].concat()), "seed {seed}");
        tabled += u32::from(has_tables.load(Ordering::Relaxed));
    }
    assert!(tabled > config.cases / 5, "only {tabled} had tables");
}

proptest! {
    #![proptest_config(super::config(300))]

    #[test]
    fn a_network_weighs_the_product_of_its_tables(
        sizes in prop::collection::vec(1..4usize, 1..5),
        tables in prop::collection::vec((prop::collection::vec(0..60usize, 0..4), prop::collection::vec(0..25u32, 27)), 0..5),
        observed in prop::option::of(0..60usize),
        options in any_engine(),
    ) {
        let list = |numbers: Vec<String>| format!("{}\n{}\n", numbers.len(), numbers.join(" "));
        let scopes: Vec<Vec<usize>> = tables.iter().map(|(scope, _)| scope.iter().map(|variable| variable % sizes.len()).collect()).collect();
        let mut text = format!("MARKOV\n{}{}\n", list(sizes.iter().map(usize::to_string).collect()), tables.len());
        scopes.iter().for_each(|scope| text += &list(scope.iter().map(usize::to_string).collect()));
        for (scope, (_, entries)) in scopes.iter().zip(&tables) {
            let size = scope.iter().map(|&variable| sizes[variable]).product();
            text += &list(entries[..size].iter().map(|entry| format!("{}.{}", entry / 10, entry % 10)).collect());
        }
        let observed = observed.map(|variable| variable % sizes.len());
        let evidence = observed.map_or("0".into(), |variable| format!("1 {variable} 0"));
        let weight = |values: &Vec<usize>| {
            let index = |scope: &Vec<usize>| scope.iter().fold(0, |index, &variable| index * sizes[variable] + values[variable]);
            let product = scopes.iter().zip(&tables).map(|(scope, (_, entries))| tenths(entries[index(scope)]));
            product.fold(Fraction::one(), |all, entry| all * entry) * tenths(if observed.is_some_and(|variable| values[variable] > 0) { 0 } else { 10 })
        };

        let network = Subject::read(text.as_bytes())?.with_evidence(evidence.as_bytes())?;
        let found = network.weigh(&Selection::shown(), &options)?;
        let all = assignments(&sizes);
        prop_assert_eq!(&found.total, &all.iter().map(weight).sum::<Fraction>());
        for (name, probability) in found.atoms {
            let [variable, value] = [name[6], name[8]].map(|digit| usize::from(digit - b'0'));
            prop_assert_eq!(probability * &found.total, all.iter().filter(|values| values[variable] == value).map(weight).sum::<Fraction>());
        }
        let heaviest = all.iter().map(weight).max().filter(|weight| !weight.is_zero());
        prop_assert_eq!(network.likeliest(&options)?.map(|found| found.weight), heaviest);
    }
}

#[test]
fn a_network_that_is_not_whole_is_refused_with_its_line() {
    let head = "BAYES\n1\n2\n1\n1 0\n";
    for (rest, line) in [
        ("2\n0.5", 7),
        ("3\n1 1 1", 6),
        ("2\n0.5 -1", 7),
        ("2\n0,5 0,5", 7),
        ("2\n1 1\n1", 8),
        ("99999999999\n1", 6),
    ] {
        let error = Subject::read(format!("{head}{rest}").as_bytes()).unwrap_err();
        assert!(matches!(error, Error::Malformed { line: found, .. } if found == line), "{rest}: {error}");
    }
    let network = Subject::read(format!("{head}2\n0.25 0.75").as_bytes()).unwrap();
    for evidence in ["1 0 1", "1\n1 0 1\n"] {
        let found = network
            .with_evidence(evidence.as_bytes())
            .unwrap()
            .weigh(&Selection::shown(), &Options::default());
        assert_eq!(found.unwrap().total, Fraction::new(3.into(), 4.into()));
    }
    for evidence in ["", "2 0 1", "1 0 2", "1 5 0", "2\n1 0 1\n1 0 0"] {
        assert!(network.with_evidence(evidence.as_bytes()).is_err(), "{evidence}");
    }
}
