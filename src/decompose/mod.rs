//! Finds tree decompositions, and ranks them by the work that they predict rather than by width.
//!
//! Effort is counted in steps of a few nanoseconds, never by the clock, so that a seed repeats on any machine.

mod adjacency;
mod anneal;
mod bags;
mod core;
mod depths;
#[cfg(feature = "goatd")]
mod flow_cutter;
mod greedy;
mod pace;
mod sweeps;
mod tree;

use fastrand::Rng;

pub(crate) use bags::{Bags, Misfit};
pub use pace::TreeDecomposition;
pub(crate) use tree::{Decomposition, Shape, turns_of};

use self::adjacency::Adjacency;
use self::core::Core;
use crate::Result;
use crate::base::budget::Budget;
use crate::graph::Graph;

/// The elimination heuristics that DynASP offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// Always the vertex whose neighbours lack the fewest edges.
    MinFill,
    /// Maximum cardinality search.
    MaximumCardinality,
}

/// The order that one heuristic gives by itself, with random ties.
pub(crate) fn order_by(heuristic: Heuristic, graph: &Graph, seed: u64, budget: &Budget) -> Result<Vec<u32>> {
    let adjacency = Adjacency::new(graph, vec![false; graph.vertex_count()]);
    let mut rng = Rng::with_seed(seed);
    Ok(match heuristic {
        Heuristic::MinFill => {
            greedy::min_fill(&adjacency, &vec![1; adjacency.len()], (0.0, &mut rng), u64::MAX, budget)?.0
        }
        Heuristic::MaximumCardinality => {
            let mut starts: Vec<u32> = adjacency.vertices().collect();
            rng.shuffle(&mut starts);
            sweeps::maximum_cardinality(&adjacency, &starts, &mut rng)
        }
    })
}

/// A search for a good order that can be taken up again: cheap heuristics first, then ever longer ones.
pub(crate) struct Heuristics {
    core: Core,
    sizes: Vec<i64>,
    rng: Rng,
    best: Vec<u32>,
    /// An order that is wider than this cannot beat the best.
    widest: usize,
    /// The work that the best order predicts for the core.
    pub(crate) work: f64,
    effort: u64,
    attempts: u32,
    /// The effort and the work when the work last fell by a tenth.
    last_gain: (u64, f64),
}

impl Heuristics {
    /// The first run of min-fill gives up after this effort and this much more an edge: the graph is wide.
    const FIRST_EFFORT: (u64, u64) = (2_000_000, 200);

    /// After these, each kind of heuristic has had a try.
    const QUICK_ATTEMPTS: u32 = 6;

    /// A sweep is far behind if it predicts this many times the work of the best order.
    const HOPELESS_SWEEP: f64 = 30.0;

    pub(crate) fn new(graph: &Graph, seed: u64, budget: &Budget) -> Result<Self> {
        let core = Core::of(graph);
        let sizes =
            core.graph.weights.iter().map(|weight| (weight.states * 4.0).round().max(1.0) as i64).collect();
        let rng = Rng::with_seed(seed);
        let mut heuristics = Heuristics {
            core,
            sizes,
            rng,
            best: Vec::new(),
            widest: usize::MAX,
            work: f64::INFINITY,
            effort: 0,
            attempts: 0,
            last_gain: (0, f64::INFINITY),
        };
        heuristics.attempt(budget)?;
        Ok(heuristics)
    }

    /// Goes on until the effort reaches `limit`, or more of it would not pay. Returns true for the latter.
    /// `row_effort` is what a predicted row is expected to cost.
    pub(crate) async fn improve(&mut self, limit: u64, row_effort: f64, budget: &Budget) -> Result<bool> {
        while self.is_worth_more(row_effort) {
            if self.effort >= limit {
                return Ok(false);
            }
            budget.pause_if_due().await;
            budget.check()?;
            self.attempt(budget)?;
        }
        Ok(true)
    }

    /// The effort may be a share of the predicted work: a smaller one once it has tripled without a real gain.
    fn is_worth_more(&self, row_effort: f64) -> bool {
        let is_stuck = self.attempts > Self::QUICK_ATTEMPTS && self.effort > 3 * self.last_gain.0;
        (self.effort as f64) < self.work * row_effort * if is_stuck { 0.05 } else { 0.25 }
            && self.core.graph.cliques.len() > 1
    }

    /// The best order of the whole graph so far.
    pub(crate) fn order(&self) -> Vec<u32> {
        let core = self.best.iter().map(|&vertex| self.core.vertices[vertex as usize]);
        self.core.peeled.iter().copied().chain(core).collect()
    }

    fn attempt(&mut self, budget: &Budget) -> Result<()> {
        let Core { graph, adjacency, .. } = &self.core;
        let pass = 16 * (graph.cliques.items().len() + graph.vertex_count()) as u64;
        // Each long attempt adds a third to the effort so far.
        let long = (self.effort / 3).max(4 * pass);
        let rng = &mut self.rng;
        let (order, effort) = match self.attempts {
            0 => {
                let limit = Self::FIRST_EFFORT.0 + Self::FIRST_EFFORT.1 * graph.cliques.items().len() as u64;
                greedy::min_fill(adjacency, &self.sizes, (0.0, rng), limit, budget)?
            }
            1 | 3 | 8 | 12 => {
                let thrift = [0.3, 1.0, 0.1, 0.6][self.attempts as usize / 3 % 4];
                (sweeps::sweep(adjacency, &sweeps::far_ends(adjacency, rng), thrift), 3 * pass)
            }
            2 => (sweeps::maximum_cardinality(adjacency, &sweeps::far_ends(adjacency, rng), rng), pass),
            4 | 10 | 14 => greedy::min_fill(adjacency, &self.sizes, (0.3, rng), 2 * self.effort, budget)?,
            #[cfg(feature = "goatd")]
            attempt if attempt % 4 == 0 && long > 20_000_000 => {
                let time = std::time::Duration::from_nanos(4 * long).min(flow_cutter::LONGEST_CALL);
                let order = flow_cutter::order(graph, rng.u64(..), time).unwrap_or_else(|| self.best.clone());
                (anneal::anneal(graph, &order, long / 2, rng, budget)?, long / 2 + time.as_nanos() as u64 / 4)
            }
            _ => (anneal::anneal(graph, &self.best, long, rng, budget)?, long),
        };
        let tree = Decomposition::eliminate_within(graph.cliques.iter(), &turns_of(&order), self.widest);
        let work = tree.as_ref().map_or(f64::INFINITY, |tree| tree.work(&graph.weights).iter().sum());
        let effort = effort + pass + tree.as_ref().map_or(0, |tree| 2 * tree.separators.items().len() as u64);
        self.effort += effort;
        budget.spend(effort)?;
        // Where the first sweep is far behind, the graph is not long and even, and the next two would be too.
        self.attempts += if self.attempts == 1 && work > Self::HOPELESS_SWEEP * self.work { 3 } else { 1 };
        if work < 0.9 * self.last_gain.1 {
            self.last_gain = (self.effort, work);
        }
        if let Some(tree) = tree.filter(|_| work < self.work) {
            self.widest = 2 * tree.width() + 16;
            // The same order subtree by subtree, which keeps what walks it in the cache.
            (self.best, self.work) = (tree.forgotten.items().to_vec(), work);
        }
        Ok(())
    }
}
