//! One branch of a decision: what it assigns, and the product of the components that it leaves.

use smallvec::SmallVec;

use super::component::Component;
use super::{Case, ComponentCounter, Known, is_shown};
use crate::base::halt::Halt;
use crate::base::value::{Cost, Product, Value};
use crate::circuit::Entry;
use crate::solver::{Outcome, Scope};
use crate::theory::Lit;

#[derive(Default)]
pub(super) struct Branch {
    /// The components still to count. The next one is last.
    waiting: SmallVec<[Waiting; 1]>,
    /// The size of all that were to be counted, and that of the one which is being counted.
    total_size: usize,
    current_size: usize,
    /// The cost so far, with the bounds of the waiting components.
    cost: Cost,
    /// A branch that costs more is given up.
    limit: Option<Cost>,
    count: Product,
    factors: Vec<Entry>,
}

struct Waiting {
    component: Component,
    /// No solution of it costs less.
    bound: Cost,
}

impl Branch {
    fn is_too_dear(&self) -> bool {
        self.limit.as_ref().is_some_and(|limit| self.cost > *limit)
    }

    /// The next component to count, and the most that it may cost.
    pub(super) fn next_component(&mut self) -> Option<(Component, Option<Cost>)> {
        if self.is_too_dear() {
            return None;
        }
        let Waiting { component, bound } = self.waiting.pop()?;
        self.cost -= bound;
        self.current_size = component.size();
        Some((component, self.limit.as_ref().map(|limit| limit - &self.cost)))
    }

    /// Takes in a component's value. A mere bound must be one that makes the branch too dear.
    pub(super) fn include(&mut self, known: &Known) {
        match known {
            Known::Exactly(value, entry) => {
                self.cost += &value.cost;
                self.count.push(value.count.clone());
                if !entry.is_one() {
                    self.factors.push(entry.clone());
                }
            }
            Known::AtLeast(bound) => self.cost += bound,
        }
    }

    /// The share that is done, given that of the current component.
    pub(super) fn done(&self, current: f64) -> f64 {
        let waiting: usize = self.waiting.iter().map(|waiting| waiting.component.size()).sum();
        let finished = (self.total_size - waiting - self.current_size) as f64;
        (finished + current * self.current_size as f64) / self.total_size.max(1) as f64
    }

    /// The value and the entries whose product the branch is, unless it is too dear.
    pub(super) fn finish(self) -> Option<(Value, Vec<Entry>)> {
        (!self.is_too_dear()).then(|| (Value { cost: self.cost, count: self.count.finish() }, self.factors))
    }
}

impl ComponentCounter<'_> {
    /// Gives the top frame the branch of `case`, unless that has no solution that is cheap enough.
    pub(super) async fn open_branch(&mut self, case: Case) -> Result<(), Halt> {
        let started_at = self.solver.propagator.effort;
        self.solver.forget_if_due()?;
        if let Some(decision) = case.decision {
            self.solver.decide(decision);
        }
        let branch = self.split_and_solve(case.has_model).await?;
        let is_empty = branch.is_none();
        let frame = self.top();
        frame.started_at = started_at;
        frame.branch = branch;
        if is_empty {
            self.close_branch();
        }
        self.reserve_memory()
    }

    async fn split_and_solve(&mut self, mut has_model: bool) -> Result<Option<Branch>, Halt> {
        loop {
            if self.solver.settle().is_err() || !self.decide_pure_literals() {
                return Ok(None);
            }
            let mut branch = self.split()?;
            if branch.is_too_dear() {
                return Ok(None);
            }
            let assigned = self.solver.assignment().trail().len();
            if !has_model {
                for waiting in branch.waiting.iter().rev() {
                    if !self.find_model(waiting.component).await? {
                        return Ok(None);
                    }
                }
            }
            if self.solver.assignment().trail().len() == assigned {
                // A component that shows nothing and costs nothing counts 1, now that it is known to have a solution.
                branch.waiting.retain(|waiting| {
                    is_shown(&self.stack, waiting.component, self.job)
                        || self.stack.vars(waiting.component).any(|var| self.prices.has_cost(var))
                });
                branch.total_size = branch.waiting.iter().map(|waiting| waiting.component.size()).sum();
                return Ok(Some(branch));
            }
            // What the solver has found to be forced makes the components smaller, so they are split again.
            has_model = false;
        }
    }

    /// Puts a solution of `component` into the model, or returns false if there is none.
    async fn find_model(&mut self, component: Component) -> Result<bool, Halt> {
        let level = self.solver.assignment().level();
        let scope = Scope::Component {
            vars: self.stack.list(component.vars),
            atoms: self.stack.list(component.atoms),
        };
        if !matches!(self.solver.solve(scope, &[]).await?, Outcome::Solution) {
            return Ok(false);
        }
        for var in self.stack.vars(component) {
            self.model[var.index()] = self.solver.assignment().is_true(var.positive());
        }
        self.solver.backtrack(level);
        Ok(true)
    }

    /// The branch of the current assignment, with all that the cache knows of its components.
    fn split(&mut self) -> Result<Branch, Halt> {
        let frame = self.frames.last().expect("a branch has a frame");
        let (parent, has_costs) = (frame.component, !self.theory.costs.is_empty());
        let limit =
            if has_costs && !frame.value.is_zero() { Some(&frame.value.cost) } else { frame.limit.as_ref() };
        let mut branch = Branch { limit: limit.cloned(), ..Branch::default() };
        self.stack.truncate(frame.height);
        self.splitter.split(parent, &mut self.stack, self.theory, &mut self.solver)?;
        if has_costs || self.job.is_recording() {
            self.add_assigned(parent, &mut branch);
        }
        self.add_free(&mut branch);
        for &component in &self.splitter.components {
            match self.cache.get(self.stack.key(component)) {
                Some(known @ Known::Exactly(..)) => branch.include(known),
                Some(Known::AtLeast(bound)) => {
                    branch.cost += bound;
                    branch.waiting.push(Waiting { component, bound: bound.clone() });
                }
                None => branch.waiting.push(Waiting { component, bound: Cost::ZERO }),
            }
        }
        branch.waiting.sort_by_key(|waiting| std::cmp::Reverse(waiting.component.vars.len()));
        Ok(branch)
    }

    /// Charges and records the variables of `parent` that are assigned now.
    fn add_assigned(&self, parent: Component, branch: &mut Branch) {
        let assignment = self.solver.assignment();
        let assigned = self.stack.vars(parent).filter(|var| !assignment.is_open(var.positive()));
        let literals = assigned.map(|var| var.positive().signed(assignment.is_true(var.positive())));
        branch.cost += self.prices.cost_of(literals.clone());
        branch.factors.extend(literals.filter(|literal| self.job.records(literal.var())).map(Entry::of));
    }

    /// A variable that nothing constrains takes its cheaper value, or doubles the count if it has none.
    fn add_free(&mut self, branch: &mut Branch) {
        let mut doublings = 0usize;
        for &var in &self.splitter.free {
            let literals = [var.positive(), !var.positive()];
            // A variable has no two charges of opposite signs at one level, so its two costs differ if it has any.
            if let Some(cheaper) = self.prices.cheaper(var) {
                branch.cost += self.prices.cost_of([cheaper]);
                if self.job.records(var) {
                    branch.factors.push(Entry::of(cheaper));
                }
            } else if self.job.counts(var) {
                doublings += 1;
                if self.job.is_recording() {
                    let entry =
                        |literal: Lit| if self.job.records(var) { Entry::of(literal) } else { Entry::ONE };
                    branch.factors.push(self.ledger.sum(literals.map(entry)));
                }
            }
        }
        if doublings > 0 {
            branch.count.push(Cost::from(1u8) << doublings);
        }
    }
}
