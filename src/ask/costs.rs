//! Beyond the optimum: the answer sets of each cost, the best first.

use std::ops::ControlFlow;

use bitvec::vec::BitVec;
use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Listed, QuestionKind, Task};
use crate::base::budget::Budget;
use crate::base::value::Cost;
use crate::circuit::Spectrum;
use crate::program::Levels;
use crate::solve::{Goal, is_narrow};
use crate::theory::Form;
use crate::theory::Lit;
use crate::{Error, Limit, Options, Program, Result};

/// The answer sets of one cost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CostCount {
    /// The cost at each minimize level, most significant first.
    pub cost: Vec<i128>,
    /// How many have it. Under projection, answer sets that agree count once, at the least of their costs.
    pub number: BigUint,
}

impl Program {
    /// Each cost that some answer set has, the best first, or only the first `limit` of them. Assumptions are
    /// [requirements](Options::requirements) here, as no answer set is left out for its cost.
    ///
    /// ```
    /// use aspcount::{Options, Program};
    ///
    /// // {a; b}. #minimize {1,a: a; 1,b: b}.
    /// let program = Program::read("asp 1 0 0\n1 1 2 1 2 0 0\n2 0 2 1 1 2 1\n0\n".as_bytes())?;
    /// let costs = program.costs(Some(2), &Options::default())?;
    /// assert_eq!((&costs[1].cost[..], costs[1].number.clone()), (&[1][..], 2u8.into()));
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`compile`](Self::compile), and [`Error::Refused`] if costs are to be ignored.
    pub fn costs(&self, limit: Option<usize>, options: &Options) -> Result<Vec<CostCount>> {
        let budget = Budget::new(options);
        self.admit(QuestionKind::Costs, options)?;
        let all = Task::beyond_optimum(self, options)?;
        if all.is_projected() {
            return projected_costs(&all, limit, &budget);
        }
        let mut found: Vec<CostCount> = Vec::new();
        while limit.is_none_or(|limit| found.len() < limit) {
            let task = found.last().map_or_else(|| Ok(all.clone()), |last| all.dearer_than(&last.cost))?;
            let (answer, Some(cost)) = task.run(Goal::Count, &budget)? else { break };
            found.push(CostCount { cost, number: answer.value.count });
            // A bound on the cost makes a narrow program wide, and a circuit of all answer sets is hopeless for a wide one.
            let has_more = found.len() == 1 && limit != Some(1);
            if has_more && (limit.is_none() || is_narrow(&task.constrained(), options, &budget)?) {
                match spectrum(all.clone(), limit.unwrap_or(usize::MAX), &budget) {
                    Err(Error::Limit { limit: Limit::Memory, .. }) => {}
                    outcome => return outcome,
                }
            }
        }
        Ok(found)
    }

    /// Like [`enumerate`](Self::enumerate), but goes on to dearer answer sets, in the order of their costs.
    ///
    /// # Errors
    ///
    /// Those of [`costs`](Self::costs).
    pub fn enumerate_by_cost(
        &self,
        options: &Options,
        mut visit: impl FnMut(Listed<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        let budget = Budget::new(options);
        self.admit(QuestionKind::Best, options)?;
        let all = Task::beyond_optimum(self, options)?.about_shown();
        let mut task = all.clone();
        let mut listed_projections = FxHashSet::default();
        let mut memory = budget.reservation();
        loop {
            // The cost of the answer sets so far, while more are wanted.
            let mut wanted_above = None;
            let mut has_room = Ok(());
            task.list(&budget, |truths, answer| {
                wanted_above = Some(answer.cost.to_vec());
                if all.is_projected() {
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
            task = all.dearer_than(&cost)?;
        }
    }
}

/// A projection can come with several costs, and counts at the least. So the number at a cost is that of the projections up
/// to this cost, less those below it.
fn projected_costs(all: &Task<'_>, limit: Option<usize>, budget: &Budget) -> Result<Vec<CostCount>> {
    let count_whatever_the_cost = |mut task: Task<'_>| {
        task.forget_costs();
        Ok::<_, Error>(task.run(Goal::Count, budget)?.0.value.count)
    };
    let (optimal, Some(mut cost)) = all.run(Goal::Count, budget)? else { return Ok(Vec::new()) };
    let mut so_far = optimal.value.count;
    let mut found = vec![CostCount { cost: cost.clone(), number: so_far.clone() }];
    let mut total = None;
    while limit.is_none_or(|limit| found.len() < limit) && total.as_ref() != Some(&so_far) {
        let (_, Some(next)) = all.dearer_than(&cost)?.run(Goal::Optimum, budget)? else { break };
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
fn spectrum(mut task: Task<'_>, limit: usize, budget: &Budget) -> Result<Vec<CostCount>> {
    let (levels, charges) = Levels::pack(&task.constrained());
    task.forget_costs();
    task.literals = charges.iter().map(|&(literal, _)| literal).collect();
    let (answer, _) = task.run(Goal::Circuit(Form::Disjoint), budget)?;
    let Some(circuit) = answer.circuit else { return Ok(Vec::new()) };
    let mut costs: FxHashMap<Lit, Cost> = FxHashMap::default();
    for (&literal, (_, charge)) in answer.literals.iter().zip(charges) {
        *costs.entry(literal).or_default() += charge.cost();
    }
    let weight = |literal: Lit| Spectrum::of_one(costs.get(&literal).cloned().unwrap_or_default(), limit);
    let factor = task.original.factor().cloned().unwrap_or_else(|| 1u8.into());
    let total = circuit.trimmed().total(&weight, budget)? * weight(Lit::TRUE);
    let line = |(cost, count)| CostCount { cost: levels.unpack(&cost), number: &factor * count };
    Ok(total.counts.into_iter().map(line).collect())
}
