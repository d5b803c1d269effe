//! What both readers feed: renumbers atoms, and turns externals, assumptions and edges into rules.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::program::{Acyclicity, Rule};
use crate::{Atom, Body, Error, External, Head, Literal, Program, Result};

#[derive(Default)]
pub(super) struct Loader {
    pub(super) program: Program,
    /// The atoms by their number in the input, where the numbers are no larger than the input.
    near: Vec<Option<Atom>>,
    far: FxHashMap<usize, Atom>,
    /// `None` for those that have been released.
    externals: BTreeMap<Atom, Option<External>>,
    edges: Acyclicity,
    /// In a program of several steps: for each atom, whether an earlier step has a rule for it, and the rules of those steps.
    is_closed: Vec<bool>,
    earlier_rules: usize,
}

impl Loader {
    /// Numbers up to this many times the atoms seen so far index a vector; larger ones are hashed.
    const SPREAD: usize = 8;

    /// The atom that the input calls `number`.
    #[inline]
    pub(super) fn atom(&mut self, number: usize) -> Atom {
        if let Some(&Some(atom)) = self.near.get(number) {
            return atom;
        }
        if let Some(&atom) = self.far.get(&number) {
            return atom;
        }
        let atom = self.program.add_atom();
        if number < Self::SPREAD * self.program.atom_count() + (1 << 16) {
            self.near.resize(self.near.len().max(number + 1), None);
            self.near[number] = Some(atom);
        } else {
            self.far.insert(number, atom);
        }
        atom
    }

    /// The last statement on an atom wins, but a release, which has no value, is final.
    pub(super) fn external(&mut self, atom: Atom, value: Option<External>) {
        let known = self.externals.entry(atom).or_insert(value);
        if known.is_some() {
            *known = value;
        }
    }

    pub(super) fn assume(&mut self, literal: Literal) {
        self.program.add_rule(Head::Disjunction(&[]), Body::All(&[!literal]));
    }

    pub(super) fn edge(&mut self, from: usize, to: usize, condition: &[Literal]) {
        self.edges.add_edge(&mut self.program, [from, to], condition);
    }

    /// As in clingo, no later step can define an atom again. One that has no rule and is not external is false for good, so a later
    /// step means a new atom by its number.
    pub(super) fn end_step(&mut self) -> Result<()> {
        let program = &self.program;
        self.is_closed.resize(program.atom_count(), false);
        let heads =
            (self.earlier_rules..program.rule_count()).flat_map(|number| program.rule(number).head.atoms());
        if let Some(atom) = heads.clone().find(|atom| self.is_closed[atom.index()]) {
            let output = program.outputs().find(|output| output.condition == [atom.positive()]);
            let name = output
                .map_or("a hidden atom".into(), |own| format!("`{}`", String::from_utf8_lossy(own.name)));
            return Err(Error::Unsupported(format!(
                "two steps have rules for {name}, which clingo does not allow; give it the step as an argument"
            )));
        }
        heads.for_each(|atom| self.is_closed[atom.index()] = true);
        self.earlier_rules = program.rule_count();
        let lasts = |atom: Atom| {
            self.is_closed[atom.index()] || self.externals.get(&atom).is_some_and(Option::is_some)
        };
        self.near.iter_mut().for_each(|known| *known = known.filter(|&atom| lasts(atom)));
        self.far.retain(|_, &mut atom| lasts(atom));
        Ok(())
    }

    pub(super) fn finish(mut self) -> Program {
        self.edges.finish(&mut self.program);
        if !self.externals.is_empty() {
            for rule in self.program.rules() {
                if rule.head.atoms().iter().any(|atom| self.externals.contains_key(atom)) {
                    for atom in defined_by(rule) {
                        self.externals.remove(&atom);
                    }
                }
            }
        }
        for (atom, value) in self.externals {
            if let Some(value) = value {
                self.program.add_external(atom, value);
            }
        }
        self.program
    }
}

/// The head atoms that `rule` could derive, judged by the rule alone. These stop being external.
fn defined_by(rule: Rule<'_>) -> Vec<Atom> {
    let mut literals = if let Body::All(literals) = rule.body { literals.to_vec() } else { Vec::new() };
    literals.sort_unstable();
    let needs = |literal: Literal| literals.binary_search(&literal).is_ok();
    let contradictory = literals.windows(2).any(|pair| pair[0] == !pair[1]);
    let unreachable = rule.body.terms().map(|(_, weight)| u64::from(weight)).sum::<u64>() < rule.body.bound();
    let tautology = !rule.head.is_choice() && rule.head.atoms().iter().any(|atom| needs(atom.positive()));
    if contradictory || unreachable || tautology {
        return Vec::new();
    }
    let is_in_body = |atom: &Atom| needs(atom.positive()) || needs(atom.negative());
    rule.head.atoms().iter().copied().filter(|atom| !is_in_body(atom)).collect()
}
