//! The questions under weights. Without any, each answer set weighs 1.

use num_traits::{One, Zero};

use super::Subject;
use super::apart::Sharing;
use crate::ask::{Balance, QuestionKind};
use crate::{
    Accuracy, AnswerSets, Float, Fraction, Interval, IntoSamples, Likeliest, Marginals, Options,
    Probabilities, Result, Selection, Weights,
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
        let divide =
            |own: &Fraction, total: &Fraction| Fraction::new_raw(own.numer().clone(), total.numer().clone());
        self.probabilities(
            selection,
            |balance| balance.exactly(),
            AnswerSets::weighted_marginals,
            divide,
            options,
        )
    }

    /// The same in floating point, which is faster when the exact numbers get long.
    pub fn weigh_approximately(
        &self,
        selection: &Selection,
        options: &Options,
    ) -> Result<Probabilities<Float>> {
        self.probabilities(
            selection,
            |balance| balance.approximately(),
            AnswerSets::approximate_marginals,
            |&own, &total| own / total,
            options,
        )
    }

    /// A program is asked by `solve`. Compiled answer sets are asked by `weigh`, whose shares take a division.
    fn probabilities<N: Clone + Send + Zero + One>(
        &self,
        selection: &Selection,
        solve: fn(&Balance<'_>) -> Result<Option<Probabilities<N>>>,
        weigh: fn(&AnswerSets, &Weights) -> Result<Marginals<N>>,
        divide: fn(&N, &N) -> N,
        options: &Options,
    ) -> Result<Probabilities<N>> {
        let (subject, options) = &self.enter(QuestionKind::Weigh, options)?;
        let weights = &subject.weights().unwrap_or_default();
        let (subject, selection) = &subject.asking(selection);
        if subject.program().is_none() {
            let Marginals { total, atoms } =
                weigh(&subject.compile_weighted(selection.clone(), options)?, weights)?;
            let shares = atoms.into_iter().filter(|_| !total.is_zero());
            let atoms = shares.map(|(name, share)| (name, divide(&share, &total))).collect();
            return Ok(Probabilities { total, atoms });
        }
        let sharing = Sharing {
            ask: &|selection, options| {
                let tabled = subject.with_tables(&selection, options)?;
                let weights = tabled.weights().unwrap_or_default();
                let balance = Balance::new(tabled.program_for("`weigh`")?, &selection, &weights, options)?;
                let found =
                    solve(&balance)?.map_or((N::zero(), Vec::new()), |found| (found.total, found.atoms));
                Ok((found, balance.engines()))
            },
            of_constant: |holds, _| if holds { N::one() } else { N::zero() },
        };
        let (total, atoms) = sharing.answer(subject, selection.clone(), options)?;
        if total.is_zero() {
            subject.check_evidence(options)?;
        }
        Ok(Probabilities { total, atoms })
    }

    /// As [`AnswerSets::into_weighted_samples`], with the seed of `options`. The time limit holds for all draws together.
    pub fn samples(&self, options: &Options) -> Result<IntoSamples> {
        let (subject, options) = &self.enter(QuestionKind::Sample, options)?;
        let weights = &subject.weights().unwrap_or_default();
        let all = subject.compile_weighted(Selection::shown().repeatable(), options)?;
        if !subject.evidence().is_empty() && all.weighted_count(weights)?.is_zero() {
            subject.check_evidence(options)?;
        }
        all.into_weighted_samples(weights, options.seed)
    }

    /// As [`AnswerSets::likeliest`]. Under a projection that leaves out some atom with a weight, it gives the likeliest values
    /// of the projected atoms, each of which weighs the sum of its answer sets.
    pub fn likeliest(&self, options: &Options) -> Result<Option<Likeliest>> {
        let (subject, options) = &self.enter(QuestionKind::Likeliest, options)?;
        let weights = &subject.weights().unwrap_or_default();
        let found = match subject.program() {
            Some(program) if program.hides_weights(weights, options)? => {
                program.likeliest_values(weights, options)?
            }
            _ => subject.compile_weighted(Selection::shown(), options)?.likeliest(weights)?,
        };
        if found.as_ref().is_none_or(|found| found.weight.is_zero()) {
            subject.check_evidence(options)?;
        }
        Ok(found)
    }

    /// As [`Program::estimate`](crate::Program::estimate).
    pub fn estimate(&self, accuracy: Accuracy, options: &Options) -> Result<Interval> {
        let (subject, options) = &self.enter(QuestionKind::Estimate, options)?;
        subject.estimate_total(accuracy, options)
    }

    pub(super) fn estimate_total(&self, accuracy: Accuracy, options: &Options) -> Result<Interval> {
        let interval =
            self.program_for("`estimate`")?.estimate(accuracy, self.weights().as_deref(), options)?;
        if interval.bounds.upper.is_some_and(|upper| upper.is_zero()) {
            self.check_evidence(options)?;
        }
        Ok(interval)
    }

    /// Compiles what `selection` has and all that has a weight. The result has the weights.
    pub(super) fn compile_weighted(&self, selection: Selection, options: &Options) -> Result<AnswerSets> {
        let selection = match (self.weights(), self.program()) {
            (Some(weights), Some(_)) => selection.with_weights(&weights),
            _ => selection,
        };
        let mut all = self.compile_within_limits(&selection, options)?;
        (all.probabilities, all.weights) = (self.probabilities.clone(), self.other_weights().cloned());
        all.are_worlds_checked |= options.normalize;
        Ok(all)
    }
}
