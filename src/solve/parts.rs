//! Trades time for memory: tables that do not fit are run once for each assignment of a few variables from their
//! largest bags. Each of those halves the tables that hold it, and the rest of the tree is simply done again.
//!
//! Invariant: the finished and the pending parts are disjoint, and together have every solution. They are just lists
//! of literals, so they outlast a change of layout.

use crate::base::budget::Budget;
use crate::tables::{Job, Layout, Sample, Tabled};
use crate::theory::Lit;

/// The most literals that a part fixes.
const DEEPEST: usize = 12;

/// About what a row takes, with the room that its join needs.
const ROW_BYTES: f64 = 64.0;

pub(super) struct Parts {
    /// The next one is last.
    pending: Vec<Vec<Lit>>,
    finished: Tabled,
    /// A part with fewer literals than this is not expected to fit. `None` if the tables must run as a whole.
    depth: Option<usize>,
}

impl Parts {
    /// A trace would be as large in parts as it is whole.
    pub(super) fn new(job: &Job<'_>) -> Self {
        let depth = (job.wanted.is_none() && job.describe.is_none()).then_some(job.tuning.first_conditions);
        Parts { pending: vec![Vec::new()], finished: Tabled::default(), depth }
    }

    fn current(&self) -> &[Lit] {
        self.pending.last().expect("the last part ends the run")
    }

    /// The literals of the part to run now.
    pub(super) fn next(&mut self, layout: &Layout<'_>) -> &[Lit] {
        while Some(self.current().len()) < self.depth && self.split(layout) {}
        self.current()
    }

    /// Takes in the result of that part. After the last one, returns that of the whole.
    pub(super) fn finish(&mut self, mut tabled: Tabled) -> Option<Tabled> {
        let before = std::mem::take(&mut self.finished);
        tabled.value.add(before.value);
        tabled.largest_table = tabled.largest_table.max(before.largest_table);
        tabled.purged = [0, 1].map(|purge| tabled.purged[purge] + before.purged[purge]);
        self.finished = tabled;
        self.pending.pop();
        self.pending.is_empty().then(|| std::mem::take(&mut self.finished))
    }

    /// Splits a part that has not fitted. Returns false if there is no hope in that.
    pub(super) fn refine(&mut self, layout: &Layout<'_>, sample: Sample, budget: &Budget) -> bool {
        let depth = self.current().len() + 1;
        let is_in_reach =
            layout.most_rows(sample) * ROW_BYTES < budget.memory() as f64 * f64::from(1 << DEEPEST);
        let is_split = self.depth.is_some() && depth <= DEEPEST && is_in_reach && self.split(layout);
        if is_split {
            self.depth = Some(depth);
        }
        is_split
    }

    fn split(&mut self, layout: &Layout<'_>) -> bool {
        let Some(literal) = layout.best_condition(self.current()) else { return false };
        let part = self.pending.pop().expect("it is the current one");
        self.pending.extend([!literal, literal].map(|literal| [&part[..], &[literal]].concat()));
        true
    }
}
