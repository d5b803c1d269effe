//! Clauses in one arena, each watched at two literals (Moskewicz and others, "Chaff", 2001).
//!
//! Invariant: the first two literals of a clause are the watched ones. The clause is looked at whenever one of them
//! becomes false, so it is never violated unnoticed.

use super::Conflict;
use super::assignment::{Assignment, Reason};
use crate::theory::Lit;

/// Where a clause starts in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseId(u32);

/// What a solver notes about a clause, to decide whether to keep it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Merit {
    /// The decision levels among its literals when it was learned or last used; 0 for a clause that must stay.
    pub(crate) glue: u16,
    /// For how many more clean-ups it is safe, because it has been used.
    pub(crate) grace: u8,
    pub(crate) is_vivified: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// Another literal of the clause: while it is true, the clause need not be visited.
    blocker: Lit,
}

/// A clause takes this many words before its literals: its length and its merit, each in the guise of a literal.
const HEADER: usize = 2;

pub(crate) struct Clauses {
    arena: Vec<Lit>,
    watches: Vec<Vec<Watch>>,
}

impl Clauses {
    pub(super) fn new(var_count: usize) -> Self {
        Clauses { arena: Vec::new(), watches: vec![Vec::new(); 2 * var_count] }
    }

    pub(super) fn grow(&mut self, var_count: usize) {
        self.watches.resize(2 * var_count, Vec::new());
    }

    /// Adds a clause of two or more literals, and watches the first two.
    pub(crate) fn add(&mut self, literals: &[Lit], merit: Merit) -> ClauseId {
        let clause = ClauseId(u32::try_from(self.arena.len()).expect("memory ends before the arena does"));
        self.arena.extend([Lit::new(literals.len()), Lit::TRUE]);
        self.arena.extend_from_slice(literals);
        self.set_merit(clause, merit);
        self.watches[literals[0].index()].push(Watch { clause, blocker: literals[1] });
        self.watches[literals[1].index()].push(Watch { clause, blocker: literals[0] });
        clause
    }

    #[inline]
    pub(crate) fn literals(&self, clause: ClauseId) -> &[Lit] {
        let start = clause.0 as usize;
        &self.arena[start + HEADER..][..self.arena[start].index()]
    }

    #[inline]
    pub(crate) fn merit(&self, clause: ClauseId) -> Merit {
        let word = self.arena[clause.0 as usize + 1].index();
        Merit { glue: word as u16, grace: (word >> 16) as u8, is_vivified: word >> 24 == 1 }
    }

    #[inline]
    pub(crate) fn set_merit(&mut self, clause: ClauseId, merit: Merit) {
        let word =
            usize::from(merit.glue) | usize::from(merit.grace) << 16 | usize::from(merit.is_vivified) << 24;
        self.arena[clause.0 as usize + 1] = Lit::new(word);
    }

    /// All clauses from `first` on, oldest first.
    pub(crate) fn from(&self, first: ClauseId) -> impl Iterator<Item = ClauseId> {
        let exists = |clause: &ClauseId| *clause < self.end();
        let next = move |clause: &ClauseId| {
            Some(ClauseId(clause.0 + (HEADER + self.literals(*clause).len()) as u32)).filter(exists)
        };
        std::iter::successors(Some(first).filter(exists), next)
    }

    /// What the next clause will be called.
    pub(crate) fn end(&self) -> ClauseId {
        ClauseId(self.arena.len() as u32)
    }

    pub(crate) fn bytes_from(&self, first: ClauseId) -> usize {
        size_of_val(&self.arena[first.0 as usize..])
    }

    /// Removes the `doomed` clauses, which are in ascending order, unless they are reasons, and closes the gaps.
    /// Only the clauses after the first of them change their names.
    pub(super) fn remove(&mut self, doomed: &[ClauseId], assignment: &mut Assignment) {
        let Some(&first) = doomed.first() else { return };
        let mut reasons = Vec::new();
        for literal in &assignment.trail()[assignment.end_of(0)..] {
            match assignment.reason(literal.var()) {
                Reason::Clause(clause) if clause >= first => reasons.push((clause, literal.var())),
                _ => {}
            }
        }
        reasons.sort_unstable();
        for watches in &mut self.watches {
            watches.retain(|watch| watch.clause < first);
        }

        let (mut doomed, mut reasons) = (doomed.iter().peekable(), reasons.into_iter().peekable());
        let later = Clauses { arena: self.arena.split_off(first.0 as usize), watches: Vec::new() };
        for offset in later.from(ClauseId(0)) {
            let old = ClauseId(first.0 + offset.0);
            let implied = reasons.next_if(|(clause, _)| *clause == old);
            if doomed.next_if_eq(&&old).is_none() || implied.is_some() {
                let new = self.add(later.literals(offset), later.merit(offset));
                if let Some((_, var)) = implied {
                    assignment.origins[var.index()].reason = Reason::Clause(new);
                }
            }
        }
    }

    /// Visits the clauses that watch a literal which has become false. Adds the steps that this takes to `effort`.
    #[inline]
    pub(super) fn propagate(
        &mut self,
        falsified: Lit,
        assignment: &mut Assignment,
        effort: &mut u64,
    ) -> Result<(), Conflict> {
        if self.watches[falsified.index()].is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let (mut kept, mut next, mut outcome) = (0, 0, Ok(()));
        while let Some(&watch) = watches.get(next) {
            next += 1;
            watches[kept] = watch;
            kept += 1;
            if assignment.is_true(watch.blocker) {
                continue;
            }
            *effort += 2;
            let start = watch.clause.0 as usize;
            let length = self.arena[start].index();
            let [first, second, rest @ ..] = &mut self.arena[start + HEADER..][..length] else { continue };
            let other = if *first == falsified { *second } else { *first };
            watches[kept - 1].blocker = other;
            if assignment.is_true(other) {
                continue;
            }
            if let Some(substitute) = rest.iter_mut().find(|literal| !assignment.is_false(**literal)) {
                *first = other;
                *second = std::mem::replace(substitute, falsified);
                self.watches[second.index()].push(Watch { clause: watch.clause, blocker: other });
                kept -= 1;
            } else if assignment.is_false(other) {
                outcome = Err(Conflict { literal: other, reason: Reason::Clause(watch.clause) });
                break;
            } else {
                assignment.assign(other, Reason::Clause(watch.clause));
            }
        }
        *effort += next as u64 / 2;
        watches.drain(kept..next);
        self.watches[falsified.index()] = watches;
        outcome
    }
}
