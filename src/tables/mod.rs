//! Dynamic programming on a tree decomposition.

pub(crate) mod explicit;
mod meter;
pub(crate) mod optimized;
pub(crate) mod orders;
mod planner;
mod traversal;
mod view;

pub(crate) use meter::{Meter, Referee, Sample};
pub(crate) use planner::{Layout, Networks, Planner, STYLES};
pub(crate) use view::{Names, NodeView, RowText, set_of};

use crate::base::budget::{Budget, Pool};
use crate::base::tuning::Tuning;
use crate::base::value::Value;
use crate::circuit::Trace;
use crate::theory::{Lit, Var};
use crate::{Options, Passes};

/// What the tables are asked for, and what they may spend.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) budget: &'a Budget,
    pub(crate) tuning: &'a Tuning,
    pub(crate) passes: Passes,
    /// The effort after which to ask the referee for more, or without one to give up.
    pub(crate) allowance: u64,
    pub(crate) referee: Option<&'a dyn Referee>,
    /// If given, a trace is wanted in place of the count, and for each variable whether it should show there.
    pub(crate) wanted: Option<&'a [bool]>,
    /// Only the solutions with these literals count.
    pub(crate) fixed: &'a [Lit],
    /// Whether these are the tables of a search.
    pub(crate) nested: bool,
    /// Whether solutions that agree on the wanted variables count once.
    pub(crate) project: bool,
    /// If given, the table of each node is wanted in words.
    pub(crate) describe: Option<&'a Names>,
}

impl<'a> Job<'a> {
    /// A plain count without an allowance.
    pub(crate) fn new(options: &'a Options, budget: &'a Budget) -> Self {
        let (tuning, passes) = (&options.tuning, options.passes);
        Job {
            budget,
            tuning,
            passes,
            allowance: u64::MAX,
            referee: None,
            wanted: None,
            fixed: &[],
            nested: false,
            project: false,
            describe: None,
        }
    }

    pub(crate) fn pool(&self, large: bool) -> Option<&'a Pool> {
        self.budget.pool(large, self.nested)
    }

    /// Whether `var` should show in the trace.
    pub(crate) fn wants(&self, var: Var) -> bool {
        self.wanted.is_some_and(|wanted| wanted[var.index()])
    }

    /// Whether solutions that differ in `var` count apart.
    pub(crate) fn counts(&self, var: Var) -> bool {
        !self.project || self.wants(var)
    }
}

#[derive(Default)]
pub(crate) struct Tabled {
    /// Its count is 1 where a trace was wanted in its place.
    pub(crate) value: Value,
    /// Purged. Missing if none was recorded, or there is no solution.
    pub(crate) trace: Option<Trace>,
    pub(crate) effort: u64,
    pub(crate) largest_table: usize,
    /// The rows that the first and the second purge removed.
    pub(crate) purged: [u64; 2],
    /// The tables in words, in the order of the nodes, if they were wanted.
    pub(crate) nodes: Vec<NodeView>,
}
