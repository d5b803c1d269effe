//! Gives a component that has become narrow to the tables.

use super::Search;
use super::component::Component;
use super::residual::residual;
use crate::Passes;
use crate::base::budget::Halt;
use crate::base::value::Value;
use crate::circuit::Node;
use crate::decompose::Shape;
use crate::simplify::{Pass, simplify};
use crate::tables::{Job, Networks, Planner};
use crate::theory::Lit;

/// About the effort of simplifying and decomposing a component, for each of its parts.
const PLANNING_EFFORT: u64 = 600;

/// The tables are tried only where the search is expected to take this many times the planning.
const WORTH_PLANNING: u64 = 8;

/// Predictions assume full tables, so they are believed only when they exceed the allowance this many times.
const OPTIMISM: f64 = 16.0;

impl Search<'_> {
    /// The value of `component` if the tables find it within twice the `expected` effort of a search.
    pub(super) fn hand_over(
        &mut self,
        component: &Component,
        expected: u64,
    ) -> Result<Option<(Value, Node)>, Halt> {
        let planning = PLANNING_EFFORT * (component.size() as u64 + 40);
        let allowance = match self.job.tuning.handover_depth {
            Some(depth) if depth == self.frames.len() - 1 => u64::MAX,
            None if self.handovers
                && expected >= WORTH_PLANNING * planning
                && self.wasted <= self.effort() / 8 =>
            {
                2 * expected
            }
            _ => return Ok(None),
        };
        let before = self.effort();
        self.solver.assignment.work += planning;
        let outcome = match self.tabulate(component, allowance) {
            Err(Halt::Allowance) => {
                self.solver.assignment.work += allowance;
                Ok(None)
            }
            Err(halt) if halt.is_too_large() => {
                self.solver.assignment.work += allowance.min(expected);
                Ok(None)
            }
            outcome => outcome,
        };
        match outcome {
            Ok(Some(_)) => self.tabled_components += 1,
            _ => self.wasted += self.effort() - before,
        }
        outcome
    }

    fn tabulate(&mut self, component: &Component, allowance: u64) -> Result<Option<(Value, Node)>, Halt> {
        let Job { budget, tuning, .. } = self.job;
        let rename =
            |literal: Lit| component.vars[literal.var().index() - 1].positive().signed(literal.is_positive());
        let wanted = self
            .job
            .wanted
            .map(|all| [false].into_iter().chain(component.vars.iter().map(|var| all[var.index()])));
        let wanted: Option<Vec<bool>> = wanted.map(Iterator::collect);
        // A trace must speak of the component's own variables, so none of them may go.
        let passes = if wanted.is_some() { &[] } else { &tuning.passes[..] };
        let passes: Vec<Pass> = passes.iter().copied().filter(|&pass| pass != Pass::Probing).collect();
        let theory = simplify(residual(component, &self.solver, &self.costs), &[], &passes, budget)?.theory;

        let networks = Networks::default();
        let mut planner = Planner::new((&theory, &networks), 0, |_| Ok(None), budget)?;
        if planner.best().work < OPTIMISM * OPTIMISM * allowance as f64 {
            planner.improve(allowance / 8, 1.0, budget)?;
        }
        self.solver.assignment.work += planner.effort();
        if planner.best().work > OPTIMISM * allowance as f64 {
            return Ok(None);
        }
        let job = Job { allowance, nested: true, passes: Passes::One, wanted: wanted.as_deref(), ..self.job };
        let mut tabled = planner.best().run(Shape::FREE, &job)?;
        self.solver.assignment.work += tabled.effort;
        let node = match (&tabled.trace, &mut self.circuit) {
            (Some(trace), Some(circuit)) => trace.add_to(circuit, rename),
            (Some(trace), None) => {
                tabled.value.count = trace.count(budget)?;
                Node::ONE
            }
            (None, _) => Node::ONE,
        };
        Ok(Some((tabled.value, node)))
    }
}
