//! A program with what the options and a question add to it: assumptions, projection, and shown names.

use std::borrow::Cow;

use super::shown::{ByName, any_of, conditions, find};
use crate::base::budget::Budget;
use crate::program::{Levels, Output};
use crate::solve::{Answer, Question, solve};
use crate::{Body, Head, Literal, Options, Program, Result};

#[derive(Clone)]
pub(crate) struct Task<'a> {
    /// With new atoms for conditions, and without the assumptions.
    program: Cow<'a, Program>,
    assumed: Vec<Literal>,
    /// Those of the names, and then those that are projected on.
    pub(crate) literals: Vec<Literal>,
    /// The index of each name's literal.
    pub(super) names: ByName<usize>,
    pub(super) options: &'a Options,
}

impl<'a> Task<'a> {
    /// A task that does not ask about any name.
    pub(crate) fn new(program: &'a Program, options: &'a Options) -> Result<Self> {
        Self::about(program, options, |_| false)
    }

    /// A task about the names that `wanted` accepts. With projection, only those that it determines are left.
    pub(crate) fn about(
        original: &'a Program,
        options: &'a Options,
        wanted: impl Fn(&[u8]) -> bool,
    ) -> Result<Self> {
        let mut program = Cow::Borrowed(original);
        let all = conditions(original.outputs().filter(|_| !options.assumptions.is_empty()));
        let mut assumed = Vec::new();
        for assumption in &options.assumptions {
            let literal = any_of(&mut program, find(&all, assumption.name())?);
            assumed.push(if assumption.holds() { literal } else { !literal });
        }

        let mut stated = original.projection().map(<[_]>::to_vec);
        stated.iter_mut().for_each(|atoms| atoms.sort_unstable());
        let is_projected = |name: &[u8], condition: &[Literal]| match &stated {
            Some(atoms) => condition.iter().all(|literal| atoms.binary_search(&literal.atom()).is_ok()),
            None => !name.starts_with(b"_"),
        };
        let mut asked = conditions(original.outputs().filter(|output| wanted(output.name)));
        asked.retain(|name, conditions| !options.project || conditions.iter().all(|c| is_projected(name, c)));
        let mut literals: Vec<Literal> =
            asked.values().map(|conditions| any_of(&mut program, conditions)).collect();
        let names = asked.into_keys().zip(0..).collect();
        match &stated {
            _ if !options.project => {}
            Some(atoms) => literals.extend(atoms.iter().map(|atom| atom.positive())),
            None => {
                let varies = |output: &Output<'_>| {
                    is_projected(output.name, output.condition) && !output.condition.is_empty()
                };
                literals.extend(
                    original.outputs().filter(varies).map(|output| any_of(&mut program, &[output.condition])),
                );
            }
        }
        Ok(Task { program, assumed, literals, names, options })
    }

    /// The program with its assumptions as constraints.
    pub(crate) fn constrained(&self) -> Cow<'_, Program> {
        let mut program = Cow::Borrowed(&*self.program);
        self.assumed.iter().for_each(|&literal| require(program.to_mut(), literal));
        program
    }

    /// Keeps only the answer sets with `literal`. Unlike an assumption, this can change the optimum.
    pub(super) fn restrict(&mut self, literal: Literal) {
        require(self.program.to_mut(), literal);
    }

    /// The answer, and the optimum at each level if the program has an answer set. With `record`, the answer has
    /// a circuit over the literals.
    pub(super) fn run(&self, record: bool, budget: &Budget) -> Result<(Answer, Option<Vec<i128>>)> {
        let options = self.options;
        let question =
            Question { literals: &self.literals, project: options.project, record, describe: None };
        let mut answer = solve(&self.constrained(), question, options, budget)?;
        let mut optimum = (!answer.value.is_zero()).then(|| answer.value.cost.clone());
        let has_costs = !options.ignore_costs && self.program.levels().next().is_some();
        if has_costs && !self.assumed.is_empty() {
            // A constraint can make dearer answer sets optimal, and an assumption must not.
            let free = solve(&self.program, Question::default(), options, budget)?.value;
            if answer.value.compare(&free).is_ne() {
                answer = Answer { statistics: answer.statistics, ..Answer::default() };
            }
            optimum = (!free.is_zero()).then_some(free.cost);
        }
        let levels = if has_costs { Levels::pack(&self.program).0 } else { Levels::default() };
        Ok((answer, optimum.map(|cost| levels.unpack(&cost))))
    }
}

fn require(program: &mut Program, literal: Literal) {
    program.add_rule(Head::Disjunction(&[]), Body::All(&[!literal]));
}
