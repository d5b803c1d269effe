//! What some decisions make of the gates.
//!
//! A gate has a *value*, which its readers see, and may have a *demand* on what its inputs must come to. A demanded
//! gate takes its value at once, and stays a *root* until its inputs meet the demand. The one exception is a gate on
//! a cycle that must be true: it could found itself, so its readers wait until it is derived.

use super::gates::Gates;
use crate::theory::{Fixpoint, Lit, Occurrence, Var};

/// A demand cannot be met.
pub(super) struct Violation;

#[derive(Clone, Copy)]
pub(super) struct Status {
    pub(super) value: Option<bool>,
    pub(super) demand: Option<bool>,
    /// The weight that a gate's inputs still lack, and that which they can still lose.
    pub(super) need: i64,
    slack: i64,
}

pub(super) struct State<'a> {
    gates: &'a Gates,
    statuses: Vec<Status>,
    /// What each change has overwritten.
    trail: Vec<(Var, Status)>,
    /// The gates that have something to pass on, to their readers or to their inputs.
    unreviewed: Vec<Var>,
    /// Whether a gate on a cycle has lost an input, and hangs on others like it now.
    may_be_unfounded: bool,
    fixpoint: Fixpoint,
    is_founded: Vec<bool>,
    pub(super) effort: u64,
}

impl<'a> State<'a> {
    pub(super) fn new(gates: &'a Gates) -> Self {
        let mut statuses = Vec::new();
        for (inputs, &bound) in gates.inputs.iter().zip(&gates.bounds) {
            let total: i64 = inputs.iter().map(|&(_, weight)| i64::from(weight)).sum();
            statuses.push(Status {
                value: None,
                demand: None,
                need: bound as i64,
                slack: total - bound as i64,
            });
        }
        State {
            gates,
            statuses,
            trail: Vec::new(),
            unreviewed: Vec::new(),
            may_be_unfounded: true,
            fixpoint: Fixpoint::new(gates.var_count()),
            is_founded: vec![false; gates.var_count()],
            effort: 0,
        }
    }

    #[inline]
    pub(super) fn status(&self, var: Var) -> &Status {
        &self.statuses[var.index()]
    }

    #[inline]
    pub(super) fn is_open(&self, var: Var) -> bool {
        self.status(var).value.is_none()
    }

    /// What to [`undo`](Self::undo) to, in order to get back here.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for (var, status) in self.trail.drain(mark..).rev() {
            self.statuses[var.index()] = status;
        }
        self.unreviewed.clear();
    }

    #[inline]
    fn change(&mut self, var: Var) -> &mut Status {
        self.trail.push((var, self.statuses[var.index()]));
        &mut self.statuses[var.index()]
    }

    /// Makes the demands of the program.
    pub(super) fn start(&mut self) -> Result<(), Violation> {
        self.assign(Lit::TRUE);
        self.gates.demands.iter().try_for_each(|&literal| self.demand(literal))
    }

    /// Demands that `literal` is true.
    pub(super) fn demand(&mut self, literal: Lit) -> Result<(), Violation> {
        let (var, wanted) = (literal.var(), literal.is_positive());
        let Status { value, demand, .. } = *self.status(var);
        if let Some(known) = value.or(demand) {
            return if known == wanted { Ok(()) } else { Err(Violation) };
        }
        if !self.gates.is_choice(var) {
            self.change(var).demand = Some(wanted);
            self.unreviewed.push(var);
        }
        if !(wanted && self.gates.is_on_cycle(var)) {
            self.assign(literal);
        }
        Ok(())
    }

    /// Lifts the demand on `root`. Its readers keep the value that they have seen.
    pub(super) fn release(&mut self, root: Var) {
        self.change(root).demand = None;
    }

    /// Demands that `root` is false, in place of true.
    pub(super) fn deny(&mut self, root: Var) {
        self.change(root).demand = Some(false);
        self.unreviewed.push(root);
        if self.is_open(root) {
            self.assign(!root.positive());
        }
    }

    /// Gives an open variable its value, and tells its readers.
    fn assign(&mut self, literal: Lit) {
        self.change(literal.var()).value = Some(literal.is_positive());
        let gates = self.gates;
        for (holds, readers) in
            [(true, &gates.readers[literal.index()]), (false, &gates.readers[(!literal).index()])]
        {
            self.effort += 2 * readers.len() as u64;
            for &Occurrence { rule, weight } in readers {
                self.hear(Var::new(rule as usize), holds, weight.into());
            }
        }
    }

    /// Tells `gate` that an input of this `weight` holds, or does not.
    #[inline]
    fn hear(&mut self, gate: Var, holds: bool, weight: i64) {
        if !self.is_open(gate) && self.status(gate).demand.is_none() {
            return;
        }
        let status = self.change(gate);
        if holds {
            status.need -= weight;
        } else {
            status.slack -= weight;
        }
        let is_settled = status.need <= 0 || status.slack < 0;
        if is_settled || status.demand == Some(!holds) {
            self.unreviewed.push(gate);
        }
        if !is_settled && !holds && !self.may_be_unfounded && self.is_pending(gate.positive()) {
            self.may_be_unfounded = self.lacking(gate) > 0;
        }
    }

    /// Draws all consequences. `scope` must have every open gate on which a root depends.
    pub(super) fn propagate(&mut self, scope: impl Iterator<Item = Var> + Clone) -> Result<(), Violation> {
        loop {
            while let Some(gate) = self.unreviewed.pop() {
                self.review(gate)?;
            }
            if !std::mem::take(&mut self.may_be_unfounded) {
                return Ok(());
            }
            self.falsify_unfounded(scope.clone())?;
        }
    }

    fn review(&mut self, gate: Var) -> Result<(), Violation> {
        let Status { value, demand, need, slack } = *self.status(gate);
        if need <= 0 || slack < 0 {
            let outcome = need <= 0;
            if demand == Some(!outcome) {
                return Err(Violation);
            }
            self.release(gate);
            if value.is_none() {
                self.assign(gate.positive().signed(outcome));
            }
            return Ok(());
        }
        match demand {
            Some(false) => self.forbid_sufficient_inputs(gate),
            Some(true) if !self.gates.is_on_cycle(gate) => self.demand_necessary_inputs(gate),
            _ => Ok(()),
        }
    }

    /// If losing those is enough, they take the place of `gate` as roots.
    fn forbid_sufficient_inputs(&mut self, gate: Var) -> Result<(), Violation> {
        let (gates, Status { need, slack, .. }) = (self.gates, *self.status(gate));
        self.effort += gates.inputs[gate.index()].len() as u64;
        let mut forbidden = 0;
        for &(input, weight) in &gates.inputs[gate.index()] {
            if i64::from(weight) >= need && self.is_open(input.var()) {
                self.demand(!input)?;
                forbidden += i64::from(weight);
            }
        }
        if forbidden > slack {
            self.release(gate);
        }
        Ok(())
    }

    /// If those are enough too, they take the place of `gate` as roots.
    fn demand_necessary_inputs(&mut self, gate: Var) -> Result<(), Violation> {
        let (gates, Status { need, slack, .. }) = (self.gates, *self.status(gate));
        self.effort += gates.inputs[gate.index()].len() as u64;
        let mut demanded = 0;
        for &(input, weight) in &gates.inputs[gate.index()] {
            if i64::from(weight) > slack && self.is_open(input.var()) {
                self.demand(input)?;
                demanded += i64::from(weight);
            }
        }
        if demanded >= need {
            self.release(gate);
        }
        Ok(())
    }

    /// Whether `literal` is true only once a gate on a cycle has been derived.
    #[inline]
    fn is_pending(&self, literal: Lit) -> bool {
        literal.is_positive() && self.gates.is_on_cycle(literal.var()) && self.is_open(literal.var())
    }

    /// The weight that an open `gate` lacks if all its open inputs turn out true, except the pending ones.
    fn lacking(&self, gate: Var) -> u64 {
        let mut lacking = self.status(gate).need;
        for &(input, weight) in &self.gates.inputs[gate.index()] {
            if self.is_open(input.var()) && !self.is_pending(input) {
                lacking -= i64::from(weight);
            }
            if lacking <= 0 {
                return 0;
            }
        }
        lacking as u64
    }

    /// Makes the gates false that only each other could make true.
    fn falsify_unfounded(&mut self, scope: impl Iterator<Item = Var> + Clone) -> Result<(), Violation> {
        for gate in scope.clone() {
            self.effort += 8;
            self.is_founded[gate.index()] = !self.is_pending(gate.positive());
            if !self.is_founded[gate.index()] {
                self.fixpoint.offer(gate.index() as u32, self.lacking(gate));
            }
        }
        while let Some(gate) = self.fixpoint.next_ready() {
            self.is_founded[gate as usize] = true;
            self.fixpoint.derive(&self.gates.readers[Var::new(gate as usize).positive().index()]);
        }
        self.fixpoint.clear();
        for gate in scope {
            if !self.is_founded[gate.index()] {
                if self.status(gate).demand == Some(true) {
                    return Err(Violation);
                }
                self.assign(!gate.positive());
            }
        }
        Ok(())
    }
}
