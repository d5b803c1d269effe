//! Random options, with thresholds so low that tiny programs take the paths meant for large ones.

use std::num::NonZeroUsize;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::base::instructions::Instructions;
use crate::base::pass::Pass;
use crate::base::tuning::Tuning;
use crate::{Counterwitnesses, Engine, GraphKind, Heuristic, Method, Options, Passes};

pub(crate) fn all_passes() -> Vec<Pass> {
    Pass::QUICK
        .iter()
        .chain(Pass::THOROUGH.iter().filter(|pass| !Pass::QUICK.contains(pass)))
        .copied()
        .collect()
}

fn tunings() -> impl Strategy<Value = Tuning> {
    let passes = prop_oneof![Just(Pass::QUICK.to_vec()), subsequence(all_passes(), 0..12)];
    (passes, any::<[bool; 20]>(), select(&[1, 1, 2, 3, 7][..]), 0..4u32, select(Instructions::available()))
        .prop_map(|(passes, low, key_words, form, instructions)| {
            let usual = Tuning::default();
            let pick =
                |switch: usize, lowered: usize, usual: usize| if low[switch] { lowered } else { usual };
            Tuning {
                passes,
                instructions,
                key_words,
                local_rows: pick(0, 2, usual.local_rows),
                scanned_rows: pick(1, 0, usual.scanned_rows),
                flipped_rows: (pick(15, 0, usual.flipped_rows.0), usual.flipped_rows.1),
                dense_keys: pick(16, 0, usual.dense_keys),
                thorough_pairs: pick(2, 3, usual.thorough_pairs),
                partition_rows: pick(3, 1, usual.partition_rows),
                shortcut_rows: pick(4, 1, usual.shortcut_rows),
                shortcut_gain: 0,
                threaded_pairs: pick(5, 1, usual.threaded_pairs),
                threaded_work: if low[6] { 0.0 } else { usual.threaded_work },
                closure_slots: [32, 32, 3, 0][form as usize],
                truth_table_slots: if form % 2 == 0 { usual.truth_table_slots } else { 0 },
                chain_limbs: pick(7, 0, usual.chain_limbs),
                lane_limbs: pick(8, 1, 2),
                first_turn: if low[9] { 10 } else { usual.first_turn },
                small_part: pick(19, 1, usual.small_part),
                partial_sums: pick(14, 0, usual.partial_sums),
                first_conditions: if low[17] && low[18] { 3 } else { 0 },
                handover_depth: None,
                engines: [(Engine::Solver, low[12] && !low[13]), (Engine::Cores, low[13])]
                    .into_iter()
                    .filter(|pair| pair.1)
                    .map(|pair| pair.0)
                    .collect(),
                cache_bytes: pick(10, 300, usual.cache_bytes),
                restart_conflicts: 1,
                learned_clauses: pick(11, 1, usual.learned_clauses),
            }
        })
}

/// Options for the given method, in which all else varies that does not change the result.
pub(crate) fn options(method: Method) -> impl Strategy<Value = Options> {
    let heuristics = select(&[None, None, Some(Heuristic::MinFill), Some(Heuristic::MaximumCardinality)][..]);
    let threads = prop_oneof![7 => Just(1), 1 => 2..4usize];
    (tunings(), heuristics, 0..100u64, threads, 0..4usize, prop::bool::weighted(0.2)).prop_map(
        move |(tuning, heuristic, seed, threads, max_children, weak_normalization)| Options {
            threads: NonZeroUsize::new(threads),
            method,
            tuning,
            heuristic,
            seed,
            max_children,
            weak_normalization,
            ..Options::default()
        },
    )
}

/// Options for the tables, the search, their turns, or a hand-over at some depth.
pub(crate) fn any_engine() -> impl Strategy<Value = Options> {
    let searching = prop_oneof![2 => options(Method::Search), 1 => options(Method::Automatic)];
    let handover = (searching, 0..5usize).prop_map(|(mut options, depth)| {
        options.tuning.handover_depth = Some(depth);
        options.tuning.engines.clear();
        options
    });
    prop_oneof![options(Method::Tables), options(Method::Search), options(Method::Automatic), handover]
}

/// Every combination of `-c`, `-p`, `-n`, `-l`, `-r` and `-t`.
pub(crate) fn dynasp_flags() -> impl Iterator<Item = Options> {
    use {Counterwitnesses::*, GraphKind::*};
    let configurations = [
        (Primal, Full),
        (Primal, Optimized),
        (Primal, Inverse),
        (Incidence, Full),
        (SemiIncidence, Full),
        (SemiIncidence, Optimized),
    ];
    (0..6 * 2 * 2 * 3 * 2 * 3).map(move |mut code: usize| {
        let mut digit = |base: usize| (code % base, code /= base).0;
        let (graph, counterwitnesses) = configurations[digit(6)];
        Options {
            graph: Some(graph),
            counterwitnesses,
            passes: [Passes::One, Passes::Three][digit(2)],
            weak_normalization: digit(2) == 0,
            max_children: [3, 2, 0][digit(3)],
            whole_reducts: digit(2) == 1,
            heuristic: [None, Some(Heuristic::MinFill), Some(Heuristic::MaximumCardinality)][digit(3)],
            ..Options::default()
        }
    })
}
