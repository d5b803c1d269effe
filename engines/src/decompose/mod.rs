//! Finds tree decompositions, and ranks them by the work that they predict rather than by width.
//!
//! Effort is counted in steps of a few nanoseconds, never by the clock, so that a seed repeats on any machine.

mod adjacency;
mod anneal;
mod bags;
mod core;
mod depths;
mod greedy;
mod heuristics;
mod pace;
mod schedule;
mod sweeps;
#[cfg(test)]
mod tests;
mod tree;

use fastrand::Rng;

pub(crate) use bags::{Bags, Misfit};
pub(crate) use depths::Descent;
pub(crate) use heuristics::Heuristics;
pub use pace::TreeDecomposition;
pub(crate) use tree::turns_of;
pub use tree::{Decomposition, Shape};

use self::adjacency::Adjacency;
use crate::Result;
use crate::base::budget::Budget;
use crate::base::pause::finish;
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
            finish(greedy::min_fill(&adjacency, &vec![1; adjacency.len()], 0.0, &mut rng, u64::MAX, budget))?
                .order
        }
        Heuristic::MaximumCardinality => {
            let mut starts: Vec<u32> = adjacency.vertices().collect();
            rng.shuffle(&mut starts);
            sweeps::maximum_cardinality(&adjacency, &starts, &mut rng)
        }
    })
}

/// An elimination order, and the effort that it took.
struct Candidate {
    order: Vec<u32>,
    effort: u64,
}
