//! Splits what is left of a component under the current assignment into parts that share nothing.
//!
//! The *nodes* are the open variables, and the *pending* loop atoms: those that are neither false nor founded. Each
//! open constraint connects its nodes.

use super::component::{Component, LoopPart, Slice, Stack, open_ranges, push_list};
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::search::cache::push_number;
use crate::solver::{Loops, Solver};
use crate::theory::{Assignment, Fixpoint, Lit, LoopKind, LoopRule, Theory, Var};

const NONE: u32 = u32::MAX;

/// Picks one of the lists of a component.
type SliceOf = fn(&mut Component) -> &mut Slice;

pub(super) struct Splitter {
    /// The result: the components, and the open variables that nothing constrains.
    pub(super) components: Vec<Component>,
    pub(super) free: Vec<Var>,
    /// For each variable, the later ones with which it shares a binary clause.
    neighbours: Lists<Var>,
    sets: Sets,
    /// The node of loop atom 0.
    first_atom: u32,
    pending: Vec<bool>,
    fixpoint: Fixpoint,
    /// What is open, each with one of its nodes, and later with its component.
    vars: Vec<Member>,
    clauses: Vec<Member>,
    counters: Vec<Member>,
    atoms: Vec<Member>,
    rules: Vec<Member>,
    /// For each open clause, whether it has lost a literal.
    is_shortened: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Member {
    item: u32,
    home: u32,
}

/// A union-find forest over the nodes. It is reset for just the nodes of one component, which petgraph's cannot be.
struct Sets {
    parents: Vec<u32>,
    /// For each root, its component.
    numbers: Vec<u32>,
    /// For each node, in how many open constraints the last split has seen it.
    occurrences: Vec<u32>,
}

impl Splitter {
    pub(super) fn new(theory: &Theory, loops: &Loops) -> Self {
        let binaries = theory.clauses.iter().filter(|clause| clause.len() == 2);
        let nodes = theory.var_count() + loops.atoms.len();
        Splitter {
            components: Vec::new(),
            free: Vec::new(),
            neighbours: Lists::grouped(
                theory.var_count(),
                binaries.map(|pair| (pair[0].var().index(), pair[1].var())),
            ),
            sets: Sets { parents: vec![0; nodes], numbers: vec![NONE; nodes], occurrences: vec![0; nodes] },
            first_atom: theory.var_count() as u32,
            pending: vec![false; loops.atoms.len()],
            fixpoint: Fixpoint::new(loops.rules.len()),
            vars: Vec::new(),
            clauses: Vec::new(),
            counters: Vec::new(),
            atoms: Vec::new(),
            rules: Vec::new(),
            is_shortened: vec![false; theory.clauses.len()],
        }
    }

    pub(super) fn occurrences(&self, var: Var) -> u32 {
        self.sets.occurrences[var.index()]
    }

    /// Pushes the components that are left of `parent` on the stack.
    pub(super) fn split(
        &mut self,
        parent: Component,
        stack: &mut Stack,
        theory: &Theory,
        solver: &mut Solver<'_>,
    ) -> Result<()> {
        self.find_pending(parent, stack, solver)?;
        let (assignment, loops) = (solver.assignment(), &solver.loops);
        self.vars.clear();
        for var in stack.vars(parent).filter(|var| assignment.is_open(var.positive())) {
            self.vars.push(Member { item: var.index() as u32, home: var.index() as u32 });
        }
        self.atoms.clear();
        for &atom in stack.list(parent.atoms).iter().filter(|&&atom| self.pending[atom as usize]) {
            self.atoms.push(Member { item: atom, home: self.first_atom + atom });
        }
        for member in self.vars.iter().chain(&self.atoms) {
            self.sets.reset(member.home);
        }
        let mut effort = self.connect_clauses(stack.list(parent.clauses), theory, assignment);
        effort += self.connect_counters(stack.list(parent.counters), theory, assignment);
        self.rules.clear();
        for part in stack.loops(parent, loops) {
            self.connect_loop(&part, loops, assignment);
        }
        self.distribute(stack);
        self.write_keys(stack, theory, loops, assignment);
        for atom in &self.atoms {
            self.pending[atom.item as usize] = false;
        }
        solver.propagator.effort += (60 + effort + 12 * parent.rules.len() + 2 * parent.size()) as u64;
        Ok(())
    }

    /// Marks the atoms that may still be unfounded. A refutation is pending as a whole, until it holds.
    fn find_pending(&mut self, parent: Component, stack: &Stack, solver: &mut Solver<'_>) -> Result<()> {
        let mut refutations = Vec::new();
        let (assignment, loops) = (solver.assignment(), &solver.loops);
        let holds = |literal: Lit| assignment.is_true(literal);
        let possible_heads = |rule: u32| {
            loops.rules[rule as usize]
                .heads
                .iter()
                .copied()
                .filter(|&head| !assignment.is_false(loops.truth(head)))
        };
        for part in stack.loops(parent, loops) {
            for &atom in part.atoms {
                self.pending[atom as usize] = !assignment.is_false(loops.truth(atom));
            }
            if loops.spans[part.span].kind == LoopKind::Refutation {
                refutations.push((part.span, part.atoms.to_vec()));
                continue;
            }
            for &index in part.rules {
                let rule = &loops.rules[index as usize];
                if rule.condition.iter().all(|&literal| holds(literal)) && possible_heads(index).count() == 1
                {
                    self.fixpoint.offer(index, rule.lacking(&loops.atoms, holds, &self.pending));
                }
            }
        }
        while let Some(rule) = self.fixpoint.next_ready() {
            for head in possible_heads(rule) {
                // The open head of a choice rule is founded should it become true. Until then it founds nothing.
                if std::mem::take(&mut self.pending[head as usize]) && holds(loops.truth(head)) {
                    self.fixpoint.derive(&loops.in_bodies[head as usize]);
                }
            }
        }
        self.fixpoint.clear();
        for (span, atoms) in refutations {
            if solver.holds_already(span)? {
                for atom in atoms {
                    self.pending[atom as usize] = false;
                }
            }
        }
        Ok(())
    }

    /// Returns the effort.
    fn connect_clauses(&mut self, clauses: &[u32], theory: &Theory, assignment: &Assignment) -> usize {
        let mut effort = 0;
        // After propagation, a binary clause is open just if both its variables are.
        for &Member { item: var, .. } in &self.vars {
            let (mut root, neighbours) = (self.sets.find(var), &self.neighbours[var as usize]);
            effort += neighbours.len();
            for other in neighbours.iter().filter(|other| assignment.is_open(other.positive())) {
                self.sets.occurrences[var as usize] += 1;
                root = self.sets.attach(root, other.index() as u32);
            }
        }
        self.clauses.clear();
        for &clause in clauses {
            let literals = &theory.clauses[clause as usize];
            effort += literals.len();
            if !literals.iter().any(|&literal| assignment.is_true(literal)) {
                self.is_shortened[clause as usize] =
                    literals.iter().any(|&literal| assignment.is_false(literal));
                let home = self.sets.connect(open_nodes(literals.iter().copied(), assignment));
                self.clauses.push(Member { item: clause, home });
            }
        }
        effort
    }

    /// Returns the effort.
    fn connect_counters(&mut self, counters: &[u32], theory: &Theory, assignment: &Assignment) -> usize {
        let mut effort = 0;
        self.counters.clear();
        for &index in counters {
            let counter = &theory.counters[index as usize];
            let mut guards = open_ranges(counter, assignment).1.map(|(_, range)| range.guard).peekable();
            effort += 3 * counter.terms.len();
            if guards.peek().is_some() {
                let literals = counter.terms.iter().map(|&(literal, _)| literal).chain(guards);
                self.counters
                    .push(Member { item: index, home: self.sets.connect(open_nodes(literals, assignment)) });
            }
        }
        effort
    }

    fn connect_loop(&mut self, part: &LoopPart<'_>, loops: &Loops, assignment: &Assignment) {
        let (pending, first_atom) = (&self.pending, self.first_atom);
        let is_pending = |atom: &&u32| pending[**atom as usize];
        // What refutes one part of a refutation refutes all, so its parts are not independent.
        let anchor = (loops.spans[part.span].kind == LoopKind::Refutation).then_some(part.atoms[0]);
        for atom in part.atoms.iter().filter(is_pending) {
            let truth = open_nodes([loops.truth(*atom)].into_iter(), assignment);
            self.sets.connect(truth.chain(anchor.iter().chain([atom]).map(|atom| first_atom + atom)));
        }
        for &index in part.rules {
            let rule = &loops.rules[index as usize];
            if !rule.heads.iter().chain(&anchor).any(|atom| is_pending(&atom))
                || is_spent(rule, loops, pending, assignment)
            {
                continue;
            }
            let atoms = rule
                .heads
                .iter()
                .chain(&rule.body)
                .chain(&anchor)
                .filter(is_pending)
                .map(|atom| first_atom + atom);
            let summed = if rule.sum.is_some() { &rule.body[..] } else { &[] };
            let truths = rule.heads.iter().chain(summed).map(|&atom| loops.truth(atom));
            let literals = rule
                .condition
                .iter()
                .copied()
                .chain(truths)
                .chain(rule.other_terms().iter().map(|term| term.0));
            self.rules.push(Member {
                item: index,
                home: self.sets.connect(atoms.chain(open_nodes(literals, assignment))),
            });
        }
    }

    /// Numbers the components, and sorts their members onto the stack.
    fn distribute(&mut self, stack: &mut Stack) {
        self.free.clear();
        self.vars.retain(|var| {
            let is_free = self.sets.occurrences[var.item as usize] == 0;
            if is_free {
                self.free.push(Var::new(var.item as usize));
            }
            !is_free
        });
        self.components.clear();
        let lists: [(&mut Vec<Member>, SliceOf); 5] = [
            (&mut self.vars, |component| &mut component.vars),
            (&mut self.atoms, |component| &mut component.atoms),
            (&mut self.clauses, |component| &mut component.clauses),
            (&mut self.counters, |component| &mut component.counters),
            (&mut self.rules, |component| &mut component.rules),
        ];
        for (members, slice_of) in lists.into_iter().filter(|(members, _)| !members.is_empty()) {
            // A counting sort: `end` first holds the length of a slice, and then moves up as the slice is filled.
            for member in members.iter_mut() {
                let root = self.sets.find(member.home) as usize;
                if self.sets.numbers[root] == NONE {
                    self.sets.numbers[root] = self.components.len() as u32;
                    self.components.push(Component::default());
                }
                member.home = self.sets.numbers[root];
                slice_of(&mut self.components[member.home as usize]).end += 1;
            }
            let mut start = stack.items.len();
            for component in &mut self.components {
                let length = std::mem::replace(slice_of(component), Slice { start, end: start }).end;
                start += length;
            }
            stack.items.resize(start, 0);
            for member in members.iter() {
                let slice = slice_of(&mut self.components[member.home as usize]);
                stack.items[slice.end] = member.item;
                slice.end += 1;
            }
        }
    }

    fn write_keys(&mut self, stack: &mut Stack, theory: &Theory, loops: &Loops, assignment: &Assignment) {
        let Stack { items, keys } = stack;
        let list = |slice: Slice| items[slice.start..slice.end].iter().copied();
        for component in &mut self.components {
            let start = keys.len();
            push_list(keys, list(component.vars));
            // A clause with all its literals is in every component that has its variables.
            push_list(keys, list(component.clauses).filter(|&clause| self.is_shortened[clause as usize]));
            push_list(keys, list(component.atoms));
            push_list(keys, list(component.rules));
            for rule in list(component.rules)
                .map(|rule| &loops.rules[rule as usize])
                .filter(|rule| rule.sum.is_some())
            {
                push_number(
                    keys,
                    rule.lacking(&loops.atoms, |literal| assignment.is_true(literal), &self.pending),
                );
            }
            for index in list(component.counters) {
                let (sum, ranges) = open_ranges(&theory.counters[index as usize], assignment);
                push_number(keys, index.into());
                push_number(keys, sum);
                push_list(keys, ranges.map(|(position, _)| position));
            }
            component.key = Slice { start, end: keys.len() };
        }
    }
}

/// Whether `rule` can found nothing any more: its body is false, or a head that is founded is true.
fn is_spent(rule: &LoopRule, loops: &Loops, pending: &[bool], assignment: &Assignment) -> bool {
    rule.condition.iter().any(|&literal| assignment.is_false(literal))
        || rule.sum.is_none() && rule.body.iter().any(|&atom| assignment.is_false(loops.truth(atom)))
        || rule.heads.iter().any(|&head| !pending[head as usize] && assignment.is_true(loops.truth(head)))
}

#[inline]
fn open_nodes(literals: impl Iterator<Item = Lit>, assignment: &Assignment) -> impl Iterator<Item = u32> {
    literals.filter(|&literal| assignment.is_open(literal)).map(|literal| literal.var().index() as u32)
}

impl Sets {
    fn reset(&mut self, node: u32) {
        self.parents[node as usize] = node;
        self.numbers[node as usize] = NONE;
        self.occurrences[node as usize] = 0;
    }

    /// Puts the nodes of one open constraint into one set, and returns its root.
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
