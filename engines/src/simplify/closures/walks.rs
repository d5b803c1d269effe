//! Reads the rules below some atoms as the ways to put a walk together from shorter ones.
//!
//! Some atoms are taken for *walks*. All other literals of a body are together one *edge*. Both are *parts*, and a rule is a *join*
//! of one part or two. A walk has only normal rules, so it is in an answer set exactly if the joins derive it from the edges that
//! hold there. That is true whichever atoms are taken for walks, and a poor choice only makes a later proof fail.

use std::cell::Cell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::rules::{Rules, positive_atoms};
use crate::base::lists::Lists;
use crate::{Atom, Literal};

/// A proof may take so many steps for each join, and so many more.
const STEPS_PER_JOIN: usize = 60;
const FREE_STEPS: usize = 100_000;

/// The index of an atom. After all those come the head of the constraints, and then the edges.
pub(super) type Part = usize;

pub(super) struct Join {
    pub(super) head: Part,
    /// One or two, in the order of the walk. An edge comes last, which reads a right recursion backward.
    pub(super) parts: SmallVec<[Part; 2]>,
}

/// An edge that can be taken, and the vertex that it leads to.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) edge: usize,
    pub(super) to: usize,
}

pub(super) struct Walks {
    /// What a constraint derives.
    pub(super) violation: Part,
    /// The condition of each edge.
    pub(super) edges: IndexSet<Vec<Literal>, FxBuildHasher>,
    pub(super) joins: Vec<Join>,
    /// The heads of the joins of each part alone, and of each two parts with the smaller first.
    of_one: Lists<Part>,
    of_two: FxHashMap<[Part; 2], SmallVec<[Part; 2]>>,
    steps_left: Cell<usize>,
}

impl Walks {
    /// The joins for the `goals` and the walks below them, and those of the `forbidden` bodies. `None` if a rule is no join, or a
    /// goal no walk.
    pub(super) fn below(rules: &Rules, goals: &[Atom], forbidden: &[&[Literal]]) -> Option<Self> {
        let steps = rules.steps_below(goals);
        let mut is_walk = rules.above_loops(steps.iter().map(|literal| literal.atom()));
        for literal in steps.iter().filter(|literal| literal.is_positive()) {
            is_walk[literal.atom().index()] = false;
        }
        goals.iter().all(|goal| is_walk[goal.index()]).then_some(())?;

        let violation = rules.atom_count();
        let (mut edges, mut joins) = (IndexSet::default(), Vec::new());
        let mut unread: Vec<(Part, &[Literal])> = forbidden.iter().map(|&body| (violation, body)).collect();
        let (mut wanted, mut is_read) = (goals.to_vec(), vec![false; violation]);
        loop {
            for atom in wanted.drain(..) {
                if !std::mem::replace(&mut is_read[atom.index()], true) {
                    unread.extend(rules.bodies_of(atom).map(|body| (atom.index(), body)));
                }
            }
            let Some((head, body)) = unread.pop() else { return Some(Walks::new(violation, edges, joins)) };
            wanted.extend(positive_atoms(body).filter(|atom| is_walk[atom.index()]));
            let mut parts: SmallVec<[Part; 2]> = wanted.iter().map(|atom| atom.index()).collect();
            let others = body.iter().filter(|own| !(own.is_positive() && is_walk[own.atom().index()]));
            let condition = rules.unfolded(others.copied().collect());
            if !condition.is_empty() {
                parts.push(violation + 1 + edges.insert_full(condition).0);
            }
            (1..=2).contains(&parts.len()).then_some(())?;
            joins.push(Join { head, parts });
        }
    }

    fn new(violation: Part, edges: IndexSet<Vec<Literal>, FxBuildHasher>, joins: Vec<Join>) -> Self {
        let single = joins.iter().filter(|join| join.parts.len() == 1).map(|join| (join.parts[0], join.head));
        let of_one = Lists::grouped(violation + 1 + edges.len(), single);
        let mut of_two: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
        for join in &joins {
            if let [a, b] = join.parts[..] {
                of_two.entry([a.min(b), a.max(b)]).or_default().push(join.head);
            }
        }
        let steps_left = Cell::new(FREE_STEPS + STEPS_PER_JOIN * joins.len());
        Walks { violation, edges, joins, of_one, of_two, steps_left }
    }

    pub(super) fn part_count(&self) -> usize {
        self.of_one.len()
    }

    fn part_of(&self, edge: usize) -> Part {
        self.violation + 1 + edge
    }

    pub(super) fn edge_of(&self, part: Part) -> Option<usize> {
        part.checked_sub(self.violation + 1)
    }

    /// `None` once the proof has taken too long.
    pub(super) fn spend(&self, steps: usize) -> Option<()> {
        self.steps_left.get().checked_sub(steps).map(|left| self.steps_left.set(left))
    }

    /// For each part, the edges with which it can begin, in ascending order.
    pub(super) fn first_edges(&self) -> Option<Lists<usize>> {
        self.edges_at(|join| join.parts[0])
    }

    /// Likewise those with which it can end.
    pub(super) fn last_edges(&self) -> Option<Lists<usize>> {
        self.edges_at(|join| join.parts[join.parts.len() - 1])
    }

    fn edges_at(&self, end: fn(&Join) -> Part) -> Option<Lists<usize>> {
        let joins = self.joins.iter().filter(|join| join.head != self.violation);
        let heads = Lists::grouped(self.part_count(), joins.map(|join| (end(join), join.head)));
        let (mut found, mut latest) = (Vec::new(), vec![None; self.part_count()]);
        for edge in 0..self.edges.len() {
            let mut unseen = vec![self.part_of(edge)];
            while let Some(part) = unseen.pop() {
                if latest[part].replace(edge) != Some(edge) {
                    found.push((part, edge));
                    unseen.extend(&heads[part]);
                    self.spend(1 + heads[part].len() / 8)?;
                }
            }
        }
        Some(Lists::grouped(self.part_count(), found.into_iter()))
    }

    /// `parts` with all that follows from any one of them, in ascending order.
    fn closed(&self, mut parts: Vec<Part>) -> Option<Vec<Part>> {
        let mut all = Vec::new();
        while let Some(part) = parts.pop() {
            if let Err(at) = all.binary_search(&part) {
                all.insert(at, part);
                parts.extend(&self.of_one[part]);
                self.spend((all.len() + self.of_one[part].len()) / 64)?;
            }
        }
        Some(all)
    }

    /// Parts that hold once `edge` does beside the `known` ones, in ascending order.
    pub(super) fn extended(&self, known: &[Part], edge: usize) -> Option<Vec<Part>> {
        let own = &self.closed(vec![self.part_of(edge)])?;
        self.spend(1 + known.len() * own.len() / 2)?;
        let pairs = known.iter().flat_map(|&a| own.iter().map(move |&b| [a.min(b), a.max(b)]));
        let joined = pairs.filter_map(|pair| self.of_two.get(&pair)).flatten();
        self.closed(joined.chain(own).copied().collect())
    }

    /// For each vertex that a walk with one of the `first` steps reaches without a violation, parts that every such walk to it
    /// derives. Only those that are `wanted` are tracked. The walks go on by the steps that `onward` has for a vertex.
    pub(super) fn certain<S: Iterator<Item = Step>>(
        &self,
        first: &[Step],
        onward: impl Fn(usize) -> S,
        is_wanted: impl Fn(Part) -> bool,
    ) -> Option<FxHashMap<usize, Vec<Part>>> {
        let mut certain: FxHashMap<usize, Vec<Part>> = FxHashMap::default();
        let mut untaken: Vec<(Option<usize>, Step)> = first.iter().map(|&step| (None, step)).collect();
        while let Some((from, Step { edge, to })) = untaken.pop() {
            let mut derived = self.extended(from.map_or(&[], |from| &certain[&from]), edge)?;
            if derived.contains(&self.violation) {
                continue;
            }
            let known = certain.get(&to);
            derived.retain(|&part| is_wanted(part) && known.is_none_or(|known| known.contains(&part)));
            if known != Some(&derived) {
                certain.insert(to, derived);
                untaken.extend(onward(to).map(|step| (Some(to), step)));
            }
        }
        Some(certain)
    }
}
