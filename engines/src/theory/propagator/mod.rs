//! Unit propagation over a theory's clauses and counters. The simplifier probes with it, and the solver builds on it.
//!
//! Invariant: all consequences of a level are drawn before the next decision, so backtracking leaves a fixpoint.

mod assignment;
mod clauses;
mod sums;

pub(crate) use assignment::{Assignment, Reason};
pub(crate) use clauses::{ClauseId, Merit};

use self::clauses::Clauses;
use self::sums::{SumId, Sums};
use super::{Counter, Lit, Theory, Var};
use crate::base::halt::Halt;
use crate::base::lists::Lists;

/// A false literal that a constraint needs to be true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub(crate) literal: Lit,
    pub(crate) reason: Reason,
}

impl Conflict {
    /// The conflict of a theory that has the empty clause.
    pub(crate) const OUTRIGHT: Conflict = Conflict { literal: Lit::FALSE, reason: Reason::None };
}

/// A conflict without any decision means that there is no solution.
impl From<Conflict> for Halt {
    fn from(_: Conflict) -> Self {
        Halt::Empty
    }
}

pub(crate) struct Propagator {
    pub(crate) assignment: Assignment,
    /// For each literal of the theory, those that its binary clauses make true with it.
    implications: Lists<Lit>,
    /// The longer clauses of the theory, then the added ones.
    pub(crate) clauses: Clauses,
    sums: Sums,
    /// Lists of false literals that are reasons, each with the level that takes it along when it goes.
    stored: Vec<(usize, Vec<Lit>)>,
    /// The length of the trail whose consequences have been drawn.
    propagated: usize,
    /// Watches and terms visited: a clock that repeats.
    pub(crate) effort: u64,
}

impl Propagator {
    /// Loads `theory` and propagates its units.
    pub(crate) fn new(theory: &Theory) -> Result<Self, Conflict> {
        let binaries = theory.clauses.iter().filter(|clause| clause.len() == 2);
        let implications =
            binaries.flat_map(|pair| [((!pair[0]).index(), pair[1]), ((!pair[1]).index(), pair[0])]);
        let mut propagator = Propagator {
            assignment: Assignment::new(theory.var_count()),
            implications: Lists::grouped(2 * theory.var_count(), implications),
            clauses: Clauses::new(theory.var_count()),
            sums: Sums::default(),
            stored: Vec::new(),
            propagated: 0,
            effort: 0,
        };
        for clause in theory.clauses.iter() {
            match *clause {
                [] => return Err(Conflict::OUTRIGHT),
                [unit] => propagator.imply(unit, Reason::None)?,
                [_, _] => {}
                _ => _ = propagator.clauses.add(clause, Merit::default()),
            }
        }
        for counter in &theory.counters {
            propagator.add_counter(counter)?;
        }
        propagator.propagate()?;
        Ok(propagator)
    }

    pub(crate) fn add_var(&mut self) -> Lit {
        let var = Var::new(self.assignment.var_count());
        self.assignment.grow(var.index() + 1);
        self.clauses.grow(var.index() + 1);
        self.implications.push([]);
        self.implications.push([]);
        var.positive()
    }

    /// Adds a clause that must stay. There must be no decision.
    pub(crate) fn add_clause(&mut self, literals: &[Lit]) -> Result<(), Conflict> {
        self.add_learned(literals, Merit::default())
    }

    /// Adds a clause that may be removed again. There must be no decision.
    pub(crate) fn add_learned(&mut self, literals: &[Lit], merit: Merit) -> Result<(), Conflict> {
        let mut open: super::Lits =
            literals.iter().copied().filter(|&l| !self.assignment.is_false(l)).collect();
        if open.iter().any(|&literal| self.assignment.is_true(literal))
            || !super::normalize(&mut open, Lit::FALSE)
        {
            return Ok(());
        }
        match open[..] {
            [] => return Err(Conflict::OUTRIGHT),
            [unit] => self.assignment.assign(unit, Reason::None),
            _ => _ = self.clauses.add(&open, merit),
        }
        Ok(())
    }

    /// A literal that holds exactly when all of `literals` do. There must be no decision.
    pub(crate) fn conjunction(&mut self, literals: &[Lit]) -> Result<Lit, Conflict> {
        if literals.len() <= 1 {
            return Ok(literals.first().copied().unwrap_or(Lit::TRUE));
        }
        let all = self.add_var();
        for &literal in literals {
            self.add_clause(&[!all, literal])?;
        }
        let converse: super::Lits = literals.iter().map(|&literal| !literal).chain([all]).collect();
        self.add_clause(&converse).map(|()| all)
    }

    /// There must be no decision.
    pub(crate) fn add_counter(&mut self, counter: &Counter) -> Result<(), Conflict> {
        let (ranges, total) = (counter.ranges.iter(), counter.total());
        let lower = ranges.clone().filter(|range| range.min > 0).map(|range| (range.guard, range.min.into()));
        self.sums.add(counter.terms.iter().copied(), lower, &mut self.assignment)?;
        let upper = ranges.filter(|range| range.max < total).map(|range| (range.guard, range.max.into()));
        self.add_upper_bounds(&counter.terms, upper).map(drop)
    }

    /// Lowers all upper bounds of a sum `by` so much. There must be no decision.
    pub(crate) fn tighten(&mut self, sum: SumId, by: u128) -> Result<(), Conflict> {
        self.sums.tighten(sum, by, &mut self.assignment)
    }

    /// Demands of each guard that the true `terms` weigh at most its number. Returns their sum, unless no bound
    /// can be violated. There must be no decision.
    pub(crate) fn add_upper_bounds(
        &mut self,
        terms: &[(Lit, u64)],
        bounds: impl Iterator<Item = (Lit, u128)>,
    ) -> Result<Option<SumId>, Conflict> {
        let total: u128 = terms.iter().map(|&(_, weight)| u128::from(weight)).sum();
        let complements = terms.iter().map(|&(literal, weight)| (!literal, weight));
        self.sums.add(
            complements,
            bounds.map(|(guard, most)| (guard, total.saturating_sub(most))),
            &mut self.assignment,
        )
    }

    /// The literals that the binary clauses of the theory make true with `literal`.
    #[inline]
    pub(crate) fn implied_by(&self, literal: Lit) -> &[Lit] {
        &self.implications[literal.index()]
    }

    /// The number of binary clauses and sums that `literal` tightens.
    pub(crate) fn reach(&self, literal: Lit) -> usize {
        self.implied_by(literal).len() + self.sums.reach(literal)
    }

    /// Makes `literal` true, unless it is so already.
    #[inline]
    pub(crate) fn imply(&mut self, literal: Lit, reason: Reason) -> Result<(), Conflict> {
        if self.assignment.is_false(literal) {
            return Err(Conflict { literal, reason });
        } else if self.assignment.is_open(literal) {
            self.assignment.assign(literal, reason);
        }
        Ok(())
    }

    /// A reason that consists of these false literals, and lasts as long as the current level.
    pub(crate) fn store(&mut self, literals: Vec<Lit>) -> Reason {
        self.stored.push((self.assignment.level(), literals));
        Reason::Stored(self.stored.len() as u32 - 1)
    }

    /// Undoes all but the first `level` decisions.
    pub(crate) fn backtrack(&mut self, level: usize) {
        self.assignment.backtrack(level);
        self.propagated = self.propagated.min(self.assignment.trail().len());
        self.sums.backtrack(self.assignment.trail().len());
        while self.stored.pop_if(|(own, _)| *own > level).is_some() {}
    }

    /// Removes those of the given clauses, in ascending order, that are no reason. Others get new names.
    pub(crate) fn remove_clauses(&mut self, doomed: &[ClauseId]) {
        self.clauses.remove(doomed, &mut self.assignment);
    }

    /// Propagates to a fixpoint. After a conflict, the last level must be undone.
    pub(crate) fn propagate(&mut self) -> Result<(), Conflict> {
        let assignment = &mut self.assignment;
        while let Some(&literal) = assignment.trail().get(self.propagated) {
            let implied = &self.implications[literal.index()];
            self.effort += 3 + implied.len() as u64 / 2;
            for &other in implied {
                if assignment.is_false(other) {
                    return Err(Conflict { literal: other, reason: Reason::Binary(!literal) });
                } else if assignment.is_open(other) {
                    assignment.assign(other, Reason::Binary(!literal));
                }
            }
            self.clauses.propagate(!literal, assignment, &mut self.effort)?;
            self.sums.propagate(self.propagated, assignment, &mut self.effort)?;
            self.propagated += 1;
        }
        Ok(())
    }

    /// Appends the false literals by which `reason` forces `implied`. Nothing is asked about level 0.
    #[inline]
    pub(crate) fn explain(&self, implied: Lit, reason: Reason, into: &mut Vec<Lit>) {
        match reason {
            Reason::None => {}
            Reason::Binary(other) => into.push(other),
            Reason::Clause(clause) => {
                let literals = self.clauses.literals(clause);
                into.push(if literals[0] == implied { literals[1] } else { literals[0] });
                into.extend_from_slice(&literals[2..]);
            }
            Reason::Unreachable(bound) => self.sums.explain(bound, implied, false, &self.assignment, into),
            Reason::Needed(bound) => self.sums.explain(bound, implied, true, &self.assignment, into),
            Reason::Stored(number) => into.extend_from_slice(&self.stored[number as usize].1),
        }
    }
}
