//! The graphs that get decomposed: the three of a program, and that of a theory's network.

mod network;
mod program;
mod relations;
mod tally;
mod values;
mod variables;

pub use network::Network;
pub(crate) use network::{Factor, InnerClause, Item, Style};
pub use program::{GraphKind, program_graph, rule_vertices};
pub(crate) use relations::{Relation, Tuples};
pub(crate) use tally::Tally;
pub(crate) use variables::{Grouping, Membership};

use crate::base::lists::Lists;

/// A graph given as cliques, with a guess at what each vertex costs a table.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub weights: Vec<Weight>,
    /// Each is sorted and has no vertex twice.
    pub(crate) cliques: Lists<u32>,
}

/// Both numbers are logarithms to base 2, so those of a bag add up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weight {
    /// By how much the vertex multiplies the rows of a table.
    pub(crate) states: f32,
    /// By how much more it multiplies the pairs of a join whose two sides both have it. That is nothing for a
    /// value that must be equal on both sides, and up to `states` for one that accumulates.
    pub(crate) pairs: f32,
    /// How much less than `states` it has while just one of its cliques has been seen.
    pub(crate) discount: f32,
}

impl Weight {
    pub(crate) const BOOLEAN: Weight = Weight::new(1.0, 0.0);

    pub(crate) const fn new(states: f32, pairs: f32) -> Self {
        Weight { states, pairs, discount: 0.0 }
    }
}

impl Graph {
    pub fn vertex_count(&self) -> usize {
        self.weights.len()
    }

    pub(crate) fn has_discounts(&self) -> bool {
        self.weights.iter().any(|weight| weight.discount > 0.0)
    }

    pub(crate) fn add_clique(&mut self, vertices: impl IntoIterator<Item = u32>) {
        self.cliques.push_set(vertices);
    }

    /// Each edge once, with its smaller end first.
    pub fn edges(&self) -> Vec<(u32, u32)> {
        let pairs = self.cliques.iter().flat_map(|clique| {
            clique.iter().enumerate().flat_map(move |(at, &a)| clique[at + 1..].iter().map(move |&b| (a, b)))
        });
        let mut edges: Vec<_> = pairs.collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// An upper bound on the number of edges.
    pub fn edge_bound(&self) -> usize {
        self.cliques.iter().map(|clique| clique.len() * clique.len().saturating_sub(1) / 2).sum()
    }
}
