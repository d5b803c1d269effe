//! One branch of a decision: what it assigns, and the product of the components that it leaves.

use super::cache::Known;
use super::component::Component;
use super::{Frame, Search};
use crate::base::budget::Halt;
use crate::base::value::{Product, Value};
use crate::circuit::Node;
use crate::theory::{Cost, Lit, Var};

pub(super) struct Branch {
    /// The components still to count, each with a lower bound on its cost. The next one is last.
    waiting: Vec<(Component, Cost)>,
    /// The cost so far, with the bounds of the waiting components.
    cost: Cost,
    /// A branch that costs more is given up.
    limit: Option<Cost>,
    count: Product,
    factors: Vec<Node>,
}

impl Branch {
    fn is_too_dear(&self) -> bool {
        self.limit.as_ref().is_some_and(|limit| self.cost > *limit)
    }

    /// The next component to count, and the most that it may cost.
    pub(super) fn next_component(&mut self) -> Option<(Component, Option<Cost>)> {
        let (component, bound) = self.waiting.pop().filter(|_| !self.is_too_dear())?;
        self.cost -= bound;
        Some((component, self.limit.as_ref().map(|limit| limit - &self.cost)))
    }

    /// Takes in a component's value. A mere bound must be one that makes the branch too dear.
    pub(super) fn include(&mut self, known: &Known) {
        match known {
            Known::Exactly(value, node) => {
                self.cost += &value.cost;
                self.count.push(value.count.clone());
                self.factors.extend((*node != Node::ONE).then_some(*node));
            }
            Known::AtLeast(bound) => self.cost += bound,
        }
    }

    /// The value and the nodes whose product the branch is, unless it is too dear.
    pub(super) fn finish(self) -> Option<(Value, Vec<Node>)> {
        (!self.is_too_dear()).then(|| (Value { cost: self.cost, count: self.count.finish() }, self.factors))
    }
}

impl Search<'_> {
    /// Makes `decision` and splits what is left of the frame's component. `None` if the branch has no solution
    /// that is cheap enough.
    pub(super) fn open_branch(
        &mut self,
        frame: &Frame,
        decision: Option<Lit>,
    ) -> Result<Option<Branch>, Halt> {
        decision.into_iter().for_each(|literal| self.solver.decide(literal));
        let best = (!frame.value.is_zero() && !self.costs.is_empty()).then_some(&frame.value.cost);
        let limit = best.or(frame.limit.as_ref());
        let mut solved = frame.decisions.len() == 2;
        loop {
            if !self.solver.settle() {
                return Ok(None);
            }
            let (components, free) = self.splitter.split(&frame.component, &mut self.solver)?;
            let mut branch = self.assigned_part(&frame.component.vars, &free, limit.cloned());
            for component in components {
                match self.cache.get(&component.key) {
                    Some(known @ Known::Exactly(..)) => branch.include(known),
                    Some(Known::AtLeast(bound)) => {
                        branch.cost += bound;
                        branch.waiting.push((component, bound.clone()));
                    }
                    None => branch.waiting.push((component, Cost::ZERO)),
                }
            }
            if branch.is_too_dear() {
                return Ok(None);
            }
            branch.waiting.sort_by_key(|(component, _)| std::cmp::Reverse(component.vars.len()));
            let assigned = self.solver.assignment.trail.len();
            for (component, _) in branch.waiting.iter().rev().filter(|_| !solved) {
                if !self.solver.solve(component)? {
                    return Ok(None);
                }
            }
            // What the solver has found to be forced makes the components smaller: split again.
            if self.solver.assignment.trail.len() == assigned {
                let is_free = |var: &Var| {
                    self.costs.is_empty()
                        || [0, 1].iter().all(|sign| self.costs[2 * var.index() + sign].bits() == 0)
                };
                branch
                    .waiting
                    .retain(|(component, _)| self.is_shown(component) || !component.vars.iter().all(is_free));
                return Ok(Some(branch));
            }
            solved = false;
        }
    }

    /// A branch with just the assigned ones of `vars`, and those that are `free`.
    fn assigned_part(&mut self, vars: &[Var], free: &[Var], limit: Option<Cost>) -> Branch {
        let mut branch = Branch {
            waiting: Vec::new(),
            cost: Cost::ZERO,
            limit,
            count: Product::default(),
            factors: Vec::new(),
        };
        let is_recorded = |var: Var| self.circuit.is_some() && self.job.wants(var);
        let literals = vars.iter().flat_map(|var| [var.positive(), !var.positive()]);
        let matters = !self.costs.is_empty() || self.circuit.is_some();
        for literal in
            literals.take_while(|_| matters).filter(|&literal| self.solver.assignment.is_true(literal))
        {
            self.costs.get(literal.index()).into_iter().for_each(|cost| branch.cost += cost);
            branch.factors.extend(is_recorded(literal.var()).then(|| Node::of(literal)));
        }
        let (mut doublings, mut choices) = (0usize, Vec::new());
        for &var in free {
            let literals = [var.positive(), !var.positive()];
            match literals.into_iter().find(|l| self.costs.get(l.index()).is_some_and(|cost| cost.bits() > 0))
            {
                Some(dearer) => branch.factors.extend(is_recorded(var).then(|| Node::of(!dearer))),
                None if self.job.counts(var) => {
                    let term = |literal: Lit| {
                        [if is_recorded(var) { Node::of(literal) } else { Node::ONE }, Node::ONE]
                    };
                    choices.extend(self.circuit.is_some().then(|| literals.map(term)));
                    doublings += 1;
                }
                None => {}
            }
        }
        if let Some(circuit) = &mut self.circuit {
            branch.factors.extend(choices.iter().map(|terms| circuit.sum(terms)));
        }
        if doublings > 0 {
            branch.count.push(Cost::from(1u8) << doublings);
        }
        branch
    }
}
