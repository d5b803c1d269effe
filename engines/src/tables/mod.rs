//! Dynamic programming on a tree decomposition.

mod dense;
pub mod explicit;
mod gauge;
mod layout;
pub mod optimized;
pub(crate) mod orders;
mod planner;
mod traversal;
mod turns;
mod view;

pub(crate) use dense::{Contraction, Workshop};
pub(crate) use gauge::{Density, Gauge};
pub(crate) use layout::Layout;
pub(crate) use planner::Planner;
pub use planner::STYLES;
pub(crate) use view::RowText;
pub use view::{Names, NodeView, set_of};

use crate::base::value::{Cost, Value};
use crate::circuit::Trace;
use crate::theory::{Lit, Weighed};

/// What a row keeps to tell whether its model is minimal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counterwitnesses {
    /// Support bits, and one Boolean function for each loop.
    #[default]
    Optimized,
    /// The set of all counterwitnesses, as in the report's Algorithms 1 to 3.
    Full,
    /// The subsets of the witness that are no counterwitnesses. For the primal graph only.
    Inverse,
}

/// How often the tables walk the decomposition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Passes {
    /// Once, as DynASP 2 does.
    #[default]
    One,
    /// For witnesses, for counterwitnesses and for counting, with a purge in between, as DynASP 2.5 does.
    Three,
}

/// How the tables go about a [`Job`](crate::theory::Job).
#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    pub passes: Passes,
    /// Only the solutions with these literals count.
    pub fixed: &'a [Lit],
    /// If given, only the solutions that cost at most this much beyond the base cost count.
    pub ceiling: Option<&'a Cost>,
    /// If given, the table of each node is wanted in words.
    pub describe: Option<&'a Names>,
    /// If given, this hears of their progress in place of the caller's monitor.
    pub gauge: Option<&'a Gauge>,
}

#[derive(Default)]
pub struct Tabled {
    /// Its count is 1 where the job has wanted variables: then the trace takes its place.
    pub(crate) value: Value,
    /// Purged. Missing if none was recorded, or there is no solution.
    pub trace: Option<Trace>,
    /// It takes the place of the trace where the job weighs.
    pub(crate) weighed: Option<Weighed>,
    pub(crate) largest_table: usize,
    /// The rows that the first and the second purge removed.
    pub(crate) purged: [u64; 2],
    /// The tables in words, in the order of the nodes, if they were wanted.
    pub(crate) nodes: Vec<NodeView>,
}
