//! The positive dependency graph of a program and its loops.

use super::{Atom, Program, Rule};
use crate::base::components::cyclic_components;

/// The components of the positive dependency graph that have a cycle.
pub(crate) struct Dependencies {
    /// The atoms of each, in ascending order.
    pub(crate) loops: Vec<Vec<Atom>>,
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
    /// A rule is a node between its body and its heads, so that a long one costs no quadratic number of edges.
    pub(crate) fn of(program: &Program) -> Self {
        let atom_count = program.atom_count();
        let mut edges = Vec::new();
        let mut node_count = atom_count;
        for rule in program.rules() {
            if !rule.head.atoms().is_empty() && rule.body.positive_atoms().next().is_some() {
                edges.extend(rule.body.positive_atoms().map(|atom| (atom.index() as u32, node_count as u32)));
                edges.extend(rule.head.atoms().iter().map(|atom| (node_count as u32, atom.index() as u32)));
                node_count += 1;
            }
        }
        let mut dependencies = Dependencies { loops: Vec::new(), positions: vec![None; atom_count] };
        for mut nodes in cyclic_components(node_count, &edges) {
            nodes.retain(|&node| (node as usize) < atom_count);
            nodes.sort_unstable();
            for (index, &node) in nodes.iter().enumerate() {
                dependencies.positions[node as usize] =
                    Some(Position { component: dependencies.loops.len() as u32, index: index as u32 });
            }
            dependencies.loops.push(nodes.into_iter().map(|node| Atom::new(node as usize)).collect());
        }
        dependencies
    }

    pub(crate) fn loop_of(&self, atom: Atom) -> Option<usize> {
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

    /// Whether a head of `rule` depends on itself through its body.
    pub(crate) fn is_recursive(&self, rule: Rule<'_>) -> bool {
        let loops = self.loops_of(rule);
        rule.body
            .positive_atoms()
            .filter_map(|atom| self.loop_of(atom))
            .any(|own| loops.binary_search(&own).is_ok())
    }
}
