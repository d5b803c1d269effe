//! The total, and the shares of the queries.
//!
//! The *inside* of an array of the plan is the product of the leaves below it, and its *outside* that of all others, each
//! summed over the axes that the array lacks. The outside of one side of a step is the step's outside times the other side's
//! inside. At the weights of a group, inside times outside is the share of each outcome, and those add up to the total. No
//! step divides, so a weight of zero is like any other. With one query each step is still taken once only, up or down.

use std::sync::Arc;

use num_traits::Zero;

use super::array::{Array, volume};
use super::plan::{Contraction, LEAF_CELL_EFFORT, STEP_EFFORT};
use super::workshop::{Stop, Workshop};
use crate::base::float::Float;
use crate::theory::{Job, Lit};

pub struct Pass<'p, 'a> {
    plan: &'p Contraction,
    weights: Option<&'p [Float]>,
    queries: &'p [Lit],
    job: Job<'a>,
    workshop: &'p mut Workshop<'a>,
    /// For each array, whether the weights of a query are below it, and whether that is so for the other side of its step.
    has_query: Vec<bool>,
    is_needed_later: Vec<bool>,
    /// The insides that are kept for the way down, and the bytes that are left for more.
    kept: Vec<Option<Arc<Array<'a>>>>,
    room: f64,
}

impl<'p, 'a> Pass<'p, 'a> {
    pub(super) fn new(
        plan: &'p Contraction,
        weights: Option<&'p [Float]>,
        queries: &'p [Lit],
        workshop: &'p mut Workshop<'a>,
    ) -> Self {
        let job = workshop.job;
        let count = plan.root() + 1;
        let (mut has_query, mut is_needed_later) = (vec![false; count], vec![false; count]);
        for &query in queries {
            has_query[plan.network.variables.group(query) as usize] = true;
        }
        for (step, array) in plan.steps.iter().zip(plan.leaves.list.len()..) {
            has_query[array] = step.sides.iter().any(|&side| has_query[side]);
            if let [left, right] = step.sides[..] {
                (is_needed_later[left], is_needed_later[right]) = (has_query[right], has_query[left]);
            }
        }
        let room = job.tuning.kept_array_bytes as f64 + job.tuning.kept_peaks * plan.peak_bytes();
        let room = room.min(job.budget.memory() as f64 / 3.0);
        let kept = vec![None; count];
        Pass { plan, weights, queries, job, workshop, has_query, is_needed_later, kept, room }
    }

    /// The total, and then the share of each query.
    pub(super) async fn lanes(mut self) -> Result<Vec<Float>, Stop> {
        let plan = self.plan;
        if plan.leaves.is_empty() {
            return Ok(vec![Float::zero(); 1 + self.queries.len()]);
        }
        // Arrays that cannot fit fail before any work.
        self.workshop.reserve(plan.bytes(self.job))?;
        if self.queries.is_empty() {
            return Ok(vec![self.inside(plan.root()).await?.get(0)]);
        }
        let shares = self.shares().await?;
        let of_group = |query: Lit| shares[plan.network.variables.group(query) as usize].iter().copied();
        let share = |&query: &Lit| {
            let own = of_group(query)
                .enumerate()
                .filter(|&(value, _)| plan.leaves.holds(&plan.network, query, value));
            own.fold(Float::zero(), |sum, (_, share)| sum + share)
        };
        let total = of_group(self.queries[0]).fold(Float::zero(), |sum, share| sum + share);
        Ok([total].into_iter().chain(self.queries.iter().map(share)).collect())
    }

    /// For each group with a query, the share of each value of its axis.
    async fn shares(&mut self) -> Result<Vec<Vec<Float>>, Stop> {
        let plan = self.plan;
        let mut shares = vec![Vec::new(); plan.network.variables.len()];
        let mut open = vec![(plan.root(), self.workshop.unit())];
        while let Some((array, outside)) = open.pop() {
            let Some(step) = plan.step(array) else {
                let weights = plan.leaves.weights(&plan.network, array, self.weights);
                shares[array] =
                    weights.into_iter().enumerate().map(|(value, own)| own * outside.get(value)).collect();
                continue;
            };
            // The side that takes less memory is gone through first, while the outside of the other waits.
            for (position, &side) in step.sides.iter().enumerate() {
                if !self.has_query[side] {
                    continue;
                }
                let other = match step.sides.get(1 - position) {
                    Some(&other) => self.inside(other).await?,
                    None => self.workshop.unit(),
                };
                open.push((side, self.workshop.contract([&outside, &other], plan.axes(side)).await?));
                self.workshop.recycle(other);
            }
            self.workshop.recycle(outside);
        }
        Ok(shares)
    }

    /// The inside of `target`, which is asked for once. It keeps those on the way that will be asked for, or as many as
    /// there is room for, evenly spaced, so that the others can be worked out again from those.
    async fn inside(&mut self, target: usize) -> Result<Arc<Array<'a>>, Stop> {
        let plan = self.plan;
        let bytes = |array: usize| 8.0 * volume(plan.axes(array));
        if let Some(kept) = self.kept[target].take() {
            self.room += bytes(target);
            return Ok(kept);
        }
        let (mut order, mut open) = (Vec::new(), vec![target]);
        while let Some(array) = open.pop() {
            order.push(array);
            if let (Some(step), None) = (plan.step(array), &self.kept[array]) {
                open.extend(&step.sides);
            }
        }
        let is_wanted = |pass: &Self, array: usize| {
            array != target
                && pass.is_needed_later[array]
                && pass.kept[array].is_none()
                && plan.step(array).is_some()
        };
        let wanted: f64 =
            order.iter().filter(|&&array| is_wanted(self, array)).map(|&array| bytes(array)).sum();
        let share = if wanted <= self.room { 1.0 } else { self.room / 2.0 / wanted };
        // Making one of these again would take next to nothing beside those that it spares.
        let negligible = self.room / 2.0 / order.len() as f64;

        let (mut made, mut credit): (Vec<Arc<Array<'a>>>, f64) = (Vec::new(), 0.0);
        for &array in order.iter().rev() {
            let own = match (&self.kept[array], plan.step(array)) {
                (Some(kept), _) => Arc::clone(kept),
                (None, None) => self.leaf(array)?,
                (None, Some(step)) => {
                    let mut take = |side: usize| match side < step.sides.len() {
                        true => made.pop().expect("the sides come first"),
                        false => self.workshop.unit(),
                    };
                    let sides = [take(0), take(1)];
                    let own = self.workshop.contract([&sides[0], &sides[1]], &step.axes).await?;
                    sides.into_iter().for_each(|side| self.workshop.recycle(side));
                    own
                }
            };
            if is_wanted(self, array) {
                credit += share * bytes(array);
                if credit >= bytes(array) || bytes(array) <= negligible {
                    credit -= bytes(array);
                    self.room -= bytes(array);
                    self.kept[array] = Some(Arc::clone(&own));
                }
            }
            made.push(own);
        }
        Ok(made.pop().expect("the target comes last"))
    }

    fn leaf(&mut self, array: usize) -> Result<Arc<Array<'a>>, Stop> {
        let Contraction { network, leaves, .. } = self.plan;
        let leaf = &leaves.list[array];
        self.job.budget.spend((STEP_EFFORT + LEAF_CELL_EFFORT * volume(&leaf.axes)) as u64)?;
        if array < network.variables.len() {
            self.workshop.of_floats(&leaf.axes, &leaves.weights(network, array, self.weights))
        } else {
            self.workshop.filled(&leaf.axes, 0, |cells| leaves.fill(network, leaf, cells))
        }
    }
}
