//! A program with what the options and a question add to it: assumptions, projection, and shown names.

use std::borrow::Cow;

use super::shown::{ByName, any_of, conditions, find};
use crate::base::budget::Budget;
use crate::base::value::Value;
use crate::program::{Levels, Output};
use crate::solve::{Answer, Goal, Question, solve};
use crate::{Atom, Body, Error, Head, Literal, Options, Program, Result};

pub(crate) struct Task<'a> {
    /// With new atoms for conditions, and without the assumptions.
    program: Cow<'a, Program>,
    /// The number of atoms without the new ones.
    pub(super) own_atoms: usize,
    assumed: Vec<Literal>,
    /// Those of the names, and then those that are projected on or kept.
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
        let assumed = assumed_literals(original, options, &mut program)?;
        let mut asked = conditions(original.outputs().filter(|output| wanted(output.name)));
        let projection = if options.project { Some(Projection::of(original)) } else { None };
        if let Some(projection) = &projection {
            asked.retain(|name, conditions| {
                conditions.iter().all(|condition| projection.determines(name, condition))
            });
        }
        let mut literals: Vec<Literal> =
            asked.values().map(|conditions| any_of(&mut program, conditions)).collect();
        let names = asked.into_keys().zip(0..).collect();
        match &projection {
            None => {}
            Some(Projection::Atoms(atoms)) => literals.extend(atoms.iter().map(|atom| atom.positive())),
            Some(projection @ Projection::Outputs) => {
                for Output { name, condition } in original.outputs() {
                    if projection.determines(name, condition) && !condition.is_empty() {
                        literals.push(any_of(&mut program, &[condition]));
                    }
                }
            }
        }
        Ok(Task { program, own_atoms: original.atom_count(), assumed, literals, names, options })
    }

    /// Makes the task about `atoms` too. Under projection that would tell more answer sets apart, so there they
    /// must be among its literals already.
    pub(super) fn keep(&mut self, atoms: &[Atom]) -> Result<()> {
        let mut is_kept = vec![false; self.program.atom_count()];
        for literal in &self.literals {
            is_kept[literal.atom().index()] = true;
        }
        for &atom in atoms {
            check_own(atom, self.own_atoms)?;
            if is_kept[atom.index()] {
                continue;
            }
            if self.options.project {
                return Err(Error::Options(format!(
                    "atom {} is not projected, so it cannot be kept",
                    atom.index()
                )));
            }
            self.literals.push(atom.positive());
        }
        Ok(())
    }

    /// The program with its assumptions as constraints.
    pub(crate) fn constrained(&self) -> Cow<'_, Program> {
        let mut program = Cow::Borrowed(&*self.program);
        for &literal in &self.assumed {
            require(program.to_mut(), literal);
        }
        program
    }

    pub(super) fn question(&self, goal: Goal) -> Question<'_> {
        Question { literals: &self.literals, project: self.options.project, goal, ..Question::default() }
    }

    fn has_costs(&self) -> bool {
        !self.options.ignore_costs && self.program.levels().next().is_some()
    }

    /// What an answer set under the assumptions must cost to be optimal, if that can be less than the least of
    /// them costs. A constraint can make dearer answer sets optimal, and an assumption must not.
    pub(super) fn unassumed_optimum(
        &self,
        restriction: &[Vec<Literal>],
        budget: &Budget,
    ) -> Result<Option<Value>> {
        if !self.has_costs() || self.assumed.is_empty() {
            return Ok(None);
        }
        let question = Question { goal: Goal::Optimum, restriction, ..Question::default() };
        Ok(Some(solve(&self.program, question, self.options, budget)?.value))
    }

    /// The answer, and the optimum at each level if the program has an answer set.
    pub(super) fn run(&self, goal: Goal, budget: &Budget) -> Result<(Answer, Option<Vec<i128>>)> {
        self.run_within(&[], goal, budget)
    }

    /// The same for just the answer sets that satisfy some clauses. Unlike assumptions, those can change the optimum.
    pub(super) fn run_within(
        &self,
        restriction: &[Vec<Literal>],
        goal: Goal,
        budget: &Budget,
    ) -> Result<(Answer, Option<Vec<i128>>)> {
        let unassumed = self.unassumed_optimum(restriction, budget)?;
        let mut answer = solve(
            &self.constrained(),
            Question { restriction, ..self.question(goal) },
            self.options,
            budget,
        )?;
        let best = unassumed.unwrap_or_else(|| answer.value.clone());
        if answer.value.compare(&best).is_ne() {
            answer = Answer { statistics: answer.statistics, ..Answer::default() };
        }
        let levels = if self.has_costs() { Levels::pack(&self.program).0 } else { Levels::default() };
        Ok((answer, if best.is_zero() { None } else { Some(levels.unpack(&best.cost)) }))
    }
}

/// What tells answer sets apart under projection.
enum Projection {
    /// The atoms of the projection statements, in ascending order.
    Atoms(Vec<Atom>),
    /// Without such statements, as in clingo: the output statements whose names do not start with `_`.
    Outputs,
}

impl Projection {
    fn of(program: &Program) -> Self {
        let Some(stated) = program.projection() else { return Projection::Outputs };
        let mut atoms = stated.to_vec();
        atoms.sort_unstable();
        Projection::Atoms(atoms)
    }

    /// Whether answer sets that count as one agree on this output statement.
    fn determines(&self, name: &[u8], condition: &[Literal]) -> bool {
        match self {
            Projection::Atoms(atoms) => {
                condition.iter().all(|literal| atoms.binary_search(&literal.atom()).is_ok())
            }
            Projection::Outputs => !name.starts_with(b"_"),
        }
    }
}

/// All assumptions of `options` as literals. A name may take a new atom of `program`.
fn assumed_literals(
    original: &Program,
    options: &Options,
    program: &mut Cow<'_, Program>,
) -> Result<Vec<Literal>> {
    let mut assumed = Vec::new();
    if !options.assumptions.is_empty() {
        let shown = conditions(original.outputs());
        for assumption in &options.assumptions {
            let literal = any_of(program, find(&shown, assumption.name())?);
            assumed.push(if assumption.holds() { literal } else { !literal });
        }
    }
    for &literal in &options.assumed_literals {
        check_own(literal.atom(), original.atom_count())?;
        assumed.push(literal);
    }
    Ok(assumed)
}

/// Refuses an atom that a program with `atom_count` atoms cannot have.
pub(super) fn check_own(atom: Atom, atom_count: usize) -> Result<()> {
    if atom.index() >= atom_count {
        return Err(Error::Options(format!(
            "atom {} belongs to another program; this one has {atom_count} atoms",
            atom.index()
        )));
    }
    Ok(())
}

fn require(program: &mut Program, literal: Literal) {
    program.add_rule(Head::Disjunction(&[]), Body::All(&[!literal]));
}
