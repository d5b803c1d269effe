//! Programs too large for brute force, which pass thresholds that cannot be lowered. Each is counted in another way.

use engines::Program;
use fastrand::Rng;
use num_bigint::{BigInt, BigUint};
use proptest::prelude::*;
use proptest::sample::select;

use engines::base::pass::Pass;
use strum::VariantArray;

use super::asking::Ask;
use super::settings::options;
use crate::{Atom, Body, Counterwitnesses, Error, Head, Limit, Literal, Method, Options};

fn choose(program: &mut Program, count: usize) -> Vec<Atom> {
    let atoms: Vec<Atom> = (0..count).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Choice(&atoms), Body::All(&[]));
    atoms
}

fn forbid(program: &mut Program, body: &[Literal]) {
    program.add_rule(Head::Disjunction(&[]), Body::All(body));
}

fn choose_at_most_one(program: &mut Program, count: usize) -> Vec<Atom> {
    let atoms = choose(program, count);
    let terms: Vec<_> = atoms.iter().map(|atom| (atom.positive(), 1)).collect();
    program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &terms));
    atoms
}

fn require_one(program: &mut Program, atoms: impl Iterator<Item = Atom>) {
    forbid(program, &atoms.map(Atom::negative).collect::<Vec<_>>());
}

/// An arc that is there when its switch is on.
struct Arc {
    from: usize,
    to: usize,
    switch: usize,
}

const SWITCHES: usize = 6;

/// Switch 0 joins all vertices, so they share a bag. Each other switch joins them in random pairs.
fn switched_arcs(vertices: usize, rng: &mut Rng) -> Vec<Arc> {
    let mut arcs = Vec::new();
    for from in 0..vertices {
        arcs.extend((0..vertices).filter(|&to| to != from).map(|to| Arc { from, to, switch: 0 }));
    }
    let mut order: Vec<usize> = (0..vertices).collect();
    for switch in 1..SWITCHES {
        rng.shuffle(&mut order);
        for pair in order.windows(2).step_by(2) {
            arcs.push(Arc { from: pair[0], to: pair[1], switch });
            arcs.push(Arc { from: pair[1], to: pair[0], switch });
        }
    }
    arcs
}

fn reaches_all(vertices: usize, arcs: &[Arc], switches: u32) -> bool {
    let mut reached = vec![false; vertices];
    reached[0] = true;
    for _ in 0..vertices {
        for arc in arcs {
            reached[arc.to] |= reached[arc.from] && switches >> arc.switch & 1 == 1;
        }
    }
    !reached.contains(&false)
}

proptest! {
    #![proptest_config(super::config(24))]

    /// Up to 64 members make a group, which fills a word. More stay variables of their own.
    #[test]
    fn two_large_groups_count_right(
        size in select(&[63usize, 64, 64, 65, 130][..]),
        is_exhaustive in any::<bool>(),
        options in options(Method::Tables),
    ) {
        let mut program = Program::new();
        let first = choose_at_most_one(&mut program, size);
        let second = choose_at_most_one(&mut program, size);
        for (mine, theirs) in first.iter().zip(&second) {
            forbid(&mut program, &[mine.positive(), theirs.positive()]);
        }
        if is_exhaustive {
            require_one(&mut program, first.into_iter());
            require_one(&mut program, second.into_iter());
        }
        // One heuristic by itself can make this as wide as the groups are large.
        let mut options = options;
        options.strategy.heuristic = None;
        let values = size + usize::from(!is_exhaustive);
        prop_assert_eq!(program.count(&options)?.number, (values * values - size).into());
    }

    #[test]
    fn a_loop_with_up_to_32_atoms_in_a_bag_counts_right(vertices in select(&[17usize, 18, 26, 33][..]), seed in any::<u64>()) {
        let arcs = switched_arcs(vertices, &mut Rng::with_seed(seed));
        let mut program = Program::new();
        let switches = choose(&mut program, SWITCHES);
        let reached: Vec<Atom> = (0..vertices).map(|_| program.add_atom()).collect();
        program.add_rule(Head::Disjunction(&reached[..1]), Body::All(&[]));
        for arc in &arcs {
            let body = [reached[arc.from].positive(), switches[arc.switch].positive()];
            program.add_rule(Head::Disjunction(&[reached[arc.to]]), Body::All(&body));
        }
        for atom in reached {
            forbid(&mut program, &[atom.negative()]);
        }
        let expected = (0..1 << SWITCHES).filter(|&switches| reaches_all(vertices, &arcs, switches)).count();
        let count = program.count(&Options::default().with_method(Method::Tables))?;
        prop_assert_eq!(count.number, expected.into());
        prop_assert!(count.statistics.width >= vertices - 2);
    }

    /// The counts have several limbs, and the joins transform the flags of the elements.
    #[test]
    fn covers_by_many_sets_agree_with_inclusion_and_exclusion(
        sets in prop::collection::vec(1..16u32, 200..300),
        mut options in options(Method::Tables),
    ) {
        let mut program = Program::new();
        let chosen = choose(&mut program, sets.len());
        for element in 0..4 {
            let covering = chosen.iter().zip(&sets).filter(|&(_, set)| set >> element & 1 == 1);
            require_one(&mut program, covering.map(|(&atom, _)| atom));
        }
        let mut expected = BigInt::ZERO;
        for missed in 0..16u32 {
            let sign = BigInt::from(-1).pow(missed.count_ones());
            expected += sign << sets.iter().filter(|&set| set & missed == 0).count();
        }
        options.strategy.tuning.shortcut_rows = 1;
        options.strategy.heuristic = None;
        prop_assert_eq!(BigInt::from(program.count(&options)?.number), expected);
    }
}

/// Subsumption, unfolding and the exclusive sets each leave a clause alone from some length on.
#[test]
fn each_simplification_keeps_the_count_of_long_rules() {
    for length in [12, 13, 63, 64, 65, 100] {
        // all :- x1, ..., xn.  :- all, y1.  :- not all, y2, y3.
        let mut program = Program::new();
        let body: Vec<Literal> = choose(&mut program, length).into_iter().map(Atom::positive).collect();
        let others = choose(&mut program, 3);
        let all = program.define(Body::All(&body));
        forbid(&mut program, &[all.positive(), others[0].positive()]);
        forbid(&mut program, &[all.negative(), others[1].positive(), others[2].positive()]);
        let expected = ((BigUint::from(1u8) << length) - 1u8) * 6u8 + 4u8;
        for &pass in Pass::VARIANTS {
            let mut options = Options::default();
            options.strategy.tuning.passes = vec![pass];
            assert_eq!(program.count(&options).unwrap().number, expected, "{pass:?} at length {length}");
        }
    }
}

#[test]
fn explicit_tables_refuse_a_bag_wider_than_their_sets() {
    let mut program = Program::new();
    choose(&mut program, 129);
    let outcome = program.count(&Options::default().with_dynasp(crate::Configuration {
        counterwitnesses: Counterwitnesses::Full,
        ..Default::default()
    }));
    assert!(matches!(outcome, Err(Error::Limit { limit: Limit::Size, .. })), "{outcome:?}");
}
