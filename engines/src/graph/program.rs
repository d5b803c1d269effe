//! The primal, semi-incidence and incidence graph of a program (Definitions 3.6, 3.8 and 3.14 of the DynASP
//! report). Vertex `i` is atom `i`; the rules follow the atoms.

use super::{Graph, Weight};
use crate::{Atom, Body, Head, Program};

/// The graphs of a program in the DynASP report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphKind {
    /// The atoms, with those of each rule as a clique.
    Primal,
    /// The incidence graph, with each choice head and weight body as a clique too.
    SemiIncidence,
    /// The atoms and the rules, with an edge from each rule to its atoms.
    Incidence,
}

/// Whether the rules have vertices in a graph of this kind.
pub fn rule_vertices(kind: GraphKind) -> bool {
    kind != GraphKind::Primal
}

pub fn program_graph(program: &Program, kind: GraphKind) -> Graph {
    let vertex = |atom: Atom| atom.index() as u32;
    let mut graph = Graph { weights: vec![Weight::BOOLEAN; program.atom_count()], ..Graph::default() };
    for rule in program.rules() {
        if !rule_vertices(kind) {
            graph.add_clique(rule.atoms().map(vertex));
            continue;
        }
        let own = graph.vertex_count() as u32;
        let states = if let Body::AtLeast(bound, _) = rule.body { (bound as f32 + 1.0).log2() } else { 1.0 };
        graph.weights.push(Weight::new(states, states));
        for atom in rule.atoms() {
            graph.add_clique([own, vertex(atom)]);
        }
        if kind == GraphKind::SemiIncidence {
            if let Head::Choice(atoms) = rule.head {
                graph.add_clique(atoms.iter().copied().map(vertex).chain([own]));
            }
            if let Body::AtLeast(..) = rule.body {
                graph.add_clique(rule.body.literals().map(|literal| vertex(literal.atom())).chain([own]));
            }
        }
    }
    graph
}
