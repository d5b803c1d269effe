//! A conflict-driven solver that finds one solution of one component, below the decisions of the count.
//!
//! The count enters a component only after this has found a solution for it and for all its siblings. Then no
//! learned clause can cut off a solution of one component because another has none, so a cached count is always
//! right, and an inconsistent branch is refuted with backjumping and restarts rather than split by split.

use std::collections::BinaryHeap;

use super::component::Component;
use super::learning::Learner;
use super::loops::Loops;
use super::minimality;
use super::unfounded::{Sources, UnfoundedSet};
use crate::Error;
use crate::base::budget::{Budget, Halt};
use crate::base::tuning::Tuning;
use crate::theory::{Lit, LoopKind, Propagator, Reason, Theory, Var};

pub(super) struct Solver<'a> {
    pub(super) theory: &'a Theory,
    pub(super) assignment: Propagator,
    pub(super) loops: Loops,
    pub(super) learner: Learner,
    /// The latest value of each variable. Right after a component is solved, this is its solution.
    pub(super) phases: Vec<bool>,

    pub(super) budget: &'a Budget,
    /// The work at which to pause.
    allowance: u64,
    sources: Sources,
    /// Where on the trail each decision stands.
    levels: Vec<usize>,
    restart_conflicts: u64,
    /// Whether the solver may decide each variable in the current call.
    decidable: Vec<bool>,
    checked_at: u64,
}

/// Literals that are all false, and of which one must be true.
type Conflict = Vec<Lit>;

impl<'a> Solver<'a> {
    /// `None` if propagation alone refutes `theory`. `extend` adds constraints that only propagate.
    pub(super) fn new(
        theory: &'a Theory,
        extend: impl FnOnce(&mut Theory),
        tuning: &Tuning,
        budget: &'a Budget,
    ) -> Option<Self> {
        let (loops, mut extended) = (Loops::of(theory), theory.clone());
        loops.add_supports(&mut extended);
        extend(&mut extended);
        let (assignment, var_count) = (Propagator::new(&extended)?, extended.var_count());
        let mut phases = vec![false; var_count];
        theory.costs.iter().for_each(|(literal, _)| phases[literal.var().index()] = !literal.is_positive());
        Some(Solver {
            theory,
            learner: Learner::new(var_count, assignment.clauses.len(), tuning.learned_clauses),
            sources: Sources::new(&loops, var_count),
            levels: Vec::new(),
            restart_conflicts: tuning.restart_conflicts,
            decidable: vec![false; var_count],
            checked_at: 0,
            allowance: 0,

            assignment,
            loops,
            phases,
            budget,
        })
    }

    pub(super) fn level(&self) -> usize {
        self.levels.len()
    }

    /// The literal of `var` that was true last.
    pub(super) fn phase(&self, var: Var) -> Lit {
        var.positive().signed(self.phases[var.index()])
    }

    pub(super) fn decide(&mut self, literal: Lit) {
        self.levels.push(self.assignment.trail.len());
        self.assignment.assign(literal, Reason::Decision);
    }

    /// Undoes all but the first `level` decisions.
    pub(super) fn backtrack(&mut self, level: usize) {
        if let Some(&length) = self.levels.get(level) {
            self.assignment.backtrack(length);
            self.sources.backtrack(length);
            self.levels.truncate(level);
        }
    }

    /// Puts the pause off by `effort`. A turn that ran over is paid for by the next ones.
    pub(super) fn allow(&mut self, effort: u64) {
        self.allowance = self.allowance.saturating_add(effort);
    }

    /// Halts when it is time to pause or to stop.
    pub(super) fn check(&mut self) -> Result<(), Halt> {
        if self.assignment.work > self.checked_at + (1 << 16) {
            self.checked_at = self.assignment.work;
            self.budget.check()?;
        }
        if self.assignment.work > self.allowance { Err(Halt::Allowance) } else { Ok(()) }
    }

    /// Draws all consequences of the decisions so far. Returns false, having learned why, if they conflict.
    pub(super) fn settle(&mut self) -> bool {
        self.learner.tidy(&mut self.assignment);
        let Err(conflict) = self.assert_units().and_then(|()| self.propagate()) else { return true };
        self.learn(conflict, self.level());
        false
    }

    /// Learned units are lost with the level at which they were asserted, and no watch brings them back.
    fn assert_units(&mut self) -> Result<(), Conflict> {
        self.assignment.work += self.learner.units.len() as u64 / 4;
        for &(unit, clause) in &self.learner.units {
            if self.assignment.is_false(unit) {
                return Err(vec![unit]);
            } else if self.assignment.is_open(unit) {
                self.assignment.assign(unit, Reason::Clause(clause));
            }
        }
        if self.levels.is_empty() {
            self.learner.units.clear();
        }
        Ok(())
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            if let Err(violated) = self.assignment.propagate() {
                let mut conflict = Vec::new();
                self.assignment.explain(violated, None, &mut conflict);
                return Err(conflict);
            }
            if self.loops.truths.is_empty() {
                return Ok(());
            }
            let Some(UnfoundedSet { truths, reasons }) =
                self.sources.review(&self.loops, &mut self.assignment)
            else {
                return Ok(());
            };
            for truth in truths {
                let mut clause: Vec<Lit> = [!truth].into_iter().chain(reasons.iter().copied()).collect();
                if self.assignment.is_true(truth) {
                    return Err(clause);
                } else if self.assignment.is_open(truth) {
                    let reason = self.learner.add(&mut clause, &self.levels, &mut self.assignment);
                    self.assignment.assign(!truth, reason);
                }
            }
        }
    }

    /// Learns from a conflict. If it can be mended above the level `base`, jumps back there and returns true.
    fn learn(&mut self, conflict: Conflict, base: usize) -> bool {
        let level_of = |solver: &Self, literal: &Lit| {
            solver.levels.partition_point(|&start| start <= solver.assignment.position(literal.var()))
        };
        let latest = conflict.iter().max_by_key(|literal| self.assignment.position(literal.var()));
        let level = latest.map_or(0, |literal| level_of(self, literal));
        if level == 0 {
            return false;
        }
        let bounds = (self.levels[0], self.levels[level - 1]);
        let mut clause = self.learner.analyze(conflict, bounds, &mut self.assignment);
        let reason = self.learner.add(&mut clause, &self.levels, &mut self.assignment);
        if level > base {
            self.backtrack(clause.get(1).map_or(0, |second| level_of(self, second)).max(base));
            self.assignment.assign(clause[0], reason);
        }
        level > base
    }

    /// Whether `component` has a solution under the decisions so far. What is found to follow from those stays
    /// on the trail. After a halt or a refutation the caller must undo the last decision.
    pub(super) fn solve(&mut self, component: &Component) -> Result<bool, Halt> {
        let base = self.level();
        self.assignment.work += 10 + component.vars.len() as u64;
        component.vars.iter().for_each(|var| self.decidable[var.index()] = true);
        let outcome = self.search(component, base);
        component.vars.iter().for_each(|var| self.decidable[var.index()] = false);
        self.backtrack(base);
        outcome
    }

    /// Decides a literal of a solution that agrees with the decisions so far.
    pub(super) fn follow(&mut self, literal: Lit) -> crate::Result<()> {
        self.decide(literal);
        self.propagate().map_err(|_| Error::Internal("propagation refutes a solution".into()))
    }

    fn search(&mut self, component: &Component, base: usize) -> Result<bool, Halt> {
        // Most calls meet no conflict. They take the variables as they come, and need no heap.
        let mut unranked = component.vars.iter().copied();
        let mut ranked: Option<BinaryHeap<(u64, Var)>> = None;
        let (mut intervals, mut until_restart) = (luby(), self.restart_conflicts);
        let mut undone = Vec::new();
        // A pause loses the decisions so far, so a descent that takes linear time is let finish.
        let patience = self.assignment.work + 50 * component.size() as u64;
        loop {
            let conflict = match self.propagate() {
                Err(conflict) => conflict,
                Ok(()) => {
                    let is_open = |var: &Var| self.assignment.is_open(var.positive());
                    let next = match &mut ranked {
                        Some(heap) => std::iter::from_fn(|| heap.pop().map(|entry| entry.1)).find(is_open),
                        None => unranked.find(is_open),
                    };
                    if let Some(var) = next {
                        self.assignment.work += if ranked.is_some() { 20 } else { 2 };
                        self.decide(self.phase(var));
                        if self.assignment.work > patience {
                            self.check()?;
                        }
                        continue;
                    }
                    let Some(conflict) = self.check_head_cycles(component)? else { break };
                    conflict
                }
            };
            let first = self.levels.get(base).copied().unwrap_or(self.assignment.trail.len());
            undone.clear();
            undone.extend(self.assignment.trail[first..].iter().filter(|l| self.decidable[l.var().index()]));
            if !self.learn(conflict, base) {
                return Ok(false);
            }
            self.check()?;
            until_restart -= 1;
            if until_restart == 0 {
                until_restart = self.restart_conflicts * intervals.next().unwrap_or(1);
                self.backtrack(base);
                self.learner.tidy(&mut self.assignment);
            }
            undone.retain(|&literal: &Lit| self.assignment.is_open(literal));
            undone.iter().for_each(|literal| self.phases[literal.var().index()] = literal.is_positive());
            let entry = |var: Var| (self.learner.activities[var.index()].to_bits(), var);
            self.assignment.work += 8 * undone.len() as u64;
            match &mut ranked {
                Some(heap) if heap.len() < 4 * component.vars.len() => {
                    heap.extend(undone.iter().map(|l| entry(l.var())))
                }
                _ => ranked = Some(component.vars.iter().copied().map(entry).collect()),
            }
        }
        component
            .vars
            .iter()
            .for_each(|var| self.phases[var.index()] = self.assignment.is_true(var.positive()));

        Ok(true)
    }

    fn check_head_cycles(&mut self, component: &Component) -> Result<Option<Conflict>, Halt> {
        for (check, atoms, rules) in
            component.loops(&self.loops).filter(|part| self.loops.head_cycles[part.0 as usize])
        {
            let refutation = self.theory.loops[check as usize].kind == LoopKind::Refutation;
            let state = (&self.loops, &mut self.assignment);
            if let Some(conflict) =
                minimality::violation(check, (atoms, rules), state, (refutation, self.budget))?
            {
                return Ok(Some(conflict));
            }
        }
        Ok(None)
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ...: the restart intervals of Luby, Sinclair and Zuckerman, by Knuth's reluctant doubling.
fn luby() -> impl Iterator<Item = u64> {
    let next = |&(run, length): &(u64, u64)| {
        Some(if run & run.wrapping_neg() == length { (run + 1, 1) } else { (run, 2 * length) })
    };
    std::iter::successors(Some((1, 1)), next).map(|(_, length)| length)
}
