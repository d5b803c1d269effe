//! The count by states, on programs that are symmetric or nearly so. A false merge would give a wrong number here.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use engines::Program;
use engines::program::reference::{holds, optimal_answer_sets};
use engines::solve::{Problem, Question};
use num_bigint::BigUint;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::asking::{Ask, unlimited};
use super::races::seen_in;
use super::wordings::{choose, derive, forbid};
use crate::{
    Assumption, Atom, Body, Engine, Engines, Fraction, Head, Literal, Monitor, Options, Path, Selection,
    Weights,
};

/// What sets one cell, row or pair of a matrix apart from the others.
#[derive(Clone, Copy, Debug)]
enum Flaw {
    Forbidden(Index),
    Exclusive(Index, Index),
    Implies(Index, Index),
    /// The cell counts twice in its row.
    Heavy(Index),
    /// The row of this cell may have one more.
    Roomy(Index),
    Dear(Index),
}

/// A matrix of choices with the same bounds on each row, and on each column.
#[derive(Clone, Debug)]
struct Matrix {
    rows: usize,
    columns: usize,
    row_bounds: (u32, u32),
    column_bounds: (u32, u32),
    /// That of each cell.
    cost: i64,
    /// Whether two cells side by side exclude each other, as the shifts of two days in a row might.
    needs_rest: bool,
    has_diagonal: bool,
    flaws: Vec<Flaw>,
}

fn matrices(shapes: impl Strategy<Value = (usize, usize)>) -> impl Strategy<Value = Matrix> {
    let bounds = || (0..2u32, 0..3u32).prop_map(|(least, more)| (least, (least + more).max(1)));
    let flaw = (0..6usize, any::<Index>(), any::<Index>()).prop_map(|(kind, a, b)| {
        use Flaw::{Dear, Exclusive, Forbidden, Heavy, Implies, Roomy};
        [Forbidden(a), Exclusive(a, b), Implies(a, b), Heavy(a), Roomy(a), Dear(a)][kind]
    });
    let rare = || prop::bool::weighted(0.25);
    (shapes, bounds(), bounds(), prop_oneof![4 => Just(0), 1 => -1..2i64], rare(), rare(), vec(flaw, 0..3))
        .prop_map(|((rows, columns), row_bounds, column_bounds, cost, needs_rest, lacks_diagonal, flaws)| {
            Matrix {
                rows,
                columns,
                row_bounds,
                column_bounds,
                cost,
                needs_rest,
                has_diagonal: !lacks_diagonal,
                flaws,
            }
        })
}

/// Those in which the rows can change places with the columns, unless they have a flaw.
fn squares(side: usize) -> impl Strategy<Value = Matrix> {
    matrices(Just((side, side))).prop_map(|matrix| Matrix { column_bounds: matrix.row_bounds, ..matrix })
}

pub(super) fn bound(program: &mut Program, terms: &[(Literal, u32)], (least, most): (u32, u32)) {
    let total: u32 = terms.iter().map(|&(_, weight)| weight).sum();
    let complements: Vec<_> = terms.iter().map(|&(literal, weight)| (!literal, weight)).collect();
    program.add_rule(Head::Disjunction(&[]), Body::AtLeast((most + 1).into(), terms));
    program.add_rule(Head::Disjunction(&[]), Body::AtLeast((total + 1 - least).into(), &complements));
}

impl Matrix {
    fn program(&self) -> Program {
        let mut program = Program::new();
        let cells: Vec<Literal> =
            choose(&mut program, "x", self.rows * self.columns).iter().map(|atom| atom.positive()).collect();
        let mut terms: Vec<(Literal, u32)> = cells.iter().map(|&cell| (cell, 1)).collect();
        let mut costs: Vec<_> = cells.iter().map(|&cell| (cell, self.cost)).collect();
        let mut row_bounds = vec![self.row_bounds; self.rows];
        for column in 0..self.columns {
            let own: Vec<_> = terms[column..].iter().copied().step_by(self.columns).collect();
            bound(&mut program, &own, self.column_bounds);
        }
        for flaw in &self.flaws {
            match *flaw {
                Flaw::Forbidden(cell) => forbid(&mut program, &[*cell.get(&cells)]),
                Flaw::Exclusive(a, b) => forbid(&mut program, &[*a.get(&cells), *b.get(&cells)]),
                Flaw::Implies(a, b) => forbid(&mut program, &[*a.get(&cells), !*b.get(&cells)]),
                Flaw::Heavy(cell) => cell.get_mut(&mut terms).1 += 1,
                Flaw::Roomy(cell) => cell.get_mut(&mut row_bounds).1 += 1,
                Flaw::Dear(cell) => cell.get_mut(&mut costs).1 += 1,
            }
        }
        for (number, row) in terms.chunks(self.columns).enumerate() {
            bound(&mut program, row, row_bounds[number]);
            for pair in row.windows(2).filter(|_| self.needs_rest) {
                forbid(&mut program, &[pair[0].0, pair[1].0]);
            }
            if let Some(&(cell, _)) = row.get(number).filter(|_| !self.has_diagonal) {
                forbid(&mut program, &[cell]);
            }
        }
        program.add_minimize(0, &costs);
        program
    }
}

fn by_states(look_effort: u64) -> Options {
    let mut options = Options::default().with_threads(1);
    options.strategy.tuning.engines = vec![Engine::States];
    options.strategy.tuning.look_effort = look_effort;
    options
}

fn assert_all_paths(seen: &BTreeSet<String>) {
    for path in [Path::Sweep, Path::Symmetry, Path::LateSymmetry] {
        assert!(seen.contains(&path.to_string()), "{path} is not among {seen:?}");
    }
}

#[test]
fn nearly_symmetric_matrices_have_the_count_of_brute_force() {
    let shapes = prop::sample::select(&[(3, 3), (2, 5), (5, 2), (3, 4), (4, 3)][..]);
    let inputs = (prop_oneof![4 => matrices(shapes), 1 => squares(3)], 0..3u64);
    assert_all_paths(&seen_in(1500, inputs, |(matrix, look_effort)| {
        let program = matrix.program();
        let (sets, cost) = optimal_answer_sets(&program);
        let count = program.count(&by_states(look_effort))?;
        prop_assert_eq!((count.number, count.cost), (sets.len().into(), cost));
        Ok(Some(count.statistics.engines))
    }));
}

#[test]
fn larger_matrices_have_the_count_of_the_other_engines() {
    let inputs = (prop_oneof![4 => matrices((4..7usize, 4..7usize)), 1 => squares(5)], 0..3u64);
    assert_all_paths(&seen_in(200, inputs, |(matrix, look_effort)| {
        let program = matrix.program();
        let count = program.count(&by_states(look_effort).with_threads(2))?;
        let expected = program.count(&Options::default().without("states"))?;
        prop_assert_eq!((count.number, count.cost), (expected.number, expected.cost));
        Ok(Some(count.statistics.engines))
    }));
}

/// These `options` with a monitor, and what that has last heard of the engines.
fn watched(options: Options) -> (Options, Arc<Mutex<Engines>>) {
    let last = Arc::new(Mutex::new(Engines::default()));
    let heard = last.clone();
    (options.with_monitor(Monitor::with_listener(move |now| *heard.lock().unwrap() = now.engines)), last)
}

/// Compares the marginals and the draws with the answer `sets`, and returns what the engines have done for the draws. `program`
/// must show each atom as `x` of its index.
pub(super) fn check_marginals_and_draws(
    program: &Program,
    sets: &[u32],
    options: Options,
) -> Result<Engines, TestCaseError> {
    let (options, last) = watched(options);
    let atom_of =
        |name: &Vec<u8>| String::from_utf8_lossy(&name[2..name.len() - 1]).parse::<usize>().unwrap();
    for (name, count) in program.subject().marginals(&options)?.atoms {
        let literal = Atom::new(atom_of(&name)).positive();
        prop_assert_eq!(count, sets.iter().filter(|&&set| holds(literal, set)).count().into());
    }
    // With 40 draws for each, it is all but certain that each comes, and none three times as often as it should.
    let mut times: BTreeMap<u32, usize> = BTreeMap::new();
    for names in program.subject().samples(&options)?.take(40 * sets.len().min(60)) {
        *times.entry(names?.iter().map(|name| 1 << atom_of(name)).sum()).or_default() += 1;
    }
    prop_assert!(times.iter().all(|(set, &times)| sets.contains(set) && times < 120), "{times:?}");
    prop_assert!(sets.len() > 60 || times.len() == sets.len(), "{times:?}");
    Ok(*last.lock().unwrap())
}

#[test]
fn marginals_and_draws_undo_the_renaming() {
    let seen = seen_in(600, prop_oneof![3 => matrices((2..4usize, 3..5usize)), 1 => squares(3)], |matrix| {
        let program = matrix.program();
        check_marginals_and_draws(&program, &optimal_answer_sets(&program).0, by_states(0)).map(Some)
    });
    assert!(seen.contains(&Path::Symmetry.to_string()), "{seen:?}");
}

/// Compares the probability of the atom `asked` with that in the answer `sets`, if the atom `heavy` weighs 3. Returns what
/// the engines have done. `program` must show each atom as `x` of its index.
pub(super) fn check_probability(
    program: &Program,
    sets: &[u32],
    [heavy, asked]: [usize; 2],
    options: Options,
) -> Result<Engines, TestCaseError> {
    let (options, last) = watched(options);
    let weight_of = |set: &u32| if holds(Atom::new(heavy).positive(), *set) { 3 } else { 1 };
    let mut weights = Weights::default();
    weights.add(Assumption::new(format!("x({heavy})"), true), Fraction::from_integer(3.into()));
    let subject = program.subject().with_weights(weights);
    let found = subject.weigh(&Selection::only([format!("x({asked})")]), &options)?;
    let total: i64 = sets.iter().map(weight_of).sum();
    let with: i64 = sets.iter().filter(|&&set| holds(Atom::new(asked).positive(), set)).map(weight_of).sum();
    prop_assert_eq!(&found.atoms[0].1, &Fraction::new(with.into(), total.into()));
    Ok(*last.lock().unwrap())
}

proptest! {
    #![proptest_config(super::config(400))]

    #[test]
    fn a_weight_or_a_query_sets_a_cell_apart(matrix in matrices((3..4usize, 3..5usize)), heavy in 0..9usize, asked in 0..9usize) {
        let program = matrix.program();
        let sets = optimal_answer_sets(&program).0;
        prop_assume!(!sets.is_empty());
        check_probability(&program, &sets, [heavy, asked], by_states(0))?;
    }
}

/// The swap of all rows with all columns is no swap of two rows.
#[test]
fn the_rows_and_the_columns_of_a_square_are_two_sorts() {
    let square = Matrix {
        rows: 5,
        columns: 5,
        row_bounds: (2, 2),
        column_bounds: (2, 2),
        cost: 0,
        needs_rest: false,
        has_diagonal: true,
        flaws: Vec::new(),
    };
    let (program, strategy) = (square.program(), crate::Strategy::default());
    let problem = Problem::new(&program, Question::default(), &strategy, &unlimited()).unwrap();
    let sizes = Vec::from_iter(problem.interchangeable(&unlimited()).unwrap().iter().map(|sort| sort.count));
    assert_eq!(sizes, [5, 5, 2]);
}

/// Colour refinement cannot tell a vertex of a triangle from one of a hexagon.
#[test]
fn cycles_of_different_lengths_are_not_interchangeable() {
    for lengths in [&[3, 3, 6][..], &[6, 3, 3], &[4, 8, 4], &[3, 4, 5]] {
        let (mut program, mut expected) = (Program::new(), BigUint::from(1u8));
        for &length in lengths {
            let colours: Vec<Vec<Atom>> = (0..length).map(|_| choose(&mut program, "colour", 4)).collect();
            for (vertex, own) in colours.iter().enumerate() {
                bound(&mut program, &own.iter().map(|atom| (atom.positive(), 1)).collect::<Vec<_>>(), (1, 1));
                for (a, b) in own.iter().zip(&colours[(vertex + 1) % length]) {
                    forbid(&mut program, &[a.positive(), b.positive()]);
                }
            }
            expected *= (3i64.pow(length as u32) + if length % 2 == 0 { 3 } else { -3 }) as u64;
        }
        let count = program.count(&by_states(0)).unwrap();
        assert_eq!(count.number, expected, "{lengths:?}");
        assert!(count.statistics.engines.paths().any(|path| path == Path::Symmetry), "{lengths:?}");
    }
}

/// A walk of 600 steps around a ring of five places, which must end where it began.
#[test]
fn a_long_plan_has_the_count_of_its_recurrence() {
    let mut program = Program::new();
    let mut places: Vec<Atom> = (0..5).map(|_| program.add_atom()).collect();
    let mut ways = [1u8, 0, 0, 0, 0].map(BigUint::from);
    derive(&mut program, places[0], &[]);
    for _ in 0..600 {
        let goes_on = choose(&mut program, "on", 1)[0].positive();
        let next: Vec<Atom> = (0..5).map(|_| program.add_atom()).collect();
        for (place, atom) in places.iter().enumerate() {
            derive(&mut program, next[(place + 1) % 5], &[atom.positive(), goes_on]);
            derive(&mut program, next[(place + 4) % 5], &[atom.positive(), !goes_on]);
        }
        ways = std::array::from_fn(|place| &ways[(place + 1) % 5] + &ways[(place + 4) % 5]);
        places = next;
    }
    forbid(&mut program, &[places[0].negative()]);
    let count = program.count(&by_states(500)).unwrap();
    assert_eq!(count.number, ways[0]);
    assert_eq!(count.statistics.engines.winner(), Some(Engine::States));
}
