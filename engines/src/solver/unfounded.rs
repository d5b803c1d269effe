//! Propagates unfounded sets by source pointers (Simons, Niemelä and Soininen, "Extending and implementing the
//! stable model semantics", 2002).
//!
//! Invariant: an atom's *source* is a rule for it that could apply when last looked at, by body atoms whose sources
//! do not lead back to it. Backtracking keeps that true, so nothing is undone. Each atom without a source is either
//! in the queue, or false and parked. A rule with several heads can be the source of each, so in a loop with a head
//! cycle this misses some sets.

use std::ops::Range;

use super::loops::Loops;
use crate::base::lists::Lists;
use crate::theory::{Assignment, Fixpoint, Lit, Propagator};

pub(super) struct Sources {
    /// For each atom, whether it has no source, and else which.
    pending: Vec<bool>,
    sources: Vec<u32>,
    queue: Vec<u32>,
    /// The positions in the queue that the last search for sources has left, and that no set has started from. More assignments
    /// cannot give those atoms a source, so many small sets in a row need only one search.
    sourceless: Range<usize>,
    /// False atoms without a source, each with a length of the trail at which it was false.
    parked: Vec<(usize, u32)>,
    /// For each literal, the rules that it weakens or blocks.
    weakens: Lists<u32>,
    /// The part of the trail that has been looked at.
    seen: usize,
    /// The rules whose heads are about to lose them as a source.
    lost: Vec<u32>,
    fixpoint: Fixpoint,
    in_set: Vec<bool>,
}

/// Atoms that must be false for as long as all `obstacles` are.
pub(super) struct UnfoundedSet {
    pub(super) truths: Vec<Lit>,
    pub(super) obstacles: Vec<Lit>,
}

impl Sources {
    pub(super) fn new(loops: &Loops, var_count: usize) -> Self {
        let mut weakens = Vec::new();
        for index in loops.founded_spans().flat_map(|span| span.rules.clone()) {
            let rule = &loops.rules[index];
            // A false atom in a plain body makes the condition false.
            let summed = if rule.sum.is_some() { &rule.body[..] } else { &[] };
            let terms = summed
                .iter()
                .map(|&atom| loops.truth(atom))
                .chain(rule.other_terms().iter().map(|term| term.0));
            weakens.extend(
                rule.condition.iter().copied().chain(terms).map(|literal| ((!literal).index(), index as u32)),
            );
        }
        let literal_count = if loops.atoms.is_empty() { 0 } else { 2 * var_count };
        Sources {
            pending: vec![true; loops.atoms.len()],
            sources: vec![0; loops.atoms.len()],
            queue: loops
                .founded_spans()
                .flat_map(|span| span.atoms.clone())
                .map(|atom| atom as u32)
                .collect(),
            sourceless: 0..0,
            parked: Vec::new(),
            weakens: Lists::grouped(literal_count, weakens.into_iter()),
            seen: 0,
            lost: Vec::new(),
            fixpoint: Fixpoint::new(loops.rules.len()),
            in_set: vec![false; loops.atoms.len()],
        }
    }

    /// Takes in that the trail is cut to `length`.
    pub(super) fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
        self.sourceless = 0..0;
        while let Some((_, atom)) = self.parked.pop_if(|(since, _)| *since > length) {
            self.queue.push(atom);
        }
    }

    /// Finds new sources for the atoms that have lost theirs, or else an unfounded set.
    #[inline]
    pub(super) fn find_unfounded_set(
        &mut self,
        loops: &Loops,
        propagator: &mut Propagator,
    ) -> Option<UnfoundedSet> {
        if loops.atoms.is_empty() {
            return None;
        }
        propagator.effort += self.drop_lost_sources(loops, &propagator.assignment);
        if self.queue.is_empty() {
            return None;
        }
        let is_possible = |&at: &usize| !propagator.assignment.is_false(loops.truth(self.queue[at]));
        let known = self.sourceless.find(is_possible);
        if known.is_none() {
            propagator.effort += self.find_sources(loops, &propagator.assignment);
            self.sourceless = 1..self.queue.len();
        }
        let &first = self.queue.get(known.unwrap_or(0))?;
        Some(self.grow(first, loops, &propagator.assignment))
    }

    /// Returns the effort.
    fn drop_lost_sources(&mut self, loops: &Loops, assignment: &Assignment) -> u64 {
        for literal in
            assignment.trail()[self.seen..].iter().filter(|literal| literal.index() < self.weakens.len())
        {
            self.lost.extend(&self.weakens[literal.index()]);
        }
        let mut effort = (assignment.trail().len() - self.seen) as u64;
        self.seen = assignment.trail().len();
        while let Some(rule) = self.lost.pop() {
            effort += 2;
            for &head in &loops.rules[rule as usize].heads {
                if self.sources[head as usize] == rule && !self.pending[head as usize] {
                    self.pending[head as usize] = true;
                    self.queue.push(head);
                    // A set could grow into this atom, which may yet find another source.
                    self.sourceless = 0..0;
                    self.lost.extend(loops.in_bodies[head as usize].iter().map(|occurrence| occurrence.rule));
                }
            }
        }
        effort
    }

    /// Leaves in the queue just the atoms that are not false and can have no source. Returns the effort.
    fn find_sources(&mut self, loops: &Loops, assignment: &Assignment) -> u64 {
        let is_possible = |literal: Lit| !assignment.is_false(literal);
        let mut effort = 0;
        for &atom in self.queue.iter().filter(|&&atom| is_possible(loops.truth(atom))) {
            for &index in &loops.in_heads[atom as usize] {
                if !self.pending[atom as usize] {
                    break;
                }
                effort += 3;
                let rule = &loops.rules[index as usize];
                if rule.condition.iter().all(|&literal| is_possible(literal)) {
                    self.fixpoint.offer(index, rule.lacking(&loops.atoms, is_possible, &self.pending));
                }
                while let Some(ready) = self.fixpoint.next_ready() {
                    for &head in &loops.rules[ready as usize].heads {
                        if self.pending[head as usize] && is_possible(loops.truth(head)) {
                            self.pending[head as usize] = false;
                            self.sources[head as usize] = ready;
                            self.fixpoint.derive(&loops.in_bodies[head as usize]);
                            effort += loops.in_bodies[head as usize].len() as u64;
                        }
                    }
                }
            }
        }
        self.fixpoint.clear();
        self.queue.retain(|&atom| {
            let is_pending = self.pending[atom as usize];
            if is_pending && !is_possible(loops.truth(atom)) {
                self.parked.push((assignment.trail().len(), atom));
                return false;
            }
            is_pending
        });
        effort
    }

    /// Grows a small unfounded set from an atom without a source.
    fn grow(&mut self, first: u32, loops: &Loops, assignment: &Assignment) -> UnfoundedSet {
        let (mut set, mut obstacles) = (vec![first], Vec::new());
        self.in_set[first as usize] = true;
        let mut done = 0;
        while let Some(&atom) = set.get(done) {
            done += 1;
            for rule in loops.in_heads[atom as usize].iter().map(|&rule| &loops.rules[rule as usize]) {
                // The rule is no source, so it is blocked, or relies on atoms that have none either.
                let mut body = rule.body.iter();
                while !loops.add_obstacles(
                    rule,
                    |atom| self.in_set[atom as usize],
                    assignment,
                    &mut obstacles,
                ) {
                    let is_new = |&&atom: &&u32| {
                        self.pending[atom as usize]
                            && !self.in_set[atom as usize]
                            && !assignment.is_false(loops.truth(atom))
                    };
                    let &next = body.find(is_new).expect("or the rule would be a source");
                    self.in_set[next as usize] = true;
                    set.push(next);
                }
            }
        }
        // A rule may have come to need an atom of the set since it was looked at, and then needs no obstacle.
        obstacles.clear();
        for &rule in set.iter().flat_map(|&atom| &loops.in_heads[atom as usize]) {
            loops.add_obstacles(
                &loops.rules[rule as usize],
                |atom| self.in_set[atom as usize],
                assignment,
                &mut obstacles,
            );
        }
        obstacles.sort_unstable();
        obstacles.dedup();
        for &atom in &set {
            self.in_set[atom as usize] = false;
        }
        UnfoundedSet { truths: set.iter().map(|&atom| loops.truth(atom)).collect(), obstacles }
    }
}
