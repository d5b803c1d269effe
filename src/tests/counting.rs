//! Every way of counting gives the number and the cost of the optimal answer sets.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;

use super::generate::programs;
use super::reference::{answer_sets, optimal_answer_sets};
use super::settings::{all_passes, any_engine, dynasp_flags, options};
use crate::base::pass::Pass;
use crate::{Assumption, GraphKind, Method, Options, Passes, Program, SliceCount, TreeDecomposition};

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
    fn little_memory_gives_the_count_or_none(sketch in programs(10), options in any_engine(), memory in 0..20_000usize) {
        let (program, options) = (sketch.build(), Options { memory: Some(memory), ..options });
        match program.count(&options) {
            Err(crate::Error::Limit { limit: crate::Limit::Memory, .. }) => {}
            count => prop_assert_eq!(count?.number, optimal_answer_sets(&program).0.len().into()),
        }
    }

    #[test]
    fn each_simplification_keeps_the_count_by_itself(sketch in programs(9), pass in select(all_passes()), units in any::<bool>()) {
        let mut options = Options::default();
        options.tuning.passes = [Pass::Units].into_iter().filter(|_| units).chain([pass]).collect();
        agrees(&sketch.build(), &options)?;
    }

    #[test]
    fn optimized_counterwitnesses_count_right_on_every_graph(
        sketch in programs(9),
        options in options(Method::Tables),
        graph in select(&[None, Some(GraphKind::Primal), Some(GraphKind::SemiIncidence), Some(GraphKind::Incidence)][..]),
        passes in select(&[Passes::One, Passes::Three][..]),
    ) {
        agrees(&sketch.build(), &Options { graph, passes, ..options })?;
    }

    #[test]
    fn every_combination_of_dynasps_flags_counts_right(sketch in programs(6), seed in 0..100u64, threads in 1..3usize) {
        let program = sketch.build();
        // A case takes one residue of the combinations, and the cases together take all of them many times.
        for options in dynasp_flags().skip(seed as usize % 25).step_by(25) {
            agrees(&program, &Options { seed, threads: threads.try_into().ok(), ..options })?;
        }
    }

    #[test]
    fn slices_merge_into_the_count(sketch in programs(8), options in any_engine(), of in 1..7u32, project in any::<bool>(), assumed in 0..4usize) {
        let mut program = sketch.build();
        program.add_projection(&program.atoms().step_by(2).collect::<Vec<_>>());
        let assumptions = [Assumption::new("a0", assumed == 0)].into_iter().filter(|_| assumed < 2).collect();
        let options = Options { project, assumptions, ..options };
        let stored = |index: u32| SliceCount::read(program.count_slice(index, of, &options)?.to_string().as_bytes());
        let merged = SliceCount::merge(&(1..=of).rev().map(stored).collect::<Result<Vec<_>, _>>()?)?;

        let (mut sets, cost) = optimal_answer_sets(&program);
        sets.retain(|set| assumed >= 2 || (set & 1 == 1) == (assumed == 0));
        let sets: BTreeSet<u32> = sets.iter().map(|set| if project { set & 0x5555_5555 } else { *set }).collect();
        prop_assert_eq!((merged.number, merged.cost), (sets.len().into(), cost.filter(|_| !sets.is_empty())));
    }

    #[test]
    fn a_written_decomposition_can_be_read_and_used(sketch in programs(8), graph in select(&[None, Some(GraphKind::Primal), Some(GraphKind::Incidence)][..])) {
        let (program, options) = (sketch.build(), Options { graph, ..Options::default() });
        let decomposition = TreeDecomposition::read(program.decompose(&options)?.to_string().as_bytes())?;
        let width = decomposition.width();
        let options = Options { decomposition: Some(decomposition), ..options };
        agrees(&program, &options)?;
        prop_assert!(program.count(&options)?.statistics.width <= width);
    }

    #[test]
    fn traces_and_explanations_describe_any_program(sketch in programs(6), flags in 0..500usize) {
        let program = sketch.build();
        let options = dynasp_flags().chain([Options::default()].into_iter().cycle()).nth(flags).unwrap();
        prop_assert_eq!(program.explain(&options)?.width, program.decompose(&options)?.width());
        let trace = program.trace(&options)?;
        prop_assert_eq!(trace.to_string().matches(": bag ").count(), trace.to_dot().matches(": bag ").count());
    }

    #[test]
    fn ignoring_costs_counts_all_answer_sets(sketch in programs(8), options in any_engine()) {
        let program = sketch.build();
        let count = program.count(&Options { ignore_costs: true, ..options })?;
        prop_assert_eq!(count.number, answer_sets(&program).len().into());
    }
}
