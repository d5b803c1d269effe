//! Tables as dense arrays of floats, without keys.
//!
//! Each factor of the network becomes a small array, a [leaf](leaves), and the total is the sum over all their *axes* of
//! their product. The decomposition gives the [`plan`]: which two arrays are multiplied next, and which axes are summed out
//! on the way. The [`kernel`] does one such step without storing the product. The derivative by an array is a step of the same
//! kind, so [`passes`] gets the shares of all queries from one walk back down.
//!
//! There are no arrays for loops, costs or a projection, nor for exact numbers that a float cannot hold.

mod array;
mod kernel;
mod leaves;
mod passes;
mod plan;
#[cfg(test)]
mod tests;
mod workshop;

use num_bigint::BigUint;
use num_traits::{One, Signed, Zero};

use self::passes::Pass;
pub(crate) use self::plan::Contraction;
pub(crate) use self::workshop::Workshop;
use self::workshop::{Rounding, Stop};
use super::Tabled;
use crate::base::float::Float;
use crate::base::halt::Halt;
use crate::base::monitor::Path;
use crate::base::value::Value;
use crate::graph::Network;
use crate::theory::{Job, Lit, Numbers, Weighed};

/// Two bounds that differ by this share or less are as good as a float that has been through a few sums.
const TOLERANCE: f64 = 1e-14;

impl Contraction {
    /// Whether `job` can be done on arrays at all.
    pub(super) fn suits(network: &Network, job: Job<'_>) -> bool {
        let (theory, variables) = (&network.theory, &network.variables);
        let is_in_floats = match job.weighing {
            Some(weighing) => weighing.floats.is_some(),
            // No sum on the way is above the number of all assignments, so each is exact.
            None => {
                let bits = (0..variables.len() as u32).map(|group| f64::from(variables.size(group)).log2());
                job.wanted.is_none() && bits.sum::<f64>() < f64::from(f64::MANTISSA_DIGITS) - 0.5
            }
        };
        is_in_floats
            && theory.loops.is_empty()
            && theory.costs.is_empty()
            && !job.project
            && job.tuning.paths.contains(&Path::DenseArrays)
    }

    /// The result, unless the numbers in one array lie too far apart for a shared exponent.
    pub(crate) async fn run(&self, workshop: &mut Workshop<'_>) -> Result<Option<Tabled>, Halt> {
        match self.tabulate(workshop).await {
            Ok(tabled) => Ok(Some(tabled)),
            Err(Stop::OutOfRange) => Ok(None),
            Err(Stop::Halt(halt)) => Err(halt),
        }
    }

    async fn tabulate(&self, workshop: &mut Workshop<'_>) -> Result<Tabled, Stop> {
        let mut tabled = Tabled { largest_table: self.largest_array(), ..Tabled::default() };
        let count = match workshop.job.weighing {
            None => BigUint::from(self.lanes(None, &[], workshop).await?[0].to_f64() as u64),
            Some(weighing) => {
                let lanes = self.lanes(weighing.floats.as_deref(), &weighing.queries, workshop).await?;
                // Solutions can weigh nothing together, unless all weights are positive.
                let has_solution = !lanes[0].is_zero()
                    || !weighing.integers.iter().all(Signed::is_positive)
                        && !self.lanes(None, &[], workshop).await?[0].is_zero();
                tabled.weighed =
                    has_solution.then_some(Weighed { lanes: lanes.len(), numbers: Numbers::Floats(lanes) });
                u8::from(has_solution).into()
            }
        };
        if !count.is_zero() {
            tabled.value = Value { cost: self.network.theory.base_cost.clone(), count };
        }
        Ok(tabled)
    }

    /// The total and the shares. Where small cells had to be rounded, a bound from each side shows that this is harmless.
    async fn lanes(
        &self,
        weights: Option<&[Float]>,
        queries: &[Lit],
        workshop: &mut Workshop<'_>,
    ) -> Result<Vec<Float>, Stop> {
        let has_negative = weights.into_iter().flatten().any(|&weight| weight < Float::zero());
        workshop.rounding = if has_negative { Rounding::Never } else { Rounding::Down };
        workshop.has_rounded = false;
        let lower = Pass::new(self, weights, queries, workshop).lanes().await?;
        if !workshop.has_rounded {
            return Ok(lower);
        }
        workshop.rounding = Rounding::Up;
        let upper = Pass::new(self, weights, queries, workshop).lanes().await?;
        let is_tight =
            lower.iter().zip(upper).all(|(&lower, upper)| upper <= lower * Float::of(1.0 + TOLERANCE));
        if is_tight { Ok(lower) } else { Err(Stop::OutOfRange) }
    }
}

/// The weight of a literal where there may be none.
fn weight_of(weights: Option<&[Float]>, literal: Lit) -> Float {
    weights.map_or(Float::one(), |weights| weights[literal.index()])
}
