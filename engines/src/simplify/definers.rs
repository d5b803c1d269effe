//! Reads the rules of defined atoms back from their completion, for [tabulation](super::tabulation).
//!
//! An atom with one rule is a conjunction. One with several is the complement of the conjunction "no body holds", and
//! each of those bodies is a literal or a *private* conjunction, which nothing else reads.

use rustc_hash::FxHashMap;

use super::binaries::{Binaries, Conjunction};
use crate::base::lists::Lists;
use crate::theory::{Lit, Lits, Theory, Var};

/// The `head` holds exactly when one of the `bodies` does.
pub(super) struct Definition {
    pub(super) head: Lit,
    pub(super) bodies: Vec<Lits>,
    /// The clauses that say so, and the variables that only those have.
    pub(super) clauses: Vec<u32>,
    pub(super) private: Vec<Var>,
}

/// The ways to read one definition, the better one first.
pub(super) type Readings = Vec<Definition>;

/// Those of all variables but the `given` ones. A clause of private conjunctions defines the constant. A variable that
/// `is_read` by more than clauses is not private.
pub(super) fn definitions(theory: &Theory, given: impl Fn(Var) -> bool, is_read: &[bool]) -> Vec<Readings> {
    let mut gates = Binaries::of(theory).conjunctions(theory);
    let mut is_defined = vec![false; theory.var_count()];
    gates.retain(|gate| {
        !given(gate.output.var()) && !std::mem::replace(&mut is_defined[gate.output.var().index()], true)
    });
    let mut uses = vec![0; theory.var_count()];
    for literal in theory.clauses.items() {
        uses[literal.var().index()] += 1;
    }
    // The conjunctions that are in so many clauses beside their own.
    let used_in = |clauses: usize| -> FxHashMap<Lit, &Conjunction> {
        let is_so = |gate: &&Conjunction| {
            let var = gate.output.var().index();
            !is_read[var] && uses[var] == gate.inputs.len() + 1 + clauses
        };
        gates.iter().filter(is_so).map(|gate| (gate.output, gate)).collect()
    };
    let (once, mut private) = (used_in(1), used_in(2));
    // One that has bodies of its own is an atom.
    let atoms = gates.iter().filter(|gate| gate.inputs.iter().any(|&input| private.contains_key(&!input)));
    for atom in atoms.map(|gate| gate.output).collect::<Vec<_>>() {
        private.remove(&atom);
    }

    let mut all = Vec::new();
    for (clause, index) in theory.clauses.iter().zip(0..) {
        if clause.len() > 1 && clause.iter().all(|literal| once.contains_key(literal)) {
            all.push(vec![disjunction(Lit::TRUE, clause.iter().copied(), vec![index], &once)]);
        }
    }
    for gate in &gates {
        let clauses: Vec<u32> = gate.clauses().collect();
        let several =
            disjunction(!gate.output, gate.inputs.iter().map(|&input| !input), clauses.clone(), &private);
        let one =
            Definition { head: gate.output, bodies: vec![gate.inputs.clone()], clauses, private: Vec::new() };
        all.push(vec![several, one]);
    }
    let mut is_body = vec![false; theory.var_count()];
    for var in all.iter().flat_map(|readings| &readings[0].private) {
        is_body[var.index()] = true;
    }
    all.retain(|readings| !is_body[readings[0].head.var().index()]);
    all
}

fn disjunction(
    head: Lit,
    options: impl Iterator<Item = Lit>,
    clauses: Vec<u32>,
    private: &FxHashMap<Lit, &Conjunction>,
) -> Definition {
    let mut definition = Definition { head, bodies: Vec::new(), clauses, private: Vec::new() };
    for option in options {
        let Some(body) = private.get(&option) else {
            definition.bodies.push([option][..].into());
            continue;
        };
        definition.bodies.push(body.inputs.clone());
        definition.clauses.extend(body.clauses());
        definition.private.push(option.var());
    }
    definition
}

/// Hands out each definition once all that it reads are finished. Those on a cycle, or behind one, never come.
pub(super) struct Agenda {
    all: Vec<Readings>,
    /// For each variable that is a head, the definitions that read it.
    readers: Lists<usize>,
    /// For each definition, how many of its literals are heads that are not finished.
    unfinished: Vec<usize>,
    ready: Vec<usize>,
}

impl Agenda {
    pub(super) fn new(all: Vec<Readings>, var_count: usize) -> Self {
        let mut is_head = vec![false; var_count];
        for readings in &all {
            is_head[readings[0].head.var().index()] = !readings[0].head.is_constant();
        }
        let reads = all.iter().enumerate().flat_map(|(index, readings)| {
            readings[0].bodies.iter().flatten().map(move |literal| (literal.var().index(), index))
        });
        let readers = Lists::grouped(var_count, reads.filter(|&(var, _)| is_head[var]));
        let mut unfinished = vec![0; all.len()];
        for &reader in readers.items() {
            unfinished[reader] += 1;
        }
        let ready = (0..all.len()).filter(|&index| unfinished[index] == 0).collect();
        Agenda { all, readers, unfinished, ready }
    }

    pub(super) fn next_ready(&mut self) -> Option<Readings> {
        self.ready.pop().map(|index| std::mem::take(&mut self.all[index]))
    }

    pub(super) fn finish(&mut self, head: Lit) {
        for &reader in &self.readers[head.var().index()] {
            self.unfinished[reader] -= 1;
            if self.unfinished[reader] == 0 {
                self.ready.push(reader);
            }
        }
    }
}
