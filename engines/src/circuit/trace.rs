//! The record of how the rows of all tables came about.
//!
//! Invariant: a step comes after those that it joins, each step is joined at most once, and the last one is
//! the root with its single row. Each variable that the trace shows is *owned* by exactly one leaf.

use bitvec::prelude::*;
use num_bigint::BigUint;
use num_traits::One;

use super::{Circuit, Node};
use crate::Result;
use crate::base::budget::Budget;
use crate::base::lists::Lists;
use crate::theory::Lit;

pub enum Step {
    /// The true literals of each row, of which the first `owned` are this leaf's own.
    Leaf { rows: Lists<Lit>, owned: usize },
    /// A link says that a left and a right row make a joined row, at that row's cost.
    Join { sides: [u32; 2], rows: usize, links: Vec<[u32; 3]> },
}

#[derive(Default)]
pub struct Trace {
    pub(super) steps: Vec<Step>,
    bytes: usize,
}

/// Products of equally many factors, each of which shares with the one before it what it can. The outcomes of a value
/// differ in few of its many literals, so each takes a logarithmic number of new nodes.
#[derive(Default)]
struct SimilarProducts {
    /// The tree of the last product. Node `i` is the product of `2 * i` and `2 * i + 1`, and the factors are the second half.
    last: Vec<Node>,
    tree: Vec<Node>,
}

impl SimilarProducts {
    fn next(&mut self, circuit: &mut Circuit, factors: impl ExactSizeIterator<Item = Node>) -> Node {
        let count = factors.len();
        std::mem::swap(&mut self.last, &mut self.tree);
        self.tree.clear();
        self.tree.resize(count, Node::ONE);
        self.tree.extend(factors);
        for at in (1..count).rev() {
            let pair = [self.tree[2 * at], self.tree[2 * at + 1]];
            let is_known = self.last.get(2 * at..2 * at + 2) == Some(&pair[..]);
            self.tree[at] = if is_known { self.last[at] } else { circuit.sum(&[pair]) };
        }
        self.tree.get(1).copied().unwrap_or(Node::ONE)
    }
}

impl Step {
    pub fn len(&self) -> usize {
        match self {
            Step::Leaf { rows, .. } => rows.len(),
            Step::Join { rows, .. } => *rows,
        }
    }
}

impl Trace {
    pub(crate) fn push(&mut self, step: Step) -> u32 {
        let contents = match &step {
            Step::Leaf { rows, .. } => 8 * rows.len() + size_of_val(rows.items()),
            Step::Join { links, .. } => links.capacity() * size_of::<[u32; 3]>(),
        };
        self.bytes += size_of::<Step>() + contents;
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn into_steps(self) -> impl Iterator<Item = Step> {
        self.steps.into_iter()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// For each row of each step, whether links lead from it to the root.
    pub(crate) fn reachable(&self) -> Vec<BitVec> {
        let mut alive: Vec<BitVec> = self.steps.iter().map(|step| bitvec![0; step.len()]).collect();
        if let Some(root) = alive.last_mut() {
            root.fill(true);
        }
        for (number, step) in self.steps.iter().enumerate().rev() {
            if let Step::Join { sides, links, .. } = step {
                for &[left, right, joined] in links {
                    if alive[number][joined as usize] {
                        alive[sides[0] as usize].set(left as usize, true);
                        alive[sides[1] as usize].set(right as usize, true);
                    }
                }
            }
        }
        alive
    }

    /// Cuts off the rows that do not reach the root, and returns how many those are.
    pub(crate) fn purge(&mut self) -> u64 {
        let mut purged = 0;
        let alive = self.reachable();
        for (step, alive) in self.steps.iter_mut().zip(alive) {
            if let Step::Join { links, .. } = step {
                links.retain(|&[_, _, joined]| alive[joined as usize]);
                links.shrink_to_fit();
                purged += alive.count_zeros() as u64;
            }
        }
        purged
    }

    /// Adds the trace to `circuit` with its literals renamed, and returns the node of the root.
    pub(crate) fn add_to(&self, circuit: &mut Circuit, rename: impl Fn(Lit) -> Lit) -> Node {
        let mut nodes: Vec<Vec<Node>> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let own = match step {
                Step::Leaf { rows, owned } => {
                    let mut products = SimilarProducts::default();
                    let row = |row: &[Lit]| {
                        products.next(circuit, row[..*owned].iter().map(|&l| Node::of(rename(l))))
                    };
                    rows.iter().map(row).collect()
                }
                Step::Join { sides, rows, links } => {
                    let [left, right] = sides.map(|side| std::mem::take(&mut nodes[side as usize]));
                    let terms = links
                        .iter()
                        .map(|&[a, b, row]| (row as usize, [left[a as usize], right[b as usize]]));
                    Lists::grouped(*rows, terms).iter().map(|terms| circuit.sum(terms)).collect()
                }
            };
            nodes.push(own);
        }
        nodes.last().map_or(Node::ZERO, |root| root[0])
    }

    /// The number of ways in which the root comes about.
    pub(crate) fn count(&self, budget: &Budget) -> Result<BigUint> {
        let mut circuit = Circuit::new(1);
        circuit.root = self.add_to(&mut circuit, |_| Lit::TRUE);
        circuit.total(&|_| BigUint::one(), budget)
    }
}
