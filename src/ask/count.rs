//! Counting, and what it returns.

use engines::base::budget::Budget;
use engines::solve::Goal;
use num_bigint::BigUint;
use num_traits::One;

use super::answer_sets::Compiled;
use super::{AnswerSets, Task};
use crate::{Result, Statistics};

/// The number of optimal answer sets, and their cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Count {
    /// The exact number.
    pub number: BigUint,
    /// The cost at each minimize level, most significant first. Empty without minimize statements, and `None`
    /// when the number is zero or the answer sets are not the optimal ones.
    pub cost: Option<Vec<i128>>,
    /// False if the program has costs, and they were ignored or bounded.
    pub is_optimal: bool,
    /// How the number was found.
    pub statistics: Statistics,
}

/// What the costs have to do with which answer sets are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ranking {
    /// They are the optimal ones. Without costs, all are.
    Optimal,
    /// The program's costs are ignored.
    Ignored,
    /// They are those up to some cost.
    Bounded,
}

impl Count {
    pub(crate) fn new(
        number: BigUint,
        optimum: Option<Vec<i128>>,
        ranking: Ranking,
        statistics: Statistics,
    ) -> Self {
        let is_optimal = ranking == Ranking::Optimal;
        Count {
            cost: optimum.filter(|_| is_optimal && number != BigUint::ZERO),
            number,
            is_optimal,
            statistics,
        }
    }
}

impl Task<'_> {
    pub(crate) fn count(&self) -> Result<Count> {
        let (answer, optimum) = self.run(Goal::Count)?;
        Ok(Count::new(answer.value.count, optimum, self.ranking(), answer.statistics))
    }
}

impl AnswerSets {
    /// Their number with their cost.
    pub(crate) fn to_count(&self, budget: &Budget) -> Result<Count> {
        let Compiled { cost, ranking, statistics, .. } = &*self.compiled;
        let number = self.total(&|_| BigUint::one(), budget)? * &self.factor;
        Ok(Count::new(number, cost.clone(), *ranking, *statistics))
    }
}
