//! The rules of a program as a closure would have them: without the facts, and with each body in the grounder's order.
//!
//! That order tells the first half of `path(X,Y), path(Y,Z)` from the second. It is only a hint, since all is proved afterwards.

use rustc_hash::FxHashSet;

use crate::base::lists::Lists;
use crate::program::Dependencies;
use crate::{Atom, Body, Head, Literal, Program};

/// Reachability from one root uses an edge in two rules at most. A closure uses it once for each vertex.
const LEAST_USES: usize = 3;

/// So many layers of definitions are unfolded to compare conditions, and none that has more literals.
const UNFOLDED_LAYERS: usize = 3;
const LONGEST_UNFOLDED: usize = 4;

pub(super) struct Rules {
    /// The open literals of each plain rule that can apply. The list of any other rule is empty.
    bodies: Lists<Literal>,
    /// The numbers of those plain rules that are constraints.
    pub(super) constraints: Vec<usize>,
    /// For each atom, the numbers of its normal rules.
    by_head: Lists<usize>,
    /// For each atom, the heads of the normal rules that have it without negation.
    readers: Lists<Atom>,
    /// For each atom, whether it is open and has only normal rules with plain bodies.
    is_normal: Vec<bool>,
    pub(super) dependencies: Dependencies,
}

impl Rules {
    /// `None` if the loops of `program` do not look like a closure.
    pub(super) fn of(program: &Program, decided: &[Option<bool>]) -> Option<Self> {
        let dependencies = Dependencies::of(program);
        uses_edges_often(program, &dependencies).then_some(())?;
        let mut is_normal: Vec<bool> = decided.iter().map(Option::is_none).collect();
        let (mut bodies, mut constraints, mut heads) = (Lists::default(), Vec::new(), Vec::new());
        let truth =
            |literal: Literal| decided[literal.atom().index()].map(|value| value == literal.is_positive());
        for (number, rule) in program.rules().enumerate() {
            match (rule.head, rule.body) {
                (_, Body::All(literals)) if literals.iter().any(|&own| truth(own) == Some(false)) => {
                    bodies.push([])
                }
                (Head::Disjunction(head @ ([] | [_])), Body::All(literals)) => {
                    bodies.push(literals.iter().copied().filter(|&own| truth(own).is_none()));
                    match head.first() {
                        Some(&atom) => heads.push((atom, number)),
                        None => constraints.push(number),
                    }
                }
                (head, _) => {
                    bodies.push([]);
                    head.atoms().iter().for_each(|atom| is_normal[atom.index()] = false);
                }
            }
        }
        let by_head =
            Lists::grouped(decided.len(), heads.iter().map(|&(head, number)| (head.index(), number)));
        let reads = heads.iter().flat_map(|&(head, number)| {
            positive_atoms(&bodies[number]).map(move |atom| (atom.index(), head))
        });
        let readers = Lists::grouped(decided.len(), reads);
        Some(Rules { bodies, constraints, by_head, readers, is_normal, dependencies })
    }

    pub(super) fn atom_count(&self) -> usize {
        self.is_normal.len()
    }

    pub(super) fn body(&self, rule: usize) -> &[Literal] {
        &self.bodies[rule]
    }

    pub(super) fn bodies_of(&self, head: Atom) -> impl Iterator<Item = &[Literal]> {
        self.by_head[head.index()].iter().map(|&rule| self.body(rule))
    }

    /// For each atom, whether it is normal and depends on a loop or on one of the `others`, through normal atoms.
    pub(super) fn above_loops(&self, others: impl Iterator<Item = Atom>) -> Vec<bool> {
        let mut unseen = self.dependencies.loops.concat();
        unseen.extend(others.flat_map(|atom| &self.readers[atom.index()]));
        self.search(unseen, |atom, unseen| unseen.extend(&self.readers[atom.index()]))
    }

    /// The literals that extend a walk: those that the rules on a loop below the `goals` have beside the loop's atoms.
    pub(super) fn steps_below(&self, goals: &[Atom]) -> FxHashSet<Literal> {
        let is_below = self.search(goals.to_vec(), |atom, unseen| {
            unseen.extend(self.bodies_of(atom).flat_map(positive_atoms));
        });
        let mut steps = FxHashSet::default();
        for &head in self.dependencies.loops.iter().flatten().filter(|atom| is_below[atom.index()]) {
            for body in self.bodies_of(head) {
                steps.extend(beside_loop(head, body, &self.dependencies));
            }
        }
        steps
    }

    /// For each atom, whether it is normal, and one of the `unseen` or among those that `expand` adds to them.
    fn search(&self, mut unseen: Vec<Atom>, expand: impl Fn(Atom, &mut Vec<Atom>)) -> Vec<bool> {
        let mut is_seen = vec![false; self.atom_count()];
        while let Some(atom) = unseen.pop() {
            if self.is_normal[atom.index()] && !std::mem::replace(&mut is_seen[atom.index()], true) {
                expand(atom, &mut unseen);
            }
        }
        is_seen
    }

    /// A condition that holds in the same answer sets, in ascending order. An atom with one rule gives way to its body, so that
    /// the two directions of an undirected edge come out equal.
    pub(super) fn unfolded(&self, mut condition: Vec<Literal>) -> Vec<Literal> {
        let definition = |literal: Literal| {
            let [only] = self.by_head[literal.atom().index()] else { return None };
            let is_plain = literal.is_positive() && self.is_normal[literal.atom().index()];
            Some(self.body(only).to_vec()).filter(|body| is_plain && body.len() <= LONGEST_UNFOLDED)
        };
        for _ in 0..UNFOLDED_LAYERS {
            condition = condition.into_iter().flat_map(|own| definition(own).unwrap_or(vec![own])).collect();
        }
        condition.sort_unstable();
        condition.dedup();
        condition
    }
}

pub(super) fn positive_atoms(body: &[Literal]) -> impl Iterator<Item = Atom> + Clone {
    body.iter().filter(|literal| literal.is_positive()).map(|literal| literal.atom())
}

fn is_on_loop_of(head: Atom, literal: Literal, dependencies: &Dependencies) -> bool {
    let own = dependencies.loop_of(head);
    literal.is_positive() && own.is_some() && dependencies.loop_of(literal.atom()) == own
}

/// If `body` has an atom on the loop of `head`, its other literals.
fn beside_loop(head: Atom, body: &[Literal], dependencies: &Dependencies) -> impl Iterator<Item = Literal> {
    let is_inside = move |literal: Literal| is_on_loop_of(head, literal, dependencies);
    let is_recursive = body.iter().any(|&literal| is_inside(literal));
    body.iter().copied().filter(move |&literal| is_recursive && !is_inside(literal))
}

/// A quick test, which spares most programs with loops all the rest.
fn uses_edges_often(program: &Program, dependencies: &Dependencies) -> bool {
    let (mut recursive_rules, mut edges) = (0, FxHashSet::default());
    for rule in program.rules() {
        if let (Head::Disjunction(&[head]), Body::All(body)) = (rule.head, rule.body)
            && body.iter().any(|&literal| is_on_loop_of(head, literal, dependencies))
        {
            recursive_rules += 1;
            edges.extend(beside_loop(head, body, dependencies).next());
        }
    }
    recursive_rules >= LEAST_USES * edges.len().max(1)
}
