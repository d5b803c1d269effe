//! The minimality check of one component of the positive dependency graph.
//!
//! A model M is an answer set unless some non-empty set U of its atoms is unfounded, and if there is such a
//! set there is one within a single component (Leone, Rullo and Scarcello, "Disjunctive stable models",
//! 1997). So each component gets *inner* variables of its own, one an atom, that say "is in U", and each of
//! its rules becomes a clause over them. The loop holds when those clauses allow no such U.

use smallvec::SmallVec;

use super::{Lit, Lits, Place};
use crate::base::lists::Lists;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoopKind {
    /// The clauses must have no model but the empty set. Only true atoms can be in U.
    Unfounded,
    /// The clauses must have no model at all. This is what is left when one atom is in every U. All truths
    /// are constant, and heads and bodies are just the negative and the positive literals of the clauses.
    Refutation,
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub(crate) kind: LoopKind,
    pub(crate) atoms: Vec<Inner>,
    pub(crate) rules: Vec<LoopRule>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Inner {
    /// Whether the atom is in M.
    pub(crate) truth: Lit,
    pub(crate) place: Place,
}

/// When all of `condition` holds in M, some true head is outside U or some body atom is inside.
///
/// The condition implies that the body atoms are true. With several heads, the clauses of the theory make
/// one of them true whenever the condition holds. A rule with a single head says nothing while that is false.
#[derive(Clone, Debug)]
pub(crate) struct LoopRule {
    pub(crate) condition: Lits,
    /// Indices into [`Loop::atoms`].
    pub(crate) heads: SmallVec<[u32; 2]>,
    pub(crate) body: SmallVec<[u32; 2]>,
    pub(crate) sum: Option<Box<LoopSum>>,
    pub(crate) place: Place,
}

/// Makes a rule a weight rule. "Some body atom is inside" then reads "the true terms outside U weigh less than the
/// bound", and the condition implies only that all true terms reach it.
#[derive(Clone, Debug)]
pub(crate) struct LoopSum {
    pub(crate) bound: u64,
    /// That of each body atom.
    pub(crate) weights: Vec<u32>,
    /// The terms that are no atoms of the loop.
    pub(crate) others: Vec<(Lit, u32)>,
}

/// An atom in the body of a rule.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub(crate) rule: u32,
    pub(crate) weight: u32,
}

impl LoopRule {
    /// The body atoms with their weights; those of a plain rule weigh 1.
    pub(crate) fn weighted_body(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        let weight = |at: usize| self.sum.as_ref().map_or(1, |sum| sum.weights[at]);
        self.body.iter().enumerate().map(move |(at, &atom)| (atom, weight(at)))
    }

    /// The terms of a weight rule that are no atoms of the loop.
    pub(crate) fn other_terms(&self) -> &[(Lit, u32)] {
        self.sum.as_ref().map_or(&[], |sum| &sum.others)
    }

    /// The weight that the body lacks without its `pending` atoms, if only the literals that `hold` count.
    #[inline]
    pub(crate) fn lacking(&self, atoms: &[Inner], hold: impl Fn(Lit) -> bool, pending: &[bool]) -> u64 {
        let Some(sum) = &self.sum else {
            return self.body.iter().filter(|&&atom| pending[atom as usize]).count() as u64;
        };
        let founded = self.weighted_body().filter(|&(atom, _)| !pending[atom as usize]);
        let terms = founded
            .map(|(atom, weight)| (atoms[atom as usize].truth, weight))
            .chain(sum.others.iter().copied());
        let reached: u64 =
            terms.filter(|&(literal, _)| hold(literal)).map(|(_, weight)| u64::from(weight)).sum();
        sum.bound.saturating_sub(reached)
    }
}

impl Loop {
    /// Whether foundedness is more than a least fixpoint here, so that checking it takes a search.
    pub(crate) fn has_head_cycle(&self) -> bool {
        self.kind == LoopKind::Refutation || self.rules.iter().any(|rule| rule.heads.len() > 1)
    }

    /// Whether each rule has one head and at most one loop atom in its body, as for reachability.
    pub(crate) fn is_linear(&self) -> bool {
        self.kind == LoopKind::Unfounded
            && self.rules.iter().all(|rule| rule.heads.len() == 1 && rule.body.len() <= 1)
    }

    pub(crate) fn has_sum(&self) -> bool {
        self.rules.iter().any(|rule| rule.sum.is_some())
    }

    /// Every literal of the theory that the check reads.
    pub(crate) fn literals(&self) -> impl Iterator<Item = Lit> {
        let in_rules = self.rules.iter().flat_map(|rule| {
            rule.condition.iter().copied().chain(rule.other_terms().iter().map(|&(literal, _)| literal))
        });
        self.atoms.iter().map(|atom| atom.truth).chain(in_rules)
    }

    /// Replaces each variable by its image.
    pub(crate) fn rename(&mut self, images: &[Lit]) {
        for atom in &mut self.atoms {
            atom.truth = atom.truth.through(images);
        }
        for rule in &mut self.rules {
            let others = rule.sum.iter_mut().flat_map(|sum| &mut sum.others).map(|(literal, _)| literal);
            for literal in rule.condition.iter_mut().chain(others) {
                *literal = literal.through(images);
            }
        }
    }

    pub(crate) fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        self.atoms
            .iter_mut()
            .map(|atom| &mut atom.place)
            .chain(self.rules.iter_mut().map(|rule| &mut rule.place))
    }

    /// For each atom, the rules that have it as a head.
    pub(crate) fn in_heads(&self) -> Lists<u32> {
        let rules = self.rules.iter().zip(0..);
        let pairs =
            rules.flat_map(|(rule, index)| rule.heads.iter().map(move |&head| (head as usize, index)));
        Lists::grouped(self.atoms.len(), pairs)
    }

    /// For each atom, where it stands in a body.
    pub(crate) fn in_bodies(&self) -> Lists<Occurrence> {
        let pairs = self.rules.iter().zip(0..).flat_map(|(own, rule)| {
            own.weighted_body().map(move |(atom, weight)| (atom as usize, Occurrence { rule, weight }))
        });
        Lists::grouped(self.atoms.len(), pairs)
    }
}
