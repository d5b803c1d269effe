//! Beyond the optimum: the answer sets of each cost, the best first.

use std::ops::ControlFlow;

use bitvec::vec::BitVec;
use engines::base::value::Cost;
use engines::circuit::Spectrum;
use engines::program::Levels;
use engines::solve::{Goal, is_narrow};
use engines::theory::Form;
use engines::theory::Lit;
use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Listed, Task};
use crate::{Error, Limit, Result};

/// The answer sets of one cost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CostCount {
    /// The cost at each minimize level, most significant first.
    pub cost: Vec<i128>,
    /// How many have it. Under projection, answer sets that agree count once, at the least of their costs.
    pub number: BigUint,
}

impl Task<'_> {
    /// Each cost that some answer set has, the best first. The task must be one [beyond the optimum](Task::beyond_optimum).
    pub(crate) fn costs(&self, limit: Option<usize>) -> Result<Vec<CostCount>> {
        if self.is_projected() {
            return projected_costs(self, limit);
        }
        let mut found: Vec<CostCount> = Vec::new();
        while limit.is_none_or(|limit| found.len() < limit) {
            let task = found.last().map_or_else(|| Ok(self.clone()), |last| self.dearer_than(&last.cost))?;
            let (answer, Some(cost)) = task.run(Goal::Count)? else { break };
            found.push(CostCount { cost, number: answer.value.count });
            // A bound on the cost makes a narrow program wide, and a circuit of all answer sets is hopeless for a wide one.
            let has_more = found.len() == 1 && limit != Some(1);
            if has_more
                && (limit.is_none() || is_narrow(&task.constrained(), &self.options.strategy, &self.budget)?)
            {
                match spectrum(self.clone(), limit.unwrap_or(usize::MAX)) {
                    Err(Error::Limit { limit: Limit::Memory, .. }) => {}
                    outcome => return outcome,
                }
            }
        }
        Ok(found)
    }

    /// Hands `visit` the answer sets in the order of their costs. The task must be one [beyond the optimum](Task::beyond_optimum).
    pub(crate) fn list_by_cost(&self, mut visit: impl FnMut(Listed<'_>) -> ControlFlow<()>) -> Result<()> {
        let mut task = self.clone();
        let mut listed_projections = FxHashSet::default();
        let mut memory = self.budget.reservation();
        loop {
            // The cost of the answer sets so far, while more are wanted.
            let mut wanted_above = None;
            let mut has_room = Ok(());
            task.list(|truths, answer| {
                wanted_above = Some(answer.cost.to_vec());
                if self.is_projected() {
                    if !listed_projections.insert(truths.clone()) {
                        return ControlFlow::Continue(());
                    }
                    let bytes = listed_projections.len() * (truths.len() / 8 + 2 * size_of::<BitVec>());
                    has_room = memory.resize(bytes, || "the list so far".into());
                }
                let flow = if has_room.is_ok() { visit(answer) } else { ControlFlow::Break(()) };
                flow.map_break(|()| wanted_above = None)
            })?;
            has_room?;
            let Some(cost) = wanted_above else { return Ok(()) };
            task = self.dearer_than(&cost)?;
        }
    }
}

/// A projection can come with several costs, and counts at the least. So the number at a cost is that of the projections up
/// to this cost, less those below it.
fn projected_costs(all: &Task<'_>, limit: Option<usize>) -> Result<Vec<CostCount>> {
    let count_whatever_the_cost = |mut task: Task<'_>| {
        task.forget_costs();
        Ok::<_, Error>(task.run(Goal::Count)?.0.value.count)
    };
    let (optimal, Some(mut cost)) = all.run(Goal::Count)? else { return Ok(Vec::new()) };
    let mut so_far = optimal.value.count;
    let mut found = vec![CostCount { cost: cost.clone(), number: so_far.clone() }];
    let mut total = None;
    while limit.is_none_or(|limit| found.len() < limit) && total.as_ref() != Some(&so_far) {
        let (_, Some(next)) = all.dearer_than(&cost)?.run(Goal::Optimum)? else { break };
        cost = next;
        let mut bounded = all.clone();
        bounded.require_at_most(&cost)?;
        let up_to_cost = count_whatever_the_cost(bounded)?;
        if up_to_cost > so_far {
            found.push(CostCount { cost: cost.clone(), number: &up_to_cost - &so_far });
            so_far = up_to_cost;
        } else if total.is_none() {
            // Many more costs may follow that bring no new projection, and the total says when to stop.
            total = Some(count_whatever_the_cost(all.clone())?);
        }
    }
    found.truncate(limit.unwrap_or(usize::MAX));
    Ok(found)
}

/// The first `limit` costs, from a circuit of all answer sets over the literals that cost something.
fn spectrum(mut task: Task<'_>, limit: usize) -> Result<Vec<CostCount>> {
    let (levels, charges) = Levels::pack(&task.constrained());
    task.forget_costs();
    task.literals = charges.iter().map(|&(literal, _)| literal).collect();
    let (answer, _) = task.run(Goal::Circuit(Form::Disjoint))?;
    let Some(circuit) = answer.circuit else { return Ok(Vec::new()) };
    let mut costs: FxHashMap<Lit, Cost> = FxHashMap::default();
    for (&literal, (_, charge)) in answer.literals.iter().zip(charges) {
        *costs.entry(literal).or_default() += charge.cost();
    }
    let weight = |literal: Lit| Spectrum::of_one(costs.get(&literal).cloned().unwrap_or_default(), limit);
    let factor = task.original.factor().cloned().unwrap_or_else(|| 1u8.into());
    let total = circuit.trimmed().total(&weight, &task.budget)? * weight(Lit::TRUE);
    let line = |(cost, count)| CostCount { cost: levels.unpack(&cost), number: &factor * count };
    Ok(total.counts.into_iter().map(line).collect())
}
