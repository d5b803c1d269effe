//! Unit propagation over a theory's clauses and counters, with a trail that can be undone.
//!
//! Invariants: the first two literals of a long clause are watched, and one that implied a literal has it in
//! front. The slack of an inequality accounts for exactly the literals on `trail[..propagated]`.

use super::{Lit, Theory, Var};
use crate::base::lists::Lists;

/// Why a literal is true, or what a conflict violates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Decision,
    /// The binary clause of these two literals.
    Binary(Lit, Lit),
    Clause(u32),
    Inequality(u32),
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another literal of the clause: while it is true, the clause need not be visited.
    blocker: Lit,
}

pub(crate) struct Propagator {
    /// For each literal: 1 if true, -1 if false, else 0.
    values: Vec<i8>,
    pub(crate) trail: Vec<Lit>,
    positions: Vec<u32>,
    reasons: Vec<Reason>,
    propagated: usize,
    /// For each literal, those that binary clauses make true with it.
    pub(crate) implications: Lists<Lit>,
    /// The theory's clauses of three or more literals, then the added ones. A removed one is empty.
    pub(crate) clauses: Vec<Box<[Lit]>>,
    watches: Vec<Vec<Watch>>,
    /// The terms of each inequality "the true terms weigh at least the bound", heaviest first.
    pub(crate) inequalities: Lists<(Lit, u64)>,
    pub(crate) bounds: Vec<u64>,
    /// By how much the terms that are not false exceed the bound.
    slacks: Vec<i64>,
    /// For each literal, the inequalities that lose weight when it is true.
    losses: Lists<(u32, u64)>,
    /// Watches and terms visited: a clock that repeats.
    pub(crate) work: u64,
}

impl Propagator {
    /// Loads `theory` and propagates its units. Returns `None` if that finds a conflict.
    pub(crate) fn new(theory: &Theory) -> Option<Self> {
        let literal_count = 2 * theory.var_count();
        let binaries = theory.clauses.iter().filter(|clause| clause.len() == 2);
        let implications =
            binaries.flat_map(|pair| [((!pair[0]).index(), pair[1]), ((!pair[1]).index(), pair[0])]);
        let (inequalities, bounds) = inequalities(theory);
        let losses = inequalities.iter().enumerate().flat_map(|(index, terms)| {
            terms.iter().map(move |&(literal, weight)| ((!literal).index(), (index as u32, weight)))
        });
        let total = |terms: &[(Lit, u64)]| terms.iter().map(|&(_, weight)| weight as i64).sum::<i64>();
        let mut propagator = Propagator {
            values: vec![0; literal_count],
            trail: Vec::new(),
            positions: vec![0; theory.var_count()],
            reasons: vec![Reason::Decision; theory.var_count()],
            propagated: 0,
            implications: Lists::grouped(literal_count, implications),
            clauses: Vec::new(),
            watches: vec![Vec::new(); literal_count],
            slacks: inequalities
                .iter()
                .zip(&bounds)
                .map(|(terms, &bound)| total(terms) - bound as i64)
                .collect(),
            losses: Lists::grouped(literal_count, losses),
            inequalities,
            bounds,
            work: 0,
        };
        propagator.assign(Lit::TRUE, Reason::Decision);
        for clause in theory.clauses.iter() {
            match *clause {
                [] => return None,
                [unit] if propagator.is_false(unit) => return None,
                [unit] if propagator.is_true(unit) => {}
                [unit] => propagator.assign(unit, Reason::Decision),
                [_, _] => {}
                _ => _ = propagator.add_clause(clause),
            }
        }
        (0..propagator.bounds.len() as u32).try_for_each(|index| propagator.enforce(index)).ok()?;
        propagator.propagate().ok()?;
        Some(propagator)
    }

    #[inline]
    pub(crate) fn is_true(&self, literal: Lit) -> bool {
        self.values[literal.index()] > 0
    }

    #[inline]
    pub(crate) fn is_false(&self, literal: Lit) -> bool {
        self.values[literal.index()] < 0
    }

    #[inline]
    pub(crate) fn is_open(&self, literal: Lit) -> bool {
        self.values[literal.index()] == 0
    }

    /// The number of binary clauses and inequalities that `literal` tightens.
    pub(crate) fn reach(&self, literal: Lit) -> usize {
        self.implications[literal.index()].len() + self.losses[literal.index()].len()
    }

    /// Where on the trail an assigned variable stands.
    pub(crate) fn position(&self, var: Var) -> usize {
        self.positions[var.index()] as usize
    }

    pub(crate) fn reason(&self, var: Var) -> Reason {
        self.reasons[var.index()]
    }

    /// Makes an open literal true.
    #[inline]
    pub(crate) fn assign(&mut self, literal: Lit, reason: Reason) {
        self.values[literal.index()] = 1;
        self.values[(!literal).index()] = -1;
        self.positions[literal.var().index()] = self.trail.len() as u32;
        self.reasons[literal.var().index()] = reason;
        self.trail.push(literal);
    }

    /// Undoes all but the first `length` assignments.
    pub(crate) fn backtrack(&mut self, length: usize) {
        for (position, literal) in (length..).zip(self.trail.drain(length..)) {
            self.values[literal.index()] = 0;
            self.values[(!literal).index()] = 0;
            if position < self.propagated {
                for &(index, weight) in &self.losses[literal.index()] {
                    self.slacks[index as usize] += weight as i64;
                }
            }
        }
        self.propagated = self.propagated.min(length);
    }

    /// Adds a clause and watches its first two literals. A unit is only stored, to serve as a reason.
    pub(crate) fn add_clause(&mut self, literals: &[Lit]) -> u32 {
        let clause = self.clauses.len() as u32;
        if let [first, second, ..] = *literals {
            self.watches[first.index()].push(Watch { clause, blocker: second });
            self.watches[second.index()].push(Watch { clause, blocker: first });
        }
        self.clauses.push(literals.into());
        clause
    }

    /// Removes the clauses that `keep` rejects and that are no reason, and closes the gaps. Returns the old
    /// numbers of those that stay.
    pub(crate) fn retain_clauses(&mut self, keep: impl Fn(usize) -> bool) -> Vec<usize> {
        let is_reason = |index: usize, first: Lit| {
            self.is_true(first) && self.reason(first.var()) == Reason::Clause(index as u32)
        };
        let kept: Vec<usize> = (0..self.clauses.len())
            .filter(|&index| {
                keep(index) || self.clauses[index].first().is_some_and(|&first| is_reason(index, first))
            })
            .collect();
        let mut numbers = vec![None; self.clauses.len()];
        kept.iter().enumerate().for_each(|(new, &old)| numbers[old] = Some(new as u32));
        self.clauses = kept.iter().map(|&old| std::mem::take(&mut self.clauses[old])).collect();
        for watches in &mut self.watches {
            watches
                .retain_mut(|watch| numbers[watch.clause as usize].map(|new| watch.clause = new).is_some());
        }
        for literal in &self.trail {
            if let Reason::Clause(clause) = &mut self.reasons[literal.var().index()] {
                *clause = numbers[*clause as usize].expect("reasons are kept");
            }
        }
        kept
    }

    /// Raises the bound of the last inequality. There must be no decision on the trail.
    pub(crate) fn tighten_last(&mut self, by: u64) -> Result<(), Reason> {
        let last = self.bounds.len() - 1;
        self.bounds[last] += by;
        self.slacks[last] -= by as i64;
        self.enforce(last as u32)
    }

    /// Propagates to a fixpoint, or up to the constraint that is violated.
    pub(crate) fn propagate(&mut self) -> Result<(), Reason> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let (losses, implied) =
                (self.losses.span(literal.index()), self.implications.span(literal.index()));
            self.work += (2 + losses.len() + implied.len()) as u64;
            for &(index, weight) in &self.losses[literal.index()] {
                self.slacks[index as usize] -= weight as i64;
            }
            for position in implied {
                let other = self.implications.items()[position];
                if self.is_false(other) {
                    return Err(Reason::Binary(other, !literal));
                } else if self.is_open(other) {
                    self.assign(other, Reason::Binary(other, !literal));
                }
            }
            self.visit_watches(!literal)?;
            for position in losses {
                self.enforce(self.losses.items()[position].0)?;
            }
        }
        Ok(())
    }

    fn visit_watches(&mut self, falsified: Lit) -> Result<(), Reason> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        self.work += watches.len() as u64;
        let mut outcome = Ok(());
        watches.retain_mut(|watch| {
            if outcome.is_err() || self.values[watch.blocker.index()] > 0 {
                return true;
            }
            let clause = &mut self.clauses[watch.clause as usize];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            let first = clause[0];
            watch.blocker = first;
            if self.values[first.index()] > 0 {
                return true;
            }
            let unfalsified = clause[2..].iter().position(|other| self.values[other.index()] >= 0);
            self.work += 2 + unfalsified.unwrap_or(clause.len()) as u64 / 4;
            if let Some(offset) = unfalsified {
                clause.swap(1, offset + 2);
                self.watches[clause[1].index()].push(*watch);
                return false;
            }
            if self.is_false(first) {
                outcome = Err(Reason::Clause(watch.clause));
            } else {
                self.assign(first, Reason::Clause(watch.clause));
            }
            true
        });
        self.watches[falsified.index()] = watches;
        outcome
    }

    /// Makes true the terms that an inequality cannot do without.
    #[inline]
    fn enforce(&mut self, index: u32) -> Result<(), Reason> {
        let slack = u64::try_from(self.slacks[index as usize]).map_err(|_| Reason::Inequality(index))?;
        for position in self.inequalities.span(index as usize) {
            let (literal, weight) = self.inequalities.items()[position];
            self.work += 1;
            if weight <= slack {
                break;
            } else if self.is_open(literal) {
                self.assign(literal, Reason::Inequality(index));
            }
        }
        Ok(())
    }

    /// Appends the false literals that made `reason` imply `implied`, or a conflict if that is `None`.
    pub(crate) fn explain(&self, reason: Reason, implied: Option<Lit>, into: &mut Vec<Lit>) {
        let is_other = |literal: &Lit| Some(*literal) != implied;
        match reason {
            Reason::Decision => {}
            Reason::Binary(first, second) => into.extend([first, second].into_iter().filter(is_other)),
            Reason::Clause(index) => {
                into.extend(self.clauses[index as usize].iter().copied().filter(is_other))
            }
            Reason::Inequality(index) => {
                let terms = &self.inequalities[index as usize];
                let before = implied.map_or(self.trail.len(), |literal| self.position(literal.var()));
                let others: u64 = terms.iter().filter(|term| is_other(&term.0)).map(|term| term.1).sum();
                let mut slack = others as i64 - self.bounds[index as usize] as i64;
                for &(literal, weight) in terms {
                    if slack >= 0 && self.is_false(literal) && self.position(literal.var()) < before {
                        slack -= weight as i64;
                        into.push(literal);
                    }
                }
            }
        }
    }
}

/// Each end of each range as an inequality, in which a false guard weighs as much as the bound.
fn inequalities(theory: &Theory) -> (Lists<(Lit, u64)>, Vec<u64>) {
    let (mut lists, mut bounds) = (Lists::default(), Vec::new());
    for counter in &theory.counters {
        let total = counter.total();
        for range in &counter.ranges {
            for (positive, bound) in [(true, range.min), (false, total.saturating_sub(range.max))] {
                if bound == 0 {
                    continue;
                }
                let mut terms: Vec<_> =
                    counter.terms.iter().map(|&(l, weight)| (l.signed(positive), weight)).collect();
                match terms.iter_mut().find(|term| term.0 == !range.guard) {
                    Some(term) => term.1 = bound,
                    None if range.guard == Lit::TRUE => {}
                    None => terms.push((!range.guard, bound)),
                }
                terms.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
                lists.push(terms);
                bounds.push(bound);
            }
        }
    }
    (lists, bounds)
}
