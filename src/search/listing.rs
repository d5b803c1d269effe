//! Lists the solutions one by one, as an enumerator would.
//!
//! Splitting a component looks at all of it for each decision, which is wasted where nothing ever splits. This
//! walks a binary tree of decisions instead, and asks the solver for a solution below each new branch. A solution
//! gives the path to the next leaf, so no branch is entered in vain twice, and nothing is stored to rule out the
//! solutions seen (Gebser, Kaufmann, Neumann and Schaub, "Conflict-driven answer set enumeration", 2007).

use super::component::Component;
use super::solver::Solver;
use crate::base::budget::{Halt, Reservation};
use crate::base::tuning::Tuning;
use crate::base::value::Value;
use crate::circuit::{Circuit, Node};
use crate::tables::Job;
use crate::theory::{Lit, Theory};

/// Two to this power solutions cannot be listed.
const HOPELESS_BITS: f64 = 36.0;

/// A clause that is learned in one branch is rarely of use far from it, so a lister keeps this many times fewer.
const FORGETFULNESS: usize = 8;

pub(crate) struct Lister<'a> {
    solver: Solver<'a>,
    job: Job<'a>,
    whole: Component,
    /// The literals that tell solutions apart, those that propagate most first.
    literals: Vec<Lit>,
    /// The solver's decisions, each with whether the branch of its complement is still to come.
    path: Vec<(Lit, bool)>,
    /// The leaves so far that had a solution, and those that had none.
    leaves: (u64, u64),
    /// The cost, once there is a solution.
    value: Value,
    pub(crate) circuit: Option<Circuit>,
    terms: Vec<[Node; 2]>,
    memory: Reservation<'a>,
}

impl<'a> Lister<'a> {
    /// All solutions of `theory` must have the same cost. `None` if propagation alone shows that there is none.
    pub(crate) fn new(theory: &'a Theory, job: Job<'a>, record: bool) -> Option<Self> {
        let tuning =
            Tuning { learned_clauses: job.tuning.learned_clauses / FORGETFULNESS, ..job.tuning.clone() };
        let solver = Solver::new(theory, |_| {}, &tuning, job.budget)?;
        let vars = theory.vars().filter(|&var| job.counts(var));
        let mut literals: Vec<Lit> = vars.flat_map(|var| [var.positive(), !var.positive()]).collect();
        literals.sort_by_key(|&literal| std::cmp::Reverse(solver.assignment.reach(literal).min(4)));
        Some(Lister {
            whole: Component::whole(theory, &solver.loops),
            path: Vec::new(),
            leaves: (0, 0),
            value: Value::default(),
            circuit: record.then(|| Circuit::new(theory.var_count())),
            terms: Vec::new(),
            memory: job.budget.reservation(),
            solver,
            job,
            literals,
        })
    }

    /// Goes on for about `effort`. After [`Halt::Allowance`] it can be resumed again.
    pub(crate) fn resume(&mut self, effort: u64) -> Result<Value, Halt> {
        self.solver.allow(effort);
        loop {
            self.solver.check()?;
            if self.solver.settle() && self.solver.solve(&self.whole)? {
                self.take_solution()?;
            } else {
                self.leaves.1 += 1;
            }
            let Some(level) = self.path.iter().rposition(|&(_, is_open)| is_open) else { break };
            let other = !self.path[level].0;
            self.path.splice(level.., [(other, false)]);
            self.solver.backtrack(level);
            self.solver.decide(other);
        }
        self.circuit.iter_mut().for_each(|circuit| circuit.root = circuit.sum(&self.terms));
        Ok(Value { count: self.leaves.0.into(), ..std::mem::take(&mut self.value) })
    }

    /// Counts the solver's latest solution, and extends the path until no other lies below it.
    fn take_solution(&mut self) -> Result<(), Halt> {
        let Lister { solver, job, .. } = self;
        for &literal in &self.literals {
            if solver.assignment.is_open(literal) && solver.phase(literal.var()) == literal {
                self.path.push((literal, true));
                solver.follow(literal)?;
            }
        }
        solver.assignment.work += self.literals.len() as u64 / 2;
        if self.leaves.0 == 0 {
            let paid =
                solver.theory.costs.iter().filter(|(literal, _)| solver.phase(literal.var()) == *literal);
            self.value.cost = paid.fold(solver.theory.base_cost.clone(), |sum, term| sum + &term.1);
        }
        self.leaves.0 += 1;
        if let Some(circuit) = &mut self.circuit {
            let shown =
                solver.theory.vars().filter(|&var| job.wants(var)).map(|var| Node::of(solver.phase(var)));
            self.terms.push([circuit.product(shown), Node::ONE]);
            solver.assignment.work += 2 * solver.theory.var_count() as u64;
            self.memory.resize(2 * (circuit.bytes() + size_of_val(&self.terms[..])), || {
                "the list of solutions".into()
            })?;
        }
        Ok(())
    }

    pub(crate) fn has_found(&self) -> bool {
        self.leaves.0 > 0
    }

    /// Whether the end is out of reach, if the branches to come have solutions as often as those so far.
    pub(crate) fn is_swamped(&self) -> bool {
        let fertility = self.leaves.0.saturating_sub(2) as f64 / (self.leaves.0 + self.leaves.1 + 2) as f64;
        fertility * self.path.iter().filter(|(_, is_open)| *is_open).count() as f64 > HOPELESS_BITS
    }

    pub(crate) fn conflicts(&self) -> u64 {
        self.solver.learner.conflicts
    }
}
