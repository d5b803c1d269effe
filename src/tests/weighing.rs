//! Weighted counts in every kind of number and on every engine, and gradients, against the list of answer sets.

use engines::read::fraction;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use proptest::collection::vec;
use proptest::prelude::*;

use super::asking::Ask;
use super::questions::{Case, Shown, cases, expected, name};
use super::settings::{any_engine, beside_the_counters, options};
use crate::{
    Assumption, Error, Float, Formula, Fraction, Method, Monitor, Options, Path, Selection, Subject, Weights,
};

type Entries = Vec<(Assumption, Fraction)>;

/// Small fractions, zero and negative ones among them, and some that no `f64` holds.
fn weights() -> impl Strategy<Value = Fraction> {
    let power = |exponent: i32| Fraction::from_integer(2.into()).pow(exponent);
    prop_oneof![
        12 => (1..5i32, 1..8i32).prop_map(|(above, below)| Fraction::new(above.into(), below.into())),
        2 => (-2..1i32).prop_map(|own| Fraction::from_integer(own.into())),
        3 => (-1500..1500).prop_map(power),
    ]
}

fn total(sets: &[Shown], entries: &[(Assumption, Fraction)], name: Option<&[u8]>) -> Fraction {
    // All terms have one denominator, since reducing each would take most of the test's time.
    let denominator: BigInt = entries.iter().map(|(_, weight)| weight.denom()).product();
    let numerator = |set: &Shown| -> BigInt {
        let holds = |literal: &Assumption| set.contains(literal.name()) == literal.holds();
        entries
            .iter()
            .map(|(literal, weight)| if holds(literal) { weight.numer() } else { weight.denom() })
            .product()
    };
    let sets = sets.iter().filter(|set| name.is_none_or(|name| set.contains(name)));
    Fraction::new(sets.map(numerator).sum(), denominator)
}

fn is_near(found: Float, exact: &Fraction) -> bool {
    let (above, below) = found.to_fraction().into_raw();
    (above * exact.denom() - exact.numer() * &below).abs() * 10u64.pow(11) <= exact.numer().abs() * below
}

/// Asks exactly and in floats.
fn check(
    subject: &Subject,
    selection: &Selection,
    sets: &[Shown],
    entries: &Entries,
    options: &Options,
) -> Result<(), TestCaseError> {
    let mut weights = Weights::default();
    entries.iter().cloned().for_each(|(literal, weight)| weights.add(literal, weight));
    let (subject, all) = (subject.with_weights(weights), total(sets, entries, None));
    let (exact, rough) =
        (subject.weigh(selection, options)?.reduced(), subject.weigh_approximately(selection, options)?);
    prop_assert_eq!(&exact.total, &all);
    prop_assert!(is_near(rough.total, &all), "{} for {all}", rough.total);
    prop_assert_eq!(exact.atoms.len(), rough.atoms.len());
    for ((name, exact), (_, rough)) in exact.atoms.iter().zip(rough.atoms) {
        prop_assert_eq!(exact, &(total(sets, entries, Some(name)) / &all));
        prop_assert!(is_near(rough, exact), "{rough} for {exact}");
    }
    Ok(())
}

fn entries_of(case: &Case, weights: Vec<(usize, bool, Fraction)>) -> Entries {
    let literal =
        |index: usize, holds: bool| Assumption::new(name(case.outputs[index % case.outputs.len()].0), holds);
    weights.into_iter().map(|(index, holds, weight)| (literal(index, holds), weight)).collect()
}

/// The paths that the calls with these options take.
pub(super) fn watched(options: Options) -> (Options, impl Fn(Path) -> bool) {
    let paths = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let seen = paths.clone();
    let monitor =
        Monitor::with_listener(move |progress| seen.lock().unwrap().extend(progress.engines.paths()));
    (options.with_monitor(monitor), move |path| paths.lock().unwrap().contains(&path))
}

fn formula_of(variables: usize, clauses: &[Vec<i32>]) -> (Formula, Vec<Shown>) {
    let mut formula = Formula::new(variables);
    clauses.iter().for_each(|clause| formula.add_clause(clause).unwrap());
    let holds = |literal: i32, set: u32| (set >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
    let models =
        (0..1 << variables).filter(|&set| clauses.iter().all(|own| own.iter().any(|&l| holds(l, set))));
    let shown = |set| {
        (1..=variables as i32)
            .filter(|&own| holds(own, set))
            .map(|own| own.to_string().into_bytes())
            .collect()
    };
    (formula, models.map(shown).collect())
}

fn on_arrays() -> impl Strategy<Value = Options> {
    options(Method::Tables).prop_map(|mut options| {
        options.strategy.tuning.sparse_trial = 0.0;
        options
    })
}

proptest! {
    #![proptest_config(super::config(1500))]

    #[test]
    fn probabilities_are_right_in_each_kind_of_number(
        case in cases(9),
        options in prop_oneof![3 => any_engine(), 1 => on_arrays()],
        project in prop::bool::weighted(0.25),
        weights in vec((0..60usize, any::<bool>(), weights()), 0..8),
        queries in prop::option::of(vec(0..60usize, 0..3)),
    ) {
        let (program, evidence) = case.build();
        let sets = expected(&program, &evidence, project);
        let options = options.with_assumptions(evidence).with_project(project);
        let known: Vec<Vec<u8>> = program.compile(&options)?.names().map(<[u8]>::to_vec).collect();
        let mut entries = entries_of(&case, weights);
        entries.retain(|(literal, _)| known.iter().any(|name| name == literal.name()));
        let some = |queries: Vec<usize>| Selection::only(queries.iter().filter_map(|query| known.get(query % (known.len() + 1))));
        check(&program.into(), &queries.map_or_else(Selection::shown, some), &sets, &entries, &options)?;
    }

    #[test]
    fn formulas_weigh_and_count_the_same_on_arrays(
        clauses in vec(vec((1..10i32, any::<bool>()).prop_map(|(own, sign)| if sign { own } else { -own }), 2..7), 1..14),
        options in on_arrays(),
        weights in vec((1..10usize, any::<bool>(), weights()), 0..18),
        queries in vec(1..10usize, 0..9),
    ) {
        let (formula, sets) = formula_of(9, &clauses);
        let entries = weights.into_iter().map(|(own, holds, weight)| (Assumption::new(own.to_string(), holds), weight));
        let (subject, (options, has_taken)) = (Subject::from(formula), watched(options));
        prop_assert_eq!(subject.count(&options)?.number, sets.len().into());
        prop_assert!(has_taken(Path::DenseArrays) || sets.is_empty());
        check(&subject, &Selection::only(queries.iter().map(usize::to_string)), &sets, &entries.collect(), &options)?;
    }

    #[test]
    fn gradients_are_exact_differences(
        case in cases(8),
        options in any_engine(),
        columns in vec((0..60usize, any::<bool>()), 1..6),
        numbers in vec(prop::sample::select(&[0.0, 0.0, 0.1, 0.7, 1.0, 3.0, -1.0, -0.1, 1e-60, 1e55][..]), 5..120),
    ) {
        let (program, evidence) = case.build();
        let sets = expected(&program, &evidence, false);
        let mut entries = entries_of(&case, columns.iter().map(|&(index, holds)| (index, holds, Fraction::one())).collect());
        let literals: Vec<Assumption> = entries.iter().map(|entry| entry.0.clone()).collect();
        let weigher = program.compile(&options)?.assuming(&evidence)?.weigher(&literals)?;
        let rows = &numbers[..numbers.len() / columns.len() * columns.len()];
        let (values, gradients) = weigher.with_gradients(rows)?;
        let alone = weigher.values(rows)?;
        let logarithms: Vec<f64> = rows.iter().map(|weight| weight.abs().ln()).collect();
        let (log_values, log_gradients) = weigher.in_logarithms().with_gradients(&logarithms)?;

        for (index, row) in rows.chunks(columns.len()).enumerate() {
            for (entry, &weight) in entries.iter_mut().zip(row) {
                entry.1 = Float::of(weight).to_fraction().reduced();
            }
            let value = total(&sets, &entries, None);
            let has_logarithms = value.is_positive() && row.iter().all(|&weight| weight >= 0.0);
            prop_assert!(is_near(Float::of(values[index]), &value) && is_near(Float::of(alone[index]), &value));
            prop_assert!(!has_logarithms || (log_values[index] - values[index].ln()).abs() < 1e-9);
            for (column, cell) in (index * row.len()..).take(row.len()).enumerate() {
                // The total is linear in each weight.
                let mut raised = entries.clone();
                raised[column].1 += Fraction::one();
                prop_assert!(is_near(Float::of(gradients[cell]), &(total(&sets, &raised, None) - &value)));
                let share = gradients[cell] / values[index] * rows[cell];
                prop_assert!(!has_logarithms || (log_gradients[cell] - share).abs() < 1e-9);
            }
        }
    }
}

/// All pairs of the first variables, each with one more that says whether the two agree, and then weighs `agreement`.
fn magnet(spins: i32, agreement: &str) -> Formula {
    let pairs: Vec<[i32; 2]> = (1..=spins).flat_map(|a| (1..a).map(move |b| [a, b])).collect();
    let mut formula = Formula::new(spins as usize + pairs.len());
    for ([a, b], agree) in pairs.into_iter().zip(spins + 1..) {
        for clause in [[agree, a, b], [agree, -a, -b], [-agree, a, -b], [-agree, -a, b]] {
            formula.add_clause(&clause).unwrap();
        }
        formula.set_weights(agree as u32, fraction(agreement.as_bytes()).unwrap(), Fraction::one()).unwrap();
    }
    formula
}

fn exact_weight(formula: &Formula, options: &Options) -> Fraction {
    formula.subject().weigh(&Selection::none(), options).unwrap().total
}

fn rough_weight(formula: &Formula, options: &Options) -> Float {
    formula.subject().weigh_approximately(&Selection::none(), options).unwrap().total
}

/// The weight of a magnet, by the number of true spins.
fn weight_of_magnet(spins: i32, agreement: &str) -> Fraction {
    let agreeing = |up: i32| (up * (up - 1) + (spins - up) * (spins - up - 1)) / 2;
    let ways = |up: i32| Fraction::from_integer(num_integer::binomial(spins, up).into());
    (0..=spins).map(|up| ways(up) * fraction(agreement.as_bytes()).unwrap().pow(agreeing(up))).sum()
}

#[test]
fn numbers_in_one_table_may_lie_thousands_of_bits_apart() {
    // Where spins repel each other, the cells that are rounded away matter in the end, and sparse tables take over.
    for (agreement, path) in [("1e-40", Path::Lanes), ("1e40", Path::DenseArrays), ("3", Path::DenseArrays)] {
        let (options, has_taken) = watched(Options::default().with_method(Method::Tables));
        let found = rough_weight(&magnet(12, agreement), &options);
        assert!(is_near(found, &weight_of_magnet(12, agreement)) && has_taken(path), "{agreement}");
    }
}

#[test]
fn a_total_on_sparse_tables_or_by_search_records_nothing() {
    for method in [Method::Tables, Method::Search] {
        let (mut options, has_taken) = watched(Options::default().with_method(method));
        (options.strategy.tuning.engines, options.strategy.tuning.exact_trace_bytes) =
            (beside_the_counters(&[]), 0);
        assert_eq!(exact_weight(&magnet(7, "2/3"), &options), weight_of_magnet(7, "2/3"));
        assert!(has_taken(Path::Lanes), "{method:?}");
    }
}

#[test]
fn weighted_tables_that_do_not_fit_run_in_cubes() {
    for is_exact in [false, true] {
        let memory = Some(if is_exact { 1 << 20 } else { 1 << 16 });
        let (options, has_taken) =
            watched(Options::default().with_method(Method::Tables).with_memory(memory));
        let (formula, weight) = (magnet(15, "2"), weight_of_magnet(15, "2"));
        if is_exact {
            assert_eq!(exact_weight(&formula, &options), weight);
        } else {
            assert!(is_near(rough_weight(&formula, &options), &weight));
        }
        assert!(has_taken(Path::TableCubes) && has_taken(Path::DenseArrays) != is_exact);
    }
}

#[test]
fn solutions_that_weigh_nothing_are_still_solutions() {
    let mut formula = magnet(3, "0");
    let options = Options::default().with_method(Method::Tables);
    let unweighted = Options { ignore_weights: true, ..options.clone() };
    assert!(
        rough_weight(&formula, &options).is_zero() && formula.subject().is_consistent(&unweighted).unwrap()
    );
    (4..=6).for_each(|agree| formula.add_clause(&[-agree]).unwrap());
    assert!(
        rough_weight(&formula, &options).is_zero() && !formula.subject().is_consistent(&unweighted).unwrap()
    );
}

#[test]
fn a_weigher_refuses_what_is_no_batch_and_what_no_float_holds() {
    let all = Subject::from(Formula::new(2)).compile(&Selection::shown(), &Options::default()).unwrap();
    let weigher = all.weigher(&["1", "not 1", "2", "not 2"].map(Assumption::parse)).unwrap();
    for rows in [&[1.0][..], &[1.0, f64::NAN, 1.0, 1.0], &[1e200; 4], &[1e-200; 4]] {
        assert!(matches!(weigher.values(rows), Err(Error::Options(_))), "{rows:?}");
    }
    assert_eq!(weigher.values(&[1e-300, 0.0, 0.0, 1e300]).unwrap(), [1e-300 * 1e300]);
    assert!(all.weigher(&[]).is_err());
}
