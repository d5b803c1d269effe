//! Sums of products of literal weights, and their derivatives (Darwiche, "A differential approach to inference
//! in Bayesian networks", 2003).

use super::{Circuit, Node, Number};
use crate::Result;
use crate::base::budget::Budget;
use crate::theory::Lit;

/// The budget is consulted once in this many nodes.
const CHECK_NODES: usize = 1 << 10;

impl Circuit {
    /// The sum over all solutions of the product of the weights of their literals.
    pub(crate) fn total<N: Number>(&self, weight: &dyn Fn(Lit) -> N, budget: &Budget) -> Result<N> {
        let mut uses = vec![0u32; self.len()];
        self.sums.items().iter().flatten().chain([&self.root]).for_each(|input| uses[input.index()] += 1);
        // A long chain has long numbers, so each is dropped after its last use.
        let is_last_use = |node: Node| {
            uses[node.index()] -= 1;
            uses[node.index()] == 0
        };
        Ok(self.evaluate(weight, is_last_use, budget)?.swap_remove(self.root.index()))
    }

    /// The total of each node.
    pub(crate) fn totals<N: Number>(&self, weight: &dyn Fn(Lit) -> N, budget: &Budget) -> Result<Vec<N>> {
        self.evaluate(weight, |_| false, budget)
    }

    fn evaluate<N: Number>(
        &self,
        weight: &dyn Fn(Lit) -> N,
        mut is_last_use: impl FnMut(Node) -> bool,
        budget: &Budget,
    ) -> Result<Vec<N>> {
        let mut totals = Vec::with_capacity(self.len());
        totals.extend([N::one(), N::zero()]);
        totals.extend((2..self.literal_count).map(|literal| weight(Lit::new(literal))));
        let (mut memory, mut bytes) = (budget.reservation(), self.bytes());
        for terms in self.sums.iter() {
            let mut total = N::zero();
            terms.iter().for_each(|[x, y]| total.add_product(&totals[x.index()], &totals[y.index()]));
            for input in terms
                .iter()
                .flatten()
                .filter(|input| input.index() >= self.literal_count && is_last_use(**input))
            {
                bytes -= std::mem::replace(&mut totals[input.index()], N::zero()).bytes() - size_of::<N>();
            }
            bytes += total.bytes();
            totals.push(total);
            if totals.len() % CHECK_NODES == 0 {
                budget.check()?;
                memory.resize(bytes, || "the numbers in the circuit".into())?;
            }
        }
        Ok(totals)
    }

    /// For each literal, the total of the solutions that have it, given the [`totals`](Self::totals). That of
    /// the constant true is the total of all. Each is multiplied by `factor`.
    pub(crate) fn shares<N: Number>(&self, mut totals: Vec<N>, factor: N, budget: &Budget) -> Result<Vec<N>> {
        let all = totals[self.root.index()].clone() * factor.clone();
        let mut outside = vec![N::zero(); self.len()];
        outside[self.root.index()] = factor;
        for terms in self.sums.iter().rev() {
            let (own, _) = (outside.pop().expect("a number a node"), totals.pop());
            for &[x, y] in terms {
                for (input, other) in [(x, y), (y, x)].into_iter().filter(|(input, _)| *input != Node::ONE) {
                    outside[input.index()].add_product(&own, &totals[other.index()]);
                }
            }
            if totals.len().is_multiple_of(CHECK_NODES) {
                budget.check()?;
            }
        }
        let mut shares: Vec<N> =
            outside.into_iter().zip(totals).map(|(outside, weight)| outside * weight).collect();
        shares[Lit::TRUE.index()] = all;
        Ok(shares)
    }
}
