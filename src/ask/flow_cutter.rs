//! Orders from the `goatd` portfolio, which holds FlowCutter.
//!
//! It runs on its work clock, so that a seed repeats. It spends all of its budget, and returns something
//! valid but useless when that is too small, so its result is only one more candidate.

use std::time::{Duration, Instant};

use super::Bags;
use crate::graph::Graph;

/// It cannot be interrupted, so no call may take longer than a user would wait after Ctrl-C.
pub(super) const LONGEST_CALL: Duration = Duration::from_millis(400);

/// Larger graphs use up the budget before the first good candidate.
const MAX_EDGES: usize = 100_000;

pub(super) fn order(graph: &Graph, seed: u64, time: Duration) -> Option<Vec<u32>> {
    if graph.edge_bound() > MAX_EDGES {
        return None;
    }
    let theirs = goatd::Graph::try_new(graph.vertex_count() as u32, graph.edges()).ok()?;
    let _work_clock = goatd::meter::arm(Instant::now());
    let found = goatd::portfolio::decompose_standard(&theirs, seed, Some(time.min(LONGEST_CALL))).ok()?;
    let mut bags = Bags::default();
    for bag in found.bags() {
        bags.bags.push_set(bag.vertices().iter().copied());
    }
    for (bag, neighbours) in found.adjacency().iter().enumerate() {
        bags.edges
            .extend(neighbours.iter().filter(|&&next| bag < next).map(|&next| (bag as u32, next as u32)));
    }
    bags.order(graph).ok()
}
