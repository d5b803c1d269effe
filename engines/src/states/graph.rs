//! A rest as a coloured graph, whose automorphisms are symmetries of that rest.
//!
//! It has a node for each literal and each inequality, and for each atom and each rule of a loop. Colour refinement says which
//! nodes might be swapped.

use super::inequalities::Inequalities;
use super::sorts::mix;
use crate::Result;
use crate::base::budget::Budget;
use crate::base::lists::Lists;
use crate::theory::{Lit, Loop};

/// Refinement ends after so many rounds. Telling all times of a plan apart would take as many rounds as it has steps.
const MOST_ROUNDS: usize = 10;

/// The label of the edge between a literal and its complement, and that of a binary clause. A term's is its weight.
const COMPLEMENT: u32 = u32::MAX;
const BINARY: u32 = 0;

/// The labels of the edges from a loop's atom to its truth, and from a rule to its parts.
const TRUTH: u32 = u32::MAX - 1;
const HEAD: u32 = u32::MAX - 2;
const BODY: u32 = u32::MAX - 3;
const CONDITION: u32 = u32::MAX - 4;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub(super) to: u32,
    pub(super) label: u32,
}

/// What a node is beside its edges. Only equal ones can be swapped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Colour {
    Literal(u32),
    /// An inequality with this need, and without a past variable.
    Whole(u32),
    /// An inequality with a past variable. Each key says what is left of it, so its own need does not matter.
    Begun,
    LoopAtom,
    LoopRule,
}

/// The literals are the first nodes. The inequalities follow, and then the loops. What is past has no edge.
pub(super) struct Graph {
    pub(super) literal_count: usize,
    pub(super) colours: Vec<Colour>,
    /// Those of each node, in ascending order.
    pub(super) edges: Lists<Edge>,
}

impl Graph {
    pub(super) fn new(
        inequalities: &Inequalities,
        loops: &[Loop],
        colours: &[u32],
        is_past: &[bool],
    ) -> Graph {
        let is_left = |literal: Lit| !is_past[literal.var().index()];
        let edge = |to: usize, label: u32| Edge { to: to as u32, label };
        let literal_count = colours.len();
        let first_of_loops = literal_count + inequalities.wholes.len();
        let (loop_colours, loop_edges) = nodes_of_loops(loops, first_of_loops);
        let mut graph = Graph {
            literal_count,
            colours: colours.iter().copied().map(Colour::Literal).collect(),
            edges: Lists::default(),
        };
        for literal in (0..literal_count).map(Lit::new) {
            let in_binaries =
                inequalities.implied[(!literal).index()].iter().filter(|&&other| is_left(other));
            let as_term =
                inequalities.occurrences[literal.var().index()].iter().filter(|term| term.literal == literal);
            let edges = (in_binaries.map(|other| edge(other.index(), BINARY)))
                .chain(as_term.map(|term| edge(literal_count + term.inequality as usize, term.weight)))
                .chain(loop_edges[literal.index()].iter().copied())
                .chain([edge((!literal).index(), COMPLEMENT)]);
            graph.edges.push(edges.filter(|_| is_left(literal)));
        }
        for (terms, whole) in inequalities.terms.iter().zip(&inequalities.wholes) {
            let is_whole = terms.iter().all(|&(literal, _)| is_left(literal));
            graph.colours.push(if is_whole { Colour::Whole(whole.need) } else { Colour::Begun });
            graph.edges.push(
                terms
                    .iter()
                    .filter(|&&(literal, _)| is_left(literal))
                    .map(|&(literal, weight)| edge(literal.index(), weight)),
            );
        }
        graph.colours.extend(loop_colours);
        loop_edges.iter().skip(first_of_loops).for_each(|edges| graph.edges.push(edges.iter().copied()));
        (0..graph.colours.len()).for_each(|node| graph.edges.list_mut(node).sort_unstable());
        graph
    }

    /// For each node, a hash of its colour and of all near it. Nodes that a symmetry swaps get the same.
    pub(super) async fn refined(&self, budget: &Budget) -> Result<Vec<u64>> {
        let number = |colour: &Colour| match *colour {
            Colour::Literal(number) => 2 * u64::from(number) + 1,
            Colour::Whole(need) => 2 * u64::from(need),
            Colour::Begun | Colour::LoopAtom | Colour::LoopRule => 0,
        };
        let mut hashes: Vec<u64> = self.colours.iter().map(number).map(mix).collect();
        for _ in 0..MOST_ROUNDS {
            let with_edge = |sum: u64, edge: &Edge| {
                sum.wrapping_add(mix(hashes[edge.to as usize] ^ u64::from(edge.label)) >> 8)
            };
            hashes = self
                .edges
                .iter()
                .zip(&hashes)
                .map(|(edges, &hash)| mix(edges.iter().fold(hash, with_edge)))
                .collect();
            budget.spend((self.edges.items().len() + hashes.len()) as u64)?;
            budget.pause_if_due().await;
        }
        Ok(hashes)
    }

    pub(super) fn slot(&self, node: u32) -> u32 {
        let literal_count = self.literal_count as u32;
        if node < literal_count { node / 2 } else { node - literal_count / 2 }
    }
}

/// The colours of the nodes of linear `loops`, which are numbered from `first_node` on, and for every node its edges in them.
fn nodes_of_loops(loops: &[Loop], first_node: usize) -> (Vec<Colour>, Lists<Edge>) {
    let (mut colours, mut links) = (Vec::new(), Vec::new());
    for check in loops {
        let first_atom = first_node + colours.len();
        for atom in &check.atoms {
            links.push((first_node + colours.len(), atom.truth.index(), TRUTH));
            colours.push(Colour::LoopAtom);
        }
        for rule in &check.rules {
            let node = first_node + colours.len();
            links.extend(rule.heads.iter().map(|&atom| (node, first_atom + atom as usize, HEAD)));
            links.extend(rule.body.iter().map(|&atom| (node, first_atom + atom as usize, BODY)));
            links.extend(rule.condition.iter().map(|literal| (node, literal.index(), CONDITION)));
            colours.push(Colour::LoopRule);
        }
    }
    let both_ways = links
        .iter()
        .flat_map(|&(a, b, label)| [(a, Edge { to: b as u32, label }), (b, Edge { to: a as u32, label })]);
    let edges = Lists::grouped(first_node + colours.len(), both_ways);
    (colours, edges)
}
