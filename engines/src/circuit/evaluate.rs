//! Sums of products of literal weights, and their derivatives (Darwiche, "A differential approach to inference
//! in Bayesian networks", 2003).

use super::{Circuit, Node, Number};
use crate::Result;
use crate::base::budget::{Budget, Reservation};
use crate::theory::Lit;

/// The budget is consulted once in this many terms. A single sum can have millions.
const CHECK_TERMS: usize = 1 << 10;

/// Which totals an evaluation holds on to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Retain {
    All,
    /// Those that are the root or an input of a sum still to come. The others become zero: a long chain has long
    /// numbers, and all of them together take quadratic memory.
    Needed,
}

/// Holds a pass over the circuit to the budget.
struct Account<'a> {
    budget: &'a Budget,
    memory: Reservation<'a>,
    /// What the circuit and the numbers take now.
    bytes: usize,
    terms: usize,
}

impl<'a> Account<'a> {
    fn new(budget: &'a Budget, bytes: usize) -> Result<Self> {
        budget.check()?;
        Ok(Account { budget, memory: budget.reservation(), bytes, terms: 0 })
    }

    #[inline]
    fn count_term(&mut self) -> Result<()> {
        self.terms += 1;
        if self.terms.is_multiple_of(CHECK_TERMS) {
            self.budget.check()?;
            self.memory.resize(self.bytes, || "the numbers in the circuit".into())?;
        }
        Ok(())
    }
}

impl Circuit {
    /// The sum over all solutions of the product of the weights of their literals.
    pub fn total<N: Number>(&self, weight: &dyn Fn(Lit) -> N, budget: &Budget) -> Result<N> {
        Ok(self.evaluate(self.len(), weight, Retain::Needed, budget)?.swap_remove(self.root.index()))
    }

    /// The total of each node.
    pub fn totals<N: Number>(&self, weight: &dyn Fn(Lit) -> N, budget: &Budget) -> Result<Vec<N>> {
        self.evaluate(self.len(), weight, Retain::All, budget)
    }

    /// The totals of the first `node_count` nodes, which must include the literals.
    pub(super) fn evaluate<N: Number>(
        &self,
        node_count: usize,
        weight: &dyn Fn(Lit) -> N,
        retain: Retain,
        budget: &Budget,
    ) -> Result<Vec<N>> {
        let mut account = Account::new(budget, self.bytes() + node_count * size_of::<N>())?;
        let mut uses_left = if retain == Retain::Needed { self.use_counts() } else { Vec::new() };
        let mut totals = Vec::with_capacity(node_count);
        totals.extend([N::one(), N::zero()]);
        totals.extend((2..self.literal_count).map(|literal| weight(Lit::new(literal))));
        for terms in self.sums.iter().take(node_count - self.literal_count) {
            let mut total = N::zero();
            for [x, y] in terms {
                total.add_product(&totals[x.index()], &totals[y.index()]);
                account.count_term()?;
            }
            if retain == Retain::Needed {
                for input in terms.iter().flatten().filter(|input| input.index() >= self.literal_count) {
                    uses_left[input.index()] -= 1;
                    if uses_left[input.index()] == 0 {
                        account.bytes -= totals[input.index()].heap_bytes();
                        totals[input.index()] = N::zero();
                    }
                }
            }
            total.complete();
            account.bytes += total.heap_bytes();
            totals.push(total);
        }
        Ok(totals)
    }

    /// How often each node is an input or the root.
    fn use_counts(&self) -> Vec<u32> {
        let mut uses = vec![0; self.len()];
        uses[self.root.index()] = 1;
        for input in self.sums.items().iter().flatten() {
            uses[input.index()] += 1;
        }
        uses
    }

    /// For each literal, the total of the solutions that have it, given the [`totals`](Self::totals). That of
    /// the constant true is the total of all. Each is multiplied by `factor`.
    pub fn shares<N: Number>(&self, totals: Vec<N>, factor: N, budget: &Budget) -> Result<Vec<N>> {
        let all = totals[self.root.index()].clone() * factor.clone();
        let weights = totals[..self.literal_count].to_vec();
        let mut shares = self.derivatives(totals, factor, budget)?;
        let mut account = Account::new(budget, self.bytes())?;
        for (share, weight) in shares.iter_mut().zip(weights) {
            *share = share.times(&weight);
            account.bytes += share.heap_bytes();
            account.count_term()?;
        }
        shares[Lit::TRUE.index()] = all;
        Ok(shares)
    }

    /// For each literal but the constants, the derivative of `factor` times the total by its weight, given the
    /// [`totals`](Self::totals).
    pub fn derivatives<N: Number>(&self, mut totals: Vec<N>, factor: N, budget: &Budget) -> Result<Vec<N>> {
        let held: usize = totals.iter().map(N::heap_bytes).sum();
        let mut account = Account::new(budget, self.bytes() + 2 * self.len() * size_of::<N>() + held)?;
        // The derivative of the root's total by that of each node. It is complete once all later nodes are done.
        let mut derivatives = vec![N::zero(); self.len()];
        account.bytes += factor.heap_bytes();
        derivatives[self.root.index()] = factor;
        for terms in self.sums.iter().rev() {
            let mut own = derivatives.pop().expect("a derivative for each node");
            own.complete();
            account.bytes -= own.heap_bytes() + totals.pop().expect("a total for each node").heap_bytes();
            for &[x, y] in terms {
                for [input, other] in [[x, y], [y, x]] {
                    if input != Node::ONE {
                        let derivative = &mut derivatives[input.index()];
                        account.bytes -= derivative.heap_bytes();
                        derivative.add_product(&own, &totals[other.index()]);
                        account.bytes += derivative.heap_bytes();
                    }
                }
                account.count_term()?;
            }
        }
        Ok(derivatives)
    }
}
