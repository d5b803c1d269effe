//! No engine forgets to pause: on large programs of many shapes, no turn takes much more effort than it was given.

use engines::Program;
use engines::base::tuning::Script;

use strum::VariantArray;

use super::asking::Ask;
use crate::{Accuracy, Atom, Body, Engine, Error, Head, Limit, Literal, Options};

/// A turn may be longer by this much effort for each literal of the program, which is a pass or two over it, and by
/// about twenty milliseconds.
const LINEAR_EFFORT: f64 = 150.0;
const SLACK_EFFORT: f64 = 7e6;

fn choices(count: usize) -> (Program, Vec<Atom>) {
    let mut program = Program::new();
    let atoms: Vec<Atom> = (0..count).map(|_| program.add_atom()).collect();
    atoms.iter().for_each(|&atom| program.add_rule(Head::Choice(&[atom]), Body::All(&[])));
    (program, atoms)
}

fn forbid(program: &mut Program, literals: &[Literal]) {
    program.add_rule(Head::Disjunction(&[]), Body::All(literals));
}

fn at_most(program: &mut Program, most: u64, atoms: impl Iterator<Item = Atom>) {
    let terms: Vec<_> = atoms.map(|atom| (atom.positive(), 1)).collect();
    program.add_rule(Head::Disjunction(&[]), Body::AtLeast(most + 1, &terms));
}

fn some_of_many(most: u64, count: usize) -> Program {
    let (mut program, atoms) = choices(count);
    at_most(&mut program, most, atoms.into_iter());
    program
}

fn random_clauses(count: usize, clauses: usize, has_costs: bool) -> Program {
    let ((mut program, atoms), mut rng) = (choices(count), fastrand::Rng::with_seed(1));
    for _ in 0..clauses {
        let literal = |_| [Atom::positive, Atom::negative][rng.usize(..2)](atoms[rng.usize(..count)]);
        forbid(&mut program, &[0; 3].map(literal));
    }
    if has_costs {
        program.add_minimize(0, &atoms.iter().map(|atom| (atom.positive(), 1)).collect::<Vec<_>>());
    }
    program
}

fn rooks(side: usize) -> Program {
    let (mut program, cells) = choices(side * side);
    for line in 0..side {
        at_most(&mut program, 1, cells.iter().copied().skip(line).step_by(side));
        at_most(&mut program, 1, cells[line * side..][..side].iter().copied());
        forbid(
            &mut program,
            &cells[line * side..][..side].iter().map(|cell| cell.negative()).collect::<Vec<_>>(),
        );
    }
    program
}

/// The last node is reached from the first over chosen arcs. With `is_disjunctive`, some arcs reach one of two nodes.
fn reachability(nodes: usize, arcs: usize, is_disjunctive: bool) -> Program {
    let ((mut program, chosen), mut rng) = (choices(arcs), fastrand::Rng::with_seed(2));
    let reached: Vec<Atom> = (0..nodes).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Disjunction(&reached[..1]), Body::All(&[]));
    for (index, arc) in chosen.into_iter().enumerate() {
        let heads = [reached[(index + 1) % nodes], reached[rng.usize(..nodes)]];
        let from = if index < nodes { reached[index] } else { reached[rng.usize(..nodes)] };
        let width = if is_disjunctive && index % 5 == 0 { 2 } else { 1 };
        program.add_rule(Head::Disjunction(&heads[..width]), Body::All(&[from.positive(), arc.positive()]));
    }
    forbid(&mut program, &[reached[nodes - 1].negative()]);
    program
}

fn grid(rows: usize, columns: usize) -> Program {
    let (mut program, cells) = choices(rows * columns);
    for (index, cell) in cells.iter().enumerate() {
        let neighbours = [(index % rows > 0).then(|| index - 1), index.checked_sub(rows)];
        neighbours
            .into_iter()
            .flatten()
            .for_each(|other| forbid(&mut program, &[cell.positive(), cells[other].positive()]));
    }
    program
}

#[test]
fn no_turn_is_much_longer_than_it_should_be() {
    let shapes = [
        ("one of many", some_of_many(1, 8000)),
        ("half of many", some_of_many(400, 800)),
        ("loose clauses", random_clauses(1500, 3000, false)),
        ("hard clauses", random_clauses(400, 1700, false)),
        ("clauses with costs", random_clauses(300, 700, true)),
        ("rooks", rooks(24)),
        ("few rooks", rooks(10)),
        ("reachability", reachability(300, 900, false)),
        ("a small network", reachability(20, 200, false)),
        ("head cycles", reachability(150, 450, true)),
        ("a chain", grid(3, 6000)),
        ("a square", grid(26, 26)),
    ];
    let (mut has_run, mut too_long) = ([false; Engine::VARIANTS.len()], Vec::new());
    for (name, mut program) in shapes {
        let size: usize = program.rules().map(|rule| rule.atoms().count()).sum();
        for question in ["count", "list", "estimate", "minimize"] {
            let script = Script { seconds: 0.03, ..Script::new(1, 4, 0) };
            let mut options = Options::default().with_threads(1);
            options.strategy.tuning.first_turn = 50_000;
            (options.strategy.tuning.split_delay, options.strategy.tuning.split_solutions) = (0, 0);
            options.strategy.tuning.script = Some(script.clone());
            // A lister by itself deserves all lanes, so it is split whatever the shares are.
            if question == "list" {
                options.strategy.tuning.engines = vec![Engine::Solver, Engine::Splitter];
            }
            if question == "minimize" {
                options.strategy.tuning.engines = vec![Engine::Diagram, Engine::Solver];
                options.subset = Some(crate::Subset::Min);
                program.add_projection(&program.guessed_atoms());
            }
            let outcome = match question {
                "estimate" => program.subject().estimate(Accuracy::new(0.01, 0.05), &options).map(drop),
                _ => program.count(&options).map(drop),
            };
            assert!(
                matches!(outcome, Ok(()) | Err(Error::Limit { limit: Limit::Time, .. })),
                "{name}: {outcome:?}"
            );
            for (engine, overrun) in Engine::VARIANTS.iter().copied().zip(*script.overruns.lock().unwrap()) {
                has_run[engine as usize] |= overrun.is_some();
                if overrun.is_some_and(|effort| effort > SLACK_EFFORT + LINEAR_EFFORT * size as f64) {
                    too_long
                        .push(format!("{engine} on {name} ({size} literals), to {question}: {overrun:.0?}"));
                }
            }
        }
    }
    assert!(too_long.is_empty(), "{too_long:#?}");
    assert_eq!(has_run, [true; Engine::VARIANTS.len()]);
}
