//! The strongly connected components of a program's dependencies, by Kosaraju's two passes.
//!
//! The graph leads from a body's atoms to its rule, and from there to the head's atoms. With rules as nodes, each cycle has
//! at least two nodes, and a rule lies on a cycle just if a head of it depends on itself through it.

use crate::program::{Atom, Literal, Program};

pub struct Components {
    atom_count: usize,
    /// For each atom and then each rule, the node that stands for its component.
    leaders: Vec<usize>,
}

impl Components {
    /// Of the graph that has the body literals that `are_followed`.
    pub fn new(program: &Program, are_followed: impl Fn(Literal) -> bool) -> Components {
        let node_count = program.atom_count + program.rules.len();
        let mut successors = vec![Vec::new(); node_count];
        let mut predecessors = vec![Vec::new(); node_count];
        for (rule, node) in program.rules.iter().zip(program.atom_count..) {
            let inputs = rule.body.terms.iter().filter(|term| are_followed(term.literal));
            let edges = inputs.map(|term| (term.literal.atom, node));
            for (from, to) in edges.chain(rule.head.iter().map(|&atom| (node, atom))) {
                successors[from].push(to);
                predecessors[to].push(from);
            }
        }

        // What reaches the node that was finished last, and has no component yet, is that node's component.
        let mut leaders = vec![None; node_count];
        for leader in finishing_order(successors).into_iter().rev() {
            let mut pending = vec![leader];
            while let Some(node) = pending.pop() {
                if leaders[node].is_none() {
                    leaders[node] = Some(leader);
                    pending.extend(&predecessors[node]);
                }
            }
        }
        Components { atom_count: program.atom_count, leaders: leaders.into_iter().flatten().collect() }
    }

    /// The components of the positive dependencies. One with a cycle is a *loop*.
    pub fn positive(program: &Program) -> Components {
        Components::new(program, |literal| literal.is_positive)
    }

    pub fn of_atom(&self, atom: Atom) -> usize {
        self.leaders[atom]
    }

    /// Whether `atom` and the rule of this `index` lie on a common cycle.
    pub fn is_with_rule(&self, atom: Atom, index: usize) -> bool {
        self.leaders[atom] == self.leaders[self.atom_count + index]
    }
}

/// The nodes in the order in which a depth-first search is done with them.
fn finishing_order(mut successors: Vec<Vec<usize>>) -> Vec<usize> {
    let mut is_seen = vec![false; successors.len()];
    let mut finished = Vec::new();
    for root in 0..successors.len() {
        if is_seen[root] {
            continue;
        }
        is_seen[root] = true;
        let mut path = vec![root];
        while let Some(&node) = path.last() {
            match successors[node].pop() {
                Some(next) if is_seen[next] => {}
                Some(next) => {
                    is_seen[next] = true;
                    path.push(next);
                }
                None => finished.extend(path.pop()),
            }
        }
    }
    finished
}
