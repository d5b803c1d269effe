//! The entry of every question about a [`Subject`]: it makes the one budget of the call, and refuses what the question would drop.
//!
//! Invariant: past it, a weighted question gives each probability as it is written, or has been told to normalize.

use std::sync::Arc;

use engines::base::budget::Budget;
use num_traits::One;

use super::{Contents, Subject};
use crate::ask::{Choices, Feature, Names, QuestionKind, has_ambiguous_world, present};
use crate::{Error, Fraction, Options, Remedy, Result, Weights};

impl Subject {
    /// The subject to go on with and the budget of the call, if `question` takes all that this and the `options` say.
    pub(super) fn enter(&self, question: QuestionKind, options: &Options) -> Result<(Subject, Budget)> {
        let budget = Budget::new(&options.limits);
        question.admit(&self.features(options), options)?;
        let mut subject = self.without_ignored_weights(options);
        use QuestionKind::*;
        if let Some(reader) = subject.dormant.take()
            && (matches!(question, Weigh | Credal) || subject.given_weights.is_some())
        {
            subject = subject.with_worlds(&reader)?;
        }
        if matches!(question, Weigh | Sample | Likeliest | Estimate | Compile | Credal) && !options.normalize
        {
            subject.check_choices(options, &budget)?;
            if question != Credal {
                subject.check_worlds(question, options, &budget)?;
            }
        }
        Ok((subject, budget))
    }

    fn without_ignored_weights(&self, options: &Options) -> Subject {
        match options.ignore_weights {
            true => Subject { probabilities: None, stated_weights: None, ..self.clone() },
            false => self.clone(),
        }
    }

    /// All that it says, but for what the `options` set aside.
    pub(super) fn features(&self, options: &Options) -> Vec<Feature> {
        let (mut features, is_formula) = match &self.contents {
            Contents::Program(program) => (Feature::of_program(program, options), self.origin.is_some()),
            Contents::Compiled(all) => (all.features(), all.is_of_formula),
            Contents::Csp(problem) => {
                let mut features = vec![Feature::Constraints];
                features.extend(
                    problem.formula.iter().flat_map(|formula| formula.features(options.ignore_weights)),
                );
                (features, false)
            }
        };
        let minded = self.without_ignored_weights(options);
        let has_weighted_factor =
            is_formula && self.stated_weights.as_ref().is_some_and(|weights| weights.has_factor());
        features.extend(present([
            (Feature::Formula, is_formula),
            (Feature::Probabilities, minded.probabilities.is_some()),
            (Feature::Weights, minded.other_weights().is_some()),
            (Feature::Evidence, !self.evidence().is_empty()),
            (Feature::Queries, self.worlds.as_ref().is_some_and(|worlds| worlds.queries.is_some())),
            (Feature::Factor, has_weighted_factor),
            (
                Feature::StaleFactor,
                has_weighted_factor && (options.ignore_weights || self.given_weights.is_some()),
            ),
        ]));
        features.extend(
            minded.probabilities.iter().chain(minded.other_weights()).flat_map(|weights| weights.features()),
        );
        features
    }

    /// The weights that its questions use beside the probabilities of a program.
    pub(super) fn other_weights(&self) -> Option<&Arc<Weights>> {
        self.given_weights.as_ref().or(self.stated_weights.as_ref())
    }

    /// All that its questions weigh by.
    pub(super) fn weights(&self) -> Option<Arc<Weights>> {
        match (&self.probabilities, self.other_weights()) {
            (Some(probabilities), Some(others)) => {
                Some(Arc::new(probabilities.times(Weights::clone(others))))
            }
            (probabilities, others) => probabilities.as_ref().or(others).cloned(),
        }
    }

    /// Refuses given probabilities of atoms that are no free choices. A formula's variables all are.
    fn check_choices(&self, options: &Options, budget: &Budget) -> Result<()> {
        let Some(given) = self.given_weights.as_ref().filter(|given| given.has_probabilities()) else {
            return Ok(());
        };
        let names: Vec<Vec<u8>> = given.names().map(<[u8]>::to_vec).collect();
        // An unknown name has a message of its own.
        match &self.contents {
            Contents::Csp(_) => Ok(()),
            Contents::Program(_) if self.origin.is_some() => Ok(()),
            Contents::Program(program) => program
                .names_for(Some(&names))
                .and_then(|_| Choices::of(program).check(given, options, budget)),
            Contents::Compiled(all) => {
                all.selecting(&crate::Selection::only(names))?;
                all.choices.as_ref().map_or(Ok(()), |choices| choices.check(given, options, budget))
            }
        }
    }

    /// Refuses a probabilistic program if a world has several answer sets, or if costs choose among the worlds.
    fn check_worlds(&self, question: QuestionKind, options: &Options, budget: &Budget) -> Result<()> {
        // A program that has only queries is one world, unless it is given weights.
        let is_one_world =
            question == QuestionKind::Weigh && self.worlds.is_some() && self.weights().is_none();
        if self.probabilities.is_none() && !is_one_world || self.is_network {
            return Ok(());
        }
        let weights = self.weights().unwrap_or_default();
        let (has_costs, is_ambiguous) = match &self.contents {
            Contents::Program(program) if Feature::of_program(program, options).contains(&Feature::Costs) => {
                (true, false)
            }
            Contents::Program(program) => (
                false,
                has_ambiguous_world(&self.with_first_evidence(program, 0), &weights, options, budget)?,
            ),
            Contents::Csp(_) => return Ok(()),
            Contents::Compiled(all) if all.are_worlds_checked => return Ok(()),
            // Without the rules, a world with several answer sets shows only where all weigh more than 1.
            Contents::Compiled(all) => {
                let total = all.total_weight(&self.probabilities.clone().unwrap_or_default(), budget)?;
                (all.cost().is_some_and(|levels| !levels.is_empty()), total > Fraction::one())
            }
        };
        if has_costs {
            let cause = "the optimum would be taken across all worlds, so the probabilities would not come out as they are written";
            Err(Error::refused(cause, &[Remedy::IgnoreCosts, Remedy::Normalize]))
        } else if is_ambiguous {
            let cause = "some world of this probabilistic program has several answer sets, so an atom has no single probability";
            Err(Error::refused(cause, &[Remedy::Credal, Remedy::Normalize]))
        } else {
            Ok(())
        }
    }
}
