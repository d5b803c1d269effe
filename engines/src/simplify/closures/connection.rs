//! Constraints that demand a walk between any two of some vertices, such as `:- in(X), in(Y), not path(X,Y).`
//!
//! Where edges go both ways, that is the same as reaching all of those vertices from the first. Two things are proved: that each
//! join makes a walk between the two ends of its head, and that each walk between the ends of a demanded atom derives it.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::rules::Rules;
use super::walks::{Part, Step, Walks};
use super::{Check, Edge, Replacement};
use crate::base::lists::Lists;
use crate::{Atom, Body, Head, Literal, Program};

/// With fewer vertices to connect, the pairs are no more than one root needs.
const FEWEST_MEMBERS: usize = 3;

pub(super) struct Demands {
    vertex_count: usize,
    edges: Vec<Edge>,
    /// The vertices that must be connected, each while its condition holds.
    members: BTreeMap<usize, Vec<Literal>>,
    /// Vertices that need a walk to themselves, and so some edge, each while its condition holds.
    touched: Vec<(usize, Vec<Literal>)>,
}

/// A constraint that wants a `walk` while its `condition` holds.
struct Demand {
    walk: Atom,
    condition: Vec<Literal>,
}

/// A vertex is a set of edges with which a walk can end.
struct Graph {
    /// Those of each edge.
    ends: Vec<[usize; 2]>,
    /// Where each walk starts and where it ends.
    spans: Vec<Option<[usize; 2]>>,
    /// For each vertex.
    leaving: Lists<Step>,
}

pub(super) fn replacement(rules: &Rules) -> Option<Replacement> {
    let is_recursive = rules.above_loops(std::iter::empty());
    let (mut constraints, mut demands) = (Vec::new(), Vec::new());
    for &number in &rules.constraints {
        let is_lacking = |literal: &Literal| !literal.is_positive() && is_recursive[literal.atom().index()];
        let (lacking, condition): (Vec<Literal>, Vec<Literal>) =
            rules.body(number).iter().copied().partition(is_lacking);
        if let [only] = lacking[..] {
            constraints.push(number);
            demands.push(Demand { walk: only.atom(), condition });
        }
    }
    (demands.len() >= FEWEST_MEMBERS).then_some(())?;
    let walks = Walks::below(rules, &Vec::from_iter(demands.iter().map(|demand| demand.walk)), &[])?;
    let graph = Graph::of(&walks)?;
    graph.prove_walks_derive(&walks, &demands)?;
    Some(Replacement { constraints, check: Check::Connected(graph.demands(&walks, demands)?) })
}

impl Graph {
    /// `None` unless each join makes a walk in it.
    fn of(walks: &Walks) -> Option<Self> {
        let last_edges = walks.last_edges()?;
        let mut vertices: IndexSet<&[usize], FxBuildHasher> = IndexSet::default();
        let mut targets = vec![0; walks.part_count()];
        for join in &walks.joins {
            targets[join.head] = vertices.insert_full(&last_edges[join.head]).0;
        }
        let at_vertices =
            vertices.iter().enumerate().flat_map(|(to, edges)| edges.iter().map(move |&edge| (edge, to)));
        let ends_of = |ends: &[usize]| match *ends {
            [only] => Some([only; 2]),
            [a, b] => Some([a, b]),
            _ => None,
        };
        let ends: Vec<[usize; 2]> =
            Lists::grouped(walks.edges.len(), at_vertices).iter().map(ends_of).collect::<Option<_>>()?;
        let across = |edge: usize, from: usize| ends[edge][usize::from(ends[edge][0] == from)];

        // A walk starts where its first part does.
        let heads =
            Lists::grouped(walks.part_count(), walks.joins.iter().map(|join| (join.parts[0], join.head)));
        let mut spans = vec![None; walks.part_count()];
        let mut unseen = Vec::new();
        for join in &walks.joins {
            unseen.extend(
                walks.edge_of(join.parts[0]).map(|edge| (join.head, across(edge, targets[join.head]))),
            );
        }
        while let Some((walk, start)) = unseen.pop() {
            if spans[walk].is_none() {
                spans[walk] = Some([start, targets[walk]]);
                unseen.extend(heads[walk].iter().map(|&head| (head, start)));
            }
        }
        let follow = |at: usize, &part: &Part| match walks.edge_of(part) {
            Some(edge) => ends[edge].contains(&at).then(|| across(edge, at)),
            None => spans[part].filter(|span| span[0] == at).map(|span| span[1]),
        };
        for join in &walks.joins {
            let [start, end] = spans[join.head]?;
            (join.parts.iter().try_fold(start, follow)? == end).then_some(())?;
        }

        let steps = ends
            .iter()
            .enumerate()
            .flat_map(|(edge, &[a, b])| [(a, Step { edge, to: b }), (b, Step { edge, to: a })]);
        let leaving = Lists::grouped(vertices.len(), steps);
        Some(Graph { ends, spans, leaving })
    }

    fn prove_walks_derive(&self, walks: &Walks, demands: &[Demand]) -> Option<()> {
        let mut by_start: BTreeMap<usize, Vec<(Part, usize)>> = BTreeMap::new();
        for Demand { walk, .. } in demands {
            let [start, end] = self.spans[walk.index()]?;
            by_start.entry(start).or_default().push((walk.index(), end));
        }
        for (start, wanted) in by_start {
            let onward =
                |vertex: usize| self.leaving[vertex].iter().copied().filter(move |_| vertex != start);
            let is_wanted = |part: Part| self.spans[part].is_some_and(|span| span[0] == start);
            let certain = walks.certain(&self.leaving[start], onward, is_wanted)?;
            for (walk, end) in wanted {
                if end != start {
                    certain.get(&end)?.contains(&walk).then_some(())?;
                    continue;
                }
                for &Step { edge, .. } in &self.leaving[start] {
                    let there_and_back = walks.extended(&walks.extended(&[], edge)?, edge)?;
                    there_and_back.contains(&walk).then_some(())?;
                }
            }
        }
        Some(())
    }

    /// `None` unless each vertex has a condition, and each two vertices have a demand for just the case that both of theirs hold.
    fn demands(&self, walks: &Walks, demands: Vec<Demand>) -> Option<Demands> {
        let (mut members, mut touched, mut pairs) = (BTreeMap::new(), Vec::new(), Vec::new());
        for Demand { walk, condition } in demands {
            let [start, end] = self.spans[walk.index()]?;
            if start == end {
                touched.push((start, condition));
                continue;
            }
            for vertex in [start, end] {
                let own: &mut Vec<Literal> = members.entry(vertex).or_insert_with(|| condition.clone());
                own.retain(|literal| condition.contains(literal));
            }
            pairs.push(([start.min(end), start.max(end)], condition));
        }
        let is_of_ends = |(ends, condition): &([usize; 2], Vec<Literal>)| {
            condition.iter().all(|literal| ends.iter().any(|end| members[end].contains(literal)))
        };
        let pair_count = FxHashSet::from_iter(pairs.iter().map(|&(ends, _)| ends)).len();
        let has_all_pairs =
            members.len() >= FEWEST_MEMBERS && 2 * pair_count == members.len() * (members.len() - 1);
        (has_all_pairs && pairs.iter().all(is_of_ends)).then_some(())?;
        let edges =
            self.ends.iter().zip(&walks.edges).map(|(&ends, own)| Edge { ends, condition: own.clone() });
        Some(Demands { vertex_count: self.leaving.len(), edges: edges.collect(), members, touched })
    }
}

impl Demands {
    pub(super) fn add_to(self, program: &mut Program) {
        let reached: Vec<Atom> = (0..self.vertex_count).map(|_| program.add_atom()).collect();
        let mut absences: Vec<BTreeSet<Literal>> = vec![BTreeSet::new(); self.vertex_count];
        for Edge { ends: [a, b], condition } in self.edges {
            let is_on = program.define(Body::All(&condition));
            for [from, to] in [[a, b], [b, a]] {
                add_rule(program, &[reached[to]], &[reached[from].positive()], is_on.positive());
                absences[to].insert(is_on.negative());
            }
        }
        for (vertex, mut condition) in self.touched {
            condition.extend(&absences[vertex]);
            program.add_rule(Head::Disjunction(&[]), Body::All(&condition));
        }
        // The root is the first member whose condition holds. One without a condition spares all others that choice.
        let mut members = Vec::from_iter(self.members);
        members.sort_by_key(|(_, condition)| !condition.is_empty());
        let mut has_root = program.add_atom();
        for (vertex, condition) in members {
            add_rule(program, &[reached[vertex]], &condition, has_root.negative());
            add_rule(program, &[], &condition, reached[vertex].negative());
            has_root = program.define(Body::All(&[has_root.positive()]));
            program.add_rule(Head::Disjunction(&[has_root]), Body::All(&condition));
        }
    }
}

fn add_rule(program: &mut Program, head: &[Atom], condition: &[Literal], last: Literal) {
    program.add_rule(Head::Disjunction(head), Body::All(&[condition, &[last]].concat()));
}
