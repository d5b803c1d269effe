//! Trades time for memory: tables that do not fit are run once for each *cube*, an assignment of a few variables
//! from their largest bags. Each of those halves the tables that hold it, and the rest of the tree is done again.
//!
//! Invariant: the finished and the pending cubes are disjoint, and together have every solution. They are just lists
//! of literals, so they outlast a change of layout.

use std::cmp::Ordering;

use crate::base::monitor::Path;
use crate::tables::{Density, Layout, Tabled};
use crate::theory::{Job, Lit};

/// The most literals in a cube.
const DEEPEST: usize = 12;

pub(super) struct Cubes<'a> {
    job: Job<'a>,
    /// The next one is last.
    pending: Vec<Vec<Lit>>,
    finished: Tabled,
    /// A cube with fewer literals than this is not expected to fit. `None` if the tables must run as a whole.
    depth: Option<usize>,
}

impl<'a> Cubes<'a> {
    /// A trace that is kept would be as large in cubes as it is whole.
    /// A set that is minimal in a cube need not be so in all.
    pub(super) fn new(job: Job<'a>) -> Self {
        let is_allowed = job.preference.is_none()
            && (job.wanted.is_none() || job.weighing.is_some())
            && job.tuning.paths.contains(&Path::TableCubes);
        let depth = if is_allowed { Some(job.tuning.first_conditions) } else { None };
        Cubes { job, pending: vec![Vec::new()], finished: Tabled::default(), depth }
    }

    fn current(&self) -> &[Lit] {
        self.pending.last().expect("the last cube ends the run")
    }

    /// The cube to run now.
    pub(super) fn next(&mut self, layout: &Layout) -> Vec<Lit> {
        while Some(self.current().len()) < self.depth && self.split(layout) {}
        self.current().to_vec()
    }

    /// The share of all that is done, given that of the current cube.
    pub(super) fn done(&self, current: f64) -> f64 {
        1.0 - (self.later() + 1.0 - current) * share(self.current())
    }

    /// The cubes after the current one, in multiples of its size.
    pub(super) fn later(&self) -> f64 {
        self.pending.iter().map(|cube| share(cube)).sum::<f64>() / share(self.current()) - 1.0
    }

    /// Takes in the result of the current cube. After the last one, returns that of the whole.
    pub(super) fn finish(&mut self, mut tabled: Tabled) -> Option<Tabled> {
        let before = std::mem::take(&mut self.finished);
        tabled.weighed = match tabled.value.compare(&before.value) {
            Ordering::Less => tabled.weighed,
            Ordering::Equal => tabled.weighed.zip(before.weighed).map(|(own, before)| own.plus(&before)),
            Ordering::Greater => before.weighed,
        };
        tabled.value.add(before.value);
        tabled.largest_table = tabled.largest_table.max(before.largest_table);
        tabled.purged = [0, 1].map(|purge| tabled.purged[purge] + before.purged[purge]);
        self.pending.pop();
        if self.pending.is_empty() {
            return Some(tabled);
        }
        self.finished = tabled;
        None
    }

    /// Splits a cube that has not fitted into `memory`. Returns false if there is no hope in that.
    pub(super) fn refine(&mut self, layout: &Layout, density: Density, memory: usize) -> bool {
        let depth = self.current().len() + 1;
        let is_in_reach = layout.bytes(density) < memory as f64 * f64::from(1 << DEEPEST);
        let is_split = is_in_reach && self.split(layout);
        if is_split {
            self.depth = Some(depth);
        }
        is_split
    }

    /// The two cubes into which the current one can be split, if it can.
    pub(super) fn halves(&self, layout: &Layout) -> Option<[Vec<Lit>; 2]> {
        if self.depth.is_none() || self.current().len() >= DEEPEST {
            return None;
        }
        // Under projection, two cubes that differ in a hidden variable could show the same.
        let (literal, _) = layout.best_condition(self.current(), |literal| self.job.counts(literal.var()))?;
        Some([!literal, literal].map(|literal| [self.current(), &[literal]].concat()))
    }

    pub(super) fn replace_by(&mut self, halves: [Vec<Lit>; 2]) {
        self.pending.pop();
        self.pending.extend(halves);
    }

    fn split(&mut self, layout: &Layout) -> bool {
        self.halves(layout).map(|halves| self.replace_by(halves)).is_some()
    }
}

/// The share of all assignments that lies in `cube`.
fn share(cube: &[Lit]) -> f64 {
    0.5f64.powi(cube.len() as i32)
}
