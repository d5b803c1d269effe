//! Peels off the vertices that any good order would take first, so that the heuristics work on the rest only.
//!
//! These are vertices of low degree whose neighbours, or all but one of them, form a clique (Bodlaender,
//! Koster and van den Eijkhof, "Preprocessing rules for triangulation of probabilistic networks", 2005).

use smallvec::SmallVec;

use super::adjacency::Adjacency;
use crate::graph::Graph;

/// Vertices up to this degree are peeled off if all their neighbours but one form a clique.
const ALMOST_SIMPLICIAL: usize = 3;

/// Vertices up to this degree are peeled off if all their neighbours form a clique.
const SIMPLICIAL: usize = 8;

pub(super) struct Core {
    /// The vertices that go first, in order.
    pub(super) peeled: Vec<u32>,
    /// The vertex of the whole graph that each vertex of the core is.
    pub(super) vertices: Vec<u32>,
    pub(super) graph: Graph,
    pub(super) adjacency: Adjacency,
}

impl Core {
    pub(super) fn of(whole: &Graph) -> Self {
        let mut adjacency = Adjacency::new(whole, vec![false; whole.vertex_count()]);
        // A hub is in nearly every bag anyway, and only hides how the other vertices hang together.
        for hub in 0..adjacency.len() as u32 {
            if adjacency.degree(hub) > (adjacency.len() / 3).max(100)
                && 10 * whole.edge_bound() < adjacency.len().pow(2)
            {
                adjacency.isolate(hub);
                adjacency.aside[hub as usize] = true;
            }
        }
        let peeled = peel(&mut adjacency);

        let mut numbers = vec![Some(0); whole.vertex_count()];
        for &vertex in &peeled {
            numbers[vertex as usize] = None;
        }
        let vertices: Vec<u32> =
            (0..numbers.len() as u32).filter(|&v| numbers[v as usize].is_some()).collect();
        for (&vertex, number) in vertices.iter().zip(0..) {
            numbers[vertex as usize] = Some(number);
        }
        let weights = vertices.iter().map(|&vertex| whole.weights[vertex as usize]).collect();
        let mut graph = Graph { weights, ..Graph::default() };
        if vertices.iter().any(|&vertex| !adjacency.aside[vertex as usize]) {
            for clique in remaining_cliques(whole, &peeled) {
                graph.add_clique(clique.into_iter().filter_map(|vertex| numbers[vertex as usize]));
            }
        }
        let aside = vertices.iter().map(|&vertex| adjacency.aside[vertex as usize]).collect();
        Core { peeled, vertices, adjacency: Adjacency::new(&graph, aside), graph }
    }
}

/// Takes the lowest degrees first, so that a tree is peeled from its leaves.
fn peel(adjacency: &mut Adjacency) -> Vec<u32> {
    let mut peeled = Vec::new();
    let mut gone = vec![false; adjacency.len()];
    let mut waiting: [Vec<u32>; SIMPLICIAL + 1] = Default::default();
    let offer = |waiting: &mut [Vec<u32>], adjacency: &Adjacency, vertex: u32| {
        if let Some(stack) = waiting.get_mut(adjacency.degree(vertex)) {
            stack.push(vertex);
        }
    };
    for vertex in adjacency.vertices() {
        offer(&mut waiting, adjacency, vertex);
    }
    while let Some((degree, vertex)) =
        waiting.iter_mut().enumerate().find_map(|(d, stack)| Some((d, stack.pop()?)))
    {
        if gone[vertex as usize] || adjacency.degree(vertex) != degree {
            continue;
        }
        let neighbours: SmallVec<[u32; SIMPLICIAL]> = adjacency.neighbours(vertex).collect();
        let pairs =
            neighbours.iter().enumerate().flat_map(|(at, &a)| neighbours[..at].iter().map(move |&b| (a, b)));
        let allowed = if degree <= ALMOST_SIMPLICIAL { 2 } else { 0 };
        let missing: SmallVec<[_; 3]> =
            pairs.filter(|&(a, b)| !adjacency.has_edge(a, b)).take(allowed + 1).collect();
        if missing.len() <= allowed {
            for (a, b) in missing {
                adjacency.add_edge(a, b);
            }
            adjacency.isolate(vertex);
            for other in neighbours {
                offer(&mut waiting, adjacency, other);
            }
            gone[vertex as usize] = true;
            peeled.push(vertex);
        }
    }
    peeled
}

/// The cliques that hold the core together: those without a peeled vertex, and for each connected set of
/// peeled vertices its neighbours.
fn remaining_cliques(whole: &Graph, peeled: &[u32]) -> Vec<SmallVec<[u32; 4]>> {
    let mut is_peeled = vec![false; whole.vertex_count()];
    for &vertex in peeled {
        is_peeled[vertex as usize] = true;
    }
    let peeled_in = |clique: &'_ [u32]| clique.iter().copied().find(|&vertex| is_peeled[vertex as usize]);
    let mut parts = petgraph::unionfind::UnionFind::<u32>::new(whole.vertex_count());
    for (clique, first) in whole.cliques.iter().filter_map(|clique| Some((clique, peeled_in(clique)?))) {
        for &vertex in clique.iter().filter(|&&vertex| is_peeled[vertex as usize]) {
            parts.union(first, vertex);
        }
    }
    let (mut cliques, mut borders) = (Vec::<SmallVec<[u32; 4]>>::new(), Vec::<(u32, u32)>::new());
    for clique in whole.cliques.iter() {
        match peeled_in(clique).map(|vertex| parts.find_mut(vertex)) {
            Some(part) => {
                borders.extend(clique.iter().filter(|&&v| !is_peeled[v as usize]).map(|&v| (part, v)))
            }
            None => cliques.push(clique.into()),
        }
    }
    borders.sort_unstable();
    borders.dedup();
    cliques
        .extend(borders.chunk_by(|a, b| a.0 == b.0).map(|border| border.iter().map(|pair| pair.1).collect()));
    cliques.retain(|clique| clique.len() > 1);
    cliques.sort_unstable();
    cliques.dedup();
    cliques
}
