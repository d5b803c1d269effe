//! Programs on which some part of aspcount could take quadratic or exponential room or time. Each runs in little memory.

use std::sync::{Arc, Mutex};

use engines::Program;
use num_bigint::BigUint;

use super::asking::Ask;
use crate::{Atom, Body, Engine, Head, Literal, Method, Monitor, Options, SliceCount};

fn choose(program: &mut Program, count: usize) -> Vec<Atom> {
    let atoms: Vec<Atom> = (0..count).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Choice(&atoms), Body::All(&[]));
    atoms
}

fn forbid(program: &mut Program, literals: &[Literal]) {
    program.add_rule(Head::Disjunction(&[]), Body::All(literals));
}

/// Adds a path on which no two neighbours are chosen, and returns the number of ways.
fn add_path(program: &mut Program, length: usize) -> BigUint {
    for pair in choose(program, length).windows(2) {
        forbid(program, &[pair[0].positive(), pair[1].positive()]);
    }
    (0..length)
        .fold((BigUint::from(1u8), BigUint::from(1u8)), |(before, last), _| (last.clone(), before + last))
        .1
}

fn add_queens(program: &mut Program, size: usize) {
    let cells = choose(program, size * size);
    for row in cells.chunks(size) {
        forbid(program, &row.iter().map(|cell| cell.negative()).collect::<Vec<_>>());
    }
    for (a, b) in (0..cells.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let (rows, columns) = ((a / size).abs_diff(b / size), (a % size).abs_diff(b % size));
        if rows == 0 || columns == 0 || rows == columns {
            forbid(program, &[cells[a].positive(), cells[b].positive()]);
        }
    }
}

fn within(megabytes: usize) -> Options {
    Options::default().with_memory(megabytes << 20)
}

#[test]
fn a_puzzle_beside_a_long_path_is_counted_apart_and_the_progress_never_falls() {
    let mut program = Program::new();
    add_queens(&mut program, 9);
    let ways = add_path(&mut program, 5000);
    let shares = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&shares);
    let monitor = Monitor::with_listener(move |progress| heard.lock().unwrap().extend(progress.done));
    assert_eq!(program.count(&within(40).with_monitor(monitor)).unwrap().number, ways * 352u32);
    let shares = shares.lock().unwrap();
    assert!(shares.is_sorted() && shares.last() > Some(&0.0), "{shares:?}");
}

#[test]
fn the_search_cuts_a_long_path_in_the_middle() {
    let mut program = Program::new();
    let ways = add_path(&mut program, 10_000);
    assert_eq!(program.count(&within(40).with_method(Method::Search)).unwrap().number, ways);
}

/// Its rules look like those of a transitive closure, and each choice by itself derives all that comes after it.
#[test]
fn a_long_chain_of_consequences_is_not_followed_from_each_choice() {
    let (mut program, length) = (Program::new(), 30_000);
    let wanted = choose(&mut program, length);
    let installed: Vec<Atom> = wanted.iter().map(|_| program.add_atom()).collect();
    let mut derive =
        |head: Atom, from: Atom| program.add_rule(Head::Disjunction(&[head]), Body::All(&[from.positive()]));
    wanted.iter().zip(&installed).for_each(|(&choice, &atom)| derive(atom, choice));
    installed.windows(2).for_each(|pair| derive(pair[1], pair[0]));
    installed.chunks(2).for_each(|pair| derive(pair[0], pair[1]));
    forbid(&mut program, &[installed[length - 1].positive(), wanted[0].positive(), wanted[1].positive()]);
    assert_eq!(program.count(&within(200)).unwrap().number, BigUint::from(3u8) << (length - 2));
}

/// Unless it starts, each pair of atoms is an unfounded set of its own.
#[test]
fn the_solver_falsifies_many_small_unfounded_sets_in_one_search_for_sources() {
    let (mut program, length) = (Program::new(), 50_000);
    let starts = choose(&mut program, 1)[0];
    let pairs: Vec<Atom> = (0..2 * length).map(|_| program.add_atom()).collect();
    for (pair, guard) in pairs.chunks(2).zip(choose(&mut program, length)) {
        let mut derive =
            |head: Atom, body: &[Literal]| program.add_rule(Head::Disjunction(&[head]), Body::All(body));
        derive(pair[0], &[starts.positive(), guard.positive()]);
        derive(pair[0], &[pair[1].positive(), guard.positive()]);
        derive(pair[1], &[pair[0].positive(), guard.positive()]);
        forbid(&mut program, &[guard.negative()]);
        forbid(&mut program, &[pair[0].positive(), pair[1].negative()]);
    }
    let mut options = within(500);
    options.strategy.tuning.engines = vec![Engine::Solver];
    assert_eq!(program.count(&options).unwrap().number, 2u8.into());
}

#[test]
fn each_atom_may_have_a_level_of_its_own() {
    let mut program = Program::new();
    let atoms = choose(&mut program, 3000);
    for pair in atoms.windows(2) {
        forbid(&mut program, &[pair[0].negative(), pair[1].negative()]);
    }
    for (atom, priority) in atoms.iter().zip(0..) {
        program.add_minimize(priority, &[(atom.positive(), i64::MAX)]);
    }
    let alternating: Vec<i128> = (0..3000).map(|level| i128::from(i64::MAX) * (level % 2)).collect();
    for method in [Method::Search, Method::Tables] {
        let count = program.count(&within(40).with_method(method)).unwrap();
        assert_eq!((count.number, count.cost.as_ref()), (1u8.into(), Some(&alternating)));
    }
}

/// `goal :- half of the weights. term :- goal. term :- switch.`, beside free terms that cannot reach the bound.
#[test]
fn a_weight_rule_on_a_loop_may_have_any_number_of_partial_sums() {
    let (mut program, mut rng) = (Program::new(), fastrand::Rng::with_seed(1));
    let (switch, goal) = (choose(&mut program, 1)[0], program.add_atom());
    let mut terms: Vec<(Literal, u32)> =
        choose(&mut program, 40).iter().map(|free| (free.positive(), 1)).collect();
    for _ in 0..60 {
        let term = program.add_atom();
        for reason in [switch, goal] {
            program.add_rule(Head::Disjunction(&[term]), Body::All(&[reason.positive()]));
        }
        terms.push((term.positive(), rng.u32(1 << 24..1 << 25)));
    }
    program.add_rule(Head::Disjunction(&[goal]), Body::AtLeast(45 << 24, &terms));
    assert_eq!(program.count(&within(40)).unwrap().number, BigUint::from(2u8) << 40);
}

#[test]
fn the_slices_of_a_puzzle_are_about_even() {
    let (mut program, options) = (Program::new(), Options::default());
    add_queens(&mut program, 10);
    let subject = program.subject();
    let slicing = subject.slicing(4, &options).unwrap();
    let slices: Vec<SliceCount> = (1..=4).map(|index| slicing.count(index).unwrap()).collect();
    assert_eq!(SliceCount::merge(&slices).unwrap().number, 724u32.into());
    assert!(slicing.longest_share() < 0.45, "{}", slicing.longest_share());
}
