//! Formulas with hidden variables, which projection lets the simplifier and the search forget.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

use super::settings::{any_engine, beside_the_counters, options};
use crate::{Method, Options, Path, Subject};

const VARIABLES: i32 = 12;

/// The first variables are the `shown` ones.
fn formula(clauses: &[Vec<i32>], shown: i32) -> Subject {
    let line =
        |numbers: &[i32]| numbers.iter().map(|number| format!("{number} ")).collect::<String>() + "0\n";
    let variables = clauses.iter().flatten().map(|literal| literal.abs()).fold(shown, i32::max);
    let header =
        format!("p cnf {variables} {}\nc p show {}", clauses.len(), line(&Vec::from_iter(1..=shown)));
    Subject::read(clauses.iter().fold(header, |text, clause| text + &line(clause)).as_bytes()).unwrap()
}

fn projections(clauses: &[Vec<i32>], shown: i32) -> BTreeSet<u32> {
    let has = |model: u32, literal: i32| (model >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
    let is_model = |&model: &u32| clauses.iter().all(|clause| clause.iter().any(|&own| has(model, own)));
    (0..1 << VARIABLES).filter(is_model).map(|model| model % (1 << shown)).collect()
}

/// Clauses, definitions, and definitions of which one direction is left out.
fn clauses() -> impl Strategy<Value = Vec<Vec<i32>>> {
    let literal = || (1..=VARIABLES, any::<bool>()).prop_map(|(own, sign)| if sign { own } else { -own });
    let gate = (literal(), literal(), literal(), 1..4usize).prop_map(|(output, a, b, count)| {
        [vec![output, -a, -b], vec![-output, a], vec![-output, b]][..count].to_vec()
    });
    let clause = vec(literal(), 2..5).prop_map(|clause| vec![clause]);
    vec(prop_oneof![3 => clause, 1 => gate], 0..30).prop_map(|groups| groups.concat())
}

fn by_components(mut options: Options) -> Options {
    (options.strategy.method, options.strategy.tuning.engines) = (Method::Search, beside_the_counters(&[]));
    options
}

proptest! {
    #![proptest_config(super::config(1000))]

    #[test]
    fn forgetting_keeps_the_projections(
        clauses in clauses(),
        shown in 1..VARIABLES,
        options in prop_oneof![any_engine(), options(Method::Search).prop_map(by_components)],
    ) {
        let (subject, expected) = (formula(&clauses, shown), projections(&clauses, shown));
        prop_assert_eq!(subject.count(&options)?.number, expected.len().into());
        for (name, count) in subject.marginals(&options)?.atoms {
            let bit = String::from_utf8(name)?.parse::<u32>()? - 1;
            prop_assert_eq!(count, expected.iter().filter(|&model| model >> bit & 1 == 1).count().into());
        }
    }
}

/// At most 4 of 16 variables are true. `more(i, j)` must hold if more than j of the first i + 1 do, and may hold otherwise.
fn at_most_four() -> Subject {
    let more = |i: i32, j: i32| 17 + 5 * i + j;
    let mut clauses = vec![vec![-more(15, 4)]];
    for i in 0..16 {
        clauses.push(vec![-(i + 1), more(i, 0)]);
        for j in (0..5).filter(|_| i > 0) {
            clauses.push(vec![-more(i - 1, j), more(i, j)]);
            clauses.extend((j > 0).then(|| vec![-more(i - 1, j - 1), -(i + 1), more(i, j)]));
        }
    }
    formula(&clauses, 16)
}

const AT_MOST_FOUR: u32 = 1 + 16 + 120 + 560 + 1820;

#[test]
fn the_simplifier_forgets_hidden_variables() {
    let tables = Options::default().with_method(Method::Tables);
    let [with, without] = [tables.clone(), tables.without("pass-forgetting")]
        .map(|options| at_most_four().count(&options).unwrap());
    assert_eq!([with.number, without.number], [AT_MOST_FOUR.into(), AT_MOST_FOUR.into()]);
    assert!(with.statistics.variables < without.statistics.variables);
}

#[test]
fn the_search_decides_pure_hidden_literals() {
    let count = at_most_four().count(&by_components(Options::default())).unwrap();
    assert_eq!(count.number, AT_MOST_FOUR.into());
    assert!(count.statistics.engines.paths().any(|path| path == Path::PureLiterals));
}
