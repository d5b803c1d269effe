//! A second opinion on a count of optimal answer sets. It shares no code with aspcount, and is written to be read.
//!
//! A set of atoms is an answer set if it satisfies the rules, and no proper subset satisfies their reduct. This crate counts
//! those in six steps, each in a module of its name:
//!
//! 1. `read` takes aspif or smodels, and gives a `program` of rules and costs alone.
//! 2. `rewrite` drops what cannot change the count, and gives the rules on positive loops a simple form.
//! 3. `theory` says what an answer set is: a model of the completion in which no loop can lose an atom.
//! 4. `propagate` fixes the values that follow at once.
//! 5. `order` chooses in which order the variables go.
//! 6. `eliminate` removes them one by one. The theory is cut into `factors`, and `leaves` makes a `table` of each. All tables
//!    that have a variable go through a `join`, and `forget` takes it out.
//!
//! ```
//! use aspcount_recount::{Limits, recount};
//!
//! // {a; b}. :- a, b.
//! let count = recount(b"asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 1 2\n0\n", Limits { memory: 1 << 30, must_stop: &|| None })?;
//! assert_eq!(count.number, 3u8.into());
//! # Ok::<(), aspcount_recount::NotChecked>(())
//! ```

mod bdd;
mod budget;
mod components;
mod costs;
mod eliminate;
mod factors;
mod fields;
mod forget;
mod join;
mod leaves;
mod order;
mod program;
mod propagate;
mod read;
mod rewrite;
mod table;
mod theory;

use std::fmt;

use num_bigint::BigUint;

pub use budget::Limits;

/// The number of optimal answer sets, and their cost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// The exact number.
    pub number: BigUint,
    /// The cost at each level, most significant first. `None` if there is no answer set.
    pub cost: Option<Vec<i128>>,
}

/// Why there is no count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NotChecked {
    /// The text is neither aspif nor smodels.
    Malformed(String),
    /// The program has something that this counter does not know.
    Uncovered(String),
    /// The program is too wide, or a limit was reached.
    Limit(String),
}

type Result<T> = std::result::Result<T, NotChecked>;

/// Counts the optimal answer sets of a ground program in aspif or smodels format.
///
/// # Errors
///
/// The reason why it has not.
pub fn recount(text: &[u8], limits: Limits<'_>) -> Result<Count> {
    let budget = &mut budget::Budget::new(limits);
    let mut program = read::read(text, budget)?;
    rewrite::drop_unneeded(&mut program);
    rewrite::simplify_loops(&mut program, budget)?;
    let scale = costs::Scale::new(&program.minimize);
    let mut theory = theory::Theory::new(&program, &scale, budget)?;

    let none = Count { number: BigUint::ZERO, cost: None };
    if !propagate::propagate(&mut theory, budget)? {
        return Ok(none);
    }
    let factors = factors::factors(&theory);
    let order = order::choose(&theory, &factors, budget)?;
    Ok(match eliminate::eliminate(&theory, &factors, &order, budget)? {
        Some(best) => Count { number: best.count, cost: Some(scale.levels_of(best.cost)) },
        None => none,
    })
}

impl fmt::Display for NotChecked {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (NotChecked::Malformed(reason) | NotChecked::Uncovered(reason) | NotChecked::Limit(reason)) =
            self;
        out.write_str(reason)
    }
}

impl std::error::Error for NotChecked {}
