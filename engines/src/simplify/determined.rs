//! Programs in which the minimized literals are all that is guessed, and no atom needs a loop for its support.
//!
//! The answer sets of such a program are the models of its completion, and each other atom is a function of those literals.

use super::Reduced;
use crate::base::components::cyclic_components;
use crate::base::lists::Lists;
use crate::{Atom, Head, Literal, Program, Rule};

pub(crate) struct Determined<'p> {
    pub(crate) reduced: &'p Reduced,
    /// For each atom that is *guessed*, whether it is minimized, and not its negation.
    pub(crate) signs: Vec<Option<bool>>,
    /// For each atom, the rules that have it in their head.
    pub(crate) rules_of: Lists<Rule<'p>>,
    /// The open atoms that are not guessed, each after those in its bodies.
    pub(crate) defined: Vec<Atom>,
    /// The guessed atoms that no choice rule without a body has, so that they need support.
    pub(crate) supported: Vec<Atom>,
}

impl<'p> Determined<'p> {
    /// `None` if `reduced` is no such program.
    pub(crate) fn by(minimized: &[Literal], reduced: &'p Reduced) -> Option<Self> {
        let program = &reduced.program;
        let mut signs: Vec<Option<bool>> = vec![None; program.atom_count()];
        for literal in minimized.iter().filter(|own| reduced.decided[own.atom().index()].is_none()) {
            if signs[literal.atom().index()].replace(literal.is_positive()) == Some(!literal.is_positive()) {
                return None;
            }
        }
        let mut is_free = vec![false; program.atom_count()];
        for rule in program.rules().filter(|&rule| !defines(rule, &signs)) {
            for atom in rule.head.atoms() {
                signs[atom.index()]?;
                is_free[atom.index()] |= rule.head.is_choice() && rule.body.bound() == 0;
            }
        }
        if has_loop(program, &is_free) {
            return None;
        }
        let heads =
            program.rules().flat_map(|rule| rule.head.atoms().iter().map(move |atom| (atom.index(), rule)));
        let is_guessed = |atom: Atom| signs[atom.index()].is_some();
        Some(Determined {
            reduced,
            rules_of: Lists::grouped(program.atom_count(), heads),
            defined: inputs_first(program, &|atom| {
                reduced.decided[atom.index()].is_none() && !is_guessed(atom)
            })?,
            supported: program.atoms().filter(|&atom| is_guessed(atom) && !is_free[atom.index()]).collect(),
            signs,
        })
    }

    /// Whether `rule` is one of a defined atom.
    pub(crate) fn defines(&self, rule: Rule<'_>) -> bool {
        defines(rule, &self.signs)
    }

    /// The rules that are clauses over the guessed and the defined atoms.
    pub(crate) fn clauses(&self) -> impl Iterator<Item = Rule<'p>> {
        self.reduced.program.rules().filter(|&rule| !self.defines(rule) && !rule.head.is_choice())
    }
}

/// The literals that must hold beside the body of `rule` for it to support `atom`.
pub(crate) fn rivals_absent(atom: Atom, rule: Rule<'_>) -> Vec<Literal> {
    let rivals = rule.head.atoms().iter().filter(|&&other| other != atom && !rule.head.is_choice());
    rivals.map(|other| other.negative()).collect()
}

fn defines(rule: Rule<'_>, signs: &[Option<bool>]) -> bool {
    matches!(rule.head, Head::Disjunction([only]) if signs[only.index()].is_none())
}

/// Whether some atom depends positively on itself. One that is free never needs another's support.
fn has_loop(program: &Program, is_free: &[bool]) -> bool {
    let mut edges = Vec::new();
    for rule in program.rules() {
        for head in rule.head.atoms().iter().filter(|head| !is_free[head.index()]) {
            edges.extend(rule.body.positive_atoms().map(|atom| (atom.index() as u32, head.index() as u32)));
        }
    }
    edges.iter().any(|(from, to)| from == to) || !cyclic_components(program.atom_count(), &edges).is_empty()
}

/// The defined atoms, each after those in its bodies, unless they form a cycle.
fn inputs_first(program: &Program, is_defined: &dyn Fn(Atom) -> bool) -> Option<Vec<Atom>> {
    let mut edges = Vec::new();
    let mut waiting = vec![0usize; program.atom_count()];
    for rule in program.rules() {
        for &head in rule.head.atoms().iter().filter(|&&head| is_defined(head)) {
            for atom in rule.body.literals().map(Literal::atom).filter(|&atom| is_defined(atom)) {
                edges.push((atom.index(), head));
                waiting[head.index()] += 1;
            }
        }
    }
    let readers = Lists::grouped(program.atom_count(), edges.into_iter());
    let mut order: Vec<Atom> =
        program.atoms().filter(|&atom| is_defined(atom) && waiting[atom.index()] == 0).collect();
    let mut done = 0;
    while let Some(&atom) = order.get(done) {
        for &reader in &readers[atom.index()] {
            waiting[reader.index()] -= 1;
            order.extend((waiting[reader.index()] == 0).then_some(reader));
        }
        done += 1;
    }
    waiting.iter().all(|&count| count == 0).then_some(order)
}
