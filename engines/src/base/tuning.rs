//! The thresholds between the ways of doing one thing. None of them affects a result; tests lower them so
//! that tiny programs take the paths that are meant for large ones.

use std::time::Duration;

use strum::VariantArray;

use crate::base::instructions::Instructions;
use crate::base::lists::Lists;
use crate::base::monitor::{Engine, Path};
use crate::base::pass::Pass;

/// Decomposes a graph, given the number of its vertices, its edges, a seed and a time. The result is the bags, and the edges
/// between them. It is written in C++, so the crate that has a feature for that supplies it.
pub type FlowCutter = fn(usize, Vec<(u32, u32)>, u64, Duration) -> Option<(Lists<u32>, Vec<(u32, u32)>)>;

/// The thresholds, and the engines and paths that are switched on.
#[derive(Clone, Debug)]
pub struct Tuning {
    pub passes: Vec<Pass>,
    pub thorough_passes: Vec<Pass>,
    /// Whether defined atoms on which nothing depends are dropped before any engine starts.
    pub drops_irrelevant: bool,
    pub instructions: Instructions,
    /// A field starts within this many low bits of its word, from 1 to 64. With 1, each has a word to itself.
    pub field_starts: u32,
    /// The lowest slot that a loop atom gets in the functions of its loop.
    pub first_slot: u32,
    /// The most members of a group that has a bit for each, from 2 to 64.
    pub group_bits: usize,
    /// From this many clauses over the same many-valued groups on, those are one relation. As many rules make a table of
    /// cases.
    pub relation_clauses: usize,
    /// So many conjunctions, each within the next, become a chain.
    pub nested_conjunctions: usize,
    /// A value with more outcomes than this is worked out as soon as its sum is complete.
    pub small_value: usize,
    /// The most rows in a local table, unless a single factor needs more.
    pub local_rows: usize,
    /// A right side of up to this many rows is scanned rather than indexed.
    pub scanned_rows: usize,
    /// With at least this many rows on the left, and at most this many on the right, a join is flipped.
    pub flipped_left_rows: usize,
    pub flipped_right_rows: usize,
    /// A table with at most this many possible keys for each pair of its join is dense.
    pub dense_keys: usize,
    /// From this product of the sides' rows on, a join looks for all that it could apply early.
    pub thorough_pairs: usize,
    /// A partition should have about this many pairs, so that its rows stay in the second-level cache.
    pub partition_rows: usize,
    /// Dominance and the transform are considered when both sides have this many rows,
    pub shortcut_rows: usize,
    /// and used when there are this many pairs for each row.
    pub shortcut_gain: usize,
    /// A join of this many pairs is split among the threads.
    pub threaded_pairs: usize,
    /// A run with this much predicted work gives subtrees to the threads.
    pub threaded_work: f64,
    /// The most loop atoms in a bag for a closure, which is at most 32, and for a truth table.
    pub closure_slots: u32,
    pub truth_table_slots: u32,
    /// Transfer matrices start when counts have this many limbs for each row; a lane has this many limbs.
    pub chain_limbs: usize,
    pub lane_limbs: usize,
    /// Up to so many queries are weighed beside the total, in one pass and without a record.
    pub query_lanes: usize,
    /// Under exact weights, tables keep a trace of up to so many bytes before they sum those.
    pub exact_trace_bytes: usize,
    /// Sparse tables get this share of the effort of dense arrays to show that they are faster.
    pub sparse_trial: f64,
    /// The cells of an array that the vector kernel takes at once, and the most products that are left to the scalar one.
    pub block_cells: usize,
    pub scalar_products: usize,
    /// The products that a thread takes at once.
    pub task_products: usize,
    /// Arrays that are kept for the pass back down get so many bytes, and so many times what the pass up takes. The others
    /// are worked out again.
    pub kept_array_bytes: usize,
    pub kept_peaks: f64,
    /// The effort of the shortest turn of an engine.
    pub first_turn: u64,
    /// Independent parts of up to this many variables are counted together.
    pub small_part: usize,
    /// The most partial sums into which a weight rule on a loop is split, if the search could take it whole.
    pub partial_sums: usize,
    /// The tables run in cubes that fix this many variables, even before they have run out of memory.
    pub first_conditions: usize,
    /// The effort after which tables with costs try ceilings on those.
    pub ceiling_delay: f64,
    /// A run that cuts off less than this share of its pairs is hardly better than one without a ceiling. On Steiner
    /// trees the share is from one to two thirds, and on dominating sets mostly below a hundredth.
    pub least_cut_off: f64,
    /// If given, the search hands each component at this depth to the tables, and no other.
    pub handover_depth: Option<usize>,
    /// The effort of the search after which it looks for an independent support.
    pub support_delay: u64,
    /// The most variables in the cone of a demand that does not guide the count of cones.
    pub local_cone: usize,
    /// A search gives way to cubes only after the time of this effort, since its work so far is lost, and a lister only
    /// after so many solutions, since one that finds few lives on what it has learned. Without these, two threads
    /// took two to three times as long on some puzzles of about a second.
    pub split_delay: u64,
    pub split_solutions: u64,
    /// Many queries that could be asked apart first get this long for one circuit, or more on a large program.
    pub together_seconds: f64,
    /// A sweep first looks for symmetries in its rest after this effort for each literal of the theory.
    pub look_effort: u64,
    /// Those that are switched on.
    pub engines: Vec<Engine>,
    pub paths: Vec<Path>,
    pub flow_cutter: Option<FlowCutter>,
    /// If given, the seeded driver runs the race.
    pub script: Option<Script>,
    /// The most bytes for remembering the answer sets that have been listed.
    pub delivered_bytes: usize,
    /// The most bytes in the search's cache, if memory allows.
    pub cache_bytes: usize,
    /// The conflicts before the first restart, and before the first clean-up of the learned clauses.
    pub restart_conflicts: u64,
    pub learned_clauses: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            passes: Pass::QUICK.to_vec(),
            thorough_passes: Pass::THOROUGH.to_vec(),
            drops_irrelevant: true,
            instructions: Instructions::widest(),
            field_starts: 64,
            first_slot: 0,
            group_bits: 64,
            relation_clauses: 24,
            nested_conjunctions: 6,
            small_value: 6,
            local_rows: 64,
            scanned_rows: 8,
            flipped_left_rows: 12,
            flipped_right_rows: 64,
            dense_keys: 16,
            thorough_pairs: 256,
            partition_rows: 4096,
            shortcut_rows: 64,
            shortcut_gain: 8,
            threaded_pairs: 20_000,
            threaded_work: 300_000.0,
            closure_slots: 32,
            truth_table_slots: 14,
            chain_limbs: 16,
            lane_limbs: 8,
            query_lanes: 3,
            exact_trace_bytes: 256 << 20,
            sparse_trial: 0.125,
            block_cells: 1024,
            scalar_products: 64,
            task_products: 1 << 16,
            kept_array_bytes: 128 << 20,
            kept_peaks: 4.0,
            first_turn: 200_000,
            small_part: 16,
            partial_sums: 500_000,
            first_conditions: 0,
            ceiling_delay: 3e7,
            least_cut_off: 0.2,
            handover_depth: None,
            support_delay: 100_000_000,
            local_cone: 32,
            split_delay: 120_000_000,
            split_solutions: 1000,
            together_seconds: 0.25,
            look_effort: 500,
            engines: Engine::VARIANTS.to_vec(),
            paths: Path::VARIANTS.to_vec(),
            flow_cutter: None,
            script: None,
            delivered_bytes: 32 << 20,
            cache_bytes: 2 << 30,
            restart_conflicts: 100,
            learned_clauses: 2000,
        }
    }
}

impl Tuning {
    /// Switches off the engine, the path or the pass of this name. Returns whether there is one.
    pub fn switch_off(&mut self, name: &str) -> bool {
        let name = if name == Path::SearchCubes.to_string() { &Engine::Splitter.to_string() } else { name };
        self.engines.retain(|engine| engine.to_string() != name);
        self.paths.retain(|path| path.to_string() != name);
        self.passes.retain(|pass| pass.to_string() != name);
        self.thorough_passes.retain(|pass| pass.to_string() != name);
        Tuning::switches().iter().any(|switch| switch == name)
    }

    pub fn switches() -> Vec<String> {
        let engines = Engine::VARIANTS.iter().map(Engine::to_string);
        let paths = Path::VARIANTS.iter().map(Path::to_string);
        engines.chain(paths).chain(Pass::VARIANTS.iter().map(Pass::to_string)).collect()
    }
}

/// How the seeded driver runs a race.
#[derive(Clone, Debug)]
pub struct Script {
    pub seed: u64,
    pub lanes: usize,
    /// The most engines that it makes run out of memory.
    pub halts: usize,
    /// It gives up after the effort that stands for so many seconds.
    pub seconds: f64,
    /// For each engine that has run, the most effort by which a turn was longer than it should be.
    pub overruns: std::sync::Arc<std::sync::Mutex<[Option<f64>; Engine::VARIANTS.len()]>>,
}

impl Script {
    pub fn new(seed: u64, lanes: usize, halts: usize) -> Self {
        Script { seed, lanes, halts, seconds: f64::INFINITY, overruns: Default::default() }
    }

    pub fn note_overrun(&self, engine: Engine, effort: f64) {
        let most = &mut self.overruns.lock().unwrap()[engine as usize];
        *most = Some(most.unwrap_or(0.0).max(effort));
    }
}
