//! The queries and the evidence of a probabilistic program.

use std::collections::BTreeSet;

use engines::Program;
use engines::base::budget::Budget;
use engines::read::Signature;
use num_traits::Zero;

use super::Subject;
use super::worlds::Evidence;
use crate::ask::{Balance, Names, QuestionKind, Task};
use crate::probabilistic::Pattern;
use crate::{Accuracy, Assumption, Bounds, Error, Float, Interval, Options, Result, Selection};

impl Subject {
    /// What `selection` comes to, and the subject to ask. A probabilistic program reports its queries in place of all that it
    /// shows. An atom of one of its predicates that it cannot derive is no error there, and has probability 0.
    pub(super) fn asking(&self, selection: &Selection) -> (Subject, Selection) {
        let (Some(worlds), Some(program)) = (&self.worlds, self.program()) else {
            return (self.clone(), selection.clone());
        };
        let Some(texts) = selection.reported() else {
            let queries = worlds.queries.as_deref();
            return (
                self.clone(),
                queries.map_or_else(|| selection.clone(), |names| selection.reporting_only(names)),
            );
        };
        let mut names = Vec::new();
        for text in texts {
            names.extend_from_slice(
                worlds.instances.get(text).map_or(std::slice::from_ref(text), Vec::as_slice),
            );
        }
        let known: BTreeSet<Signature<'_>> = program
            .outputs()
            .chain(program.hidden_outputs())
            .filter_map(|output| Signature::of(output.name))
            .collect();
        let is_ground_atom = |name: &&Vec<u8>| {
            Pattern::parse(name).is_some_and(|atom| !atom.has_variables())
                && Signature::of(name).is_some_and(|signature| known.contains(&signature))
        };
        let atoms: Vec<Assumption> =
            names.iter().filter(is_ground_atom).map(|name| Assumption::new(name, true)).collect();
        let mut program = program.clone();
        program.literals_or_false(atoms.iter());
        (self.with_program(program), selection.reporting_only(&names))
    }

    pub(super) fn evidence(&self) -> &[Evidence] {
        self.worlds.as_ref().map_or(&[], |worlds| &worlds.evidence)
    }

    /// `program`, which is its own, with only the first `count` pieces of evidence.
    pub(super) fn with_first_evidence(&self, program: &Program, count: usize) -> Program {
        let dropped = &self.evidence()[count..];
        program.with_rules(|rule, _| dropped.binary_search_by_key(&rule, |evidence| evidence.rule).is_err())
    }

    /// For a question that has come to nothing: the first evidence that has probability 0 given that before it, as an error.
    pub(super) fn check_evidence(&self, options: &Options, budget: &Budget) -> Result<()> {
        let (Some(program), evidence @ [_, ..]) = (self.program(), self.evidence()) else { return Ok(()) };
        let weights = &self.weights().unwrap_or_default();
        let mut options = Options { assumptions: Vec::new(), ..options.clone() };
        options.strategy.decomposition = None;
        let is_possible = |count: usize| -> Result<bool> {
            let program = self.with_first_evidence(program, count);
            let found =
                Balance::new(&program, &Selection::none(), weights, &options, budget)?.approximately()?;
            Ok(found.is_some_and(|found| !found.total.is_zero()))
        };
        let (mut possible, mut impossible) = (0, evidence.len());
        if is_possible(impossible)? || !is_possible(possible)? {
            return Ok(());
        }
        while possible + 1 < impossible {
            let middle = (possible + impossible) / 2;
            if is_possible(middle)? { possible = middle } else { impossible = middle }
        }
        let Evidence { literal, place, .. } = &evidence[possible];
        let (name, beside) = (
            String::from_utf8_lossy(literal.name()),
            if possible > 0 { ", given the evidence before it" } else { "" },
        );
        Err(place.malformed(format!(
            "this evidence is impossible: that `{name}` is {} has probability 0{beside}",
            literal.holds()
        )))
    }

    /// Bounds the probability of one atom, given the evidence and the assumptions. That is a quotient of two
    /// [estimates](Self::estimate), which share the accuracy.
    ///
    /// # Errors
    ///
    /// Those of [`estimate`](Self::estimate), and [`Error::Options`] if no answer set has any weight.
    pub fn estimate_probability(
        &self,
        atom: &[u8],
        accuracy: Accuracy,
        options: &Options,
    ) -> Result<Interval> {
        accuracy.check()?;
        let (subject, budget) = &self.enter(QuestionKind::Estimate, options)?;
        let (subject, selection) = subject.asking(&Selection::only([atom]));
        let [atom] = &subject.program_for("`estimate`")?.names_for(selection.reported())?[..] else {
            return Err(Error::Options(
                "an estimate is about one atom, and this query stands for several".into(),
            ));
        };
        let half = Accuracy {
            epsilon: (1.0 + accuracy.epsilon).sqrt() - 1.0,
            delta: accuracy.delta / 2.0,
            ..accuracy
        };
        let all = subject.estimate_total(half, options, budget)?;
        if all.bounds.upper.is_some_and(|upper| upper.is_zero()) {
            return Err(Error::Options("the weighted count is 0, so there are no probabilities".into()));
        }
        let mut options = options.clone();
        options.assumptions.push(Assumption::new(atom, true));
        let accuracy = if all.exact.is_some() { accuracy } else { half };
        let task =
            Task::new(subject.program_for("`estimate`")?, &options, &budget.for_step(budget.limits()))?;
        let with_atom = task.estimate(accuracy, subject.weights().as_deref())?;

        // A quotient of floats is off by less than the margin.
        let quotient = |above: Float, below: Float, margin: f64| {
            (!below.is_zero()).then(|| above / below * Float::of(1.0 + margin))
        };
        let at_most_one = |number: Float| if number < Float::of(1.0) { number } else { Float::of(1.0) };
        let lower = all.bounds.upper.and_then(|upper| quotient(with_atom.bounds.lower, upper, -1e-15));
        let upper = with_atom.bounds.upper.and_then(|upper| quotient(upper, all.bounds.lower, 1e-15));
        Ok(Interval {
            bounds: Bounds {
                lower: lower.map_or(Float::zero(), at_most_one),
                upper: Some(upper.map_or(Float::of(1.0), at_most_one)),
                confidence: (with_atom.bounds.confidence + all.bounds.confidence - 1.0).max(0.0),
            },
            estimate: with_atom
                .estimate
                .zip(all.estimate)
                .and_then(|(with_atom, all)| quotient(with_atom, all, 0.0))
                .map(at_most_one),
            exact: with_atom.exact.zip(all.exact).map(|(with_atom, all)| with_atom / all),
            stopped_by: all.stopped_by.or(with_atom.stopped_by),
            ..all
        })
    }
}
