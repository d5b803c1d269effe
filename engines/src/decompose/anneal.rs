//! Improves an order by simulated annealing on the predicted work itself, joins included.
//!
//! An order amounts to a binary tree of joins with the cliques as leaves. A rotation, ((a, b), c) to
//! ((a, c), b), changes the cost of two joins only, so it is cheap to try (Kalachev, Panteleev and Yung,
//! "Multi-tensor contraction for XEB verification of quantum circuits", 2021).

use std::hint::select_unpredictable;

use fastrand::Rng;

use super::tree::{power, turns_of};
use crate::Result;
use crate::base::budget::Budget;
use crate::graph::{Graph, Weight};

/// The inverse temperature at the start and the end of a run, for a cost difference in bits.
const FIRST_COLDNESS: f32 = 3.0;
const LAST_COLDNESS: f32 = 24.0;

/// Logarithms are added up as whole multiples of one over this.
const UNIT: f32 = 256.0;

#[derive(Clone, Default)]
struct Node {
    children: Option<[usize; 2]>,
    open: Vec<Open>,
    cost: f64,
}

/// A vertex that cliques both below and outside a node have.
#[derive(Clone, Copy, Default)]
struct Open {
    vertex: u32,
    /// The number of its cliques below the node.
    below: u32,
}

#[derive(Clone, Copy)]
struct Vertex {
    /// Its [`Weight`], in units.
    states: u32,
    pairs: u32,
    discount: u32,
    cliques: u32,
    /// How many of those lie below the nodes that are being joined. Zero between joins.
    below: u32,
}

struct JoinTree {
    vertices: Vec<Vertex>,
    /// The last is the root.
    nodes: Vec<Node>,
    /// Room for the vertices of one join, and one more.
    scratch: Vec<Open>,
    effort: u64,
}

/// Anneals from `order` for about the given effort, which it books, and returns the order at the end.
pub(super) async fn anneal(
    graph: &Graph,
    order: &[u32],
    effort: u64,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Vec<u32>> {
    let mut tree = JoinTree::new(graph, order);

    while tree.effort < effort {
        let before = tree.effort;
        let coldness =
            FIRST_COLDNESS * (LAST_COLDNESS / FIRST_COLDNESS).powf(tree.effort as f32 / effort as f32);
        for node in graph.cliques.len()..tree.nodes.len() {
            tree.try_rotation(node, coldness, rng);
        }
        tree.effort += 16;
        budget.spend(tree.effort - before)?;
        budget.pause_if_due().await;
    }
    Ok(tree.order(order))
}

impl JoinTree {
    fn new(graph: &Graph, order: &[u32]) -> Self {
        let vertex = |weight: &Weight| Vertex {
            states: (weight.states * UNIT) as u32,
            pairs: (weight.pairs * UNIT) as u32,
            discount: (weight.discount * UNIT) as u32,
            cliques: 0,
            below: 0,
        };
        let mut vertices: Vec<Vertex> = graph.weights.iter().map(vertex).collect();
        for &vertex in graph.cliques.items() {
            vertices[vertex as usize].cliques += 1;
        }
        let leaf = |clique: &[u32]| Node {
            open: clique.iter().map(|&vertex| Open { vertex, below: 1 }).collect(),
            ..Node::default()
        };
        let nodes = graph.cliques.iter().map(leaf).collect();
        let mut tree =
            JoinTree { scratch: vec![Open::default(); vertices.len() + 1], vertices, nodes, effort: 0 };

        let turns = turns_of(order);
        let bucket_of = |node: &Node, after: usize| {
            let turns = node.open.iter().map(|open| turns[open.vertex as usize] as usize);
            turns.filter(|&turn| turn >= after).min().unwrap_or(order.len())
        };
        let mut buckets = vec![Vec::new(); order.len() + 1];
        for (index, node) in tree.nodes.iter().enumerate() {
            buckets[bucket_of(node, 0)].push(index);
        }
        for turn in 0..buckets.len() {
            let mut bucket = std::mem::take(&mut buckets[turn]);
            bucket.sort_by_key(|&node| tree.nodes[node].open.len());
            let joined = bucket.into_iter().reduce(|left, right| {
                let ([cost, _], open) = tree.join([left, right], None);
                tree.nodes.push(Node {
                    children: Some([left, right]),
                    open: tree.scratch[..open].to_vec(),
                    cost,
                });
                tree.nodes.len() - 1
            });
            if let Some(node) = joined {
                buckets[bucket_of(&tree.nodes[node], turn + 1)].push(node);
            }
        }
        JoinTree { effort: 0, ..tree }
    }

    /// The cost of joining two nodes, and of joining `third` after that. Also returns how many vertices stay open
    /// after the first join, and leaves them at the start of the scratch. No branch in here depends on a vertex.
    fn join(&mut self, sides: [usize; 2], third: Option<usize>) -> ([f64; 2], usize) {
        let vertices = &mut self.vertices[..];
        let scratch = &mut self.scratch[..];
        let states = |vertex: &Vertex, below: u32| vertex.states - vertex.discount * u32::from(below == 1);
        let added = |vertex: &Vertex, below: u32| {
            u64::from(select_unpredictable(vertex.below > 0, vertex.pairs, states(vertex, below)))
        };
        let mut bits = [0; 2];
        let mut met = 0;
        let mut open = 0;
        for side in sides {
            for &Open { vertex: index, below } in &self.nodes[side].open {
                let vertex = &mut vertices[index as usize];
                bits[0] += added(vertex, below);
                scratch[met].vertex = index;
                met += usize::from(vertex.below == 0);
                vertex.below += below;
            }
        }
        for &Open { vertex: index, below } in third.map_or(&[][..], |third| &self.nodes[third].open) {
            bits[1] += added(&vertices[index as usize], below);
        }
        for position in 0..met {
            let index = scratch[position].vertex;
            let vertex = &mut vertices[index as usize];
            let stays = vertex.below < vertex.cliques;
            bits[1] += u64::from(states(vertex, vertex.below) * u32::from(stays));
            scratch[open] = Open { vertex: index, below: std::mem::take(&mut vertex.below) };
            open += usize::from(stays);
        }
        self.effort += (8 + 2 * open) as u64;
        (bits.map(|bits| power(bits as f32 / UNIT)), open)
    }

    fn try_rotation(&mut self, top: usize, coldness: f32, rng: &mut Rng) {
        let Some(children) = self.nodes[top].children else { return };
        let dice = rng.u64(..);
        let side =
            if self.nodes[children[dice as usize & 1]].children.is_some() { dice & 1 } else { !dice & 1 };
        let middle = children[side as usize];
        let rising = children[1 - side as usize];
        let Some(below) = self.nodes[middle].children else { return };
        let stays = below[(dice >> 1) as usize & 1];
        let leaves = below[(!dice >> 1) as usize & 1];

        let ([lower, upper], open) = self.join([stays, rising], Some(leaves));
        let ratio = ((lower + upper) / (self.nodes[middle].cost + self.nodes[top].cost)) as f32;
        // The chance of a step uphill is `exp(-coldness * log2(ratio))`. A ratio of 16 has next to none.
        if ratio <= 1.0 || ratio < 16.0 && rng.f32() < (-coldness * ratio.log2()).exp() {
            self.scratch[..open].clone_into(&mut self.nodes[middle].open);
            self.nodes[middle].children = Some([stays, rising]);
            self.nodes[middle].cost = lower;
            self.nodes[top].children = Some([middle, leaves]);
            self.nodes[top].cost = upper;
        }
    }

    /// The vertices in the order in which the joins close them; those in no clique come from `all`.
    fn order(&self, all: &[u32]) -> Vec<u32> {
        let mut reversed = Vec::new();
        let mut listed = vec![false; all.len()];
        let mut stack: Vec<usize> = self.nodes.len().checked_sub(1).into_iter().collect();
        while let Some(node) = stack.pop() {
            let below = self.nodes[node].children.into_iter().flatten();
            for &Open { vertex, .. } in below.clone().flat_map(|child| &self.nodes[child].open) {
                if !std::mem::replace(&mut listed[vertex as usize], true) {
                    reversed.push(vertex);
                }
            }
            stack.extend(below);
        }
        reversed.extend(all.iter().filter(|&&vertex| !listed[vertex as usize]));
        reversed.reverse();
        reversed
    }
}
