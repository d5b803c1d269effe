//! The dependency graphs of a program: its loops, and its cycles through negation.

use rustc_hash::FxHashSet;

use super::{Atom, Literal, Program, Rule};
use crate::base::components::cyclic_components;

/// The components of the positive dependency graph that have a cycle.
pub struct Dependencies {
    /// The atoms of each, in ascending order.
    pub loops: Vec<Vec<Atom>>,
    /// For each atom, if it is on a loop.
    positions: Vec<Option<Position>>,
}

#[derive(Clone, Copy)]
struct Position {
    /// Which loop.
    component: u32,
    /// Where among its atoms.
    index: u32,
}

impl Dependencies {
    pub fn of(program: &Program) -> Self {
        let atom_count = program.atom_count();
        let mut dependencies = Dependencies { loops: Vec::new(), positions: vec![None; atom_count] };
        for nodes in cycles(atom_count, program.rules(), Literal::is_positive) {
            for (index, &node) in nodes.iter().enumerate() {
                dependencies.positions[node as usize] =
                    Some(Position { component: dependencies.loops.len() as u32, index: index as u32 });
            }
            dependencies.loops.push(nodes.into_iter().map(|node| Atom::new(node as usize)).collect());
        }
        dependencies
    }

    pub fn loop_of(&self, atom: Atom) -> Option<usize> {
        self.positions[atom.index()].map(|position| position.component as usize)
    }

    /// The index of `atom` in the given loop, if it lies on that one.
    pub(crate) fn index_in(&self, component: usize, atom: Atom) -> Option<u32> {
        self.positions[atom.index()]
            .filter(|position| position.component as usize == component)
            .map(|position| position.index)
    }

    /// The loops on which the heads of `rule` lie, in ascending order.
    pub(crate) fn loops_of(&self, rule: Rule<'_>) -> Vec<usize> {
        let mut loops: Vec<usize> = rule.head.atoms().iter().filter_map(|&atom| self.loop_of(atom)).collect();
        loops.sort_unstable();
        loops.dedup();
        loops
    }

    /// Whether a disjunction of `program` has two heads on one loop.
    pub(crate) fn has_head_cycle(&self, program: &Program) -> bool {
        let mut disjunctions =
            program.rules().filter(|rule| !rule.head.is_choice() && rule.head.atoms().len() > 1);
        disjunctions.any(|rule| {
            rule.head.atoms().iter().filter(|&&atom| self.loop_of(atom).is_some()).count()
                > self.loops_of(rule).len()
        })
    }

    /// Whether a head of `rule` depends on itself through its body.
    pub(crate) fn is_recursive(&self, rule: Rule<'_>) -> bool {
        let loops = self.loops_of(rule);
        rule.body
            .positive_atoms()
            .filter_map(|atom| self.loop_of(atom))
            .any(|own| loops.binary_search(&own).is_ok())
    }
}

impl Program {
    /// Atoms whose values leave the others no choice, in ascending order: given those, the rules are stratified.
    pub fn guessed_atoms(&self) -> Vec<Atom> {
        let guesses = self.rules().filter(|rule| rule.head.is_choice() || rule.head.atoms().len() > 1);
        let mut atoms = negative_cycles(self.atom_count(), self.rules());
        atoms.extend(guesses.flat_map(|rule| rule.head.atoms()));
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }
}

/// The atoms that one of `rules` negates, and that depend on a head of that rule. They may repeat.
pub(crate) fn negative_cycles<'p>(
    atom_count: usize,
    rules: impl Iterator<Item = Rule<'p>> + Clone,
) -> Vec<Atom> {
    let mut components = vec![None; atom_count];
    for (number, atoms) in cycles(atom_count, rules.clone(), |_| true).into_iter().enumerate() {
        for atom in atoms {
            components[atom as usize] = Some(number);
        }
    }
    let mut negated = Vec::new();
    for rule in rules {
        let own: FxHashSet<usize> =
            rule.head.atoms().iter().filter_map(|atom| components[atom.index()]).collect();
        let atoms = rule.body.literals().filter(|literal| !literal.is_positive()).map(Literal::atom);
        negated.extend(
            atoms.filter(|atom| components[atom.index()].is_some_and(|number| own.contains(&number))),
        );
    }
    negated
}

/// The numbers of the atoms, ascending, in each component that has a cycle, if heads depend on the body literals that
/// `count`. A rule is a node between its body and its heads, so that a long one costs no quadratic number of edges.
fn cycles<'p>(
    atom_count: usize,
    rules: impl Iterator<Item = Rule<'p>>,
    count: fn(Literal) -> bool,
) -> Vec<Vec<u32>> {
    let mut edges = Vec::new();
    let mut node_count = atom_count;
    for rule in rules.filter(|rule| !rule.head.atoms().is_empty()) {
        let before = edges.len();
        let read = rule.body.literals().filter(|&literal| count(literal));
        edges.extend(read.map(|literal| (literal.atom().index() as u32, node_count as u32)));
        if edges.len() > before {
            edges.extend(rule.head.atoms().iter().map(|atom| (node_count as u32, atom.index() as u32)));
            node_count += 1;
        }
    }
    let mut components = cyclic_components(node_count, &edges);
    for nodes in &mut components {
        nodes.retain(|&node| (node as usize) < atom_count);
        nodes.sort_unstable();
    }
    components
}
