//! Gives a component that has become narrow to the tables.

use super::ComponentCounter;
use super::component::Component;
use crate::base::halt::Halt;
use crate::base::pass::Pass;
use crate::base::value::Value;
use crate::circuit::{Entry, Ledger};
use crate::decompose::Shape;
use crate::simplify::{Keep, simplify};
use crate::tables::{Gauge, Planner, Settings};
use crate::theory::{Job, Lit, Var};

/// About the effort of simplifying and decomposing a component, for each of its parts.
const PLANNING_EFFORT: u64 = 600;

/// The tables are tried only where the search is expected to take this many times the planning.
const WORTH_PLANNING: u64 = 8;

/// Predictions assume full tables, so they are believed only when they exceed the allowance this many times.
const OPTIMISM: f64 = 16.0;

/// Hand-overs stop while those that came to nothing have taken more than one in this many of all effort.
const WASTE: u64 = 8;

pub(crate) struct Handovers {
    are_allowed: bool,
    /// The effort of those that came to nothing.
    wasted: u64,
    pub(crate) succeeded: u64,
}

impl Handovers {
    pub(super) fn new(are_allowed: bool) -> Self {
        Handovers { are_allowed, wasted: 0, succeeded: 0 }
    }
}

impl ComponentCounter<'_> {
    /// `expected` is the effort of searching the component.
    pub(super) fn should_hand_over(&self, component: Component, expected: u64) -> bool {
        if let Some(depth) = self.job.tuning.handover_depth {
            return depth == self.frames.len() - 1 && !self.theory.has_recursive_sum();
        }
        self.handovers.are_allowed
            && expected >= WORTH_PLANNING * PLANNING_EFFORT * (component.size() as u64 + 40)
            && self.handovers.wasted <= self.job.budget.effort() / WASTE
    }

    /// The value of `component` if the tables find it within the `expected` effort of a search.
    pub(super) async fn hand_over(
        &mut self,
        component: Component,
        expected: u64,
    ) -> Result<Option<(Value, Entry)>, Halt> {
        let allowance = if self.job.tuning.handover_depth.is_some() { u64::MAX } else { expected };
        self.solver.book()?;
        let before = self.job.budget.effort();
        let result = match self.tabulate(component, allowance).await {
            Err(halt) if halt.is_too_large() => None,
            result => result?,
        };
        let spent = self.job.budget.effort() - before;
        self.solver.note_booked(spent);
        match result {
            Some(_) => self.handovers.succeeded += 1,
            None => self.handovers.wasted += spent,
        }
        Ok(result)
    }

    async fn tabulate(
        &mut self,
        component: Component,
        allowance: u64,
    ) -> Result<Option<(Value, Entry)>, Halt> {
        let Job { budget, tuning, .. } = self.job;
        let vars: Vec<Var> = [Lit::TRUE.var()].into_iter().chain(self.stack.vars(component)).collect();
        let wanted: Option<Vec<bool>> =
            self.job.wanted.map(|all| vars.iter().map(|var| all[var.index()]).collect());
        // A trace must speak of the component's own variables, so none of them may go.
        let passes = if wanted.is_some() { &[] } else { &tuning.passes[..] };
        let passes: Vec<Pass> = passes.iter().copied().filter(|&pass| pass != Pass::Probing).collect();
        budget.spend(PLANNING_EFFORT / 2 * (component.size() as u64 + 40))?;
        let theory =
            simplify(self.residual(component), Keep::default(), &passes, tuning, budget).await?.theory;

        let mut planner = Planner::new(theory.into(), 0, |_| Ok(None), tuning, budget).await?;
        if planner.best().work < OPTIMISM * OPTIMISM * allowance as f64 {
            planner.improve(allowance / 8, 1.0, budget).await?;
        }
        if planner.best().work > OPTIMISM * allowance as f64 {
            return Ok(None);
        }
        let weighing = self.job.weighing_in_lanes().map(|weighing| weighing.within(&vars));
        let job = Job { wanted: wanted.as_deref(), weighing: weighing.as_ref(), ..self.job };
        let gauge = Gauge::default();
        let tables =
            planner.best().run(Shape::FREE, job, Settings { gauge: Some(&gauge), ..Settings::default() });
        let Some(mut tabled) = budget.within(allowance, tables).await.transpose()? else { return Ok(None) };
        let mut entry = tabled.weighed.map_or(Entry::ONE, |weighed| Entry::Weighed(weighed.into()));
        if let Some(trace) = &tabled.trace {
            match &mut self.ledger {
                Ledger::Circuit(circuit) => {
                    entry = Entry::Node(trace.add_to(circuit, |literal| {
                        vars[literal.var().index()].positive().signed(literal.is_positive())
                    }))
                }
                _ => tabled.value.count = trace.count(budget)?,
            }
        }
        Ok(Some((tabled.value, entry)))
    }
}
