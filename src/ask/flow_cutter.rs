//! Decompositions from the `goatd` portfolio, which holds FlowCutter.
//!
//! It runs on its work clock, so that a seed repeats. It spends all of its budget, and returns something
//! valid but useless when that is too small, so its result is only one more candidate.

use std::time::Instant;

use engines::base::lists::Lists;
use engines::base::tuning::FlowCutter;

pub(super) const DECOMPOSE: FlowCutter = |vertices, edges, seed, time| {
    let graph = goatd::Graph::try_new(vertices as u32, edges).ok()?;
    let _work_clock = goatd::meter::arm(Instant::now());
    let found = goatd::portfolio::decompose_standard(&graph, seed, Some(time)).ok()?;
    let (mut bags, mut tree) = (Lists::default(), Vec::new());
    for bag in found.bags() {
        bags.push_set(bag.vertices().iter().copied());
    }
    for (bag, neighbours) in found.adjacency().iter().enumerate() {
        tree.extend(neighbours.iter().filter(|&&next| bag < next).map(|&next| (bag as u32, next as u32)));
    }
    Some((bags, tree))
};

#[test]
fn the_default_options_decompose_a_grid_by_flow_cutter() {
    let across = (6..90).map(|vertex| (vertex - 6, vertex));
    let edges = across.chain((0..90).filter(|vertex| vertex % 6 > 0).map(|vertex| (vertex - 1, vertex)));
    let decompose = crate::Options::default().strategy.tuning.flow_cutter.unwrap();
    let (bags, tree) = decompose(90, edges.collect(), 1, std::time::Duration::from_millis(100)).unwrap();
    assert!((7..=8).contains(&bags.iter().map(<[u32]>::len).max().unwrap()) && tree.len() == bags.len() - 1);
}
