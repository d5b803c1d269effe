//! The problems that are about a formula. Most give another subject, which takes any question about their solutions.

use std::ops::ControlFlow;

use engines::base::budget::Budget;

use super::{Contents, Subject};
use crate::ask::{self, QuestionKind, Task};
use crate::problems::has_model;
use crate::{
    Abduction, ClosedWorld, Error, Estimate, Formula, Listed, Operator, Options, Partition, Result, Subset,
};

impl Subject {
    /// The minimal models of this formula.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a variable that the formula does not have, or that is both fixed and varying.
    pub fn minimal_models(&self, partition: &Partition, options: &Options) -> Result<Subject> {
        Ok(self.formula_for(QuestionKind::Solutions, options)?.circumscription(partition)?.into())
    }

    /// Hands each of the [minimal models](Self::minimal_models) to `visit`, until that breaks. The first ones come sooner than
    /// those of [`enumerate`](Self::enumerate) would.
    pub fn list_minimal_models(
        &self,
        partition: &Partition,
        options: &Options,
        mut visit: impl FnMut(Listed<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        let budget = Budget::new(&options.limits);
        let formula = self.formula_for(QuestionKind::Solutions, options)?;
        let (program, subset) = match formula.to_be_minimized(partition)? {
            Some(program) => (program, Some(Subset::Min)),
            None => (formula.circumscription(partition)?, None),
        };
        let options = Options { subset, ..options.clone() };
        QuestionKind::Enumerate.admit(&[], &options)?;
        Task::new(&program, &options, &budget)?.about_shown().list(|_, answer| visit(answer))
    }

    /// The solutions of an abduction problem with this formula as its theory. Each shows its hypotheses, so the brave
    /// consequences are the relevant hypotheses and the cautious ones the necessary.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a variable that the theory does not have, a hypothesis that is listed twice, and
    /// costs that are not one for each hypothesis.
    pub fn abduce(&self, problem: &Abduction, options: &Options) -> Result<Subject> {
        Ok(self.formula_for(QuestionKind::Solutions, options)?.abduction_program(problem)?.into())
    }

    /// The models of this formula after its revision by `news`, over the variables of both. Inconsistent beliefs leave just the
    /// news. Under Dalal's operator, the cost of the models is the least distance.
    pub fn revise(&self, news: &Subject, operator: Operator, options: &Options) -> Result<Subject> {
        let [beliefs, news] =
            [self, news].map(|subject| subject.formula_for(QuestionKind::Solutions, options));
        Ok(beliefs?.revision(news?, operator, options, &Budget::new(&options.limits))?.into())
    }

    /// Whether the formula `query` holds in every model of this formula's closure. Variables that only the query has belong
    /// to the theory too.
    ///
    /// # Errors
    ///
    /// Those of [`minimal_models`](Self::minimal_models), and [`Error::Options`] for a partition with a semantics that has none.
    pub fn closure_entails(
        &self,
        query: &Subject,
        semantics: ClosedWorld,
        partition: &Partition,
        options: &Options,
    ) -> Result<bool> {
        let budget = &Budget::new(&options.limits);
        let query = query.formula_for(QuestionKind::Entailment, options)?;
        let theory = self.formula_for(QuestionKind::Entailment, options)?;
        let closure = theory.closure(semantics, partition, query, options, budget)?;
        Ok(!has_model(&closure, query, false, options, budget)?)
    }

    /// Whether some of the solutions that another problem has given satisfies the formula `query`.
    pub fn allows(&self, query: &Subject, options: &Options) -> Result<bool> {
        self.has_model(query, true, options)
    }

    /// Whether each of the solutions that another problem has given satisfies the formula `query`.
    pub fn entails(&self, query: &Subject, options: &Options) -> Result<bool> {
        Ok(!self.has_model(query, false, options)?)
    }

    /// Guesses the number of solutions of a constraint problem by Approx#BTD, and bounds it from above.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if some cost is neither 0 nor forbidden, and [`Error::Options`] unless this is a [`Csp`](crate::Csp).
    pub fn approximate(&self, options: &Options) -> Result<Estimate> {
        let Contents::Csp(problem) = &self.contents else {
            return Err(Error::Options("Approx#BTD is for constraint problems".into()));
        };
        problem.estimate(options, &self.enter(QuestionKind::CspEstimate, options)?.1)
    }

    fn has_model(&self, query: &Subject, satisfies: bool, options: &Options) -> Result<bool> {
        let (_, budget) = &self.enter(QuestionKind::Consequences, options)?;
        let query = query.formula_for(QuestionKind::Entailment, options)?;
        has_model(self.program_for("entailment")?, query, satisfies, options, budget)
    }

    /// The formula, if `question` takes all that it and the `options` say.
    fn formula_for(&self, question: QuestionKind, options: &Options) -> Result<&Formula> {
        let origin =
            self.origin.as_ref().ok_or_else(|| Error::Options("this problem is about a formula".into()))?;
        let mut features = origin.formula.features(options.ignore_weights);
        features.extend(self.given_weights.is_some().then_some(ask::Feature::Weights));
        question.admit(&features, options)?;
        Ok(&origin.formula)
    }
}
