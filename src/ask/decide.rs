//! The questions with a yes or a no for an answer.

use engines::Program;
use engines::base::budget::Budget;
use engines::solve::Goal;
use rustc_hash::FxHashSet;

use super::shown::{conditions, find};
use super::{AnswerSets, Ranking, Task};
use crate::{Assumption, Error, Options, Result};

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
    /// Some do, and the costs are ignored.
    AnswerSet,
    /// One within the [bound](Options::max_cost) on the cost does.
    WithinBound,
    /// Some do, but none of them is within the bound.
    BeyondBound,
}

impl Verdict {
    /// The verdict on an answer set that is, or is not, among those that are meant.
    fn of_answer_set(is_meant: bool, ranking: Ranking) -> Verdict {
        match (ranking, is_meant) {
            (Ranking::Optimal, true) => Verdict::Optimal,
            (Ranking::Optimal, false) => Verdict::NotOptimal,
            (Ranking::Ignored, _) => Verdict::AnswerSet,
            (Ranking::Bounded, true) => Verdict::WithinBound,
            (Ranking::Bounded, false) => Verdict::BeyondBound,
        }
    }

    /// Whether some answer set shows exactly the names.
    pub fn is_answer_set(self) -> bool {
        self != Verdict::NoAnswerSet
    }

    /// Whether an optimal one does. `None` for an answer set whose costs are ignored or bounded.
    pub fn is_optimal(self) -> Option<bool> {
        match self {
            Verdict::Optimal => Some(true),
            Verdict::NoAnswerSet | Verdict::NotOptimal => Some(false),
            Verdict::AnswerSet | Verdict::WithinBound | Verdict::BeyondBound => None,
        }
    }

    /// For an answer set under a bound on the cost, whether it is within that.
    pub fn is_within_bound(self) -> Option<bool> {
        matches!(self, Verdict::WithinBound | Verdict::BeyondBound).then_some(self == Verdict::WithinBound)
    }
}

/// Whether `program` has an optimal answer set in which the assumptions hold.
pub(crate) fn is_consistent(program: &Program, options: &Options, budget: &Budget) -> Result<bool> {
    // Without assumptions, there is an optimal answer set if there is any.
    let ignore_costs = options.ignore_costs || options.assumptions.is_empty();
    let options = Options { ignore_costs, project: false, ..options.clone() };
    let mut task = Task::new(program, &options, budget)?;
    if options.subset.is_none() {
        task = task.unprojected();
    }
    Ok(!task.run(Goal::Optimum)?.0.value.is_zero())
}

/// Whether an answer set of `program` shows exactly `names`; under projection, exactly these among the projected ones.
pub(crate) fn check(
    program: &Program,
    names: &[&[u8]],
    options: &Options,
    budget: &Budget,
) -> Result<Verdict> {
    let known = if options.project || program.is_always_projected {
        let mut task = Task::new(program, options, budget)?.about_shown();
        task.names.truncate(task.shown);
        task.names
    } else {
        conditions(program.outputs()).into_keys().zip(0..).collect()
    };
    let listed: FxHashSet<&usize> = names.iter().map(|name| find(&known, name)).collect::<Result<_>>()?;
    let mut options = options.clone();
    options
        .assumptions
        .extend(known.iter().map(|(name, index)| Assumption::new(name, listed.contains(index))));
    let whatever_it_costs = Options { ignore_costs: true, max_cost: None, ..options.clone() };
    if !is_consistent(program, &whatever_it_costs, budget)? {
        return Ok(Verdict::NoAnswerSet);
    }
    let are_all_meant =
        options.ignore_costs || program.levels().next().is_none() && options.max_cost.is_none();
    let ranking = if options.max_cost.is_some() {
        Ranking::Bounded
    } else {
        Task::new(program, &options, budget)?.ranking()
    };
    Ok(Verdict::of_answer_set(are_all_meant || is_consistent(program, &options, budget)?, ranking))
}

impl AnswerSets {
    /// Whether one of these answer sets shows exactly `names`. If none does and the program has costs, that is an error, for
    /// one that is not optimal might.
    pub(crate) fn check(&self, names: &[&[u8]], budget: &Budget) -> Result<Verdict> {
        let positions = names.iter().map(|name| super::shown::position(&self.compiled.names, name));
        let listed: FxHashSet<usize> = positions.collect::<Result<_>>()?;
        let literals = self
            .reported
            .iter()
            .chain(&listed)
            .map(|index| Ok(self.compiled.names[*index].signed(listed.contains(index))));
        let ranking = self.compiled.ranking;
        if self.requiring(literals)?.is_consistent(budget)? {
            Ok(Verdict::of_answer_set(true, ranking))
        } else if ranking != Ranking::Bounded && self.cost().is_none_or(<[i128]>::is_empty) {
            Ok(Verdict::NoAnswerSet)
        } else {
            Err(Error::Unsupported(
                "this is no optimal answer set, or none within the bound, and only the program knows the others".into(),
            ))
        }
    }
}
