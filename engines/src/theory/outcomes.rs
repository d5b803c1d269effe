//! Sets of the *outcomes* of something with many values, which are numbered from 0.

use std::ops::Range;

use smallvec::SmallVec;

/// Invariant: the runs ascend, and no two touch. So "at most 5,000" takes as little room as "exactly 7".
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outcomes {
    runs: SmallVec<[Range<u32>; 2]>,
}

impl Outcomes {
    /// The union of `runs`, which may come in any order.
    pub(crate) fn of(runs: impl IntoIterator<Item = Range<u32>>) -> Self {
        let mut runs: SmallVec<[Range<u32>; 2]> = runs.into_iter().filter(|run| !run.is_empty()).collect();
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Outcomes { runs }
    }

    pub(crate) fn of_run(run: Range<u32>) -> Self {
        Outcomes::of([run])
    }

    pub(crate) fn single(outcome: u32) -> Self {
        Outcomes::of_run(outcome..outcome + 1)
    }

    /// The others, of `size` in all.
    pub(crate) fn complement(&self, size: u32) -> Self {
        let starts = [0].into_iter().chain(self.runs().map(|run| run.end));
        let ends = self.runs().map(|run| run.start).chain([size]);
        Outcomes::of(starts.zip(ends).map(|(start, end)| start..end))
    }

    /// These if `positive`, else the others.
    pub(crate) fn signed(&self, positive: bool, size: u32) -> Self {
        if positive { self.clone() } else { self.complement(size) }
    }

    pub(crate) fn contains(&self, outcome: u32) -> bool {
        let later = self.runs.partition_point(|run| run.end <= outcome);
        self.runs.get(later).is_some_and(|run| run.start <= outcome)
    }

    pub(crate) fn len(&self) -> usize {
        self.runs.iter().map(Range::len).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = Range<u32>> + Clone {
        self.runs.iter().cloned()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> + Clone {
        self.runs().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_that_touch_merge_and_the_complement_fills_the_gaps() {
        let set = Outcomes::of([5..7, 0..2, 3..3, 1..3, 7..8]);
        assert_eq!(set.runs().collect::<Vec<_>>(), [0..3, 5..8]);
        assert_eq!(set.complement(9).iter().collect::<Vec<_>>(), [3, 4, 8]);
        assert!((0..9).filter(|&outcome| set.contains(outcome)).eq(set.iter()));
    }
}
