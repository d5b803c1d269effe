//! Constraints that forbid just the cycles of a graph, such as `:- path(X,X).`
//!
//! The graph is made so that a violation always needs a cycle: one edge leads to another wherever a join puts the two side by
//! side, and a constraint leads from its last edge back to its first. What has to be proved is that every cycle is a violation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::rules::{Rules, positive_atoms};
use super::walks::{Part, Step, Walks};
use super::{Check, Edge, Replacement};
use crate::base::lists::Lists;
use crate::program::Acyclicity;
use crate::{Atom, Literal, Program};

/// A vertex is a set of edges that arrive there.
struct Graph {
    /// For each edge, the vertex that it leaves.
    sources: Vec<usize>,
    /// For each vertex. Where some edges of the closure were facts, the others arrive at several vertices.
    leaving: Lists<Step>,
}

pub(super) fn replacement(rules: &Rules) -> Option<Replacement> {
    let is_recursive = rules.above_loops(std::iter::empty());
    let is_goal = |atom: &Atom| is_recursive[atom.index()];
    let mut constraints = rules.constraints.clone();
    constraints.retain(|&number| positive_atoms(rules.body(number)).any(|atom| is_goal(&atom)));
    let mut forbidden: Vec<&[Literal]> = Vec::new();
    for &number in &constraints {
        match *rules.body(number) {
            // This sees through `cyclic :- path(X,X). :- cyclic.`
            [only] if rules.dependencies.loop_of(only.atom()).is_none() => {
                forbidden.extend(rules.bodies_of(only.atom()))
            }
            ref body => forbidden.push(body),
        }
    }
    let steps = rules.steps_below(&Vec::from_iter(forbidden.iter().flat_map(|body| positive_atoms(body))));
    let goals: Vec<Atom> = (forbidden.iter().flat_map(|body| positive_atoms(body)))
        .filter(|atom| is_goal(atom) && !steps.contains(&atom.positive()))
        .collect();
    goals.first()?;

    let walks = Walks::below(rules, &goals, &forbidden)?;
    let first_edges = walks.first_edges()?;
    let graph = Graph::of(&walks, &first_edges, &walks.last_edges()?)?;
    graph.prove_each_cycle_violates(&walks, &first_edges)?;
    let arc = |(from, step): (usize, &Step)| Edge {
        ends: [from, step.to],
        condition: walks.edges[step.edge].clone(),
    };
    Some(Replacement { constraints, check: Check::NoCycle(graph.leaving.pairs().map(arc).collect()) })
}

pub(super) fn forbid(arcs: &[Edge], program: &mut Program) {
    let mut acyclicity = Acyclicity::default();
    for Edge { ends, condition } in arcs {
        acyclicity.add_edge(program, *ends, condition);
    }
    acyclicity.finish(program);
}

impl Graph {
    fn of(walks: &Walks, first_edges: &Lists<usize>, last_edges: &Lists<usize>) -> Option<Self> {
        let mut meetings: FxHashSet<[&[usize]; 2]> = FxHashSet::default();
        for join in &walks.joins {
            let (first, last) = (join.parts[0], join.parts[join.parts.len() - 1]);
            if join.parts.len() == 2 {
                meetings.insert([&last_edges[first], &first_edges[last]]);
            }
            if join.head == walks.violation {
                meetings.insert([&last_edges[last], &first_edges[first]]);
            }
        }
        let mut before: Vec<Vec<usize>> = vec![Vec::new(); walks.edges.len()];
        for [arriving, leaving] in meetings {
            walks.spend(arriving.len() * leaving.len() / 8)?;
            leaving.iter().for_each(|&edge| before[edge].extend(arriving));
        }
        let mut vertices: IndexSet<Vec<usize>, FxBuildHasher> = IndexSet::default();
        let mut sources = Vec::new();
        for mut arriving in before {
            arriving.sort_unstable();
            arriving.dedup();
            sources.push(vertices.insert_full(arriving).0);
        }
        let steps = vertices.iter().enumerate().flat_map(|(to, arriving)| {
            let sources = &sources;
            arriving.iter().map(move |&edge| (sources[edge], Step { edge, to }))
        });
        let leaving = Lists::grouped(vertices.len(), steps);
        Some(Graph { sources, leaving })
    }

    /// An edge is *cleared* once each walk that begins with it is a violation by the time that it comes back. Any cycle has an
    /// edge that was cleared first, so the later proofs can leave out the cleared edges.
    fn prove_each_cycle_violates(&self, walks: &Walks, first_edges: &Lists<usize>) -> Option<()> {
        let beginnings: FxHashSet<&[usize]> = first_edges.iter().collect();
        let beginnings_with = Lists::grouped(
            walks.edges.len(),
            beginnings.iter().flat_map(|&edges| edges.iter().map(move |&edge| (edge, edges))),
        );
        let mut is_cleared = vec![false; walks.edges.len()];
        while is_cleared.contains(&false) {
            let mut has_progress = false;
            for (edge, &home) in self.sources.iter().enumerate() {
                if is_cleared[edge] {
                    continue;
                }
                let first =
                    Vec::from_iter(self.leaving[home].iter().copied().filter(|step| step.edge == edge));
                let onward = |vertex: usize| {
                    let is_cleared = &is_cleared;
                    self.leaving[vertex]
                        .iter()
                        .copied()
                        .filter(move |step| vertex != home && !is_cleared[step.edge])
                };
                // Only the walks that start where this edge does can close its cycle.
                let company: FxHashSet<usize> =
                    beginnings_with[edge].iter().copied().flatten().copied().collect();
                let is_wanted = |part: Part| first_edges[part].iter().any(|own| company.contains(own));
                let comes_back = walks.certain(&first, onward, is_wanted)?.contains_key(&home);
                is_cleared[edge] = !comes_back;
                has_progress |= !comes_back;
            }
            has_progress.then_some(())?;
        }
        Some(())
    }
}
