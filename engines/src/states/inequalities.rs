//! A theory without loops as binary clauses and inequalities: the true terms of each weigh at least its *need*.
//!
//! A longer clause needs 1, and each bound of a counter is an inequality of its own. So one pair of numbers says what is left
//! of any constraint.

use crate::base::lists::Lists;
use crate::theory::{Lit, Theory};

/// A [cell](super::rest::Cell) has this many bits for a weight, and so many for a slot.
pub(super) const WEIGHT_BITS: u32 = 20;
const SLOT_BITS: u32 = 24;

/// A counter with very many bounds has its terms in each. They may be so many times the size of the theory.
const MOST_GROWTH: usize = 20;

/// What is left of an inequality.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Remainder {
    /// The weight that its true terms still lack.
    pub(super) need: u32,
    /// The weight of its terms that have no value yet.
    pub(super) open: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub(super) inequality: u32,
    pub(super) literal: Lit,
    pub(super) weight: u32,
}

#[derive(Default)]
pub(super) struct Inequalities {
    pub(super) var_count: usize,
    /// For each literal, those that its binary clauses imply.
    pub(super) implied: Lists<Lit>,
    /// The terms of each inequality, the heaviest first.
    pub(super) terms: Lists<(Lit, u32)>,
    /// Each inequality before any decision.
    pub(super) wholes: Vec<Remainder>,
    /// For each variable, where it is a term.
    pub(super) occurrences: Lists<Occurrence>,
}

impl Inequalities {
    /// `None` if the theory or its weights are too large.
    pub(super) fn of(theory: &Theory) -> Option<Self> {
        let spelled_out: usize =
            theory.counters.iter().map(|counter| counter.terms.len() * counter.ranges.len()).sum();
        (spelled_out <= MOST_GROWTH * theory.size()).then_some(())?;
        let mut all = Inequalities { var_count: theory.var_count(), ..Inequalities::default() };
        let mut implications = Vec::new();
        for clause in theory.clauses.iter() {
            match *clause {
                [first, second] => {
                    implications.extend([((!first).index(), second), ((!second).index(), first)])
                }
                _ => all.add(clause.iter().map(|&literal| (literal, 1)), 1)?,
            }
        }
        for (terms, need) in theory.counters.iter().flat_map(|counter| counter.inequalities()) {
            all.add(terms.into_iter(), need)?;
        }
        (all.slot_count() < 1 << SLOT_BITS).then_some(())?;
        all.implied = Lists::grouped(2 * all.var_count, implications.into_iter());
        let occurrences = all.terms.pairs().map(|(inequality, &(literal, weight))| {
            (literal.var().index(), Occurrence { inequality: inequality as u32, literal, weight })
        });
        all.occurrences = Lists::grouped(all.var_count, occurrences);
        Some(all)
    }

    fn add(&mut self, terms: impl Iterator<Item = (Lit, u64)> + Clone, need: u64) -> Option<()> {
        let given: u64 =
            terms.clone().filter(|&(literal, _)| literal == Lit::TRUE).map(|(_, weight)| weight).sum();
        let need = need.saturating_sub(given);
        if need == 0 {
            return Some(());
        }
        let fitting = |weight: u64| (weight < 1 << WEIGHT_BITS).then_some(weight as u32);
        let terms = terms.filter(|&(literal, weight)| !literal.is_constant() && weight > 0);
        let open = fitting(terms.clone().map(|(_, weight)| weight.min(need)).sum())?;
        self.wholes.push(Remainder { need: fitting(need)?, open });
        self.terms.push(terms.map(|(literal, weight)| (literal, weight.min(need) as u32)));
        self.terms.list_mut(self.wholes.len() - 1).sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        Some(())
    }

    /// A *slot* is a variable or, after all of those, an inequality.
    pub(super) fn slot_count(&self) -> usize {
        self.var_count + self.wholes.len()
    }
}
