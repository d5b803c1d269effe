//! A partial assignment that can be undone, with the reason for each of its literals.

use super::clauses::ClauseId;
use crate::theory::{Lit, Var};

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// It is a decision, or holds for good.
    None,
    /// A clause has just it and this false literal.
    Binary(Lit),
    Clause(ClauseId),
    /// It negates the guard of this bound, which its sum can no longer reach.
    Unreachable(u32),
    /// It is a term without which a sum cannot reach this bound.
    Needed(u32),
    /// It follows from the false literals that the caller has stored under this number.
    Stored(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) reason: Reason,
    level: u32,
    position: u32,
}

pub(crate) struct Assignment {
    /// For each literal: 1 if true, -1 if false, else 0.
    values: Vec<i8>,
    pub(super) origins: Vec<Origin>,
    trail: Vec<Lit>,
    /// Where on the trail each level after level 0 starts.
    level_starts: Vec<usize>,
}

impl Assignment {
    pub(super) fn new(var_count: usize) -> Self {
        let mut assignment = Assignment {
            values: Vec::new(),
            origins: Vec::new(),
            trail: Vec::new(),
            level_starts: Vec::new(),
        };
        assignment.grow(var_count);
        assignment.assign(Lit::TRUE, Reason::None);
        assignment
    }

    pub(super) fn grow(&mut self, var_count: usize) {
        self.values.resize(2 * var_count, 0);
        self.origins.resize(var_count, Origin { reason: Reason::None, level: 0, position: 0 });
    }

    pub(crate) fn var_count(&self) -> usize {
        self.origins.len()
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

    /// The true literals, in the order in which they became true.
    #[inline]
    pub(crate) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// The number of decisions.
    #[inline]
    pub(crate) fn level(&self) -> usize {
        self.level_starts.len()
    }

    /// The length of the trail up to the end of `level`.
    pub(crate) fn end_of(&self, level: usize) -> usize {
        self.level_starts.get(level).copied().unwrap_or(self.trail.len())
    }

    #[inline]
    pub(crate) fn level_of(&self, var: Var) -> usize {
        self.origins[var.index()].level as usize
    }

    /// Where on the trail an assigned variable stands.
    #[inline]
    pub(crate) fn position(&self, var: Var) -> usize {
        self.origins[var.index()].position as usize
    }

    #[inline]
    pub(crate) fn reason(&self, var: Var) -> Reason {
        self.origins[var.index()].reason
    }

    /// Opens a level and makes `literal` true in it. If that is true already, the level stays empty.
    pub(crate) fn decide(&mut self, literal: Lit) {
        assert!(!self.is_false(literal));
        self.level_starts.push(self.trail.len());
        if self.is_open(literal) {
            self.assign(literal, Reason::None);
        }
    }

    /// Makes an open literal true.
    #[inline]
    pub(crate) fn assign(&mut self, literal: Lit, reason: Reason) {
        self.values[literal.index()] = 1;
        self.values[(!literal).index()] = -1;
        self.origins[literal.var().index()] =
            Origin { reason, level: self.level_starts.len() as u32, position: self.trail.len() as u32 };
        self.trail.push(literal);
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        for literal in self.trail.drain(self.end_of(level)..) {
            self.values[literal.index()] = 0;
            self.values[(!literal).index()] = 0;
        }
        self.level_starts.truncate(level);
    }
}
