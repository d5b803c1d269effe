//! What is asked, how it is solved, and within which limits.

use engines::base::tuning::Tuning;

use crate::{Assumption, Limits, Strategy};

/// Which answer sets a question is about. Start from the default, and change what you need.
///
/// ```
/// use std::time::Duration;
///
/// use aspcount::{Assumption, Method, Options};
///
/// let mut options = Options::default();
/// options.assumptions.push(Assumption::parse("not rain"));
/// options.strategy.method = Method::Search;
/// options.limits.timeout = Some(Duration::from_secs(10));
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether all answer sets count, whatever the minimize statements say.
    pub ignore_costs: bool,
    /// Only the optimal answer sets in which these hold count. They do not change the optimum.
    pub assumptions: Vec<Assumption>,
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

    /// How the answer is found.
    pub strategy: Strategy,
    /// The limits on time, memory and threads, and the monitor.
    pub limits: Limits,
}

/// Which sets of atoms are the best ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subset {
    /// The minimal sets of the atoms that a [projection](Options::project) would be on.
    Min,
    /// The maximal sets of those atoms.
    Max,
    /// The sets that clingo's `domRec` lists: minimal in the atoms with a `false` heuristic, and maximal in those with a
    /// `true` one.
    Heuristic,
}

impl Default for Options {
    fn default() -> Self {
        #[cfg(feature = "goatd")]
        let flow_cutter = Some(super::flow_cutter::DECOMPOSE);
        #[cfg(not(feature = "goatd"))]
        let flow_cutter = None;
        Options {
            ignore_costs: false,
            assumptions: Vec::new(),
            requirements: Vec::new(),
            max_cost: None,
            project: false,
            subset: None,
            ignore_weights: false,
            normalize: false,
            strategy: Strategy { tuning: Tuning { flow_cutter, ..Tuning::default() }, ..Strategy::default() },
            limits: Limits::default(),
        }
    }
}

impl Options {
    /// The options for a check on the way, which asks nothing that these do and picks its own engines.
    pub(crate) fn plain(&self) -> Options {
        let strategy = Strategy { tuning: self.strategy.tuning.clone(), ..Strategy::default() };
        Options { strategy, ..Options::default() }
    }
}
