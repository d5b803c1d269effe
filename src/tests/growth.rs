//! The growth alone, on the [problems about routes](super::routes) and on random programs with linear loops.

use engines::Program;
use engines::program::reference::{holds, optimal_answer_sets};
use proptest::collection::vec;
use proptest::prelude::*;

use super::asking::Ask;
use super::races::seen_in;
use super::routes::{WORDINGS, problems};
use super::settings::options;
use super::wordings::{choose, derive, forbid};
use crate::{Atom, Body, Engine, Engines, Error, Head, Literal, Method, Options, Path};

pub(super) fn alone(mut options: Options) -> Options {
    options.strategy.tuning.engines = vec![Engine::Simplifier, Engine::Growth];
    options
}

/// What the engines have done, unless the growth has declined. `truths` has the shown atoms of each answer set, and costs are left out.
fn check(
    mut program: Program,
    truths: Vec<Vec<bool>>,
    options: &Options,
) -> Result<Option<Engines>, TestCaseError> {
    program.remove_minimize_statements();
    let count = match program.count(options) {
        Err(Error::Options(_)) => return Ok(None),
        outcome => outcome?,
    };
    prop_assert_eq!(count.number, truths.len().into());
    match program.subject().marginals(options) {
        Err(Error::Options(_)) => {}
        outcome => {
            for (index, (_, count)) in outcome?.atoms.into_iter().enumerate() {
                prop_assert_eq!(count, truths.iter().filter(|own| own[index]).count().into());
            }
        }
    }
    Ok(Some(count.statistics.engines))
}

#[test]
fn the_growth_counts_each_wording_of_routes() {
    let seen = seen_in(
        1000,
        (problems(), 0..WORDINGS.len(), options(Method::Search)),
        |(problem, wording, options)| {
            let program = problem.program(WORDINGS[wording]);
            let names = Vec::from_iter(
                program.outputs().map(|output| String::from_utf8_lossy(output.name).into_owned()),
            );
            let solutions = problem.solutions();
            let truths =
                solutions.iter().map(|own| names.iter().map(|name| own.shown.contains(name)).collect());
            check(program, truths.collect(), &alone(options))
        },
    );
    assert!(seen.contains("growth"), "{seen:?}");
}

/// The conditions here are shared among arcs, negated, and tied to the loop's atoms at will.
#[test]
fn the_growth_counts_any_linear_loop_under_a_bound() {
    let literal = || (0..12usize, prop::bool::weighted(0.75));
    let arcs =
        vec((0..6usize, 0..5usize, vec((0..7usize, prop::bool::weighted(0.85)), 1..3), any::<bool>()), 5..14);
    let bound = (vec(prop::sample::select(&[1, 1, 1, 2, 5, 0][..]), 12), 1..7u64);
    let inputs = (arcs, vec(vec(literal(), 1..4), 0..7), bound, options(Method::Search));
    let seen = seen_in(2000, inputs, |(arcs, constraints, (weights, most), options)| {
        let mut program = Program::new();
        choose(&mut program, "on", 7);
        let reached: Vec<Atom> = (0..5).map(|_| program.add_atom()).collect();
        for atom in &reached {
            program.add_output(format!("in({})", atom.index()), &[atom.positive()]);
        }
        let literal = |&(atom, is_positive): &(usize, bool)| -> Literal {
            if is_positive { Atom::new(atom).positive() } else { Atom::new(atom).negative() }
        };
        for (from, to, condition, is_choice) in arcs {
            let body = Vec::from_iter(
                condition.iter().map(literal).chain(reached.get(from).map(|atom| atom.positive())),
            );
            if is_choice && from == 0 {
                program.add_rule(Head::Choice(&[reached[to]]), Body::All(&body));
            } else {
                derive(&mut program, reached[to], &body);
            }
        }
        constraints.iter().for_each(|body| forbid(&mut program, &Vec::from_iter(body.iter().map(literal))));
        let terms = Vec::from_iter(program.atoms().map(Atom::positive).zip(weights));
        program.add_rule(Head::Disjunction(&[]), Body::AtLeast(most + 1, &terms));
        let truths = |set: u32| program.atoms().map(|atom| holds(atom.positive(), set)).collect();
        check(
            program.clone(),
            optimal_answer_sets(&program).0.into_iter().map(truths).collect(),
            &alone(options),
        )
    });
    assert!(seen.contains("growth"), "{seen:?}");
}

/// The paths from the first to the last of so many vertices, and all their arcs.
fn paths(vertices: usize, is_arc: impl Fn(usize, usize) -> bool) -> (Program, Vec<Literal>) {
    let mut program = Program::new();
    let reached: Vec<Atom> = (0..vertices).map(|_| program.add_atom()).collect();
    derive(&mut program, reached[0], &[]);
    forbid(&mut program, &[reached[vertices - 1].negative()]);
    let mut all = Vec::new();
    for from in 0..vertices - 1 {
        let mut leaving = Vec::new();
        for to in (1..vertices).filter(|&to| is_arc(from, to)) {
            let arc = program.add_atom();
            program.add_rule(Head::Choice(&[arc]), Body::All(&[reached[from].positive()]));
            derive(&mut program, reached[to], &[arc.positive()]);
            leaving.push((arc.positive(), 1));
            all.push(arc.positive());
        }
        program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &leaving));
    }
    (program, all)
}

#[test]
fn a_sum_keeps_the_growth_near_the_root() {
    let (mut program, arcs) = paths(25, |from, to| from != to);
    program.add_rule(
        Head::Disjunction(&[]),
        Body::AtLeast(4, &Vec::from_iter(arcs.iter().map(|&arc| (arc, 1)))),
    );
    let count = program.count(&alone(Options::default().without("symmetry"))).unwrap();
    assert_eq!(count.number, (1 + 23 + 23 * 22u32).into());
    assert!(count.statistics.decisions < 100_000, "{}", count.statistics.decisions);
}

/// Between the two ends lie nine layers of six vertices, with arcs both ways between neighbouring layers.
#[test]
fn an_optimum_keeps_the_growth_near_the_root() {
    let layer = |vertex: usize| vertex.div_ceil(6);
    let (mut program, arcs) = paths(56, |from, to| layer(from).abs_diff(layer(to)) == 1);
    program.add_minimize(0, &Vec::from_iter(arcs.iter().map(|&arc| (arc, 1))));
    let mut options = alone(Options::default());
    options.strategy.tuning.engines.extend([Engine::Solver, Engine::Cores]);
    let count = program.count(&options).unwrap();
    assert_eq!((count.number, count.cost), (6u32.pow(9).into(), Some(vec![10])));
    assert_eq!(count.statistics.engines.winner(), Some(Engine::Growth));
    assert!(count.statistics.engines.paths().any(|path| path == Path::Symmetry));
}
