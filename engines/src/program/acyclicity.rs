//! Forbids cycles by rules.
//!
//! Acyclicity is foundedness: a node is *clear* once each edge into it is off or leaves a clear node, and every node must be
//! clear. The new atoms are functions of the old, so they add no answer set.

use std::collections::BTreeMap;

use super::{Atom, Body, Head, Literal, Program};

/// The edges so far.
#[derive(Default)]
pub(crate) struct Acyclicity {
    nodes: BTreeMap<usize, Node>,
}

struct Node {
    /// Holds if no cycle leads to the node.
    clear: Atom,
    /// For each edge into the node, that it is off or leaves a clear node.
    incoming: Vec<Literal>,
}

impl Acyclicity {
    /// The edge is on when all of `condition` holds.
    pub(crate) fn add_edge(&mut self, program: &mut Program, [from, to]: [usize; 2], condition: &[Literal]) {
        let harmless = program.add_atom();
        let present = program.define(Body::All(condition));
        let source = self.node(program, from).clear;
        for reason in [present.negative(), source.positive()] {
            program.add_rule(Head::Disjunction(&[harmless]), Body::All(&[reason]));
        }
        self.node(program, to).incoming.push(harmless.positive());
    }

    fn node(&mut self, program: &mut Program, node: usize) -> &mut Node {
        self.nodes.entry(node).or_insert_with(|| Node { clear: program.add_atom(), incoming: Vec::new() })
    }

    pub(crate) fn finish(self, program: &mut Program) {
        for Node { clear, incoming } in self.nodes.into_values() {
            program.add_rule(Head::Disjunction(&[clear]), Body::All(&incoming));
            program.add_rule(Head::Disjunction(&[]), Body::All(&[clear.negative()]));
        }
    }
}
