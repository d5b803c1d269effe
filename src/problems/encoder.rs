//! What the translations are made of.

use num_bigint::BigUint;
use num_traits::One;

use super::Formula;
use crate::ask::{Feature, QuestionKind};
use crate::base::budget::Budget;
use crate::{AnswerSets, Atom, Body, Count, Head, Literal, Method, Options, Program, Result, Selection};

/// A program whose optimal answer sets, projected if need be, are the solutions of some problem.
#[derive(Clone, Debug)]
pub struct Translation {
    pub(super) program: Program,
    pub(super) projected: bool,
    /// What it stands for, and what the formulas that it was made from say beside their clauses.
    pub(super) question: QuestionKind,
    pub(super) features: Vec<Feature>,
}

impl Default for Translation {
    fn default() -> Self {
        Translation {
            program: Program::new(),
            projected: false,
            question: QuestionKind::Solutions,
            features: Vec::new(),
        }
    }
}

/// The `features` of formulas, but for the weights if the `options` ignore those.
pub(super) fn minded(features: &[Feature], options: &Options) -> Vec<Feature> {
    let mut minded = features.to_vec();
    if options.ignore_weights && features.contains(&Feature::Weights) {
        minded.retain(|feature| {
            !matches!(feature, Feature::Weights | Feature::ZeroWeight | Feature::NegativeWeight)
        });
        minded.extend(features.contains(&Feature::Factor).then_some(Feature::StaleFactor));
    }
    minded
}

impl Translation {
    /// An empty one for a problem about these `formulas`.
    pub(super) fn about(formulas: &[&Formula]) -> Self {
        Translation {
            features: formulas.iter().flat_map(|formula| formula.features()).collect(),
            ..Translation::default()
        }
    }

    pub(super) fn admit(&self, options: &Options) -> Result<()> {
        self.question.admit(&minded(&self.features, options), options)
    }

    /// Counts the solutions.
    pub fn count(&self, options: &Options) -> Result<Count> {
        self.admit(options)?;
        self.count_within(options, &Budget::new(options))
    }

    pub(super) fn count_within(&self, options: &Options, budget: &Budget) -> Result<Count> {
        self.program.count_within(&self.adapt(options), budget)
    }

    /// Compiles the solutions, for listing, sampling, marginals and consequences.
    pub fn compile(&self, options: &Options) -> Result<AnswerSets> {
        self.admit(options)?;
        let mut all =
            self.program.compile_selection(&Selection::shown().repeatable(), &self.adapt(options))?;
        // A formula's factor is among its weights.
        all.factor = BigUint::one();
        Ok(all)
    }

    /// Whether there is a solution.
    pub fn is_consistent(&self, options: &Options) -> Result<bool> {
        let method = if options.method == Method::Orders { Method::Automatic } else { options.method };
        self.admit(&Options { method, ..options.clone() })?;
        self.program.is_consistent(options)
    }

    pub(super) fn adapt(&self, options: &Options) -> Options {
        Options { project: self.projected, ..options.clone() }
    }

    pub(super) fn rule(&mut self, head: &[Atom], body: &[Literal]) {
        self.program.add_rule(Head::Disjunction(head), Body::All(body));
    }

    pub(super) fn atoms(&mut self, count: usize) -> Vec<Atom> {
        (0..count).map(|_| self.program.add_atom()).collect()
    }

    pub(super) fn guess(&mut self, count: usize) -> Vec<Atom> {
        let atoms = self.atoms(count);
        for &atom in &atoms {
            self.program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
        }
        atoms
    }

    /// Guesses a model of `formula` over `count` variables.
    pub(super) fn guess_model(&mut self, formula: &Formula, count: usize) -> Vec<Atom> {
        let atoms = self.guess(count);
        for clause in formula.clauses.iter() {
            self.rule(&[], &falsity(clause, &atoms));
        }
        atoms
    }

    /// Shows each atom under the number of its variable.
    pub(super) fn show(&mut self, atoms: impl IntoIterator<Item = (u32, Atom)>) {
        for (variable, atom) in atoms {
            self.program.add_output(variable.to_string(), &[atom.positive()]);
        }
    }

    /// An atom that holds when `formula` is false over `atoms`.
    pub(super) fn violation(&mut self, formula: &Formula, atoms: &[Atom]) -> Atom {
        let violated = self.program.add_atom();
        for clause in formula.clauses.iter() {
            self.rule(&[violated], &falsity(clause, atoms));
        }
        violated
    }
}

/// The literals that hold when `clause` is false. Variable `v` is `atoms[v - 1]`.
pub(super) fn falsity(clause: &[i32], atoms: &[Atom]) -> Vec<Literal> {
    let opposite = |&literal: &i32| {
        let atom = atoms[literal.unsigned_abs() as usize - 1];
        if literal > 0 { atom.negative() } else { atom.positive() }
    };
    clause.iter().map(opposite).collect()
}

/// Says that *no* assignment of some inner variables passes some tests, by saturation (Eiter and Gottlob, "On the
/// computational cost of disjunctive logic programming", 1995). The one global atom costs no width: the
/// simplifier fixes it.
pub(super) struct Refutation<'a> {
    target: &'a mut Translation,
    failed: Atom,
}

/// An inner variable: the atoms for its being false and true.
pub(super) type Inner = [Atom; 2];

impl<'a> Refutation<'a> {
    pub(super) fn new(target: &'a mut Translation) -> Self {
        let failed = target.program.add_atom();
        target.rule(&[], &[failed.negative()]);
        Refutation { target, failed }
    }

    fn saturated(&mut self) -> Atom {
        self.target.program.define(Body::All(&[self.failed.positive()]))
    }

    pub(super) fn variables(&mut self, count: usize) -> Vec<Inner> {
        let mut variables = Vec::with_capacity(count);
        for _ in 0..count {
            let pair = [self.saturated(), self.saturated()];
            self.target.rule(&pair, &[]);
            variables.push(pair);
        }
        variables
    }

    /// An assignment fails if all of `body` holds: outer literals, and inner atoms without negation.
    pub(super) fn forbid(&mut self, body: &[Literal]) {
        self.target.rule(&[self.failed], body);
    }

    /// An assignment fails unless it satisfies `formula`. `falsity` is the literal for each literal's being false.
    pub(super) fn require(&mut self, formula: &Formula, falsity: impl Fn(i32) -> Literal) {
        for clause in formula.clauses.iter() {
            self.forbid(&clause.iter().copied().map(&falsity).collect::<Vec<_>>());
        }
    }

    /// An assignment fails if it meets, for each of `cases`, one of that case's bodies.
    pub(super) fn forbid_all(&mut self, cases: impl IntoIterator<Item = Vec<Vec<Literal>>>) {
        let mut all = Vec::new();
        for bodies in cases {
            let met = self.saturated();
            for body in &bodies {
                self.target.rule(&[met], body);
            }
            all.push(met.positive());
        }
        self.forbid(&all);
    }
}

/// The inner atom that holds when `literal` is false over `variables`.
pub(super) fn inner_falsity(literal: i32, variables: &[Inner]) -> Literal {
    variables[literal.unsigned_abs() as usize - 1][usize::from(literal < 0)].positive()
}
