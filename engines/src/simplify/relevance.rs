//! Drops the *defined* atoms on which nothing depends.
//!
//! An atom is defined if it has only normal rules, and so has each atom on a cycle with it, and no such cycle passes
//! a negation. Any set of such atoms that nothing else reads is the top of a splitting (Lifschitz and Turner,
//! "Splitting a logic program", 1994), and is stratified. So each answer set of the rest extends to it in exactly one
//! way, loops and all.
//!
//! Take `{x}.`, `a :- x.`, `a :- b.`, `b :- a.` and `c :- not c, x.` Then `a` and `b` go. `c` stays, for it rules `x` out.

use super::Reduced;
use crate::base::lists::Lists;
use crate::program::negative_cycles;
use crate::{Atom, Head, Literal, Program, Rule};

/// Drops what neither a constraint, a guess nor one of the `needed` literals depends on. The dropped atoms are made
/// false, whatever they were.
pub fn drop_irrelevant(reduced: &mut Reduced, needed: impl Iterator<Item = Literal>) {
    let program = &reduced.program;
    let mut cone = Cone::new(program);
    cone.extend(needed.map(Literal::atom));
    for rule in program.rules().filter(|&rule| defined_by(rule).is_none()) {
        cone.extend(rule.atoms());
    }
    if program.rules().all(|rule| cone.has(rule)) {
        return;
    }
    let guessed = negative_cycles(program.atom_count(), program.rules().filter(|&rule| !cone.has(rule)));
    cone.extend(guessed.into_iter());

    let mut relevant = program.blank();
    for rule in program.rules().filter(|&rule| cone.has(rule)) {
        relevant.add_rule(rule.head, rule.body);
    }
    for (value, &is_relevant) in reduced.decided.iter_mut().zip(&cone.atoms) {
        if !is_relevant && value.is_none() {
            *value = Some(false);
            reduced.dropped_atoms += 1;
        }
    }
    reduced.program = relevant;
}

/// The head of a normal rule.
fn defined_by(rule: Rule<'_>) -> Option<Atom> {
    match rule.head {
        Head::Disjunction(&[atom]) => Some(atom),
        _ => None,
    }
}

/// Some atoms, with all that their normal rules read.
struct Cone<'a> {
    program: &'a Program,
    normal_rules: Lists<u32>,
    atoms: Vec<bool>,
    unread: Vec<Atom>,
}

impl<'a> Cone<'a> {
    fn new(program: &'a Program) -> Self {
        let rules =
            program.rules().zip(0..).filter_map(|(rule, index)| Some((defined_by(rule)?.index(), index)));
        Cone {
            program,
            normal_rules: Lists::grouped(program.atom_count(), rules),
            atoms: vec![false; program.atom_count()],
            unread: Vec::new(),
        }
    }

    fn has(&self, rule: Rule<'_>) -> bool {
        defined_by(rule).is_none_or(|head| self.atoms[head.index()])
    }

    fn extend(&mut self, atoms: impl Iterator<Item = Atom>) {
        self.unread.extend(atoms);
        while let Some(atom) = self.unread.pop() {
            if !std::mem::replace(&mut self.atoms[atom.index()], true) {
                for &rule in &self.normal_rules[atom.index()] {
                    self.unread.extend(self.program.rule(rule as usize).body.literals().map(Literal::atom));
                }
            }
        }
    }
}
