//! Random options, with thresholds so low that tiny programs take the paths meant for large ones.

use engines::base::instructions::Instructions;
use engines::base::pass::Pass;
use engines::base::tuning::Tuning;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use strum::VariantArray;

use crate::{Configuration, Counterwitnesses, Engine, GraphKind, Heuristic, Method, Options, Passes};

/// The `usual` value of a threshold or, as often, a `low` one.
fn either<T>(rng: &mut fastrand::Rng, low: T, usual: T) -> T {
    if rng.bool() { low } else { usual }
}

fn one_of<T: Clone>(rng: &mut fastrand::Rng, values: &[T]) -> T {
    values[rng.usize(..values.len())].clone()
}

/// The tables and the search with what they need, and some `others`.
pub(crate) fn beside_the_counters(others: &[Engine]) -> Vec<Engine> {
    let counters = [Engine::Simplifier, Engine::Decomposer, Engine::Tables, Engine::Search];
    Engine::VARIANTS
        .iter()
        .copied()
        .filter(|engine| counters.contains(engine) || others.contains(engine))
        .collect()
}

fn tunings() -> impl Strategy<Value = Tuning> {
    let passes =
        prop_oneof![Just(Pass::QUICK.to_vec()), subsequence(Pass::VARIANTS, 0..=Pass::VARIANTS.len())];
    (passes, select(Instructions::available()), any::<u64>().no_shrink()).prop_map(
        |(passes, instructions, seed)| {
            let usual = Tuning::default();
            let rng = &mut fastrand::Rng::with_seed(seed);
            Tuning {
                passes,
                instructions,
                drops_irrelevant: rng.bool(),
                field_starts: one_of(rng, &[64, 64, 1, 2, 4]),
                first_slot: one_of(rng, &[0, 0, 0, 0, 14, 28]),
                group_bits: either(rng, 2, usual.group_bits),
                relation_clauses: either(rng, 1, usual.relation_clauses),
                nested_conjunctions: either(rng, 1, usual.nested_conjunctions),
                small_value: either(rng, 0, usual.small_value),
                local_rows: either(rng, 2, usual.local_rows),
                scanned_rows: either(rng, 0, usual.scanned_rows),
                flipped_left_rows: either(rng, 0, usual.flipped_left_rows),
                flipped_right_rows: usual.flipped_right_rows,
                dense_keys: either(rng, 0, usual.dense_keys),
                thorough_pairs: either(rng, 3, usual.thorough_pairs),
                partition_rows: either(rng, 1, usual.partition_rows),
                shortcut_rows: either(rng, 1, usual.shortcut_rows),
                shortcut_gain: 0,
                threaded_pairs: either(rng, 1, usual.threaded_pairs),
                threaded_work: either(rng, 0.0, usual.threaded_work),
                closure_slots: one_of(rng, &[32, 32, 3, 0]),
                truth_table_slots: either(rng, 0, usual.truth_table_slots),
                chain_limbs: either(rng, 0, usual.chain_limbs),
                lane_limbs: either(rng, 1, 2),
                query_lanes: one_of(rng, &[0, usual.query_lanes, 20]),
                exact_trace_bytes: one_of(rng, &[0, 500, usual.exact_trace_bytes]),
                sparse_trial: either(rng, 0.0, f64::INFINITY),
                block_cells: one_of(rng, &[1, 4, 32, usual.block_cells]),
                scalar_products: either(rng, 0, usual.scalar_products),
                task_products: either(rng, 2, usual.task_products),
                kept_array_bytes: one_of(rng, &[0, 100, usual.kept_array_bytes]),
                kept_peaks: either(rng, 0.0, usual.kept_peaks),
                first_turn: either(rng, 10, usual.first_turn),
                small_part: either(rng, 1, usual.small_part),
                partial_sums: either(rng, 0, usual.partial_sums),
                first_conditions: one_of(rng, &[0, 0, 0, 3]),
                ceiling_delay: either(rng, 0.0, usual.ceiling_delay),
                least_cut_off: one_of(rng, &[0.0, 0.0, usual.least_cut_off]),
                handover_depth: None,
                support_delay: either(rng, 0, usual.support_delay),
                engines: beside_the_counters(one_of(
                    rng,
                    &[
                        &[][..],
                        &[Engine::Solver],
                        &[Engine::Cores],
                        &[Engine::Forward],
                        &[Engine::Backward],
                        &[Engine::States],
                        &[Engine::Growth, Engine::Solver],
                        Engine::VARIANTS,
                    ],
                )),
                together_seconds: either(rng, 0.0, usual.together_seconds),
                look_effort: either(rng, 0, usual.look_effort),
                split_delay: 0,
                split_solutions: 0,
                paths: usual.paths,
                thorough_passes: usual.thorough_passes,
                flow_cutter: None,
                script: None,
                cache_bytes: either(rng, 300, usual.cache_bytes),
                delivered_bytes: either(rng, 300, usual.delivered_bytes),
                restart_conflicts: 1,
                learned_clauses: either(rng, 1, usual.learned_clauses),
                local_cone: one_of(rng, &[0, 3, 6, usual.local_cone]),
            }
        },
    )
}

/// Options for the given method, in which all else varies that does not change the result.
pub(crate) fn options(method: Method) -> impl Strategy<Value = Options> {
    let heuristics = select(&[None, None, Some(Heuristic::MinFill), Some(Heuristic::MaximumCardinality)][..]);
    let threads = prop_oneof![7 => Just(1), 1 => 2..4usize];
    (tunings(), heuristics, 0..100u64, threads, 0..4usize, prop::bool::weighted(0.2)).prop_map(
        move |(tuning, heuristic, seed, threads, max_children, weak_normalization)| {
            let dynasp = Some(Configuration { max_children, weak_normalization, ..Configuration::default() });
            let strategy = crate::Strategy { method, heuristic, decomposition: None, dynasp, seed, tuning };
            Options { strategy, ..Options::default() }.with_threads(threads)
        },
    )
}

/// Options for the tables, the search, their turns, or a hand-over at some depth.
pub(crate) fn any_engine() -> impl Strategy<Value = Options> {
    let searching = prop_oneof![2 => options(Method::Search), 1 => options(Method::Automatic)];
    let handover = (searching, 0..5usize).prop_map(|(mut options, depth)| {
        options.strategy.tuning.handover_depth = Some(depth);
        options.strategy.tuning.engines = beside_the_counters(&[]);
        options
    });
    prop_oneof![
        options(Method::Tables),
        options(Method::Search),
        options(Method::Automatic),
        handover,
        cones()
    ]
}

/// Options under which a count of cones has the first turn, in which it is done with a small program.
pub(crate) fn cones() -> impl Strategy<Value = Options> {
    (options(Method::Search), select(&[Engine::Forward, Engine::Backward][..])).prop_map(
        |(mut options, engine)| {
            options.strategy.tuning.engines = beside_the_counters(&[engine]);
            options.strategy.tuning.first_turn = Tuning::default().first_turn;
            options
        },
    )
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
        let mut digit = |base: usize| {
            let digit = code % base;
            code /= base;
            digit
        };
        let (graph, counterwitnesses) = configurations[digit(6)];
        let mut options = Options::default().with_dynasp(Configuration {
            graph: Some(graph),
            counterwitnesses,
            passes: [Passes::One, Passes::Three][digit(2)],
            weak_normalization: digit(2) == 0,
            max_children: [3, 2, 0][digit(3)],
            whole_reducts: digit(2) == 1,
        });
        options.strategy.heuristic =
            [None, Some(Heuristic::MinFill), Some(Heuristic::MaximumCardinality)][digit(3)];
        options
    })
}

/// The default options on one of the report's graphs, or on none.
pub(crate) fn on_graph(graph: Option<GraphKind>) -> Options {
    Options::default().with_dynasp(Configuration { graph, ..Configuration::default() })
}
