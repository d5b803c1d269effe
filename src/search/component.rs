//! Splits what is left of a theory under a partial assignment into parts that share nothing.
//!
//! Invariant: a component's *key* determines its solutions and their costs. It lists the open variables, the
//! constraints that have lost a literal and are not yet satisfied, the sums of the counters, and the loop atoms
//! that are not yet founded with the rules that may still found them.

use smallvec::SmallVec;

use super::loops::Loops;
use super::minimality;
use super::solver::Solver;
use crate::Result;
use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Propagator, Range, Theory, Var};

/// All lists are in ascending order.
#[derive(Default)]
pub(super) struct Component {
    pub(super) vars: Vec<Var>,
    /// Those of three or more literals.
    pub(super) clauses: Vec<u32>,
    pub(super) counters: Vec<u32>,
    pub(super) atoms: Vec<u32>,
    pub(super) rules: Vec<u32>,
    pub(super) key: Vec<u8>,
}

impl Component {
    pub(super) fn whole(theory: &Theory, loops: &Loops) -> Self {
        Component {
            vars: theory.vars().collect(),
            clauses: (0..theory.clauses.len() as u32)
                .filter(|&c| theory.clauses[c as usize].len() > 2)
                .collect(),
            counters: (0..theory.counters.len() as u32).collect(),
            atoms: (0..loops.truths.len() as u32).collect(),
            rules: (0..loops.rules.len() as u32).collect(),
            key: Vec::new(),
        }
    }

    pub(super) fn size(&self) -> usize {
        self.vars.len() + self.clauses.len() + self.counters.len() + self.atoms.len() + self.rules.len()
    }

    /// Each loop that has atoms here, with those and its rules.
    pub(super) fn loops<'c>(&'c self, loops: &'c Loops) -> impl Iterator<Item = (u32, &'c [u32], &'c [u32])> {
        self.atoms.chunk_by(|&a, &b| loops.checks[a as usize] == loops.checks[b as usize]).map(|atoms| {
            let check = loops.checks[atoms[0] as usize];
            let before =
                |end: u32| self.rules.partition_point(|&rule| loops.rules[rule as usize].check < end);
            (check, atoms, &self.rules[before(check)..before(check + 1)])
        })
    }
}

/// The weight of the true terms, and the ranges that some way of going on would violate.
pub(super) fn open_ranges<'c>(
    counter: &'c Counter,
    assignment: &'c Propagator,
) -> (u64, impl Iterator<Item = (usize, Range)> + use<'c>) {
    let (mut least, mut most) = (0, 0);
    for &(literal, weight) in &counter.terms {
        least += weight * u64::from(assignment.is_true(literal));
        most += weight * u64::from(!assignment.is_false(literal));
    }
    let is_open = move |(_, range): &(usize, Range)| {
        !assignment.is_false(range.guard) && (least < range.min || most > range.max)
    };
    (least, counter.ranges.iter().copied().enumerate().filter(is_open))
}

pub(super) struct Splitter {
    /// For each variable, those with which it shares a binary clause.
    neighbours: Lists<Var>,
    /// A union-find forest over the variables and then the loop atoms.
    parents: Vec<u32>,
    /// For each root, its component.
    numbers: Vec<u32>,
    /// For each variable, in how many open constraints the last split has seen it.
    pub(super) occurrences: Vec<u32>,
    /// Whether each loop atom of the component being split is neither false nor founded.
    pending: Vec<bool>,
    /// The open constraints, each with one of its nodes.
    clauses: Vec<(u32, u32, bool)>,
    counters: Vec<(u32, u32)>,
    rules: Vec<(u32, u32)>,
}

const NONE: u32 = u32::MAX;

impl Splitter {
    pub(super) fn new(theory: &Theory, loops: &Loops) -> Self {
        let binaries = theory.clauses.iter().filter(|clause| clause.len() == 2);
        let nodes = theory.var_count() + loops.truths.len();
        Splitter {
            neighbours: Lists::grouped(
                theory.var_count(),
                binaries.map(|pair| (pair[0].var().index(), pair[1].var())),
            ),
            parents: vec![0; nodes],
            numbers: vec![NONE; nodes],
            occurrences: vec![0; nodes],
            pending: vec![false; loops.truths.len()],
            clauses: Vec::new(),
            counters: Vec::new(),
            rules: Vec::new(),
        }
    }

    /// The components that are left of `parent`, and the open variables that nothing constrains.
    pub(super) fn split(
        &mut self,
        parent: &Component,
        solver: &mut Solver<'_>,
    ) -> Result<(Vec<Component>, Vec<Var>)> {
        self.find_pending(parent, solver)?;
        let Solver { theory, assignment, .. } = &*solver;
        let first_atom = theory.var_count() as u32;
        let vars = parent.vars.iter().copied().filter(|var| assignment.is_open(var.positive()));
        let atoms: Vec<u32> =
            parent.atoms.iter().copied().filter(|&atom| self.pending[atom as usize]).collect();
        for node in
            vars.clone().map(|var| var.index()).chain(atoms.iter().map(|atom| (first_atom + atom) as usize))
        {
            (self.parents[node], self.numbers[node], self.occurrences[node]) = (node as u32, NONE, 0);
        }
        let work = self.connect_classical(parent, theory, assignment) + self.connect_loops(parent, solver);

        let (mut components, mut free): (Vec<Component>, Vec<Var>) = Default::default();
        for var in vars {
            if self.occurrences[var.index()] == 0 {
                free.push(var);
            } else {
                self.component_of(var.index() as u32, &mut components).vars.push(var);
            }
        }
        atoms.iter().for_each(|&atom| self.component_of(first_atom + atom, &mut components).atoms.push(atom));
        for Component { vars, atoms, key, .. } in &mut components {
            key.reserve(2 * vars.len() + 16);
            push_list(key, vars.iter().map(|var| var.index() as u32));
            push_list(key, atoms.iter().copied());
        }
        self.distribute_constraints(&mut components, theory, assignment);
        atoms.iter().for_each(|&atom| self.pending[atom as usize] = false);
        solver.assignment.work += 100 + (work + 3 * parent.size()) as u64;
        Ok((components, free))
    }

    /// Marks the atoms that may still be unfounded. A refutation is pending as a whole, until it is complete.
    fn find_pending(&mut self, parent: &Component, solver: &mut Solver<'_>) -> Result<()> {
        let Solver { assignment, loops, budget, .. } = solver;
        let mut queue: Vec<u32> = Vec::new();
        for (_, atoms, rules) in parent.loops(loops) {
            if !loops.in_refutation[atoms[0] as usize] {
                queue.extend(rules);
            } else if minimality::is_refuted(rules, loops, assignment, budget)? {
                continue;
            }
            atoms.iter().for_each(|&atom| {
                self.pending[atom as usize] = !assignment.is_false(loops.truths[atom as usize])
            });
        }
        while let Some(rule) = queue.pop() {
            let rule = &loops.rules[rule as usize];
            let truth = |atom: &u32| loops.truths[*atom as usize];
            let mut heads = rule.heads.iter().filter(|head| !assignment.is_false(truth(head)));
            if let (Some(&head), None) = (heads.next(), heads.next())
                && self.pending[head as usize]
                && rule.condition.iter().all(|&literal| assignment.is_true(literal))
                && rule
                    .body
                    .iter()
                    .all(|atom| !self.pending[*atom as usize] && !assignment.is_false(truth(atom)))
            {
                self.pending[head as usize] = false;
                queue.extend(
                    loops.in_bodies[head as usize]
                        .iter()
                        .filter(|user| parent.rules.binary_search(user).is_ok()),
                );
            }
        }
        Ok(())
    }

    fn connect_classical(&mut self, parent: &Component, theory: &Theory, assignment: &Propagator) -> usize {
        let open_node = |literal: Lit| assignment.is_open(literal).then(|| literal.var().index() as u32);
        let mut work = 0;
        for var in parent.vars.iter().filter_map(|var| open_node(var.positive())) {
            let (mut root, span) = (self.find(var), self.neighbours.span(var as usize));
            work += span.len();
            for position in span {
                if let Some(other) = open_node(self.neighbours.items()[position].positive()) {
                    self.occurrences[var as usize] += 1;
                    root = self.attach(root, other);
                }
            }
        }
        self.clauses.clear();
        for &clause in &parent.clauses {
            let literals = &theory.clauses[clause as usize];
            work += literals.len();
            if !literals.iter().any(|&literal| assignment.is_true(literal)) {
                let shortened = literals.iter().any(|&literal| assignment.is_false(literal));
                let node = self.connect(literals.iter().copied().filter_map(open_node));
                self.clauses.push((clause, node, shortened));
            }
        }
        self.counters.clear();
        for &index in &parent.counters {
            let counter = &theory.counters[index as usize];
            let mut guards = open_ranges(counter, assignment).1.map(|(_, range)| range.guard).peekable();
            work += 3 * counter.terms.len();
            if guards.peek().is_some() {
                let node =
                    self.connect(counter.terms.iter().map(|term| term.0).chain(guards).filter_map(open_node));
                self.counters.push((index, node));
            }
        }
        work
    }

    fn connect_loops(&mut self, parent: &Component, solver: &Solver<'_>) -> usize {
        let Solver { theory, assignment, loops, .. } = solver;
        let first_atom = theory.var_count() as u32;
        let open_node = |literal: Lit| assignment.is_open(literal).then(|| literal.var().index() as u32);
        let truth = |atom: &u32| loops.truths[*atom as usize];
        self.rules.clear();
        for (_, atoms, rules) in parent.loops(loops) {
            // What refutes one part of a refutation refutes all, so its parts are not independent.
            let whole = loops.in_refutation[atoms[0] as usize].then_some(atoms[0]);
            for atom in atoms {
                if self.pending[*atom as usize] {
                    let others =
                        open_node(truth(atom)).into_iter().chain(whole.map(|first| first_atom + first));
                    self.connect(others.chain([first_atom + atom]));
                }
            }
            for &index in rules {
                let rule = &loops.rules[index as usize];
                let is_pending = |atom: &&u32| self.pending[**atom as usize];
                let mut literals = rule.condition.iter().copied().chain(rule.body.iter().map(truth));
                let satisfied =
                    rule.heads.iter().any(|head| !is_pending(&head) && assignment.is_true(truth(head)));
                if satisfied
                    || literals.any(|l| assignment.is_false(l))
                    || !rule.heads.iter().chain(&whole).any(|a| is_pending(&a))
                {
                    continue;
                }
                let atoms = rule
                    .heads
                    .iter()
                    .chain(&rule.body)
                    .chain(&whole)
                    .filter(is_pending)
                    .map(|atom| first_atom + atom);
                let vars =
                    rule.condition.iter().copied().chain(rule.heads.iter().map(truth)).filter_map(open_node);
                let nodes: SmallVec<[u32; 8]> = atoms.chain(vars).collect();
                let node = self.connect(nodes.into_iter());
                self.rules.push((index, node));
            }
        }
        12 * parent.rules.len()
    }

    fn distribute_constraints(
        &mut self,
        components: &mut Vec<Component>,
        theory: &Theory,
        assignment: &Propagator,
    ) {
        let mut last_listed: SmallVec<[u32; 8]> = smallvec::smallvec![0; components.len()];
        for position in 0..self.clauses.len() {
            let (clause, node, shortened) = self.clauses[position];
            let root = self.find(node);
            let number = self.numbers[root as usize] as usize;
            components[number].clauses.push(clause);
            // A clause with all its literals is in every component that has its variables.
            if shortened {
                let gap = clause + 1 - std::mem::replace(&mut last_listed[number], clause + 1);
                push_number(&mut components[number].key, gap.into());
            }
        }
        for position in 0..self.counters.len() {
            let (counter, node) = self.counters[position];
            self.component_of(node, components).counters.push(counter);
        }
        for position in 0..self.rules.len() {
            let (rule, node) = self.rules[position];
            self.component_of(node, components).rules.push(rule);
        }
        for Component { counters, rules, key, .. } in components {
            key.push(0);
            push_list(key, rules.iter().copied());
            for &index in counters.iter() {
                let (sum, ranges) = open_ranges(&theory.counters[index as usize], assignment);
                push_number(key, index.into());
                push_number(key, sum);
                push_list(key, ranges.map(|(position, _)| position as u32));
            }
        }
    }

    fn component_of<'c>(&mut self, node: u32, components: &'c mut Vec<Component>) -> &'c mut Component {
        let root = self.find(node) as usize;
        if self.numbers[root] == NONE {
            self.numbers[root] = components.len() as u32;
            components.push(Component::default());
        }
        &mut components[self.numbers[root] as usize]
    }

    /// Puts the nodes of one open constraint into one set, and returns one of them.
    #[inline]
    fn connect(&mut self, mut nodes: impl Iterator<Item = u32>) -> u32 {
        let first = nodes.next().expect("propagation leaves an open constraint an open literal");
        self.occurrences[first as usize] += 1;
        let root = self.find(first);
        nodes.fold(root, |root, node| self.attach(root, node))
    }

    /// Joins the set of `node` to that with the given root, and returns the new root.
    #[inline]
    fn attach(&mut self, root: u32, node: u32) -> u32 {
        self.occurrences[node as usize] += 1;
        let other = self.find(node);
        self.parents[root.max(other) as usize] = root.min(other);
        root.min(other)
    }

    #[inline]
    fn find(&mut self, mut node: u32) -> u32 {
        loop {
            let parent = self.parents[node as usize];
            let above = self.parents[parent as usize];
            if above == parent {
                return parent;
            }
            self.parents[node as usize] = above;
            node = above;
        }
    }
}

/// Seven bits a byte, the high bit saying that more follow.
fn push_number(key: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        key.push(number as u8 | 0x80);
        number >>= 7;
    }
    key.push(number as u8);
}

/// The gaps of an ascending list, none of which is zero, and then a zero.
fn push_list(key: &mut Vec<u8>, list: impl Iterator<Item = u32>) {
    let mut last = 0;
    list.for_each(|number| push_number(key, (number + 1 - std::mem::replace(&mut last, number + 1)).into()));
    key.push(0);
}
