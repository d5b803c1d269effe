//! The total of a circuit and the shares of some queries, for the engines that have recorded one on the way to those.

use num_bigint::BigInt;
use num_traits::One;

use super::{Circuit, Number};
use crate::Result;
use crate::base::budget::Budget;
use crate::base::float::Float;
use crate::theory::{Lit, Numbers, Weighed, Weighing};

/// Up to so many queries, a pass up for each takes no longer than one up and one back.
const ONE_BY_ONE: usize = 2;

impl Circuit {
    /// One row with a lane for each query. `minus` is the literal that stands for -1, if the circuit has differences.
    /// Where those cancel in floating point, they are taken exactly.
    pub(crate) fn weigh(&self, weighing: &Weighing, minus: Option<Lit>, budget: &Budget) -> Result<Weighed> {
        let Weighing { integers, floats, queries, .. } = weighing;
        let exactly = || self.lanes(integers, minus.map(|own| (own, -BigInt::one())), queries, budget);
        let numbers = match (floats, minus) {
            (None, _) => Numbers::Integers(exactly()?),
            (Some(floats), None) => Numbers::Floats(self.lanes(floats, None, queries, budget)?),
            (Some(floats), Some(minus)) => {
                let net = self.lanes(floats, Some((minus, Float::of(-1.0))), queries, budget)?;
                let magnitudes: Vec<Float> = floats.iter().map(|weight| weight.abs()).collect();
                let gross = self.lanes(&magnitudes, None, queries, budget)?;
                if net.iter().zip(gross).all(|(net, gross)| net.is_precise_beside(gross)) {
                    Numbers::Floats(net)
                } else {
                    Numbers::Floats(exactly()?.iter().map(Float::of_integer).collect())
                }
            }
        };
        Ok(Weighed { lanes: 1 + queries.len(), numbers })
    }

    /// The total, and then the share of each query. A literal beyond the `weights` weighs 1, unless it is the `extra` one.
    fn lanes<N: Number>(
        &self,
        weights: &[N],
        extra: Option<(Lit, N)>,
        queries: &[Lit],
        budget: &Budget,
    ) -> Result<Vec<N>> {
        let weight = |literal: Lit| match &extra {
            Some((own, weight)) if *own == literal => weight.clone(),
            _ => weights.get(literal.index()).cloned().unwrap_or_else(N::one),
        };
        // A pass back needs the totals of all nodes at once. In a long chain of integers, those take quadratic memory.
        if queries.len() <= ONE_BY_ONE {
            let share =
                |query: &Lit| self.total(&|own| if own == !*query { N::zero() } else { weight(own) }, budget);
            return [Lit::TRUE].iter().chain(queries).map(share).collect();
        }
        let shares = self.shares(self.totals(&weight, budget)?, N::one(), budget)?;
        Ok([Lit::TRUE].iter().chain(queries).map(|literal| shares[literal.index()].clone()).collect())
    }
}
