//! The optimal solutions as a circuit of disjoint sums and independent products, which the engines record.
//!
//! Invariants: a node comes after its inputs. The terms of a sum have no solution in common and speak of the
//! same variables; the two factors of a term have no variable in common. So this is a smooth d-DNNF (Darwiche
//! and Marquis, "A knowledge compilation map", 2002), and each question takes a pass or two over it.
//!
//! There are two exceptions. A circuit for draws or marginals may have [swaps](swaps). One that is made for weighing only may
//! have *differences*: terms with a literal that weighs -1, which take back solutions of the other terms. Sums of weights and
//! their derivatives are still right.

mod approximation;
mod compact;
mod enumerate;
mod evaluate;
mod heaviest;
mod ledger;
mod minimal;
mod nnf;
mod product;
mod projection;
mod sample;
mod spectrum;
mod swaps;
mod trace;
mod weigh;

pub use enumerate::Enumerator;
pub use heaviest::{Heaviest, Summed};
pub(crate) use ledger::{Entry, Ledger};
pub use nnf::Numbering;
pub use sample::Sampler;
pub use spectrum::Spectrum;
pub(crate) use swaps::Swap;
pub use trace::Step;
pub(crate) use trace::Trace;

use crate::base::lists::Lists;
pub use crate::base::numbers::{Number, Possible, semiring};
use crate::theory::Lit;

/// The first nodes are the literals, the constants among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node(u32);

impl Node {
    pub(crate) const ONE: Node = Node(0);
    pub const ZERO: Node = Node(1);

    pub fn of(literal: Lit) -> Node {
        Node(literal.index() as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub struct Circuit {
    literal_count: usize,
    sums: Lists<[Node; 2]>,
    pub(crate) root: Node,
    swaps: Vec<Swap>,
}

impl Circuit {
    /// A circuit without solutions, over `var_count` variables with the constant.
    pub fn new(var_count: usize) -> Self {
        Circuit { literal_count: 2 * var_count, sums: Lists::default(), root: Node::ZERO, swaps: Vec::new() }
    }

    pub(crate) fn sum(&mut self, terms: &[[Node; 2]]) -> Node {
        match *terms {
            [] => Node::ZERO,
            [[Node::ONE, only] | [only, Node::ONE]] => only,
            _ => {
                self.sums.push(terms.iter().copied());
                Node(u32::try_from(self.len() - 1).expect("memory ends before the node numbers do"))
            }
        }
    }

    /// Multiplies in a balanced tree, so that the numbers on the way stay small.
    pub fn product(&mut self, factors: impl IntoIterator<Item = Node>) -> Node {
        let mut factors: smallvec::SmallVec<[Node; 8]> = factors.into_iter().collect();
        while factors.len() > 1 {
            let pairs = factors
                .chunks(2)
                .map(|pair| self.sum(&[[pair[0], pair.get(1).copied().unwrap_or(Node::ONE)]]));
            factors = pairs.collect();
        }
        factors.first().copied().unwrap_or(Node::ONE)
    }

    fn len(&self) -> usize {
        self.literal_count + self.sums.len()
    }

    pub fn bytes(&self) -> usize {
        8 * (self.sums.len() + self.sums.items().len())
    }

    /// The root's among the `totals` of all nodes.
    pub fn of_root<'t, N>(&self, totals: &'t [N]) -> &'t N {
        &totals[self.root.index()]
    }

    /// The terms of a sum, or `None` for a literal.
    fn terms(&self, node: Node) -> Option<&[[Node; 2]]> {
        node.index().checked_sub(self.literal_count).map(|sum| &self.sums[sum])
    }

    /// This circuit within `other`, where each literal is the node that `image` makes there. Terms that come to nothing go.
    pub fn substituted(
        &self,
        mut other: Circuit,
        mut image: impl FnMut(Lit, &mut Circuit) -> Node,
    ) -> Circuit {
        let mut images = vec![Node::ONE, Node::ZERO];
        images.extend((2..self.literal_count).map(|literal| image(Lit::new(literal), &mut other)));
        let mut kept = Vec::new();
        for terms in self.sums.iter() {
            let terms = terms.iter().map(|term| term.map(|input| images[input.index()]));
            kept.clear();
            kept.extend(terms.filter(|term| !term.contains(&Node::ZERO)));
            images.push(other.sum(&kept));
        }
        let constant = image(Lit::TRUE, &mut other);
        other.root = other.product([images[self.root.index()], constant]);
        other.trimmed()
    }

    /// The same circuit without the nodes that the root does not reach.
    pub fn trimmed(self) -> Circuit {
        let mut reached = vec![false; self.len()];
        reached[self.root.index()] = true;
        for (sum, terms) in self.sums.iter().enumerate().rev() {
            if reached[self.literal_count + sum] {
                for input in terms.iter().flatten() {
                    reached[input.index()] = true;
                }
            }
        }
        let mut trimmed = Circuit::new(self.literal_count / 2);
        let mut numbers: Vec<Node> = (0..self.literal_count as u32).map(Node).collect();
        for (terms, &reached) in self.sums.iter().zip(&reached[self.literal_count..]) {
            if reached {
                trimmed.sums.push(terms.iter().map(|term| term.map(|input| numbers[input.index()])));
            }
            numbers.push(Node(trimmed.len() as u32 - 1));
        }
        Circuit { root: numbers[self.root.index()], swaps: self.swaps, ..trimmed }
    }
}
