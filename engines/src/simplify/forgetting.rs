//! Under projection, forgets the hidden variables that only clauses read.
//!
//! Solutions need not stay one to one here. It is enough that the same assignments of the other variables have one.
//!
//! - A clause is *blocked* if one of its hidden literals can always be made true where the clause needs that: each clause
//!   with the complement then holds for another reason. It can go (Järvisalo, Biere and Heule, "Blocked clause
//!   elimination", 2010).
//! - The clauses of a hidden variable can give way to their resolvents, defined or not.
//!
//! Blocked clauses are often half of a definition, without which the engines would have to try both values. So they are
//! only set aside, and those come back whose variables all stay. They follow from the old theory, so that is sound.

use super::{Outcome, Simplifier};
use crate::base::budget::Budget;
use crate::theory::{Lit, Lits, Place, Var, normalize, wanted_by};

/// A variable with more pairs of clauses than this is not looked at.
const MOST_PAIRS: usize = 2000;

/// No resolvent is longer than this, or than its longer parent.
const LONGEST_RESOLVENT: usize = 6;

/// So few hidden variables may go at the price of this many resolvents for each, if none is left then. Without any, the
/// engines count as if there were no projection.
const LAST_FEW: usize = 12;
const LAST_RESOLVENTS: usize = 64;

/// Which variables go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Zeal {
    WithoutTrace,
    WithoutGrowth,
    AtAPrice,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Active,
    SetAside,
    Gone,
}

#[derive(Clone)]
struct Clause {
    literals: Lits,
    place: Place,
    status: Status,
}

#[derive(Clone)]
struct Forgetter {
    clauses: Vec<Clause>,
    /// For each literal, the clauses that have it, and some that are no longer active.
    occurrences: Vec<Vec<usize>>,
    /// The hidden variables whose clauses have changed.
    queue: Vec<Var>,
    may_enqueue: Vec<bool>,
    forgotten: Vec<Var>,
    effort: u64,
}

impl Simplifier<'_> {
    pub(super) async fn forget_hidden(&mut self) -> Outcome {
        if !self.is_projection {
            return Ok(());
        }
        self.fix_pure_literals();
        let is_read = self.read_beyond_clauses();
        let is_hidden = |var: &Var| !is_read[var.index()] && self.is_present(*var);
        let queue: Vec<Var> = self.theory.vars().filter(is_hidden).collect();
        let mut forgetter = Forgetter {
            clauses: Vec::new(),
            occurrences: vec![Vec::new(); 2 * is_read.len()],
            may_enqueue: vec![false; is_read.len()],
            queue,
            forgotten: Vec::new(),
            effort: 0,
        };
        for (clause, &place) in self.theory.clauses.iter().zip(&self.theory.clause_places) {
            forgetter.add(clause.into(), place);
        }
        forgetter.run(Zeal::WithoutTrace, self.budget).await?;
        forgetter.run(Zeal::WithoutGrowth, self.budget).await?;
        let is_shown = wanted_by(self.kept.iter().copied(), is_read.len());
        let hidden = self.theory.vars().filter(|&var| self.is_present(var) && !is_shown[var.index()]).count();
        if (1..=LAST_FEW).contains(&(hidden - forgetter.forgotten.len())) {
            let mut zealous = forgetter.clone();
            zealous.run(Zeal::AtAPrice, self.budget).await?;
            if zealous.forgotten.len() == hidden {
                forgetter = zealous;
            }
        }
        if !forgetter.forgotten.is_empty() {
            self.changes += forgetter.forgotten.len();
            forgetter.forgotten.iter().for_each(|var| self.defined[var.index()] = true);
            self.remove_clauses(&vec![true; self.theory.clauses.len()]);
            for Clause { literals, place, status } in forgetter.clauses {
                if status != Status::Gone
                    && !literals.iter().any(|literal| self.defined[literal.var().index()])
                {
                    self.theory.add_clause(literals, place);
                }
            }
        }
        Ok(())
    }

    /// A hidden variable of a counter gets the value that can break nothing, if there is one.
    fn fix_pure_literals(&mut self) {
        let theory = &self.theory;
        let mut can_break = vec![false; 2 * theory.var_count()];
        let mut mark = |literal: Lit| can_break[literal.index()] = true;
        let loops = theory.loops.iter().flat_map(|check| check.literals());
        for literal in loops.chain(theory.costs.iter().map(|cost| cost.0)).chain(self.kept.iter().copied()) {
            mark(literal);
            mark(!literal);
        }
        theory.clauses.items().iter().for_each(|&literal| mark(!literal));
        for counter in &theory.counters {
            let total = counter.total();
            let has_upper_bound = counter.ranges.iter().any(|range| range.max < total);
            let has_lower_bound = counter.ranges.iter().any(|range| range.min > 0);
            for &(literal, _) in &counter.terms {
                has_upper_bound.then(|| mark(literal));
                has_lower_bound.then(|| mark(!literal));
            }
            counter.ranges.iter().for_each(|range| mark(range.guard));
        }
        let counted: Vec<Lit> = theory.counters.iter().flat_map(|counter| counter.literals()).collect();
        for literal in counted.into_iter().filter(|literal| !literal.is_constant()) {
            if let Some(pure) = [literal, !literal].into_iter().find(|own| !can_break[own.index()]) {
                can_break[pure.index()] = true;
                can_break[(!pure).index()] = true;
                self.images[pure.var().index()] = Lit::TRUE.signed(pure.is_positive());
                self.changes += 1;
            }
        }
        self.substitute();
    }
}

impl Forgetter {
    async fn run(&mut self, zeal: Zeal, budget: &Budget) -> Outcome {
        (0..self.may_enqueue.len()).for_each(|index| self.enqueue(Var::new(index)));
        while let Some(var) = self.queue.pop() {
            if self.forget(var, zeal) {
                self.forgotten.push(var);
            } else {
                self.may_enqueue[var.index()] = true;
            }
            budget.spend(std::mem::take(&mut self.effort))?;
            budget.pause_if_due().await;
        }
        Ok(())
    }

    fn enqueue(&mut self, var: Var) {
        if std::mem::take(&mut self.may_enqueue[var.index()]) {
            self.queue.push(var);
        }
    }

    fn add(&mut self, literals: Lits, place: Place) {
        for literal in &literals {
            self.occurrences[literal.index()].push(self.clauses.len());
        }
        self.clauses.push(Clause { literals, place, status: Status::Active });
    }

    fn remove(&mut self, clause: usize, status: Status) {
        self.clauses[clause].status = status;
        for literal in self.clauses[clause].literals.clone() {
            self.enqueue(literal.var());
        }
    }

    fn active(&mut self, literal: Lit) -> Vec<usize> {
        let list = &mut self.occurrences[literal.index()];
        self.effort += 10 + list.len() as u64;
        list.retain(|&clause| self.clauses[clause].status == Status::Active);
        list.clone()
    }

    /// Whether the resolvent of two clauses on `var` can be false.
    fn have_resolvent(&mut self, [first, second]: [usize; 2], var: Var) -> bool {
        let (own, other) = (&self.clauses[first].literals, &self.clauses[second].literals);
        self.effort += 2 * own.len() as u64;
        !own.iter().any(|&literal| literal.var() != var && other.contains(&!literal))
    }

    /// The resolvents on `var` of the clauses on its two `sides`, each with a parent. `None` if they are not worth it.
    fn resolvents(&mut self, sides: &[Vec<usize>; 2], var: Var, zeal: Zeal) -> Option<Vec<(Lits, usize)>> {
        let most = match zeal {
            Zeal::WithoutTrace => 0,
            Zeal::WithoutGrowth => sides[0].len() + sides[1].len(),
            Zeal::AtAPrice => LAST_RESOLVENTS,
        };
        let mut resolvents: Vec<(Lits, usize)> = Vec::new();
        for &with in &sides[0] {
            for &without in &sides[1] {
                let parents = [with, without].map(|parent| &self.clauses[parent].literals);
                let mut own: Lits =
                    parents.into_iter().flatten().copied().filter(|l| l.var() != var).collect();
                self.effort += (4 * own.len() + resolvents.len()) as u64;
                if !normalize(&mut own, Lit::FALSE) || resolvents.iter().any(|known| known.0 == own) {
                    continue;
                }
                let is_long = own.len() > LONGEST_RESOLVENT.max(parents[0].len()).max(parents[1].len());
                if resolvents.len() == most || (is_long && zeal != Zeal::AtAPrice) {
                    return None;
                }
                resolvents.push((own, with));
            }
        }
        Some(resolvents)
    }

    /// Sets the blocked clauses of `var` aside. Returns whether it could be forgotten altogether.
    fn forget(&mut self, var: Var, zeal: Zeal) -> bool {
        let sides = [var.positive(), !var.positive()].map(|literal| self.active(literal));
        if sides[0].len() * sides[1].len() > MOST_PAIRS {
            return false;
        }
        let mut needed = [Vec::new(), Vec::new()];
        for side in [0, 1] {
            for &clause in &sides[side] {
                if sides[1 - side].iter().any(|&other| self.have_resolvent([clause, other], var)) {
                    needed[side].push(clause);
                } else {
                    self.remove(clause, Status::SetAside);
                }
            }
        }
        let Some(resolvents) = self.resolvents(&needed, var, zeal) else { return false };
        for clause in needed.concat() {
            self.remove(clause, Status::Gone);
        }
        for (literals, parent) in resolvents {
            self.add(literals, self.clauses[parent].place);
        }
        true
    }
}
