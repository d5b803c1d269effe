//! Folds the chains of atoms that a grounder builds around an aggregate into one counter, and turns the
//! counters that need not count into clauses.
//!
//! For `1 { a; b; c } 2`, gringo writes `x :- 1 {..}`, `y :- 3 {..}` and `z :- x, not y`, and demands `z`. The two
//! counters have the same terms, so they merge. Once `x` and `y` are known, one range 1..=2 is left.

use indexmap::IndexMap;
use num_integer::Integer;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Simplifier;
use super::binaries::Binaries;
use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Lits, Place, Range, Theory};

impl Simplifier<'_> {
    /// Merges the counters over the same terms and brings each into its normal form: no variable twice, no
    /// constant, one range a guard, and counting the true or the false terms, whichever needs the lower cap.
    pub(super) fn tidy_counters(&mut self) {
        let theory = &mut self.theory;
        let counters_before = theory.counters.len();
        let clauses_before = theory.clauses.len();
        let mut merged: IndexMap<_, (Vec<Range>, Place), FxBuildHasher> = IndexMap::default();
        for mut counter in std::mem::take(&mut theory.counters) {
            tidy_terms(&mut counter);
            tidy_ranges(&mut counter, theory);
            if counter.terms.first().is_some_and(|(literal, _)| !literal.is_positive()) {
                counter.flip();
            }
            let (ranges, place) = merged.entry(counter.terms).or_insert((Vec::new(), counter.place));
            ranges.extend(counter.ranges);
            if *place != Place::NONE && counter.place != Place::NONE {
                self.places.union(place.0, counter.place.0);
            }
        }
        for (terms, (ranges, place)) in merged {
            let mut counter = Counter { terms, ranges, place };
            tidy_ranges(&mut counter, theory);
            let merit = |counter: &Counter| (counter.cap(), counter.at_most_one().is_none());
            let before = merit(&counter);
            counter.flip();
            if merit(&counter) >= before {
                counter.flip();
            }
            tidy_ranges(&mut counter, theory);
            if !add_as_clauses(&counter, theory) {
                theory.counters.push(counter);
            }
        }
        self.changes += counters_before - theory.counters.len() + theory.clauses.len() - clauses_before;
    }

    /// A bound that takes all terms of a counter, or none, is written without a weight rule. This makes such a clause, or such a
    /// conjunction, a range of the counter. It leaves the counters in normal form.
    pub(super) fn fold_extremes(&mut self) {
        self.tidy_counters();
        // The literals that hold at each extreme, with the counter and its sum.
        let mut by_terms: FxHashMap<Lits, (usize, u64)> = FxHashMap::default();
        for (index, counter) in self.theory.counters.iter().enumerate() {
            if counter.guarded_ranges().next().is_some() {
                by_terms.insert(counter.terms.iter().map(|term| term.0).collect(), (index, counter.total()));
                by_terms.insert(counter.terms.iter().map(|term| !term.0).collect(), (index, 0));
            }
        }
        if by_terms.is_empty() {
            return;
        }
        let other_than = |sum: u64, guard: Lit| {
            if sum == 0 { Range::at_least(guard, 1) } else { Range::at_most(guard, sum - 1) }
        };
        let mut removed = vec![false; self.theory.clauses.len()];
        for (clause, removed) in self.theory.clauses.iter().zip(&mut removed) {
            if let Some(&(index, sum)) =
                by_terms.get(&clause.iter().map(|&literal| !literal).collect::<Lits>())
            {
                self.theory.counters[index].ranges.push(other_than(sum, Lit::TRUE));
                *removed = true;
            }
        }
        for gate in Binaries::of(&self.theory).conjunctions(&self.theory) {
            let Some(&(index, sum)) = by_terms.get(&gate.inputs) else { continue };
            self.theory.counters[index]
                .ranges
                .extend([Range { guard: gate.output, min: sum, max: sum }, other_than(sum, !gate.output)]);
            gate.clauses().for_each(|clause| removed[clause as usize] = true);
            self.changes += 1;
        }
        self.remove_clauses(&removed);
        self.tidy_counters();
    }

    /// Removes each variable that only names the outcome of a comparison for binary clauses: their other
    /// literals become the guards.
    pub(super) fn fold_guards(&mut self) {
        if self.theory.counters.is_empty() {
            return;
        }
        let mut blocked = self.pinned();
        let theory = &mut self.theory;
        let mut uses = vec![0u32; blocked.len()];
        for range in theory.counters.iter().flat_map(|c| &c.ranges) {
            uses[range.guard.var().index()] += 1;
        }
        let pairs = theory.clauses.pairs().map(|(clause, literal)| (literal.var().index(), clause));
        let occurrences = Lists::grouped(blocked.len(), pairs.filter(|&(var, _)| uses[var] == 2));
        let mut removed = vec![false; theory.clauses.len()];

        for counter in &mut theory.counters {
            let total = counter.total();
            let mut ranges = Vec::new();
            for group in counter.ranges.chunk_by(|a, b| a.guard.var() == b.guard.var()) {
                let var = group[0].guard.var().index();
                let only_binary = || occurrences[var].iter().all(|&clause| theory.clauses[clause].len() == 2);
                if blocked[var] || uses[var] != 2 || !are_complements(group, total) || !only_binary() {
                    ranges.extend(group);
                    continue;
                }
                for &clause in &occurrences[var] {
                    let literals = &theory.clauses[clause];
                    let own = usize::from(literals[1].var().index() == var);
                    let demanded = group[usize::from(group[1].guard == literals[own])];
                    ranges.push(Range { guard: !literals[1 - own], ..demanded });
                    blocked[literals[1 - own].var().index()] = true;
                    removed[clause] = true;
                }
                self.defined[var] = true;
                self.changes += 1;
            }
            counter.ranges = ranges;
        }
        self.remove_clauses(&removed);
    }
}

/// Whether `ranges` are those of a literal and its complement, and each sum lies in exactly one.
fn are_complements(ranges: &[Range], total: u64) -> bool {
    let splits = |low: Range, high: Range| {
        low.min == 0 && high.max >= total && high.min.checked_sub(1) == Some(low.max)
    };
    matches!(*ranges, [a, b] if a.guard == !b.guard && (splits(a, b) || splits(b, a)))
}

/// Leaves each variable one term, moves what is constant into the ranges, and cancels common factors.
fn tidy_terms(counter: &mut Counter) {
    let mut constant = 0;
    let mut terms = std::mem::take(&mut counter.terms);
    terms.sort_unstable();
    for same in terms.chunk_by(|a, b| a.0.var() == b.0.var()) {
        let positive = same[0].0.var().positive();
        let sum = |literal: Lit| same.iter().filter(|term| term.0 == literal).map(|term| term.1).sum::<u64>();
        let if_true = sum(positive);
        let if_false = sum(!positive);
        constant += if positive == Lit::TRUE { if_true } else { if_true.min(if_false) };
        if positive != Lit::TRUE && if_true != if_false {
            counter.terms.push((positive.signed(if_true > if_false), if_true.abs_diff(if_false)));
        }
    }
    let factor = counter.terms.iter().fold(0, |factor: u64, (_, weight)| factor.gcd(weight)).max(1);
    for (_, weight) in &mut counter.terms {
        *weight /= factor;
    }
    for range in &mut counter.ranges {
        if let Some(max) = range.max.checked_sub(constant) {
            range.min = range.min.saturating_sub(constant).div_ceil(factor);
            range.max = max / factor;
        } else {
            // The constant alone is too much, so the range is empty.
            range.min = 1;
            range.max = 0;
        }
    }
}

/// Leaves each guard one range within the possible sums. The guard of an empty one is false.
fn tidy_ranges(counter: &mut Counter, theory: &mut Theory) {
    let total = counter.total();
    counter.ranges.sort_unstable();
    counter.ranges.dedup_by(|next, kept| {
        let same = next.guard == kept.guard;
        if same {
            kept.min = kept.min.max(next.min);
            kept.max = kept.max.min(next.max);
        }
        same
    });
    counter.ranges.retain_mut(|range| {
        range.max = range.max.min(total);
        if range.min > range.max {
            theory.add_clause([!range.guard], Place::NONE);
        }
        range.guard != Lit::FALSE && range.min <= range.max && (range.min, range.max) != (0, total)
    });
}

/// Adds `counter` as clauses if each of its bounds asks for just one term or for all of them.
fn add_as_clauses(counter: &Counter, theory: &mut Theory) -> bool {
    let total = counter.total();
    let lightest = counter.terms.iter().map(|&(_, weight)| weight).min().unwrap_or(0);
    let ends = counter.ranges.iter().flat_map(|r| [(r.guard, true, r.min), (r.guard, false, total - r.max)]);
    let ends = ends.filter(|&(_, _, bound)| bound > 0);
    if !ends.clone().all(|(_, _, bound)| bound <= lightest || bound > total - lightest) {
        return false;
    }
    for (guard, positive, bound) in ends {
        let literals = counter.terms.iter().map(|(literal, _)| literal.signed(positive));
        let place =
            if counter.place == Place::NONE { theory.places[guard.var().index()] } else { counter.place };
        if bound <= lightest {
            theory.add_clause(literals.chain([!guard]), place);
        } else {
            for literal in literals {
                theory.add_clause([literal, !guard], place);
            }
        }
    }
    true
}
