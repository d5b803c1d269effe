//! Sums of weighted literals, with the bounds that all rules over the same literals put on them.

use super::{Lit, Outcomes, Place};

#[derive(Clone, Debug)]
pub(crate) struct Counter {
    pub(crate) terms: Vec<(Lit, u64)>,
    pub(crate) ranges: Vec<Range>,
    pub(crate) place: Place,
}

/// When the guard holds, the true terms weigh from `min` to `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Range {
    pub(crate) guard: Lit,
    pub(crate) min: u64,
    pub(crate) max: u64,
}

/// The sums from `min` to `max`, with both ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub(crate) min: u64,
    pub(crate) max: u64,
}

impl Range {
    pub(crate) fn at_least(guard: Lit, min: u64) -> Self {
        Range { guard, min, max: u64::MAX }
    }

    pub(crate) fn at_most(guard: Lit, max: u64) -> Self {
        Range { guard, min: 0, max }
    }

    pub(crate) fn contains(self, sum: u64) -> bool {
        self.min <= sum && sum <= self.max
    }

    /// Those of its counter's [outcomes](Counter::outcomes) that lie in it.
    pub(crate) fn within(self, outcomes: &[Interval]) -> Outcomes {
        let start = outcomes.partition_point(|outcome| outcome.min < self.min);
        let end = outcomes.partition_point(|outcome| outcome.min <= self.max);
        Outcomes::of_run(start as u32..end as u32)
    }
}

impl Counter {
    pub(crate) fn total(&self) -> u64 {
        self.terms.iter().map(|&(_, weight)| weight).sum()
    }

    /// The terms and the guards.
    pub(crate) fn literals(&self) -> impl Iterator<Item = Lit> {
        self.terms.iter().map(|&(literal, _)| literal).chain(self.ranges.iter().map(|range| range.guard))
    }

    pub(crate) fn guarded_ranges(&self) -> impl Iterator<Item = Range> {
        self.ranges.iter().copied().filter(|range| range.guard != Lit::TRUE)
    }

    /// The intervals into which the ends of the ranges cut the sums that are always allowed. They ascend, and there is
    /// at least one. The counter must be in normal form.
    pub(crate) fn outcomes(&self) -> Vec<Interval> {
        let (min, max) = match self.ranges.first() {
            Some(range) if range.guard == Lit::TRUE => (range.min, range.max),
            _ => (0, self.total()),
        };
        let cuts = self.ranges.iter().flat_map(|range| [range.min, range.max + 1]);
        let mut cuts: Vec<u64> = cuts.filter(|&cut| min < cut && cut <= max).chain([min, max + 1]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).map(|ends| Interval { min: ends[0], max: ends[1] - 1 }).collect()
    }

    /// The same as lists of terms, each with the weight that its true ones need. A false guard meets that need by itself.
    pub(crate) fn inequalities(&self) -> impl Iterator<Item = (Vec<(Lit, u64)>, u64)> {
        let total = self.total();
        let ends = self.ranges.iter().flat_map(move |range| {
            [(range.guard, true, range.min), (range.guard, false, total.saturating_sub(range.max))]
        });
        ends.filter(|&(_, _, need)| need > 0).map(|(guard, is_positive, need)| {
            let terms = self.terms.iter().map(|&(literal, weight)| (literal.signed(is_positive), weight));
            (terms.chain([(!guard, need)]).collect(), need)
        })
    }

    /// Replaces each variable by its image.
    pub(crate) fn rename(&mut self, images: &[Lit]) {
        for (literal, _) in &mut self.terms {
            *literal = literal.through(images);
        }
        for range in &mut self.ranges {
            range.guard = range.guard.through(images);
        }
    }

    /// The sum from which on no range tells sums apart.
    pub(crate) fn cap(&self) -> u64 {
        let total = self.total();
        let last_change = |range: &Range| if range.max < total { range.max + 1 } else { range.min };
        self.ranges.iter().map(last_change).max().unwrap_or(0)
    }

    /// Counts the false terms instead of the true ones. No range may lie beyond the total.
    pub(crate) fn flip(&mut self) {
        let total = self.total();
        for (literal, _) in &mut self.terms {
            *literal = !*literal;
        }
        for range in &mut self.ranges {
            (range.min, range.max) = (total.saturating_sub(range.max), total - range.min);
        }
    }

    /// If the counter says only that at most one term is true: whether it says that one must be.
    pub(crate) fn at_most_one(&self) -> Option<bool> {
        let unit_weights = self.terms.iter().all(|&(_, weight)| weight == 1);
        match self.ranges[..] {
            [Range { guard: Lit::TRUE, min: min @ 0..=1, max: 1 }] if unit_weights => Some(min == 1),
            _ => None,
        }
    }
}
