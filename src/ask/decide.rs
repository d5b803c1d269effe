//! The questions with a yes or a no for an answer.

use rustc_hash::FxHashSet;

use super::Task;
use super::shown::{conditions, find};
use crate::base::budget::Budget;
use crate::solve::Goal;
use crate::{Assumption, Options, Program, Result};

/// What a set of names is to a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// No answer set shows exactly these names.
    NoAnswerSet,
    /// Some do, but none of them is optimal.
    NotOptimal,
    /// An optimal answer set does.
    Optimal,
}

impl Program {
    /// Whether there is an optimal answer set in which the assumptions hold. This is often much easier than
    /// counting them.
    pub fn is_consistent(&self, options: &Options) -> Result<bool> {
        self.is_consistent_within(options, &Budget::new(options))
    }

    pub(crate) fn is_consistent_within(&self, options: &Options, budget: &Budget) -> Result<bool> {
        // Without assumptions, there is an optimal answer set if there is any.
        let has_assumptions = !options.assumptions.is_empty() || !options.assumed_literals.is_empty();
        let ignore_costs = options.ignore_costs || !has_assumptions;
        let options = Options { ignore_costs, project: false, ..options.clone() };
        let (answer, _) = Task::new(self, &options)?.run(Goal::Optimum, budget)?;
        Ok(!answer.value.is_zero())
    }

    /// Whether an answer set shows exactly `names`; under projection, exactly these among the projected ones.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) for a name that the program never shows.
    pub fn check(&self, names: &[impl AsRef<[u8]>], options: &Options) -> Result<Verdict> {
        let budget = Budget::new(options);
        let known = if options.project {
            Task::about(self, options, |_| true)?.names
        } else {
            conditions(self.outputs()).into_keys().zip(0..).collect()
        };
        let listed: FxHashSet<&usize> =
            names.iter().map(|name| find(&known, name.as_ref())).collect::<Result<_>>()?;
        let mut options = options.clone();
        options
            .assumptions
            .extend(known.iter().map(|(name, index)| Assumption::new(name, listed.contains(index))));
        if !self.is_consistent_within(&Options { ignore_costs: true, ..options.clone() }, &budget)? {
            Ok(Verdict::NoAnswerSet)
        } else if self.levels().next().is_none() || self.is_consistent_within(&options, &budget)? {
            Ok(Verdict::Optimal)
        } else {
            Ok(Verdict::NotOptimal)
        }
    }
}
