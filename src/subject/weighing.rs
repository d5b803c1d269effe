//! The questions under weights. Without any, each answer set weighs 1.

use engines::base::budget::Budget;
use num_traits::{One, Zero};

use super::Subject;
use super::apart::Sharing;
use crate::ask::{Balance, QuestionKind, Task};
use crate::{
    Accuracy, AnswerSets, Float, Fraction, Interval, Likeliest, Marginals, Options, Probabilities, Result,
    Samples, Selection, Weights,
};

impl Subject {
    /// The exact probabilities of the names that `selection` reports. The fractions are not [reduced](Probabilities::reduced),
    /// which can take longer than all else.
    ///
    /// ```
    /// use aspcount::{Options, Selection, Subject};
    ///
    /// let subject = Subject::read("p cnf 2 1\nc weights 0.5 0.5 0.5 0.5\n1 2 0\n".as_bytes())?;
    /// let found = subject.weigh(&Selection::only(["1"]), &Options::default())?;
    /// assert_eq!(found.atoms[0].1.reduced().to_string(), "2/3");
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    pub fn weigh(&self, selection: &Selection, options: &Options) -> Result<Probabilities<Fraction>> {
        // All weights have the same denominator.
        let divide = |share: &Fraction, total: &Fraction| {
            Fraction::new_raw(share.numer().clone(), total.numer().clone())
        };
        self.probabilities(
            selection,
            |balance| balance.exactly(),
            AnswerSets::weighted_marginals,
            divide,
            options,
        )
    }

    /// The probabilities of [`weigh`](Self::weigh) in floating point, which is faster when the exact numbers get long.
    pub fn weigh_approximately(
        &self,
        selection: &Selection,
        options: &Options,
    ) -> Result<Probabilities<Float>> {
        self.probabilities(
            selection,
            |balance| balance.approximately(),
            AnswerSets::approximate_marginals,
            |&share, &total| share / total,
            options,
        )
    }

    /// A program is asked by `solve`. Compiled answer sets are asked by `weigh`, whose shares take a division.
    fn probabilities<N: Clone + Send + Zero + One>(
        &self,
        selection: &Selection,
        solve: fn(&Balance<'_>) -> Result<Option<Probabilities<N>>>,
        weigh: fn(&AnswerSets, &Weights, &Budget) -> Result<Marginals<N>>,
        divide: fn(&N, &N) -> N,
        options: &Options,
    ) -> Result<Probabilities<N>> {
        let (subject, budget) = &self.enter(QuestionKind::Weigh, options)?;
        let weights = &subject.weights().unwrap_or_default();
        let (subject, selection) = &subject.asking(selection);
        if subject.program().is_none() {
            let Marginals { total, atoms } =
                weigh(&subject.compile_weighted(selection.clone(), options, budget)?, weights, budget)?;
            let shares = atoms.into_iter().filter(|_| !total.is_zero());
            let atoms = shares.map(|(name, share)| (name, divide(&share, &total))).collect();
            return Ok(Probabilities { total, atoms });
        }
        let sharing = Sharing {
            ask: &|selection, budget| {
                let tabled = subject.with_tables(selection, options, budget)?;
                let weights = tabled.weights().unwrap_or_default();
                let balance =
                    Balance::new(tabled.program_for("`weigh`")?, selection, &weights, options, budget)?;
                Ok(solve(&balance)?.map_or((N::zero(), Vec::new()), |found| (found.total, found.atoms)))
            },
            of_constant: |holds, _| if holds { N::one() } else { N::zero() },
        };
        let (total, atoms) = sharing.answer(subject, selection, options, budget)?;
        if total.is_zero() {
            subject.check_evidence(options, budget)?;
        }
        Ok(Probabilities { total, atoms })
    }

    /// Draws answer sets independently, each exactly in proportion to its weight. The same seed gives the same draws.
    pub fn samples(&self, options: &Options) -> Result<Samples> {
        let (subject, budget) = &self.enter(QuestionKind::Sample, options)?;
        let weights = &subject.weights().unwrap_or_default();
        let mut selection = Selection::shown().repeatable();
        selection.may_rename = subject.weights().is_none();
        let all = subject.compile_weighted(selection, options, budget)?;
        if !subject.evidence().is_empty() && all.total_weight(weights, budget)?.is_zero() {
            subject.check_evidence(options, budget)?;
        }
        all.draws(weights, options.strategy.seed, budget)
    }

    /// The heaviest answer sets, or `None` if there is none. Under a projection that leaves out some atom with a weight, it gives the likeliest values
    /// of the projected atoms, each of which weighs the sum of its answer sets.
    pub fn likeliest(&self, options: &Options) -> Result<Option<Likeliest>> {
        let (subject, budget) = &self.enter(QuestionKind::Likeliest, options)?;
        let weights = &subject.weights().unwrap_or_default();
        let task = subject.program().map(|program| Task::new(program, options, budget)).transpose()?;
        let found = match task.filter(|task| task.hides_weights(weights)) {
            Some(task) => task.likeliest_values(weights)?,
            None => {
                subject.compile_weighted(Selection::shown(), options, budget)?.likeliest(weights, budget)?
            }
        };
        if found.as_ref().is_none_or(|found| found.weight.is_zero()) {
            subject.check_evidence(options, budget)?;
        }
        Ok(found)
    }

    /// Bounds the number of optimal answer sets, or their weight. The same seed gives the same interval, unless a limit ends
    /// the run. A limit or a cancellation is no error here: the result has the bounds so far.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) for an accuracy out of range, and for a strategy that allows only the tables.
    pub fn estimate(&self, accuracy: Accuracy, options: &Options) -> Result<Interval> {
        let (subject, budget) = &self.enter(QuestionKind::Estimate, options)?;
        subject.estimate_total(accuracy, options, budget)
    }

    pub(super) fn estimate_total(
        &self,
        accuracy: Accuracy,
        options: &Options,
        budget: &Budget,
    ) -> Result<Interval> {
        let task = Task::new(self.program_for("`estimate`")?, options, budget)?;
        let interval = task.estimate(accuracy, self.weights().as_deref())?;
        if interval.bounds.upper.is_some_and(|upper| upper.is_zero()) {
            self.check_evidence(options, budget)?;
        }
        Ok(interval)
    }

    /// Compiles what `selection` has and all that has a weight. The result has the weights.
    pub(super) fn compile_weighted(
        &self,
        selection: Selection,
        options: &Options,
        budget: &Budget,
    ) -> Result<AnswerSets> {
        let selection = match (self.weights(), self.program()) {
            (Some(weights), Some(_)) => selection.with_weights(&weights),
            _ => selection,
        };
        let mut all = self.compile_selection(&selection, options, budget)?;
        (all.probabilities, all.weights) = (self.probabilities.clone(), self.other_weights().cloned());
        all.are_worlds_checked |= options.normalize;
        Ok(all)
    }
}
