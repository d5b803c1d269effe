//! Each route to an estimate keeps its promise, against the list of answer sets.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use engines::Program;
use engines::base::budget::Budget;
use engines::base::pause::finish;
use engines::program::reference::{answer_sets, optimal_answer_sets};
use engines::search::Lister;
use engines::simplify::{Placement, reduce, translate};
use engines::solver::{Parity, Solver};
use engines::theory::{Job, Lit};
use num_traits::{One, Zero};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use strum::VariantArray;

use super::asking::Ask;
use super::beyond::{Odds, is_too_heavy, odds};
use super::generate::{Sketch, programs};
use super::settings::options;
use crate::{Accuracy, Assumption, Body, Engine, Float, Fraction, Head, Interval, Method, Monitor, Options};

/// The atoms that are projected on and may have weights.
const FIRST_ATOMS: u32 = 0x3f;

const PADDING: usize = 7;

#[derive(Clone, Debug)]
struct Case {
    sketch: Sketch,
    odds: Option<Odds>,
    project: bool,
    assumed: Option<bool>,
    options: Options,
}

fn cases() -> impl Strategy<Value = Case> {
    let assumed = prop::option::weighted(0.3, any::<bool>());
    (
        programs(11),
        prop::option::weighted(0.3, odds()),
        prop::bool::weighted(0.3),
        assumed,
        options(Method::Automatic),
    )
        .prop_map(|(sketch, odds, project, assumed, options)| Case {
            sketch,
            odds,
            project,
            assumed,
            options,
        })
        .prop_filter("a bound on the cost", |case| !is_too_heavy(&case.sketch.build()))
}

/// A monitor that cancels its run when it has heard of it so many times. Probes alone never end, and neither do
/// draws if the optimal answer sets weigh nothing.
fn impatient(times: usize) -> Monitor {
    let (plain, heard) = (Monitor::default(), AtomicUsize::new(0));
    plain.clone().listening(move |_| {
        if heard.fetch_add(1, Relaxed) > times {
            plain.cancel();
        }
    })
}

impl Case {
    /// The interval by just one `route`, or with none by all engines, and the true count.
    fn estimate(&self, route: Option<Engine>, mut accuracy: Accuracy) -> (Interval, Fraction) {
        let mut program = self.sketch.build();
        program.add_projection(
            &program.atoms().filter(|atom| FIRST_ATOMS >> atom.index() & 1 == 1).collect::<Vec<_>>(),
        );
        // Hashing takes no weights.
        let odds = self.odds.as_ref().filter(|_| route != Some(Engine::Hashing));
        let weights = odds.map(|odds| odds.weights(&program));
        let mut weighed = BTreeMap::new();
        for set in optimal_answer_sets(&program)
            .0
            .into_iter()
            .filter(|set| self.assumed.is_none_or(|holds| (set & 1 == 1) == holds))
        {
            let weight = odds.map_or(Some(Fraction::one()), |odds| odds.weight(&program, set));
            weighed.insert(
                if self.project { set & FIRST_ATOMS } else { set },
                weight.unwrap_or_else(Fraction::zero),
            );
        }

        // Free choices make the count large enough to be cut into cells.
        let padding: Vec<_> = (0..PADDING).map(|_| program.add_atom()).collect();
        program.add_rule(Head::Choice(&padding), Body::All(&[]));
        program.add_projection(&padding);

        let assumptions = self.assumed.map(|holds| Assumption::new("a0", holds));
        let mut options = self.options.clone().with_project(self.project).with_assumptions(assumptions);
        options.strategy.tuning.engines = route.map_or(Engine::VARIANTS.to_vec(), |route| {
            super::settings::beside_the_counters(&[Engine::Solver, route])
        });
        options.strategy.tuning.first_turn = 2000;
        options.limits.monitor = impatient(if route == Some(Engine::Probing) { 150 } else { 3000 });
        accuracy.excludes_exact = route.is_some();
        options.normalize = true;
        let subject =
            weights.into_iter().fold(program.subject(), |subject, weights| subject.with_weights(weights));
        let interval = subject.estimate(accuracy, &options).unwrap();
        (
            interval,
            weighed.into_values().fold(Fraction::zero(), |sum, weight| sum + weight)
                * Fraction::from_integer((1 << PADDING).into()),
        )
    }
}

fn contains(interval: &Interval, count: &Fraction) -> bool {
    // The count is rounded too.
    let [least, most] = [1.0 - 1e-14, 1.0 + 1e-14].map(|factor| Float::from(count) * Float::of(factor));
    interval.bounds.lower <= most && interval.bounds.upper.is_none_or(|upper| least <= upper)
}

proptest! {
    #![proptest_config(super::config(300))]

    #[test]
    fn with_next_to_no_risk_the_count_is_inside_a_tight_interval(case in cases(), route in select(&[None, Some(Engine::Sampling), Some(Engine::Hashing), Some(Engine::Probing)][..])) {
        let (interval, count) = case.estimate(route, Accuracy::new(1.0, 1e-9));
        prop_assert!(contains(&interval, &count), "{interval:?} for {count}");
        prop_assert!(interval.exact.as_ref().is_none_or(|exact| *exact == count));
        if route != Some(Engine::Probing) && !count.is_zero() {
            let (estimate, two) = (interval.estimate.unwrap(), Float::of(2.0));
            prop_assert!(estimate <= interval.bounds.lower * two && interval.bounds.upper.unwrap() <= estimate * two);
            prop_assert_eq!(interval.bounds, case.estimate(route, Accuracy::new(1.0, 1e-9)).0.bounds);
        }
    }

    #[test]
    fn parities_leave_the_answer_sets_that_meet_them(sketch in programs(10), options in options(Method::Search), rows in vec((any::<u32>(), any::<bool>()), 0..6)) {
        let program = sketch.build();
        let (theory, atoms) = translate(&reduce(&program), Placement::None);
        let mut parities = Vec::new();
        for &(mask, is_odd) in &rows {
            let literals = || (0..atoms.len()).filter(|atom| mask >> atom & 1 == 1).map(|atom| atoms[atom]);
            let facts = literals().filter(|&literal| literal == Lit::TRUE).count();
            parities.push(Parity { vars: literals().filter(|literal| !literal.is_constant()).map(Lit::var).collect(), is_odd: is_odd != (facts % 2 == 1) });
        }
        let meets = |set: &u32| rows.iter().all(|&(mask, is_odd)| ((set & mask).count_ones() % 2 == 1) == is_odd);

        let budget = Budget::new(&options.limits);
        let mut found = 0;
        if let Ok(mut solver) = Solver::new(&theory, &options.strategy.tuning, &budget) {
            solver.set_parities(&parities)?;
            let mut lister = Lister::new(solver, &theory, Job::plain_count(&budget, &options.strategy.tuning));
            while finish(lister.advance())? {
                found += 1;
            }
        }
        prop_assert_eq!(found, answer_sets(&program).into_iter().filter(meets).count());
    }
}

#[test]
fn each_route_misses_no_more_often_than_its_risk_and_proven_bounds_never() {
    const DELTA: f64 = 0.1;
    for (route, share) in [(Engine::Sampling, 0.3), (Engine::Hashing, 0.65), (Engine::Probing, 0.05)] {
        let (mut runner, mut uncertain, mut missed) = (TestRunner::deterministic(), 0, 0);
        for _ in 0..200 {
            let case = cases().new_tree(&mut runner).unwrap().current();
            let (interval, count) = case.estimate(Some(route), Accuracy::new(0.5, DELTA));
            assert!(contains(&interval, &count) || interval.bounds.confidence < 1.0, "{case:?}");
            uncertain += u32::from(interval.bounds.confidence < 1.0);
            missed += u32::from(!contains(&interval, &count));
        }
        assert!(uncertain >= 20, "{route} has taken a risk {uncertain} times");
        assert!(f64::from(missed) <= share * DELTA * f64::from(uncertain), "{route} has missed {missed}");
    }
}

/// The independent sets of a path are counted by Fibonacci's numbers, and are a tiny share of all sets.
#[test]
fn hashing_and_sampling_estimate_a_count_that_no_list_would_reach() {
    let mut program = Program::new();
    let atoms: Vec<_> = (0..40).map(|_| program.add_atom()).collect();
    program.add_rule(Head::Choice(&atoms), Body::All(&[]));
    for pair in atoms.windows(2) {
        program.add_rule(Head::Disjunction(&[]), Body::All(&[pair[0].positive(), pair[1].positive()]));
    }
    for route in [Engine::Sampling, Engine::Hashing] {
        let mut options = Options::default();
        options.strategy.tuning.engines = super::settings::beside_the_counters(&[Engine::Solver, route]);
        let interval = program
            .subject()
            .estimate(Accuracy { excludes_exact: true, ..Accuracy::new(0.5, 0.1) }, &options)
            .unwrap();
        assert!(
            contains(&interval, &Fraction::from_integer(267_914_296.into())) && interval.estimate.is_some(),
            "{interval:?}"
        );
    }
}

/// The tables take no weight rule on a loop that has too many partial sums, with or without the constraints.
#[test]
fn sampling_has_a_relaxation_where_the_tables_cannot_take_the_rules() {
    let rules = "1 1 7 3 4 5 6 7 8 9 0 0\n1 0 1 1 0 1 -1\n1 0 2 2 1 1 2 3 -2 2 -1 1 1 1\n";
    let program = Program::read(format!("asp 1 0 0\n{rules}0\n").as_bytes()).unwrap();
    let mut options = Options::default().with_monitor(impatient(3000));
    options.strategy.tuning.engines =
        super::settings::beside_the_counters(&[Engine::Solver, Engine::Sampling]);
    options.strategy.tuning.partial_sums = 0;
    let accuracy = Accuracy { excludes_exact: true, ..Accuracy::new(0.5, 1e-6) };
    let interval = program.subject().estimate(accuracy, &options).unwrap();
    let count = Fraction::from_integer(128.into());
    assert!(contains(&interval, &count) && interval.estimate.is_some(), "{interval:?}");
}
