//! Every way of counting gives the number and the cost of the optimal answer sets.

use std::cell::Cell;
use std::collections::BTreeSet;

use engines::Program;
use engines::base::pass::Pass;
use engines::base::pause::finish;
use engines::program::reference::{answer_sets, optimal_answer_sets};
use engines::solve::{Problem, Question, View};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use strum::VariantArray;

use super::asking::{Ask, unlimited};
use super::generate::programs;
use super::settings::{any_engine, dynasp_flags, on_graph, options};
use crate::{
    Assumption, Configuration, Error, GraphKind, Limit, Method, Options, Passes, Selection, SliceCount,
    TreeDecomposition,
};

pub(super) fn agrees(program: &Program, options: &Options) -> Result<(), TestCaseError> {
    let (sets, cost) = optimal_answer_sets(program);
    let count = program.count(options)?;
    prop_assert_eq!((count.number, count.cost), (sets.len().into(), cost));
    Ok(())
}

proptest! {
    #![proptest_config(super::config(2000))]

    #[test]
    fn the_default_options_count_right(sketch in programs(10)) {
        agrees(&sketch.build(), &Options::default())?;
    }

    #[test]
    fn the_tables_count_right(sketch in programs(10), options in options(Method::Tables)) {
        agrees(&sketch.build(), &options)?;
    }

    #[test]
    fn the_search_counts_right(sketch in programs(10), options in options(Method::Search)) {
        agrees(&sketch.build(), &options)?;
    }

    #[test]
    fn the_engines_count_right_together(sketch in programs(10), options in any_engine()) {
        agrees(&sketch.build(), &options)?;
    }

    #[test]
    fn optimized_counterwitnesses_count_right_on_every_graph(
        sketch in programs(9),
        options in options(Method::Tables),
        graph in select(&[None, Some(GraphKind::Primal), Some(GraphKind::SemiIncidence), Some(GraphKind::Incidence)][..]),
        passes in select(&[Passes::One, Passes::Three][..]),
    ) {
        agrees(&sketch.build(), &options.clone().with_dynasp(Configuration { graph, passes, ..options.strategy.configuration() }))?;
    }

    #[test]
    fn every_combination_of_dynasps_flags_counts_right(sketch in programs(6), seed in 0..100u64, threads in 1..3usize) {
        let program = sketch.build();
        // A case takes one residue of the combinations, and the cases together take all of them many times.
        for mut options in dynasp_flags().skip(seed as usize % 25).step_by(25) {
            options.strategy.seed = seed;
            agrees(&program, &options.with_threads(threads))?;
        }
    }

    #[test]
    fn slices_merge_into_the_count(sketch in programs(8), options in any_engine(), of in 1..7u32, project in any::<bool>(), assumed in 0..4usize) {
        let mut program = sketch.build();
        program.add_projection(&program.atoms().step_by(2).collect::<Vec<_>>());
        let assumptions = [Assumption::new("a0", assumed == 0)].into_iter().filter(|_| assumed < 2).collect();
        let options = Options { project, assumptions, ..options };
        let subject = program.subject();
        // Each slice is cut anew, as on a machine of its own.
        let stored = |index: u32| SliceCount::read(subject.slicing(of, &options)?.count(index)?.to_string().as_bytes());
        let merged = SliceCount::merge(&(1..=of).rev().map(stored).collect::<Result<Vec<_>, _>>()?)?;

        let (mut sets, cost) = optimal_answer_sets(&program);
        sets.retain(|set| assumed >= 2 || (set & 1 == 1) == (assumed == 0));
        let sets: BTreeSet<u32> = sets.iter().map(|set| if project { set & 0x5555_5555 } else { *set }).collect();
        prop_assert_eq!((merged.number, merged.cost), (sets.len().into(), cost.filter(|_| !sets.is_empty())));
    }

    #[test]
    fn a_written_decomposition_can_be_read_and_used(sketch in programs(8), graph in select(&[None, Some(GraphKind::Primal), Some(GraphKind::Incidence)][..])) {
        let (program, mut options) = (sketch.build(), on_graph(graph));
        let decomposition = TreeDecomposition::read(program.subject().decompose(&options)?.to_string().as_bytes())?;
        let width = decomposition.width();
        options.strategy.decomposition = Some(decomposition);
        agrees(&program, &options)?;
        prop_assert!(program.count(&options)?.statistics.width <= width);
    }

    #[test]
    fn traces_and_explanations_describe_any_program(sketch in programs(6), flags in 0..500usize) {
        let program = sketch.build();
        let options = dynasp_flags().chain([Options::default()].into_iter().cycle()).nth(flags).unwrap();
        prop_assert_eq!(program.subject().explain(&Selection::none(), &options)?.width, program.subject().decompose(&options)?.width());
        let trace = program.subject().trace(&options)?;
        prop_assert_eq!(trace.to_string().matches(": bag ").count(), trace.to_dot().matches(": bag ").count());
    }

    #[test]
    fn ignoring_costs_counts_all_answer_sets(sketch in programs(8), options in any_engine()) {
        let program = sketch.build();
        let count = program.count(&Options { ignore_costs: true, ..options })?;
        prop_assert_eq!(count.number, answer_sets(&program).len().into());
    }
}

/// Runs a property that says whether its case has met what it is about, and returns the share of those that have.
fn share_met<S: Strategy>(
    cases: u32,
    inputs: S,
    test: impl Fn(S::Value) -> Result<bool, TestCaseError>,
) -> f64 {
    let (config, met) = (super::config(cases), Cell::new(0));
    let cases = config.cases;
    let outcome = TestRunner::new(config)
        .run(&inputs, |input| test(input).map(|is_met| met.set(met.get() + u32::from(is_met))));
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    f64::from(met.get()) / f64::from(cases)
}

#[test]
fn little_memory_gives_the_count_or_none() {
    let counted =
        share_met(2000, (programs(10), any_engine(), 0..20_000usize), |(sketch, options, memory)| {
            let program = sketch.build();
            match program.count(&options.with_memory(memory)) {
                Err(Error::Limit { limit: Limit::Memory, .. }) => return Ok(false),
                count => prop_assert_eq!(count?.number, optimal_answer_sets(&program).0.len().into()),
            }
            Ok(true)
        });
    assert!(0.5 < counted && counted < 1.0, "{counted} of the runs have fitted");
}

/// The passes for values, routes and hidden variables rarely change these programs. They have generators of their own.
#[test]
fn each_simplification_keeps_the_count_by_itself() {
    for &pass in Pass::VARIANTS {
        // Counters are tidied at the end in any case, so that pass shows only in what another finds after it.
        let companion = if pass == Pass::Counters { Pass::Definitions } else { Pass::Units };
        let changed = share_met(400, (programs(9), any::<bool>()), |(sketch, has_companion)| {
            let (program, mut options) = (sketch.build(), Options::default());
            let theory = |options: &Options| {
                let problem = Problem::new(&program, Question::default(), &options.strategy, &unlimited())?;
                finish(problem.theory(View::Simplified, &unlimited()))
                    .map(|found| format!("{:?}", found.theory))
            };
            options.strategy.tuning.passes = Vec::from_iter(has_companion.then_some(companion));
            let without = theory(&options)?;
            options.strategy.tuning.passes.push(pass);
            agrees(&program, &options.clone().with_method(Method::Tables))?;
            Ok(theory(&options)? != without)
        });
        let has_own_generator =
            matches!(pass, Pass::Nesting | Pass::Tabulation | Pass::Absorption | Pass::Forgetting);
        assert!(changed > 0.0 || has_own_generator, "{pass} has changed no program");
    }
}
