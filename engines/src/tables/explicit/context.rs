//! What the explicit algorithms look up about the program and its decomposition.

use super::bag::{Bag, Set};
use crate::base::lists::Lists;
use crate::base::value::{Charge, Cost};
use crate::decompose::Decomposition;
use crate::graph::rule_vertices;
use crate::simplify::Reduced;
use crate::{Atom, Error, GraphKind, Limit, Literal, Program, Result};

/// What a vertex of the program's graph stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Atom(Atom),
    Rule(usize),
}

pub struct Context<'a> {
    pub program: &'a Program,
    pub kind: GraphKind,
    pub tree: &'a Decomposition,
    decided: &'a [Option<bool>],
    /// The bit of each vertex in a [`Set`]. No two in a bag have the same.
    slots: Vec<u8>,
    /// On the primal graph: for each atom, the rules of which it is forgotten first.
    pub(super) rules_of: Lists<u32>,
    /// Whether counterwitnesses are told apart by each atom's value in their witness.
    in_reduct: Vec<bool>,
    /// What each atom costs when false and when true, and what the decided ones cost.
    pub costs: Vec<[Cost; 2]>,
    pub(super) base_cost: Cost,
}

impl<'a> Context<'a> {
    /// Unless `whole_reducts`, singles out the atoms on which the reduct depends: negated, or in choice heads.
    pub fn new(
        reduced: &'a Reduced,
        kind: GraphKind,
        tree: &'a Decomposition,
        costs: Vec<(Literal, Charge)>,
        whole_reducts: bool,
    ) -> Result<Self> {
        if tree.width() >= Set::BITS as usize {
            let message =
                format!("a bag has {} vertices, and explicit tables allow {}", tree.width() + 1, Set::BITS);
            return Err(Error::limit(Limit::Size, message));
        }
        let Reduced { program, decided, .. } = reduced;
        let homes = tree.homes();
        let mut slots = vec![0; homes.len()];
        for node in (0..tree.len()).rev() {
            let mut taken: Set =
                tree.separators[node].iter().map(|&vertex| 1 << slots[vertex as usize]).sum();
            for &vertex in &tree.forgotten[node] {
                slots[vertex as usize] = taken.trailing_ones() as u8;
                taken |= 1 << taken.trailing_ones();
            }
        }
        let mut in_reduct = vec![whole_reducts; program.atom_count()];
        for rule in program.rules() {
            for literal in rule.body.literals().filter(|literal| !literal.is_positive()) {
                in_reduct[literal.atom().index()] = true;
            }
            if rule.head.is_choice() {
                for atom in rule.head.atoms() {
                    in_reduct[atom.index()] = true;
                }
            }
        }
        let rules_without_vertex = if rule_vertices(kind) { 0 } else { program.rule_count() as u32 };
        let rules = program.rules().zip(0..rules_without_vertex);
        let first_atoms =
            rules.filter_map(|(rule, i)| Some((rule.atoms().min_by_key(|a| homes[a.index()])?.index(), i)));
        let rules_of = Lists::grouped(program.atom_count(), first_atoms);

        let mut by_atom = vec![[Cost::ZERO, Cost::ZERO]; program.atom_count()];
        let mut base_cost = Cost::ZERO;
        for (literal, charge) in costs {
            let cost = charge.cost();
            match decided[literal.atom().index()] {
                None => by_atom[literal.atom().index()][usize::from(literal.is_positive())] += cost,
                Some(value) if value == literal.is_positive() => base_cost += cost,
                Some(_) => {}
            }
        }
        Ok(Context { program, kind, tree, decided, slots, rules_of, in_reduct, costs: by_atom, base_cost })
    }

    pub(super) fn meaning(&self, vertex: u32) -> Meaning {
        match (vertex as usize).checked_sub(self.program.atom_count()) {
            Some(rule) => Meaning::Rule(rule),
            None => Meaning::Atom(Atom::new(vertex as usize)),
        }
    }

    /// Decided atoms are vertices without an edge, and need no column.
    pub fn is_open(&self, vertex: u32) -> bool {
        self.decided.get(vertex as usize).is_none_or(Option::is_none)
    }

    pub fn bit(&self, vertex: u32) -> Set {
        1 << self.slots[vertex as usize]
    }

    pub(super) fn bag(&self, vertices: impl IntoIterator<Item = u32>) -> Bag {
        let mut bag = Bag { vertices: vertices.into_iter().collect(), atoms: 0, reduct_atoms: 0 };
        bag.vertices.sort_unstable();
        bag.vertices.dedup();
        for &vertex in &bag.vertices {
            if let Some(&in_reduct) = self.in_reduct.get(vertex as usize) {
                bag.atoms |= self.bit(vertex);
                if in_reduct {
                    bag.reduct_atoms |= self.bit(vertex);
                }
            }
        }
        bag
    }

    /// What forgetting `vertex` charges a witness with the given atoms.
    pub(super) fn charge(&self, vertex: u32, witness: Set) -> &Cost {
        const FREE: &Cost = &Cost::ZERO;
        self.costs
            .get(vertex as usize)
            .map_or(FREE, |costs| &costs[usize::from(witness & self.bit(vertex) != 0)])
    }
}
