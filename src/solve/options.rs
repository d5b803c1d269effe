//! How a question is to be answered.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::base::budget::Limits;
use crate::base::tuning::Tuning;
use crate::{
    Assumption, Counterwitnesses, Error, GraphKind, Heuristic, Literal, Monitor, Passes, Result,
    TreeDecomposition,
};

/// The settings of a run. Start from the default, and change what you need by its field or its method.
///
/// ```
/// use std::time::Duration;
///
/// use aspcount::{Method, Options};
///
/// let mut options = Options::default().with_method(Method::Search).with_timeout(Duration::from_secs(10));
/// options.seed = 7;
/// assert_eq!(options.timeout, Some(Duration::from_secs(10)));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether all answer sets count, whatever the minimize statements say.
    pub ignore_costs: bool,
    /// Only the optimal answer sets in which these hold count. They do not change the optimum.
    pub assumptions: Vec<Assumption>,
    /// The same for literals of the [`Program`](crate::Program) that is asked, shown or not.
    pub assumed_literals: Vec<Literal>,
    /// Constraints: only the answer sets in which these hold compete for the optimum.
    pub requirements: Vec<Assumption>,
    /// If given, all answer sets up to this cost count, in place of the optimal ones. It has the most significant
    /// levels or all, and is compared as costs are.
    pub max_cost: Option<Vec<i128>>,
    /// Whether answer sets that agree on the projected atoms count once: those of the program's projection
    /// statements or, if it has none, the conditions of its output statements.
    pub project: bool,
    /// If given, only the minimal or the maximal sets among the optimal answer sets count, each once. Requirements
    /// bear on which those are, and assumptions pick among them.
    pub subset: Option<Subset>,
    /// Whether the weights and the probabilities that come with the input are left out, so that their atoms are free choices.
    pub ignore_weights: bool,
    /// Whether each answer set weighs the probability of its world, and a probability is a share of all that weight. Without
    /// this, a question is refused where the probabilities would then not come out as they are written.
    pub normalize: bool,

    /// Tables, search, or whichever turns out faster.
    pub method: Method,
    /// One of the graphs of the DynASP report in place of the one that is chosen rule by rule. Implies tables.
    pub graph: Option<GraphKind>,
    /// How the tables check minimality. The explicit kinds imply tables, by default on the primal graph.
    pub counterwitnesses: Counterwitnesses,
    /// Three passes imply tables.
    pub passes: Passes,
    /// One heuristic alone in place of the portfolio.
    pub heuristic: Option<Heuristic>,
    /// A decomposition of the graph that [`Program::graph`](crate::Program::graph) gives for these options.
    pub decomposition: Option<TreeDecomposition>,
    /// Whether the children of a join get the join's bag first.
    pub weak_normalization: bool,
    /// The most children that a join has. Below 2 there is no limit.
    pub max_children: usize,
    /// Whether explicit counterwitnesses in three passes are kept apart by their whole witness, and not only
    /// by the atoms on which the reduct depends.
    pub whole_reducts: bool,
    /// The seed of all random choices. No count depends on it.
    pub seed: u64,

    /// The number of threads; by default, that of the processors.
    pub threads: Option<NonZeroUsize>,
    /// The time after which a call gives up. It holds for the whole call, however many programs that solves.
    pub timeout: Option<Duration>,
    /// The bytes that tables, caches and circuits may take. The program and what is linear in it come on top.
    pub memory: Option<usize>,
    /// Cancellation and progress.
    pub monitor: Monitor,

    /// When the time limit began to run, for a question that takes several calls.
    pub(crate) started: Option<std::time::Instant>,
    /// For a solve that has none of its own.
    pub(crate) head_start: Option<super::HeadStart>,
    pub(crate) tuning: Tuning,
}

impl Options {
    /// Sets [`ignore_costs`](Self::ignore_costs).
    #[must_use]
    pub fn with_ignore_costs(self, ignore_costs: bool) -> Self {
        Options { ignore_costs, ..self }
    }

    /// Sets [`assumptions`](Self::assumptions).
    #[must_use]
    pub fn with_assumptions(self, assumptions: impl IntoIterator<Item = Assumption>) -> Self {
        Options { assumptions: assumptions.into_iter().collect(), ..self }
    }

    /// Sets [`assumed_literals`](Self::assumed_literals).
    #[must_use]
    pub fn with_assumed_literals(self, literals: impl IntoIterator<Item = Literal>) -> Self {
        Options { assumed_literals: literals.into_iter().collect(), ..self }
    }

    /// Sets [`requirements`](Self::requirements).
    #[must_use]
    pub fn with_requirements(self, requirements: impl IntoIterator<Item = Assumption>) -> Self {
        Options { requirements: requirements.into_iter().collect(), ..self }
    }

    /// Sets [`max_cost`](Self::max_cost).
    #[must_use]
    pub fn with_max_cost(self, levels: impl IntoIterator<Item = i128>) -> Self {
        Options { max_cost: Some(levels.into_iter().collect()), ..self }
    }

    /// Sets [`project`](Self::project).
    #[must_use]
    pub fn with_project(self, project: bool) -> Self {
        Options { project, ..self }
    }

    /// Sets [`subset`](Self::subset).
    #[must_use]
    pub fn with_subset(self, subset: Subset) -> Self {
        Options { subset: Some(subset), ..self }
    }

    /// Sets [`method`](Self::method).
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Options { method, ..self }
    }

    /// Sets [`graph`](Self::graph).
    #[must_use]
    pub fn with_graph(self, graph: GraphKind) -> Self {
        Options { graph: Some(graph), ..self }
    }

    /// Sets [`counterwitnesses`](Self::counterwitnesses).
    #[must_use]
    pub fn with_counterwitnesses(self, counterwitnesses: Counterwitnesses) -> Self {
        Options { counterwitnesses, ..self }
    }

    /// Sets [`passes`](Self::passes).
    #[must_use]
    pub fn with_passes(self, passes: Passes) -> Self {
        Options { passes, ..self }
    }

    /// Sets [`heuristic`](Self::heuristic).
    #[must_use]
    pub fn with_heuristic(self, heuristic: Heuristic) -> Self {
        Options { heuristic: Some(heuristic), ..self }
    }

    /// Sets [`decomposition`](Self::decomposition).
    #[must_use]
    pub fn with_decomposition(self, decomposition: TreeDecomposition) -> Self {
        Options { decomposition: Some(decomposition), ..self }
    }

    /// Sets [`weak_normalization`](Self::weak_normalization).
    #[must_use]
    pub fn with_weak_normalization(self, weak_normalization: bool) -> Self {
        Options { weak_normalization, ..self }
    }

    /// Sets [`max_children`](Self::max_children).
    #[must_use]
    pub fn with_max_children(self, max_children: usize) -> Self {
        Options { max_children, ..self }
    }

    /// Sets [`whole_reducts`](Self::whole_reducts).
    #[must_use]
    pub fn with_whole_reducts(self, whole_reducts: bool) -> Self {
        Options { whole_reducts, ..self }
    }

    /// Sets [`seed`](Self::seed).
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Options { seed, ..self }
    }

    /// Sets [`threads`](Self::threads).
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Options { threads: Some(threads), ..self }
    }

    /// Sets [`timeout`](Self::timeout).
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Options { timeout: Some(timeout), ..self }
    }

    /// Sets [`memory`](Self::memory).
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Options { memory: Some(bytes), ..self }
    }

    /// Switches off an [`Engine`](crate::Engine), a [`Path`](crate::Path) or a pass of the simplifier, to measure what it
    /// is worth. The names may change from one release to the next.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for an unknown name. It lists those that there are.
    pub fn without(mut self, name: &str) -> Result<Self> {
        if !self.tuning.switch_off(name) {
            return Err(Error::Options(format!(
                "`{name}` cannot be switched off; these can: {}",
                Tuning::switches().join(", ")
            )));
        }
        Ok(self)
    }

    /// Sets [`monitor`](Self::monitor).
    #[must_use]
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Options { monitor, ..self }
    }
}

impl From<&Options> for Limits {
    fn from(options: &Options) -> Self {
        let Options { started, timeout, memory, threads, .. } = *options;
        Limits { started, timeout, memory, threads, monitor: options.monitor.clone() }
    }
}

/// Which sets of atoms are the best ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subset {
    /// The minimal sets of the atoms that a [projection](Options::project) would be on.
    Min,
    /// The maximal ones.
    Max,
    /// Those that clingo's `domRec` lists: minimal in the atoms with a `false` heuristic, and maximal in those with a
    /// `true` one.
    Heuristic,
}

/// The engine that counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Tables and search take turns until one finishes, and the search hands narrow parts to the tables.
    #[default]
    Automatic,
    /// Dynamic programming on a tree decomposition alone.
    Tables,
    /// The engines that search, without the tables.
    Search,
    /// Tables of derivation orders on the incidence graph, for programs without disjunction. They decide
    /// [consistency](crate::Program::is_consistent) and [consequences](crate::Program::consequences) only.
    Orders,
}

impl Options {
    /// The default options with these limits, this monitor and these thresholds.
    pub(crate) fn limits_only(&self) -> Options {
        let Options { started, threads, timeout, memory, .. } = *self;
        let (monitor, tuning) = (self.monitor.clone(), self.tuning.clone());
        Options { started, threads, timeout, memory, monitor, tuning, ..Options::default() }
    }

    pub(crate) fn is_explicit(&self) -> bool {
        self.counterwitnesses != Counterwitnesses::Optimized
    }

    /// The graph of the program that is decomposed, if it is one of the report's.
    pub(crate) fn named_graph(&self) -> Option<GraphKind> {
        if self.graph.is_none() && self.is_explicit() { Some(GraphKind::Primal) } else { self.graph }
    }

    /// The method, after what the other options imply.
    pub(crate) fn engine(&self) -> Result<Method> {
        let refuse = |why: &str| Err(Error::Options(why.into()));
        let needs_tables = self.named_graph().is_some() || self.passes == Passes::Three;
        if self.counterwitnesses == Counterwitnesses::Inverse && self.named_graph() != Some(GraphKind::Primal)
        {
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
