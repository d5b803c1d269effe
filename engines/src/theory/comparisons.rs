//! Finds the variables that only say something about the sum of one counter.
//!
//! For `V = #sum {..}`, a grounder writes two weight rules and a conjunction for each value. All those atoms are
//! *comparisons*: the [outcome](Counter::outcomes) of the sum decides them.
//!
//! A range forces its guard to be false at the outcomes outside it. A clause whose other variables are comparisons forces
//! its last literal where those are false. A variable that is forced at every outcome is a comparison too.

use rustc_hash::FxHashMap;

use super::{Lit, Outcomes, Theory, Var};
use crate::base::lists::Lists;

/// In each solution, the variable is true just if the counter has one of these outcomes.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub(crate) counter: usize,
    pub(crate) outcomes: Outcomes,
}

/// The comparisons of a theory whose counters are in normal form.
pub(crate) fn comparisons(theory: &Theory) -> FxHashMap<Var, Comparison> {
    let mut finder = Finder::default();
    for (index, counter) in theory.counters.iter().enumerate() {
        let outcomes = counter.outcomes();
        finder.sizes.push(outcomes.len() as u32);
        for range in counter.guarded_ranges() {
            finder.force(!range.guard, index, range.within(&outcomes).complement(outcomes.len() as u32));
        }
    }
    let mut found = finder.decide();
    if found.is_empty() {
        return finder.known;
    }
    let uses = theory.clauses.pairs().map(|(clause, literal)| (literal.var().index(), clause as u32));
    let uses = Lists::grouped(theory.var_count(), uses);
    let mut unknown: Vec<usize> = theory.clauses.iter().map(<[Lit]>::len).collect();
    while !found.is_empty() {
        for &clause in found.iter().flat_map(|var| &uses[var.index()]) {
            unknown[clause as usize] -= 1;
            if unknown[clause as usize] == 1 {
                finder.force_last(&theory.clauses[clause as usize]);
            }
        }
        found = finder.decide();
    }
    finder.known
}

#[derive(Default)]
struct Finder {
    /// The number of outcomes of each counter.
    sizes: Vec<u32>,
    known: FxHashMap<Var, Comparison>,
    /// The outcomes of a counter at which a literal must hold.
    forced: FxHashMap<(Lit, usize), Vec<std::ops::Range<u32>>>,
    /// Where that has grown since the last decisions.
    changed: Vec<(Var, usize)>,
}

impl Finder {
    fn force(&mut self, literal: Lit, counter: usize, outcomes: Outcomes) {
        self.forced.entry((literal, counter)).or_default().extend(outcomes.runs());
        self.changed.push((literal.var(), counter));
    }

    fn force_last(&mut self, clause: &[Lit]) {
        let Some(&last) = clause.iter().find(|literal| !self.known.contains_key(&literal.var())) else {
            return;
        };
        let others = clause.iter().filter(|&&literal| literal != last);
        let mut counters = others.clone().map(|literal| self.known[&literal.var()].counter);
        let Some(counter) = counters.next().filter(|&first| counters.all(|other| other == first)) else {
            return;
        };
        let size = self.sizes[counter];
        let mut satisfied = Vec::new();
        for literal in others {
            satisfied.extend(self.known[&literal.var()].outcomes.signed(literal.is_positive(), size).runs());
        }
        self.force(last, counter, Outcomes::of(satisfied).complement(size));
    }

    /// Returns the variables that have become comparisons.
    fn decide(&mut self) -> Vec<Var> {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable();
        changed.dedup();
        let mut found = Vec::new();
        for (var, counter) in changed {
            let forced = |literal: Lit| self.forced.get(&(literal, counter)).into_iter().flatten().cloned();
            let either = Outcomes::of(forced(var.positive()).chain(forced(!var.positive())));
            if either.len() == self.sizes[counter] as usize && !self.known.contains_key(&var) {
                self.known
                    .insert(var, Comparison { counter, outcomes: Outcomes::of(forced(var.positive())) });
                found.push(var);
            }
        }
        found
    }
}
