//! Counting, and what it returns.

use num_bigint::BigUint;

use super::{AnswerSets, QuestionKind, Task};
use crate::base::budget::Budget;
use crate::solve::Goal;
use crate::{Options, Program, Result, Statistics};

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

impl Program {
    /// Counts the optimal answer sets.
    ///
    /// ```
    /// use aspcount::{Body, Head, Options, Program};
    ///
    /// // a ; b.  {c}.  #minimize {1: a}.
    /// let mut program = Program::new();
    /// let [a, b, c] = [(); 3].map(|()| program.add_atom());
    /// program.add_rule(Head::Disjunction(&[a, b]), Body::All(&[]));
    /// program.add_rule(Head::Choice(&[c]), Body::All(&[]));
    /// program.add_minimize(0, &[(a.positive(), 1)]);
    ///
    /// let count = program.count(&Options::default())?;
    /// assert_eq!((count.number, count.cost), (2u8.into(), Some(vec![0])));
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) if the options contradict each other or the program,
    /// [`Error::Limit`](crate::Error::Limit) and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn count(&self, options: &Options) -> Result<Count> {
        self.admit(QuestionKind::Count, options)?;
        self.count_within(options, &Budget::new(options))
    }

    pub(crate) fn count_within(&self, options: &Options, budget: &Budget) -> Result<Count> {
        let task = Task::new(self, options)?;
        let (answer, optimum) = task.run(Goal::Count, budget)?;
        Ok(Count::new(answer.value.count, optimum, task.ranking(), answer.statistics))
    }
}

impl AnswerSets {
    /// Their number with their cost, as [`Program::count`] gives it.
    pub fn to_count(&self) -> Result<Count> {
        Ok(Count::new(self.count()?, self.compiled.cost.clone(), self.compiled.ranking, self.statistics()))
    }
}
