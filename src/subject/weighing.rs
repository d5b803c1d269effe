//! The questions under weights. Without any, each answer set weighs 1.

use std::sync::LazyLock;

use num_traits::{One, Zero};

use super::Subject;
use super::apart::Sharing;
use crate::ask::Balance;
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
        let weights = self.weights_or_none();
        let (subject, selection) = &self.asking(selection);
        let Some(program) = subject.program() else {
            let Marginals { total, atoms } =
                weigh(&self.ready_to_weigh(selection.clone(), options)?, weights)?;
            let shares = atoms.into_iter().filter(|_| !total.is_zero());
            let atoms = shares.map(|(name, share)| (name, divide(&share, &total))).collect();
            return Ok(Probabilities { total, atoms });
        };
        self.note_on_weights(options);
        self.note_meaning(options);
        let sharing = Sharing {
            ask: &|selection, options| {
                let balance = Balance::new(program, &selection, weights, options)?;
                note_exclusive(balance.exclusive_events(weights)?, options);
                let found =
                    solve(&balance)?.map_or((N::zero(), Vec::new()), |found| (found.total, found.atoms));
                Ok((found, balance.engines()))
            },
            of_constant: |holds, _| if holds { N::one() } else { N::zero() },
        };
        let (total, atoms) = sharing.answer(subject, selection.clone(), options)?;
        if total.is_zero() {
            self.check_evidence(options)?;
        }
        Ok(Probabilities { total, atoms })
    }

    /// As [`AnswerSets::into_weighted_samples`], with the seed of `options`. The time limit holds for all draws together.
    pub fn samples(&self, options: &Options) -> Result<IntoSamples> {
        let all = self.ready_to_weigh(Selection::shown().repeatable(), options)?;
        if !self.evidence().is_empty() && all.weighted_count(self.weights_or_none())?.is_zero() {
            self.check_evidence(options)?;
        }
        all.into_weighted_samples(self.weights_or_none(), options.seed)
    }

    /// As [`AnswerSets::likeliest`]. Under a projection that leaves out some atom with a weight, it gives the likeliest values
    /// of the projected atoms, each of which weighs the sum of its answer sets.
    pub fn likeliest(&self, options: &Options) -> Result<Option<Likeliest>> {
        let weights = self.weights_or_none();
        let found = match self.program() {
            Some(program) if program.hides_weights(weights, options)? => {
                self.note_on_weights(options);
                self.note_meaning(options);
                program.likeliest_values(weights, options)?
            }
            _ => self.ready_to_weigh(Selection::shown(), options)?.likeliest(weights)?,
        };
        if found.as_ref().is_none_or(|found| found.weight.is_zero()) {
            self.check_evidence(options)?;
        }
        Ok(found)
    }

    /// As [`Program::estimate`](crate::Program::estimate).
    pub fn estimate(&self, accuracy: Accuracy, options: &Options) -> Result<Interval> {
        self.note_on_weights(options);
        let interval = self.program_for("`estimate`")?.estimate(accuracy, self.weights(), options)?;
        if interval.bounds.upper.is_some_and(|upper| upper.is_zero()) {
            self.check_evidence(options)?;
        }
        Ok(interval)
    }

    pub(super) fn weights_or_none(&self) -> &Weights {
        static NONE: LazyLock<Weights> = LazyLock::new(Weights::default);
        self.weights().unwrap_or(&NONE)
    }

    pub(super) fn compile_weighted(&self, selection: Selection, options: &Options) -> Result<AnswerSets> {
        self.note_on_weights(options);
        let selection = match (self.weights(), self.program()) {
            (Some(weights), Some(_)) => selection.with_weights(weights),
            _ => selection,
        };
        let mut all = self.compile_within_limits(&selection, options)?;
        all.weights = self.shared_weights().cloned();
        Ok(all)
    }

    fn ready_to_weigh(&self, selection: Selection, options: &Options) -> Result<AnswerSets> {
        self.note_meaning(options);
        let all = self.compile_weighted(selection, options)?;
        note_exclusive(all.exclusive_pair(self.weights_or_none())?, options);
        Ok(all)
    }

    fn note_on_weights(&self, options: &Options) {
        if self.given_weights.is_some() && self.formula_weights().is_some() {
            options.monitor.note("the formula's weights are not used here, since others are given");
        }
        if let Some(name) = self.program().and_then(|program| program.unchosen_event(self.weights_or_none()))
        {
            let name = String::from_utf8_lossy(name);
            options.monitor.note(format!(
                "`{name}` is no free choice, so its probability does not come out as it is given; \
                 give that to an atom that only a choice rule has in its head"
            ));
        }
    }
}

fn note_exclusive(pair: Option<[Vec<u8>; 2]>, options: &Options) {
    if let Some(pair) = pair {
        let [first, second] = pair.each_ref().map(|name| String::from_utf8_lossy(name));
        options.monitor.note(format!(
            "`{first}` and `{second}` exclude each other, but `::` weighs each as if it were independent; \
             for alternatives, write `P::{first}; Q::{second}.`"
        ));
    }
}
