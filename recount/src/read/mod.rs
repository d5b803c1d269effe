//! From text to a program. Externals, assumptions and edges become rules. Names, projections and heuristics have no
//! bearing on the count, and are passed over.

mod aspif;
mod smodels;
mod words;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::words::{MAX, Words};
use crate::budget::Budget;
use crate::program::{Atom, Literal, Program, Sum, positive};
use crate::{NotChecked, Result};

/// A generous estimate of what all steps before the tables hold for one number of the text.
const BYTES_PER_NUMBER: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum External {
    Free,
    True,
    False,
    /// False, whatever later statements say.
    Released,
}

struct Edge {
    from: i64,
    to: i64,
    condition: Vec<Literal>,
}

struct Reader<'a> {
    words: Words<'a>,
    program: Program,
    /// By their numbers in the text.
    atoms: FxHashMap<i64, Atom>,
    externals: BTreeMap<Atom, External>,
    edges: Vec<Edge>,
}

pub fn read(text: &[u8], budget: &mut Budget<'_>) -> Result<Program> {
    let mut reader = Reader {
        words: Words::new(text),
        program: Program::default(),
        atoms: FxHashMap::default(),
        externals: BTreeMap::new(),
        edges: Vec::new(),
    };
    let is_aspif = reader.words.accept("asp");
    let version = if is_aspif { Some(reader.aspif_header()?) } else { None };
    let mut has_more = true;
    while has_more {
        let before = reader.words.numbers_read;
        has_more = match version {
            Some(version) => reader.aspif_statement(version)?,
            None => reader.smodels_statement()?,
        };
        budget.spend(1)?;
        budget.hold(BYTES_PER_NUMBER * (reader.words.numbers_read - before))?;
    }
    if !reader.words.is_at_end() {
        return Err(NotChecked::Uncovered("there is more text after the program's first step".into()));
    }
    reader.add_externals()?;
    reader.add_edges();
    Ok(reader.program)
}

impl Reader<'_> {
    fn atom_numbered(&mut self, number: i64) -> Atom {
        *self.atoms.entry(number).or_insert_with(|| self.program.new_atom())
    }

    fn atom(&mut self) -> Result<Atom> {
        let number = self.words.number(1..=MAX, "an atom")?;
        Ok(self.atom_numbered(number))
    }

    /// A length, and that many items.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.words.natural("a length")?).map(|_| item(self)).collect()
    }

    fn set_external(&mut self, atom: Atom, value: External) {
        if self.externals.get(&atom) != Some(&External::Released) {
            self.externals.insert(atom, value);
        }
    }

    /// A rule ends an external unless a solver sees that the rule is void, and solvers differ in what they see. So a true or
    /// free one with a rule has no agreed meaning.
    fn add_externals(&mut self) -> Result<()> {
        let rules = self.program.rules_by_head();
        for (&atom, &value) in &self.externals {
            if matches!(value, External::False | External::Released) {
                continue;
            }
            if !rules[atom].is_empty() {
                return Err(NotChecked::Uncovered("a true or free external atom also has a rule".into()));
            }
            self.program.add_rule(value == External::Free, vec![atom], Sum::all([]));
        }
        Ok(())
    }

    /// A graph has no cycle just if its nodes can be taken away one by one, each after all that have an edge to it. So
    /// a node gets an atom "it can be taken away", and an edge an atom "it is absent, or its source can be taken away".
    fn add_edges(&mut self) {
        let program = &mut self.program;
        let mut nodes: BTreeMap<i64, (Atom, Vec<Literal>)> = BTreeMap::new();
        for &node in self.edges.iter().flat_map(|edge| [&edge.from, &edge.to]) {
            nodes.entry(node).or_insert_with(|| (program.new_atom(), Vec::new()));
        }
        for edge in &self.edges {
            let [is_present, is_gone] = [program.new_atom(), program.new_atom()];
            program.add_normal(is_present, Sum::all(edge.condition.iter().copied()));
            program.add_normal(is_gone, Sum::all([!positive(is_present)]));
            program.add_normal(is_gone, Sum::all([positive(nodes[&edge.from].0)]));
            nodes.entry(edge.to).and_modify(|(_, incoming)| incoming.push(positive(is_gone)));
        }
        for (node, incoming) in nodes.into_values() {
            program.add_normal(node, Sum::all(incoming));
            program.require(positive(node));
        }
    }
}
