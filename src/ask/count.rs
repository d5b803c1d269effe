//! Counting, and what it returns.

use num_bigint::BigUint;

use super::{AnswerSets, Task};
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
    /// when the number is zero.
    pub cost: Option<Vec<i128>>,
    /// How the number was found.
    pub statistics: Statistics,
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
        self.count_within(options, &Budget::new(options))
    }

    pub(crate) fn count_within(&self, options: &Options, budget: &Budget) -> Result<Count> {
        options.refuse_orders()?;
        let (answer, optimum) = Task::new(self, options)?.run(Goal::Count, budget)?;
        let cost = if answer.value.is_zero() { None } else { optimum };
        Ok(Count { number: answer.value.count, cost, statistics: answer.statistics })
    }
}

impl AnswerSets {
    /// Their number with their cost, as [`Program::count`] gives it.
    pub fn to_count(&self) -> Result<Count> {
        let number = self.count()?;
        let cost = if number == BigUint::ZERO { None } else { self.cost().map(<[i128]>::to_vec) };
        Ok(Count { number, cost, statistics: self.statistics() })
    }
}
