//! Propagates unfounded sets by source pointers (Simons, Niemelä and Soininen, "Extending and implementing the
//! stable model semantics", 2002).
//!
//! Invariant: an atom's *source* is a rule for it whose condition was not false when last looked at, and whose
//! body atoms have sources that do not lead back to it. Backtracking keeps that true, so nothing is undone.
//! A rule with several heads can be the source of each, so in a loop with a head cycle this misses some sets.

use super::loops::Loops;
use crate::base::lists::Lists;
use crate::theory::{Lit, Propagator};

pub(super) struct Sources {
    sources: Vec<Option<u32>>,
    /// For each rule, the number of its body atoms without a source.
    missing: Vec<u32>,
    /// The atoms without a source.
    lacking: Vec<u32>,
    /// For each literal, the rules that it blocks.
    blocks: Lists<u32>,
    /// The part of the trail that has been looked at.
    seen: usize,
    in_set: Vec<bool>,
}

/// Atoms that must be false for as long as all `reasons` are.
pub(super) struct UnfoundedSet {
    pub(super) truths: Vec<Lit>,
    pub(super) reasons: Vec<Lit>,
}

impl Sources {
    pub(super) fn new(loops: &Loops, var_count: usize) -> Self {
        let rules = loops.rules.iter().zip(0..).filter(|(rule, _)| rule.refutation.is_none());
        let blocks = rules
            .flat_map(|(rule, index)| rule.condition.iter().map(move |&literal| ((!literal).index(), index)));
        Sources {
            sources: vec![None; loops.truths.len()],
            missing: loops.rules.iter().map(|rule| rule.body.len() as u32).collect(),
            lacking: (0..loops.truths.len() as u32)
                .filter(|&atom| !loops.in_refutation[atom as usize])
                .collect(),
            blocks: Lists::grouped(2 * var_count, blocks),
            seen: 0,
            in_set: vec![false; loops.truths.len()],
        }
    }

    pub(super) fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
    }

    /// Finds new sources for the atoms that have lost theirs, or else an unfounded set.
    pub(super) fn review(&mut self, loops: &Loops, assignment: &mut Propagator) -> Option<UnfoundedSet> {
        let mut lost: Vec<u32> = Vec::new();
        lost.extend(assignment.trail[self.seen..].iter().flat_map(|literal| &self.blocks[literal.index()]));
        self.seen = assignment.trail.len();
        while let Some(rule) = lost.pop() {
            assignment.work += 2;
            for &head in &loops.rules[rule as usize].heads {
                if self.sources[head as usize].take_if(|source| *source == rule).is_some() {
                    self.lacking.push(head);
                    loops.in_bodies[head as usize].iter().for_each(|&user| self.missing[user as usize] += 1);
                    lost.extend(&loops.in_bodies[head as usize]);
                }
            }
        }

        let is_wanted = |atom: u32| !assignment.is_false(loops.truths[atom as usize]);
        let is_blocked =
            |rule: u32| loops.rules[rule as usize].condition.iter().any(|&l| assignment.is_false(l));
        let wanted = self.lacking.iter().filter(|&&atom| is_wanted(atom));
        let mut candidates: Vec<u32> =
            wanted.flat_map(|&atom| &loops.in_heads[atom as usize]).copied().collect();
        let mut work = self.lacking.len() / 2;
        while let Some(rule) = candidates.pop() {
            work += 2;
            if self.missing[rule as usize] > 0 || is_blocked(rule) {
                continue;
            }
            for &head in &loops.rules[rule as usize].heads {
                if self.sources[head as usize].is_none() && is_wanted(head) {
                    self.sources[head as usize] = Some(rule);
                    loops.in_bodies[head as usize].iter().for_each(|&user| self.missing[user as usize] -= 1);
                    candidates.extend(&loops.in_bodies[head as usize]);
                }
            }
        }
        self.lacking.retain(|&atom| self.sources[atom as usize].is_none());
        let first = self.lacking.iter().copied().find(|&atom| is_wanted(atom));
        assignment.work += work as u64;
        first.map(|atom| self.grow(atom, loops, assignment))
    }

    /// Grows a small unfounded set from an atom without a source.
    fn grow(&mut self, first: u32, loops: &Loops, assignment: &Propagator) -> UnfoundedSet {
        let truth = |atom: &u32| loops.truths[*atom as usize];
        let obstacle = |rule: u32| {
            let rule = &loops.rules[rule as usize];
            let literals = rule.condition.iter().copied().chain(rule.body.iter().map(truth));
            literals
                .filter(|&literal| assignment.is_false(literal))
                .min_by_key(|l| assignment.position(l.var()))
        };
        let mut set = vec![first];
        self.in_set[first as usize] = true;
        let mut done = 0;
        while let Some(&atom) = set.get(done) {
            done += 1;
            for &rule in &loops.in_heads[atom as usize] {
                let body = &loops.rules[rule as usize].body;
                if obstacle(rule).is_none() && !body.iter().any(|&other| self.in_set[other as usize]) {
                    let next = *body
                        .iter()
                        .find(|&&other| self.sources[other as usize].is_none())
                        .expect("or it is a source");
                    self.in_set[next as usize] = true;
                    set.push(next);
                }
            }
        }
        let is_external =
            |rule: &&u32| !loops.rules[**rule as usize].body.iter().any(|&atom| self.in_set[atom as usize]);
        let external = set.iter().flat_map(|&atom| &loops.in_heads[atom as usize]).filter(is_external);
        let mut reasons: Vec<Lit> = external.filter_map(|&rule| obstacle(rule)).collect();
        reasons.sort_unstable();
        reasons.dedup();
        set.iter().for_each(|&atom| self.in_set[atom as usize] = false);
        UnfoundedSet { truths: set.iter().map(truth).collect(), reasons }
    }
}
