//! What a run reports beside its answer.

use super::Method;
use crate::base::monitor::Engines;

/// What a run did. These figures may change from one release to the next.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// The engine that finished: [`Method::Tables`] or [`Method::Search`].
    pub method: Method,
    /// The width of the decomposition that the tables or the search followed. If the answer came before any
    /// decomposition, that of a single bag.
    pub width: usize,
    /// The variables that were left after simplification.
    pub variables: usize,
    /// The most rows in one table.
    pub largest_table: usize,
    /// With three passes, the rows that the first and the second purge removed.
    pub purged: [u64; 2],
    /// The components on which the search has branched.
    pub decisions: u64,
    /// The conflicts that the search has learned from.
    pub conflicts: u64,
    /// The components that the search has handed to the tables.
    pub tabled_components: u64,
    /// What each engine has spent.
    pub engines: Engines,
}
