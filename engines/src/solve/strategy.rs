//! How a question is solved. No answer depends on any of this.

use crate::base::tuning::Tuning;
use crate::{Counterwitnesses, Error, GraphKind, Heuristic, Passes, Result, TreeDecomposition};

/// How a question is solved. By default all engines race, which is nearly always the fastest way.
#[derive(Clone, Debug, Default)]
pub struct Strategy {
    /// Tables, search, or whichever turns out faster.
    pub method: Method,
    /// One heuristic for the decomposition, in place of the portfolio.
    pub heuristic: Option<Heuristic>,
    /// A decomposition of the graph that `Subject::graph` gives for the same options.
    pub decomposition: Option<TreeDecomposition>,
    /// What DynASP's flags say, if any is given.
    pub dynasp: Option<Configuration>,
    /// The seed of all random choices.
    pub seed: u64,
    /// Thresholds and switches, for tests and measurements.
    #[doc(hidden)]
    pub tuning: Tuning,
}

/// A configuration of DynASP. Each field is one of its flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Configuration {
    /// One of the graphs of the DynASP report, in place of the one that is chosen rule by rule. It implies tables.
    pub graph: Option<GraphKind>,
    /// How the tables check minimality. The explicit kinds imply tables, by default on the primal graph.
    pub counterwitnesses: Counterwitnesses,
    /// Three passes imply tables.
    pub passes: Passes,
    /// Whether the children of a join get the join's bag first.
    pub weak_normalization: bool,
    /// The most children that a join has. Below 2 there is no limit.
    pub max_children: usize,
    /// Whether explicit counterwitnesses in three passes are kept apart by their whole witness, and not only
    /// by the atoms on which the reduct depends.
    pub whole_reducts: bool,
}

/// The engines that may answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// All engines take turns until one finishes.
    #[default]
    Automatic,
    /// Dynamic programming on a tree decomposition alone.
    Tables,
    /// The engines that search, without the tables.
    Search,
    /// Tables of derivation orders on the incidence graph, for programs without disjunction. They decide
    /// consistency and consequences only.
    Orders,
}

impl Strategy {
    /// Switches off an [`Engine`](crate::Engine), a [`Path`](crate::Path) or a pass of the simplifier, to measure what it
    /// is worth. The names may change from one release to the next.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for an unknown name. It lists those that there are.
    pub fn switch_off(&mut self, name: &str) -> Result<()> {
        if !self.tuning.switch_off(name) {
            let switches = Tuning::switches().join(", ");
            return Err(Error::Options(format!("`{name}` cannot be switched off; these can: {switches}")));
        }
        Ok(())
    }

    /// DynASP's flags, with the default for each that is not given.
    #[doc(hidden)]
    pub fn configuration(&self) -> Configuration {
        self.dynasp.unwrap_or_default()
    }

    /// Whether the tables list counterwitnesses one by one, as in the DynASP report.
    #[doc(hidden)]
    pub fn is_explicit(&self) -> bool {
        self.configuration().counterwitnesses != Counterwitnesses::Optimized
    }

    /// The graph of the program that is decomposed, if it is one of the report's.
    #[doc(hidden)]
    pub fn named_graph(&self) -> Option<GraphKind> {
        self.configuration().graph.or(self.is_explicit().then_some(GraphKind::Primal))
    }

    /// The method, after what DynASP's flags imply.
    #[doc(hidden)]
    pub fn implied_method(&self) -> Result<Method> {
        let refuse = |why: &str| Err(Error::Options(why.into()));
        let Configuration { counterwitnesses, passes, .. } = self.configuration();
        let needs_tables = self.named_graph().is_some() || passes == Passes::Three;
        if counterwitnesses == Counterwitnesses::Inverse && self.named_graph() != Some(GraphKind::Primal) {
            refuse("inverse counterwitnesses need the primal graph")
        } else if self.heuristic.is_some() && self.decomposition.is_some() {
            refuse("a given decomposition leaves a heuristic nothing to do")
        } else if needs_tables && matches!(self.method, Method::Search | Method::Orders) {
            refuse("a graph, counterwitnesses and passes can be chosen for the tables only")
        } else {
            Ok(if needs_tables { Method::Tables } else { self.method })
        }
    }
}
