//! What the translations are made of.

use engines::Program;

use super::Formula;
use crate::{Atom, Body, Head, Literal};

/// Writes a program whose optimal answer sets are the solutions of some problem.
#[derive(Default)]
pub(super) struct Encoder {
    pub(super) program: Program,
}

impl Encoder {
    /// Makes answer sets count once if they show the same variables.
    pub(super) fn project_on_shown(&mut self) {
        self.program.is_always_projected = true;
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
    target: &'a mut Encoder,
    failed: Atom,
}

/// An inner variable: the atoms for its being false and true.
pub(super) type Inner = [Atom; 2];

impl<'a> Refutation<'a> {
    pub(super) fn new(target: &'a mut Encoder) -> Self {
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
