//! The heuristics on graphs that are large enough for their thresholds, and whose width is known.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::adjacency::Adjacency;
use super::core::Core;
use super::{Decomposition, Heuristic, Heuristics, greedy, order_by, turns_of};
use crate::base::budget::Budget;
use crate::base::pause::finish;
use crate::graph::{Graph, Weight};

fn without_edges(vertices: u32) -> Graph {
    Graph { weights: vec![Weight::BOOLEAN; vertices as usize], ..Graph::default() }
}

/// Its treewidth is the shorter side.
pub(super) fn grid(rows: u32, columns: u32) -> Graph {
    let mut graph = without_edges(rows * columns);
    for vertex in 0..rows * columns {
        if vertex % rows > 0 {
            graph.add_clique([vertex - 1, vertex]);
        }
        if vertex >= rows {
            graph.add_clique([vertex - rows, vertex]);
        }
    }
    graph
}

/// Checks that `order` has each vertex once and gives a tree decomposition.
pub(super) fn width_of(graph: &Graph, order: &[u32]) -> usize {
    let mut sorted = order.to_vec();
    sorted.sort_unstable();
    assert!(sorted.into_iter().eq(0..graph.vertex_count() as u32));
    let tree = Decomposition::eliminate(graph.cliques.iter(), &turns_of(order));
    tree.validate(graph.vertex_count(), graph.cliques.iter()).unwrap();
    tree.width()
}

fn first_width(graph: &Graph) -> usize {
    width_of(
        graph,
        &finish(Heuristics::new(graph, 1, &Default::default(), &Budget::new(&Default::default())))
            .unwrap()
            .order(),
    )
}

#[test]
fn lists_sets_and_the_matrix_hold_the_same_edges() {
    // Only the first 200 vertices get edges. The larger graph has no matrix.
    for vertices in [200, 3000] {
        let mut rng = Rng::with_seed(1);
        let mut graph = without_edges(vertices);
        let mut expected = vec![BTreeSet::new(); 200];
        for _ in 0..2000 {
            let hub = rng.u32(..20);
            let other = rng.u32(20..200);
            graph.add_clique([hub, other]);
            expected[hub as usize].insert(other);
            expected[other as usize].insert(hub);
        }
        let mut adjacency = Adjacency::new(&graph, vec![false; vertices as usize]);
        assert!(adjacency.degree(0) > 48);
        for gone in (1..200).rev() {
            adjacency.isolate(gone);
            for vertex in 0..gone {
                let own = &mut expected[vertex as usize];
                own.remove(&gone);
                assert_eq!(&adjacency.neighbours(vertex).collect::<BTreeSet<_>>(), own);
                assert_eq!(adjacency.has_edge(vertex, gone - 1), own.contains(&(gone - 1)));
            }
        }
    }
}

#[test]
fn a_huge_clique_is_set_aside_and_goes_last() {
    let mut graph = grid(1, 600);
    graph.add_clique(0..450);
    assert_eq!(Adjacency::new(&graph, vec![false; 600]).vertices().count(), 150);
    assert_eq!(first_width(&graph), 449);
    for heuristic in [Heuristic::MinFill, Heuristic::MaximumCardinality] {
        let order = order_by(heuristic, &graph, 1, &Budget::new(&Default::default())).unwrap();
        assert_eq!(width_of(&graph, &order), 449);
    }
}

#[test]
fn a_hub_is_set_aside_and_adds_one_to_the_width() {
    let mut graph = grid(1, 400);
    graph.weights.push(Weight::BOOLEAN);
    for vertex in 0..400 {
        graph.add_clique([vertex, 400]);
    }
    assert_eq!(Core::of(&graph).adjacency.aside, [true]);
    assert_eq!(first_width(&graph), 2);
}

#[test]
fn min_fill_completes_its_order_wherever_its_effort_ends() {
    let graph = grid(10, 10);
    let adjacency = Adjacency::new(&graph, vec![false; 100]);
    let budget = Budget::new(&Default::default());
    let run = |limit| {
        finish(greedy::min_fill(&adjacency, &[1; 100], 0.0, &mut Rng::with_seed(1), limit, &budget)).unwrap()
    };
    let whole = run(u64::MAX).effort;
    for limit in [0, whole / 2] {
        let candidate = run(limit);
        assert!(candidate.effort < whole);
        assert!(width_of(&graph, &candidate.order) >= 10);
    }
}

#[test]
fn elimination_gives_up_just_above_the_widest_separator() {
    let graph = grid(5, 9);
    let turns: Vec<u32> = (0..45).collect();
    let within = |widest| Decomposition::eliminate_within(graph.cliques.iter(), &turns, widest);
    assert_eq!(within(5).unwrap().width(), 5);
    assert!(within(4).is_none());
}

#[test]
fn the_predicted_work_stays_finite_and_grows_with_any_width() {
    let powers = [0.0, 10.0, 599.0, 600.0, 601.0, 2000.0, 1e6].map(super::tree::power);
    assert_eq!(powers[1], 1024.0);
    assert!(powers.windows(2).all(|pair| pair[0] < pair[1] && pair[1].is_finite()));
}
