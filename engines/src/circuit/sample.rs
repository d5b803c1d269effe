//! Draws solutions exactly in proportion to their weights, without an exact count for each node.
//!
//! The terms of a sum divide the range from 0 to 1 into intervals in proportion to their counts, and a uniform real
//! number, the *ticket*, chooses the term in whose interval it lies. Only the ticket's first 63 bits are drawn, and
//! the intervals are known up to a proven margin. Where that leaves a doubt, the counts below the sum are worked out
//! exactly, and more bits are drawn if need be. So the margin decides how fast a draw is, and never which it is.

use fastrand::Rng;
use num_bigint::BigUint;
use num_traits::Zero;

use super::approximation::{Approximation, WHOLE};
use super::evaluate::Retain;
use super::{Circuit, Node, Number};
use crate::Result;
use crate::base::budget::Budget;
use crate::theory::Lit;

#[derive(Debug)]
pub struct Sampler {
    /// That of each literal. A solution counts as often as the product of its literals' weights says.
    weights: Vec<BigUint>,
    /// For each term of each sum, where its interval ends, from 0 to [`WHOLE`].
    ends: Vec<u64>,
    /// No end is further than this from the exact one.
    margin: u64,
    rng: Rng,
}

impl Sampler {
    /// `None` if no solution weighs anything.
    pub fn new(
        circuit: &Circuit,
        weight: impl Fn(Lit) -> BigUint,
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let weights: Vec<BigUint> = (0..circuit.literal_count).map(|index| weight(Lit::new(index))).collect();
        let counts = circuit.totals(&|literal| Approximation::of(&weights[literal.index()]), budget)?;
        if weights[Lit::TRUE.index()].is_zero() || counts[circuit.root.index()].is_zero() {
            return Ok(None);
        }
        let mut ends = Vec::with_capacity(circuit.sums.items().len());
        let mut margin = 0;
        for (terms, &total) in circuit.sums.iter().zip(&counts[circuit.literal_count..]) {
            // These are the steps by which `total` came about, so the last end is `WHOLE` unless all are 0.
            let mut so_far = Approximation::zero();
            for [x, y] in terms {
                so_far.add_product(&counts[x.index()], &counts[y.index()]);
                ends.push(so_far.share_of(total));
            }
            margin = margin.max(total.share_error());
        }
        budget.check()?;
        Ok(Some(Sampler { weights, ends, margin, rng: Rng::with_seed(seed) }))
    }

    /// For each literal, whether the next draw has it. Only exact counts take long enough to need the budget.
    pub fn draw(&mut self, circuit: &Circuit, budget: &Budget) -> Result<Vec<bool>> {
        circuit.descend(|node, terms| {
            let ticket = self.rng.u64(..WHOLE);
            let ends = &self.ends[circuit.sums.span(node.index() - circuit.literal_count)];
            match certain_term(ticket, ends, self.margin) {
                Some(term) => Ok(term),
                None => self.exact_term(ticket, circuit, node, terms, budget),
            }
        })
    }

    #[cold]
    fn exact_term(
        &mut self,
        ticket: u64,
        circuit: &Circuit,
        node: Node,
        terms: &[[Node; 2]],
        budget: &Budget,
    ) -> Result<usize> {
        let weight = |literal: Lit| self.weights[literal.index()].clone();
        let counts: Vec<BigUint> = circuit.evaluate(node.index(), &weight, Retain::Needed, budget)?;
        let mut so_far = BigUint::ZERO;
        let mut ends = Vec::with_capacity(terms.len());
        for [x, y] in terms {
            so_far.add_product(&counts[x.index()], &counts[y.index()]);
            ends.push(so_far.clone());
        }
        Ok(term_by_exact_ends(ticket, &ends, &mut self.rng))
    }
}

/// The term whose interval holds all numbers from `ticket` to `ticket + 1`, wherever within `margin` the ends are.
fn certain_term(ticket: u64, ends: &[u64], margin: u64) -> Option<usize> {
    let term = ends.partition_point(|&end| end <= ticket);
    let is_after_start = term == 0 || ticket - ends[term - 1] >= margin;
    let is_before_end = ends[term] - (ticket + 1) >= margin;
    if is_after_start && is_before_end { Some(term) } else { None }
}

/// The term for a ticket with the given first bits. `ends` are in units of one solution, so the last is the total.
fn term_by_exact_ends(first_bits: u64, ends: &[BigUint], rng: &mut Rng) -> usize {
    let total = ends.last().expect("a sum has a term");
    let mut ticket = BigUint::from(first_bits);
    let mut bits = WHOLE.ilog2();
    loop {
        // Scaled by `total * 2^bits`, the ticket lies from `least` up to `least + total`.
        let least = &ticket * total;
        let term = ends.partition_point(|end| end << bits <= least);
        if least + total <= &ends[term] << bits {
            return term;
        }
        ticket = (ticket << 64u32) + rng.u64(..);
        bits += 64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;
    use crate::base::budget::Limits;
    use crate::theory::Var;

    /// The independent sets of a path.
    fn path(length: usize) -> Circuit {
        let mut circuit = Circuit::new(length + 1);
        // The sets so far, and those of them without the last vertex.
        let mut all = Node::ONE;
        let mut without = Node::ONE;
        for vertex in 1..=length {
            let chosen = Var::new(vertex).positive();
            let terms = [[all, Node::of(!chosen)], [without, Node::of(chosen)]];
            without = circuit.sum(&terms[..1]);
            all = circuit.sum(&terms);
        }
        circuit.root = all;
        circuit
    }

    #[test]
    fn exact_counts_give_the_same_draws_as_approximations() {
        let budget = Budget::new(&Default::default());
        let circuit = path(150);
        // One literal is ruled out, and the others have weights of up to 150 bits.
        let weight = |literal: Lit| {
            BigUint::from(u8::from(literal != Var::new(70).positive()))
                * BigUint::from(3u8).pow(literal.var().index() as u32 % 95)
                * (1 + literal.index() % 2)
        };
        let draws = |least_margin: u64| {
            let mut sampler = Sampler::new(&circuit, weight, 3, &budget).unwrap().unwrap();
            sampler.margin = sampler.margin.max(least_margin);
            (0..20).map(|_| sampler.draw(&circuit, &budget).unwrap()).collect::<Vec<_>>()
        };
        assert_eq!(draws(0), draws(WHOLE / 8));
        assert_eq!(draws(0), draws(u64::MAX));
    }

    #[test]
    fn only_a_draw_that_needs_exact_counts_looks_at_the_budget() {
        let limits = Limits::default();
        let budget = Budget::new(&limits);
        let circuit = path(150);
        let mut sampler = Sampler::new(&circuit, |_| 1u8.into(), 3, &budget).unwrap().unwrap();
        limits.monitor.cancel();
        assert!(sampler.draw(&circuit, &budget).is_ok());
        sampler.margin = u64::MAX;
        assert!(matches!(sampler.draw(&circuit, &budget), Err(Error::Cancelled)));
    }

    /// A third of 2^63 is a whole number and two thirds.
    #[test]
    fn a_ticket_across_an_end_is_split_in_proportion_by_its_further_bits() {
        let ends = [1u8, 1, 3].map(BigUint::from);
        let mut rng = Rng::with_seed(1);
        let mut times = [0; 3];
        for _ in 0..3000 {
            times[term_by_exact_ends(WHOLE / 3, &ends, &mut rng)] += 1;
        }
        assert!((1900..2100).contains(&times[0]) && times[1] == 0, "{times:?}");
    }
}
