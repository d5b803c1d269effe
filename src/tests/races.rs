//! Races under the seeded driver, against brute force. Each replays from its seed, and shrinks.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use engines::Program;
use engines::base::tuning::Script;
use engines::program::reference::{holds, optimal_answer_sets};
use engines::solve::{HeadStart, Piece, Question, solve};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use strum::VariantArray;

use super::asking::{Ask, unlimited};
use super::generate::{Sketch, programs};
use super::layered::layered_programs;
use super::settings::{any_engine, options};
use crate::{Atom, Body, Engine, Engines, Error, Head, Limit, Literal, Method, Monitor, Options, Path};

#[derive(Clone, Copy, Debug)]
enum Asked {
    Count,
    ProjectedCount,
    Marginals,
    List,
    Brave,
}

/// The programs side by side, so that there are independent parts. Each atom shows its number.
fn side_by_side(sketches: &[Sketch]) -> Program {
    let mut all = Program::new();
    for own in sketches.iter().map(Sketch::build_unnamed) {
        let atoms: Vec<Atom> = own.atoms().map(|_| all.add_atom()).collect();
        let image = |literal: Literal| {
            let atom = atoms[literal.atom().index()];
            if literal.is_positive() { atom.positive() } else { atom.negative() }
        };
        for rule in own.rules() {
            let head: Vec<Atom> = rule.head.atoms().iter().map(|atom| atoms[atom.index()]).collect();
            let terms: Vec<(Literal, u32)> =
                rule.body.terms().map(|(literal, weight)| (image(literal), weight)).collect();
            let literals: Vec<Literal> = terms.iter().map(|&(literal, _)| literal).collect();
            all.add_rule(
                if rule.head.is_choice() { Head::Choice(&head) } else { Head::Disjunction(&head) },
                if let Body::AtLeast(bound, _) = rule.body {
                    Body::AtLeast(bound, &terms)
                } else {
                    Body::All(&literals)
                },
            );
        }
        for (priority, terms) in (0..).zip(own.levels()) {
            all.add_minimize(
                priority,
                &terms.iter().map(|&(literal, weight)| (image(literal), weight)).collect::<Vec<_>>(),
            );
        }
    }
    for atom in all.atoms() {
        all.add_output(atom.index().to_string(), &[atom.positive()]);
    }
    all
}

fn set_of(names: &[impl AsRef<[u8]>]) -> u32 {
    names.iter().map(|name| 1 << String::from_utf8_lossy(name.as_ref()).parse::<u32>().unwrap()).sum()
}

/// What the engines have done, unless an error has ended the run.
fn check(
    mut program: Program,
    asked: Asked,
    options: &Options,
) -> Result<crate::Result<Engines>, TestCaseError> {
    let (mut sets, cost) = optimal_answer_sets(&program);
    let last = std::sync::Arc::new(std::sync::Mutex::new(Engines::default()));
    let heard = last.clone();
    let options = &options
        .clone()
        .with_monitor(Monitor::with_listener(move |now| *heard.lock().unwrap() = now.engines));
    let outcome = match asked {
        Asked::Count => {
            program.count(options).map(|count| (count.number, count.cost) == (sets.len().into(), cost))
        }
        Asked::ProjectedCount => {
            program.add_projection(&program.atoms().step_by(2).collect::<Vec<_>>());
            let apart: BTreeSet<u32> = sets.iter().map(|set| set & 0x5555_5555).collect();
            program
                .count(&Options { project: true, ..options.clone() })
                .map(|count| count.number == apart.len().into())
        }
        Asked::Marginals => crate::Subject::from(program.clone()).marginals(options).map(|found| {
            let with = |atom: Atom| sets.iter().filter(|&&set| holds(atom.positive(), set)).count().into();
            found.total == sets.len().into()
                && found.atoms.into_iter().map(|(_, count)| count).eq(program.atoms().map(with))
        }),
        Asked::List => {
            let mut listed = Vec::new();
            let outcome = program.subject().enumerate(options, |answer| {
                listed.push(set_of(&answer.names));
                ControlFlow::Continue(())
            });
            listed.sort_unstable();
            sets.sort_unstable();
            outcome.map(|()| listed == sets)
        }
        Asked::Brave => program.subject().brave_consequences(options).map(|found| {
            found.map(|names| set_of(&names)) == sets.iter().copied().reduce(|all, set| all | set)
        }),
    };
    prop_assert!(!matches!(outcome, Ok(false)), "a wrong answer");
    Ok(outcome.map(|_| *last.lock().unwrap()))
}

fn questions() -> impl Strategy<Value = Asked> {
    select(
        &[Asked::Count, Asked::Count, Asked::ProjectedCount, Asked::Marginals, Asked::List, Asked::Brave][..],
    )
}

fn products() -> impl Strategy<Value = Vec<Sketch>> {
    prop_oneof![vec(programs(10), 1), vec(layered_programs(11), 1), vec(programs(5), 2), vec(programs(4), 3)]
}

/// Runs a property that says which paths and winners it has seen, and returns the names of all those.
pub(super) fn seen_in<S: Strategy>(
    cases: u32,
    inputs: S,
    test: impl Fn(S::Value) -> Result<Option<Engines>, TestCaseError>,
) -> BTreeSet<String> {
    let seen = RefCell::new(BTreeSet::new());
    let outcome = TestRunner::new(super::config(cases)).run(&inputs, |input| {
        if let Some(engines) = test(input)? {
            let names = engines
                .paths()
                .map(|path| path.to_string())
                .chain(engines.winner().map(|engine| engine.to_string()));
            seen.borrow_mut().extend(names);
        }
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
    seen.into_inner()
}

#[test]
fn seeded_races_give_the_answer_or_a_limit_that_was_injected() {
    let lanes = prop_oneof![1..5usize, 1..=64usize];
    let settings = prop_oneof![options(Method::Automatic), options(Method::Search)];
    let inputs =
        (products(), questions(), settings, any::<u64>(), lanes, select(&[0, 0, 1, 4][..]), any::<u16>());
    let seen = seen_in(3000, inputs, |(sketches, asked, mut options, seed, lanes, halts, off)| {
        options.limits.threads = Some(NonZeroUsize::MIN);
        options.strategy.tuning.first_turn = 1 + seed % 30;
        options.strategy.tuning.script = Some(Script::new(seed, lanes, halts));
        // A quarter of the races lack some engines. The solver can answer all.
        let is_on =
            |engine: Engine| seed % 4 > 0 || engine == Engine::Solver || off >> engine as u16 & 1 == 0;
        options.strategy.tuning.engines =
            Engine::VARIANTS.iter().copied().filter(|&engine| is_on(engine)).collect();
        match check(side_by_side(&sketches), asked, &options)? {
            Err(Error::Limit { limit: Limit::Memory, .. }) if halts > 0 => Ok(None),
            outcome => Ok(Some(outcome?)),
        }
    });
    for expected in [
        "side-by-side",
        "search-cubes",
        "tables",
        "search",
        "solver",
        "cores",
        "partner",
        "forward",
        "backward",
        "states",
    ] {
        assert!(seen.contains(expected), "{expected} is not among {seen:?}");
    }
}

#[test]
fn cubes_of_each_search_add_up_to_its_answer() {
    let engines = [&[Engine::Solver][..], &[Engine::Simplifier, Engine::Decomposer, Engine::Search]];
    for engines in engines {
        let inputs = (products(), questions(), options(Method::Search), any::<u64>(), 4..=64usize, 0..2usize);
        let seen = seen_in(400, inputs, |(sketches, asked, mut options, seed, lanes, halts)| {
            options.strategy.tuning.first_turn = 1;
            options.strategy.tuning.script = Some(Script::new(seed, lanes, halts));
            options.strategy.tuning.engines = [engines, &[Engine::Splitter]].concat();
            match check(side_by_side(&sketches), asked, &options)? {
                Err(Error::Limit { limit: Limit::Memory, .. }) if halts > 0 => Ok(None),
                outcome => Ok(Some(outcome?)),
            }
        });
        assert!(seen.contains("search-cubes"), "{seen:?} with {engines:?}");
    }
}

#[test]
fn each_engine_answers_alone() {
    for (engine, helpers) in [
        (Engine::Tables, &[Engine::Simplifier, Engine::Decomposer][..]),
        (Engine::Search, &[Engine::Simplifier]),
        (Engine::Solver, &[]),
        (Engine::Cores, &[]),
        (Engine::Partner, &[]),
        (Engine::Forward, &[]),
        (Engine::Backward, &[]),
        (Engine::States, &[]),
    ] {
        let answered = std::cell::Cell::new(0);
        let seen = seen_in(
            700,
            (products(), questions(), options(Method::Automatic)),
            |(sketches, asked, mut options)| {
                options.strategy.tuning.engines = [helpers, &[engine]].concat();
                match check(side_by_side(&sketches), asked, &options)? {
                    // Some decline some programs.
                    Err(Error::Options(_)) if !matches!(engine, Engine::Solver | Engine::Search) => Ok(None),
                    outcome => {
                        answered.set(answered.get() + 1);
                        Ok(Some(outcome?))
                    }
                }
            },
        );
        assert!(
            seen.contains(&engine.to_string()) && answered.get() > 80,
            "{engine}: {seen:?} in {answered:?}"
        );
    }
}

#[test]
fn the_usual_settings_of_the_tests_take_every_special_path_of_the_counters() {
    let seen = seen_in(4000, (products(), any_engine(), any::<u64>()), |(sketches, mut options, seed)| {
        // Some paths are taken only after a pause, so the clock must not decide where turns end.
        options.strategy.tuning.script = Some(Script::new(seed, 1, 0));
        Ok(Some(check(side_by_side(&sketches), Asked::Count, &options)??))
    });
    for path in [Path::TableCubes, Path::Ceilings, Path::Dominance, Path::HandOver, Path::DenseArrays] {
        assert!(seen.contains(&path.to_string()), "{path} is not among {seen:?}");
    }
}

/// Most covers cost more than the first ceiling, so that it has to rise.
#[test]
fn rising_ceilings_keep_every_least_vertex_cover() {
    let graphs = (vec(2..4i64, 12), vec((0..12usize, 0..12usize), 10..30));
    let inputs = (graphs, questions(), options(Method::Tables), any::<u64>());
    let seen = seen_in(300, inputs, |((prices, edges), asked, mut options, seed)| {
        let mut program = Program::new();
        let vertices: Vec<Atom> = prices.iter().map(|_| program.add_atom()).collect();
        program.add_rule(Head::Choice(&vertices), Body::All(&[]));
        for (from, to) in edges {
            let uncovered = [vertices[from].negative(), vertices[to].negative()];
            program.add_rule(Head::Disjunction(&[]), Body::All(&uncovered));
        }
        program.add_minimize(0, &Vec::from_iter(vertices.iter().map(|vertex| vertex.positive()).zip(prices)));
        for vertex in vertices {
            program.add_output(vertex.index().to_string(), &[vertex.positive()]);
        }
        let tuning = &mut options.strategy.tuning;
        (tuning.first_turn, tuning.ceiling_delay, tuning.least_cut_off) = (1, 0.0, 0.0);
        tuning.script = Some(Script::new(seed, 1, 0));
        Ok(Some(check(program, asked, &options)??))
    });
    assert!(seen.contains("ceilings"), "{seen:?}");
}

proptest! {
    #![proptest_config(super::config(200))]

    #[test]
    fn the_solver_runs_alone_during_a_head_start(sketch in programs(6), seed in any::<u64>()) {
        let program = sketch.build_unnamed();
        let mut options = Options::default();
        options.strategy.tuning.script = Some(Script::new(seed, 1, 0));
        let question = Question { piece: Piece { cube: &[], head_start: Some(HeadStart { engine: Engine::Solver, seconds: f64::INFINITY }) }, ..Question::default() };
        let answer = solve(&program, question, &options.strategy, &unlimited())?;
        prop_assert_eq!(answer.value.count, optimal_answer_sets(&program).0.len().into());
        prop_assert_eq!(answer.statistics.engines.winner(), Some(Engine::Solver));
    }
}
