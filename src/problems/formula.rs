//! Formulas in conjunctive normal form, and counting their models.

use std::io::Read;

use rustc_hash::FxHashSet;

use super::Translation;
use super::formats::{Shortfall, read_cnf};
use crate::ask::Task;
use crate::base::budget::Budget;
use crate::base::lists::Lists;
use crate::read::read_text;
use crate::{AnswerSets, Assumption, Error, Fraction, Options, Result, Weights};

/// A CNF formula over the variables from 1, perhaps with weights, a projection and a factor. Those three bear on
/// [`models`](Self::models) and [`weighted_count`](Self::weighted_count) alone.
///
/// ```
/// use aspcount::{Formula, Options};
///
/// let formula = Formula::read("p cnf 3 1\n1 2 0\n".as_bytes())?;
/// assert_eq!(formula.models().count(&Options::default())?.number, 6u8.into());
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub(super) variables: usize,
    pub(super) clauses: Lists<i32>,
    /// For both literals of each variable that has any.
    pub(super) weights: Option<Vec<(i32, Fraction)>>,
    pub(super) projection: Option<Vec<u32>>,
    /// Never 1. In a formula without weights, a natural number.
    pub(super) factor: Option<Fraction>,
    pub(super) notes: Vec<String>,
}

impl Formula {
    /// Reads DIMACS CNF, with the `c t`, `c p show` and `c p weight` lines of the Model Counting Competition,
    /// `c ind`, Cachet's `w` lines and Arjun's `c MUST MULTIPLY BY`.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`], also if there are fewer clauses than the header says, and [`Error::Unsupported`]
    /// for an unknown `c t`.
    pub fn read(input: impl Read) -> Result<Self> {
        read_cnf(&read_text(input)?, Shortfall::Refuse)
    }

    /// Like [`read`](Self::read), but trusts that a file with fewer clauses than its header says is whole.
    pub fn read_trusting(input: impl Read) -> Result<Self> {
        read_cnf(&read_text(input)?, Shortfall::Accept)
    }

    /// What the reader passed over or had to assume, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What a preprocessor has divided the count by, unless that is 1. Counts have it multiplied in again.
    pub fn factor(&self) -> Option<&Fraction> {
        self.factor.as_ref()
    }

    /// Whether the file asks for a weighted count.
    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// Whether the file asks for a projected count.
    pub fn is_projected(&self) -> bool {
        self.projection.is_some()
    }

    /// The models, projected if the formula says so.
    ///
    /// Their [count](Translation::count) includes the [factor](Self::factor), unless the formula is weighted, in
    /// which case that is one of the weights. [Compiled](Translation::compile), they are just the models of the
    /// clauses: those that the factor stands for are not in the file.
    pub fn models(&self) -> Translation {
        let mut target = Translation { projected: self.is_projected(), ..Translation::default() };
        if !self.is_weighted() {
            target.factor = self.factor.as_ref().map(|factor| factor.numer().magnitude().clone());
        }
        let atoms = target.guess_model(self, self.variables);
        match &self.projection {
            Some(shown) => {
                target.show(shown.iter().map(|&variable| (variable, atoms[variable as usize - 1])))
            }
            None => target.show((1..).zip(atoms)),
        }
        target
    }

    /// The exact sum over the models of the product of their literals' weights, or `None` if there is no model.
    /// Under projection, only the projected variables have weights. The sum includes the factor.
    pub fn weighted_count(&self, options: &Options) -> Result<Option<Fraction>> {
        let budget = Budget::new(options);
        let mut weights = Weights::default();
        for (literal, weight) in self.weights.iter().flatten() {
            let variable = literal.unsigned_abs();
            if self.projection.as_ref().is_none_or(|shown| shown.binary_search(&variable).is_ok()) {
                weights.add(Assumption::new(variable.to_string(), *literal > 0), weight.clone());
            }
        }
        let models = self.models();
        let options = models.adapt(options);
        let weighted: FxHashSet<&[u8]> = weights.names().collect();
        let task = Task::about(&models.program, &options, |name| weighted.contains(name))?;
        let compiled = AnswerSets::compile(task, &budget)?;
        if compiled.cost().is_none() {
            return Ok(None);
        }
        let sum = compiled.weighted_count_within(&weights, &budget)?;
        Ok(Some(match &self.factor {
            Some(factor) => sum * factor,
            None => sum,
        }))
    }

    /// Whether no clause has two positive literals.
    pub(super) fn is_horn(&self) -> bool {
        self.clauses.iter().all(|clause| {
            let mut positive = clause.iter().filter(|&&literal| literal > 0);
            positive.next().is_none_or(|first| positive.all(|other| other == first))
        })
    }
}

/// For each of `count` variables, whether it is `listed`.
pub(super) fn marks(listed: &[u32], count: usize, what: &str) -> Result<Vec<bool>> {
    let mut marks = vec![false; count];
    for &variable in listed {
        let mark = (variable as usize).checked_sub(1).and_then(|index| marks.get_mut(index));
        *mark.ok_or_else(|| {
            Error::Options(format!("{what} {variable} is not among the variables, 1 to {count}"))
        })? = true;
    }
    Ok(marks)
}
