//! Whether the weighted names are as independent, or as exclusive, as their weights take them to be.

use super::shown::{find, named_conditions};
use super::weights::Alternatives;
use super::{AnswerSets, Task, Weights};
use crate::base::budget::Budget;
use crate::base::pause::finish;
use crate::circuit::{Number, Possible, semiring};
use crate::solve::{Problem, Question, View};
use crate::theory::{Form, Lit, Propagator};
use crate::{Assumption, Atom, Error, Literal, Program, Result, Rule};

impl AnswerSets {
    /// Two names that have a [probability](Weights::add_probability) each, and of which each is in some answer set but
    /// both are in none. Such probabilities do not come out as they are written; [alternatives](Weights::add_alternatives) do.
    /// It looks at one of the names only, so it can miss a pair.
    pub fn exclusive_pair(&self, weights: &Weights) -> Result<Option<[Vec<u8>; 2]>> {
        let budget = self.budget(Form::Differences)?;
        // Differences can make an impossible combination look possible, but never the other way round.
        let mut events = Vec::new();
        for name in weights.events() {
            events.push((name, self.lit_of_name(&Assumption::new(name, true))?));
        }
        let with = |events: &[(&[u8], Lit)]| self.requiring(events.iter().map(|&(_, literal)| Ok(literal)));
        let can_all_hold =
            |events: &[(&[u8], Lit)]| Ok::<_, Error>(with(events)?.total(&|_| Possible(true), &budget)?.0);
        if can_all_hold(&events)? {
            return Ok(None);
        }
        let possible = self.shares(&|_| Possible(true), &budget)?;
        events.retain(|(_, literal)| possible[literal.index()].0);

        // The first event that cannot hold with all before it.
        let (mut fitting, mut too_many) = (0, events.len() + 1);
        while fitting + 1 < too_many {
            let middle = (fitting + too_many) / 2;
            if can_all_hold(&events[..middle])? { fitting = middle } else { too_many = middle }
        }
        let Some(&second) = events.get(fitting) else { return Ok(None) };
        let possible = with(&[second])?.shares(&|_| Possible(true), &budget)?;
        let first = events.iter().find(|(_, literal)| !possible[literal.index()].0);
        Ok(first.map(|first| [first.0.to_vec(), second.0.to_vec()]))
    }

    /// Refuses `alternatives`, whose names have these `literals`, if an answer set has two of them, or none where it
    /// must have one. No weights of literals could give that answer set the weight zero.
    pub(super) fn check_alternatives(
        &self,
        alternatives: &Alternatives,
        literals: &[Lit],
        budget: &Budget,
    ) -> Result<()> {
        let is_exhaustive = alternatives.is_exhaustive();
        if self
            .compiled
            .alternatives
            .get(literals)
            .is_some_and(|&was_exhaustive| was_exhaustive || !is_exhaustive)
        {
            return Ok(());
        }
        let weight =
            |literal: Lit| Numbers(1 << literals.iter().filter(|&&own| own == literal).count().min(2));
        let Numbers(seen) = self.total(&weight, budget)?;
        let problem = match seen {
            0b100.. => "two",
            _ if seen & 1 == 1 && is_exhaustive => "none",
            _ => return Ok(()),
        };
        let first = String::from_utf8_lossy(&alternatives.options[0].0);
        Err(Error::Options(format!(
            "a compiled answer set has {problem} of the alternatives that start with `{first}`; weigh the program itself"
        )))
    }
}

impl Task<'_> {
    /// Two names with a [probability](Weights::add_probability) each, of which propagation shows that they exclude each
    /// other. It looks at one of the names only, so it can miss a pair. All that has a weight must have been kept.
    pub(super) fn exclusive_events(
        &self,
        weights: &Weights,
        budget: &Budget,
    ) -> Result<Option<[Vec<u8>; 2]>> {
        let names: Vec<&[u8]> = weights.events().collect();
        if names.len() < 2 {
            return Ok(None);
        }
        let program = self.constrained();
        // Choices without a body exclude each other only through some rule that can fail.
        let can_fail = |rule: Rule<'_>| {
            rule.head.atoms().len() != 1 && !rule.head.is_choice()
                || rule.body.literals().any(|own| !own.is_positive())
        };
        if !program.rules().any(can_fail) {
            return Ok(None);
        }
        let literals = names.iter().map(|name| Ok(self.literals[*find(&self.names, name)?]));
        let literals: Vec<Literal> = literals.collect::<Result<_>>()?;
        let question = Question { literals: &literals, ..Question::default() };
        let plain =
            finish(Problem::new(&program, question, self.options, budget)?.theory(View::Plain, budget))?;
        let Ok(mut propagator) = Propagator::new(&plain.theory) else { return Ok(None) };
        let mut events: Vec<(&[u8], Lit)> = names.into_iter().zip(plain.kept).collect();
        events.retain(|&(_, literal)| propagator.assignment.is_open(literal));
        let decide = |propagator: &mut Propagator, literal: Lit| {
            if propagator.assignment.is_open(literal) {
                propagator.assignment.decide(literal);
            }
            propagator.propagate().is_ok() && propagator.assignment.is_true(literal)
        };

        // The first event that cannot hold with all before it.
        let Some(&second) = events.iter().find(|&&(_, literal)| !decide(&mut propagator, literal)) else {
            return Ok(None);
        };
        propagator.backtrack(0);
        let is_possible = decide(&mut propagator, second.1);
        let first =
            events.iter().find(|&&(_, literal)| is_possible && propagator.assignment.is_false(literal));
        Ok(first.map(|first| [first.0.to_vec(), second.0.to_vec()]))
    }
}

impl Program {
    /// A name with a [probability](Weights::add_probability) that the rules do not leave to a choice alone. Its
    /// probability does not come out as it is written.
    pub(crate) fn unchosen_event<'w>(&self, weights: &'w Weights) -> Option<&'w [u8]> {
        weights.events().next()?;
        let (mut is_chosen, mut is_derived) =
            (vec![false; self.atom_count()], vec![false; self.atom_count()]);
        for rule in self.rules() {
            let marks = if rule.head.is_choice() { &mut is_chosen } else { &mut is_derived };
            rule.head.atoms().iter().for_each(|atom| marks[atom.index()] = true);
        }
        let (named, guessed) = (named_conditions(self), self.guessed_atoms());
        let is_free = |atom: Atom| {
            guessed.binary_search(&atom).is_ok() && !(is_chosen[atom.index()] && is_derived[atom.index()])
        };
        weights.events().find(|name| match find(&named, name).map(Vec::as_slice) {
            Ok([[only]]) => !is_free(only.atom()),
            Ok(_) => true,
            Err(_) => false,
        })
    }
}

/// How many of some literals solutions have: a bit each for none, one, and two or more.
#[derive(Clone, Copy)]
struct Numbers(u8);

semiring!(Numbers, zero: Numbers(0), one: Numbers(1), is_zero: |own| own.0 == 0);

impl Number for Numbers {
    fn add_product(&mut self, x: &Self, y: &Self) {
        for number in (0..3).filter(|number| x.0 >> number & 1 == 1) {
            let sums = y.0 << number;
            self.0 |= sums & 0b11 | u8::from(sums >= 0b100) << 2;
        }
    }
}
