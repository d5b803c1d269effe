//! A theory as *items*, the columns that a table can have, and *factors*, the small constraints between them.
//!
//! A long constraint does not make a clique of its variables. It gets an item that accumulates what its
//! variables contribute, and each contribution is a factor between two items. Items at the same place share a
//! vertex of the graph, so an atom, its support flag and its inner variable count as one.
//!
//! Invariant: the first items are the groups of [`Variables`], in order.

use std::sync::Arc;

use smallvec::SmallVec;

use super::relations::{Demand, relations};
use super::variables::{Grouping, Variables};
use super::{Graph, Relation, Tally, Weight};
use crate::base::lists::Lists;
use crate::base::tuning::Tuning;
use crate::theory::{Counter, Lit, Lits, LoopKind, LoopRule, Place, Theory};

/// The choices that make different networks of one theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub(crate) grouping: Grouping,
    /// Whether an accumulator shares the vertex of its place.
    pub(crate) hosting: bool,
    /// The most items that a clause may make a clique of.
    pub(crate) clique: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Item {
    /// A group of variables, with a bit for each. Equal on both sides of a join.
    Variable,
    /// A group that is held as the number of its outcome, which may be that of a `sum`. Equal on both sides too.
    Value { sum: Option<u32> },
    /// Whether a long clause has a true literal so far. For a support clause this is the support bit.
    Flag { terms: u32 },
    /// Whether a counter that allows one true term has had it.
    AtMostOne { required: bool, terms: u32 },
    /// The partial sum of a tally.
    Sum { tally: u32 },
    /// An inner variable of a loop.
    Inner { check: u32 },
    /// An inner variable that claims a true literal of a long inner clause, which has `heads` negative parts.
    InnerFlag { check: u32, heads: u32 },
    /// The function of a loop over its inner items in the table.
    Function { check: u32 },
}

#[derive(Clone, Debug)]
pub(crate) enum Factor {
    /// A clause of the theory.
    Clause(u32),
    /// A true `literal` adds `weight` to a flag, at-most-one or sum.
    Term {
        literal: Lit,
        target: u32,
        weight: u64,
    },
    Relation(Box<Relation>),
    Inner(Box<InnerClause>),
}

/// When all of `condition` holds, an inner clause does; with a `flag`, this is one part of a longer clause.
#[derive(Clone, Debug)]
pub(crate) struct InnerClause {
    pub(crate) function: u32,
    pub(crate) condition: Lits,
    /// The inner items that occur negated, each only if its literal holds. If there are some, but the
    /// literal of none holds, the clause does not apply.
    pub(crate) heads: SmallVec<[(u32, Lit); 2]>,
    pub(crate) body: SmallVec<[u32; 2]>,
    pub(crate) flag: Option<u32>,
}

pub struct Network {
    pub theory: Arc<Theory>,
    pub variables: Variables,
    pub(crate) items: Vec<Item>,
    pub(crate) weights: Vec<Weight>,
    pub places: Vec<Place>,
    pub(crate) tallies: Vec<Tally>,
    pub(crate) factors: Vec<Factor>,
    /// The items of each factor, sorted.
    pub(crate) scopes: Lists<u32>,
    /// Each flag whose clause a join could check instead, with that clause.
    pub(crate) flagged: Vec<(u32, u32)>,
    style: Style,
    small_value: usize,
}

/// The weights of an inner variable in each kind of loop, found by trial on connectivity problems. In theory each row
/// meets each other in a join, but tables are sparse.
///
/// The functions of a linear loop are about the partitions of its atoms. That one of those may also be false adds little. With
/// a bit for each of the two, Steiner trees took twice as long in the mean, and up to twenty times.
const LINEAR: Weight = Weight::new(1.8, 1.1);
const LINEAR_TRUTH: f32 = 0.3;
const UNFOUNDED: Weight = Weight::new(1.0, 0.4);
const REFUTED: Weight = Weight::new(1.5, 0.6);

/// The share of a degree's bits that it lacks while one edge has been seen. On a grid, a front of such vertices has 3^n
/// states, and a diagonal one 4^n.
const FIRST_EDGE_DISCOUNT: f32 = 0.6;

impl Network {
    /// The counters of `theory` must be in normal form, as simplification leaves them.
    pub fn new(theory: Arc<Theory>, style: Style, tuning: &Tuning) -> Self {
        let variables = Variables::of(&theory, style.grouping, tuning.group_bits);
        let mut network = Network {
            theory: Arc::clone(&theory),
            variables,
            items: Vec::new(),
            weights: Vec::new(),
            places: Vec::new(),
            tallies: Vec::new(),
            factors: Vec::new(),
            scopes: Lists::default(),
            flagged: Vec::new(),
            style,
            small_value: tuning.small_value,
        };
        network.add_groups(&theory);
        let demands = network.demands(&theory);
        let (relations, is_related) =
            relations(&theory, &network.variables, demands, style.clique, tuning.relation_clauses);
        for relation in relations {
            network.add_factor(Factor::Relation(Box::new(relation)));
        }
        for clause in (0..theory.clauses.len()).filter(|&clause| !is_related[clause]) {
            network.add_clause(&theory, clause);
        }
        for (index, counter) in theory.counters.iter().enumerate() {
            let group = network.variables.of_counters[index];
            if group.is_none() || counter.at_most_one().is_none() {
                network.add_counter(counter, group);
            }
        }
        let mut is_in_clause = vec![false; theory.var_count()];
        for literal in theory.clauses.items() {
            is_in_clause[literal.var().index()] = true;
        }
        for check in 0..theory.loops.len() {
            network.add_loop(&theory, check as u32, &is_in_clause);
        }
        if style.hosting {
            network.discount_degrees(&theory, &is_in_clause);
        }
        network
    }

    fn add_groups(&mut self, theory: &Theory) {
        // Values that compete for at-most-ones rule each other out, so a bag of such groups is far from full.
        let mut contested = vec![0; self.variables.len()];
        let mut counter_places = vec![Place::NONE; self.variables.len()];
        for (counter, group) in theory.counters.iter().zip(&self.variables.of_counters) {
            if let Some(group) = group {
                counter_places[*group as usize] = counter.place;
            } else if counter.at_most_one().is_some() {
                for &(literal, _) in &counter.terms {
                    contested[self.variables.group(literal) as usize] += 1;
                }
            }
        }
        for (group, terms) in contested.into_iter().enumerate() {
            let members = &self.variables.members[group];
            let bits = (self.variables.size(group as u32) as f32).log2();
            if self.variables.is_value(group as u32) {
                self.add_item(Item::Value { sum: None }, Weight::new(bits, 0.0), counter_places[group]);
            } else {
                let terms_per_member =
                    if members.len() > 1 { terms as f32 / members.len() as f32 } else { 0.0 };
                let weight = Weight::new(bits / (1.0 + terms_per_member / 5.0), 0.0);
                self.add_item(Item::Variable, weight, theory.places[members[0].var().index()]);
            }
        }
    }

    fn demands(&self, theory: &Theory) -> Vec<Demand> {
        let mut demands = Vec::new();
        for (counter, group) in theory.counters.iter().zip(&self.variables.of_counters) {
            if let Some(value) = group.filter(|_| counter.at_most_one().is_none()) {
                let outcomes = counter.outcomes();
                let ranges = counter.guarded_ranges();
                demands.extend(ranges.map(|range| Demand {
                    guard: range.guard,
                    value,
                    allowed: range.within(&outcomes),
                }));
            }
        }
        demands
    }

    fn add_item(&mut self, item: Item, weight: Weight, place: Place) -> u32 {
        self.items.push(item);
        self.weights.push(weight);
        self.places.push(place);
        self.items.len() as u32 - 1
    }

    fn add_factor(&mut self, factor: Factor) {
        let group =
            |literal: &Lit| if literal.is_constant() { None } else { Some(self.variables.group(*literal)) };
        match &factor {
            Factor::Clause(clause) => {
                self.scopes.push_set(self.theory.clauses[*clause as usize].iter().filter_map(group))
            }
            Factor::Term { literal, target, .. } => {
                self.scopes.push_set(group(literal).into_iter().chain([*target]))
            }
            Factor::Relation(relation) => self.scopes.push_set(relation.columns.iter().copied()),
            Factor::Inner(clause) => {
                let outer = clause.condition.iter().chain(clause.heads.iter().map(|(_, truth)| truth));
                let inner = clause.heads.iter().map(|&(head, _)| head).chain(clause.body.iter().copied());
                self.scopes.push_set(
                    outer.filter_map(group).chain(inner).chain(clause.flag).chain([clause.function]),
                );
            }
        }
        self.factors.push(factor);
    }

    fn add_clause(&mut self, theory: &Theory, clause: usize) {
        let literals = &theory.clauses[clause];
        let place = theory.clause_places[clause];
        let groups = || {
            let mut groups: Vec<u32> =
                literals.iter().map(|&literal| self.variables.group(literal)).collect();
            groups.sort_unstable();
            groups.dedup();
            groups.len()
        };
        // Joins see only bits.
        let has_value =
            literals.iter().any(|&literal| self.variables.is_value(self.variables.group(literal)));
        if !has_value && (literals.len() <= self.style.clique || groups() <= self.style.clique) {
            return self.add_factor(Factor::Clause(clause as u32));
        }
        // Beside a variable of its own clause, a flag makes 3 states of 2. One by itself is often implied too, and the
        // transform and dominance save most pairs. These weights were the fastest on covers and dominating sets.
        let beside =
            self.style.hosting && literals.iter().any(|l| self.theory.places[l.var().index()] == place);
        let weight = if beside { Weight::new(0.5, 0.35) } else { Weight::new(0.7, 0.35) };
        let target = self.add_item(Item::Flag { terms: literals.len() as u32 }, weight, place);
        for &literal in literals {
            self.add_factor(Factor::Term { literal, target, weight: 1 });
        }
        if !has_value {
            self.flagged.push((target, clause as u32));
        }
    }

    fn add_counter(&mut self, counter: &Counter, value: Option<u32>) {
        let target = if let Some(required) = counter.at_most_one() {
            self.add_item(
                Item::AtMostOne { required, terms: counter.terms.len() as u32 },
                Weight::new(1.0, 0.58),
                counter.place,
            )
        } else {
            let index = self.tallies.len() as u32;
            let tally = Tally::of(counter, self.items.len() as u32, value);
            let sums = (tally.cap.min(tally.hull().max) as f32 + 1.0).log2().min(counter.terms.len() as f32);
            let weight = Weight::new(sums, sums * 0.8);
            let sum = self.add_item(Item::Sum { tally: index }, weight, counter.place);
            if let Some(value) = value {
                self.items[value as usize] = Item::Value { sum: Some(sum) };
                // A small value is often guessed, and stands beside its sum. A large one takes the sum's place.
                self.weights[value as usize].states *= if self.is_large(&tally) { 0.0 } else { 0.7 };
            }
            self.tallies.push(tally);
            sum
        };
        for &(literal, weight) in &counter.terms {
            self.add_factor(Factor::Term { literal, target, weight });
        }
    }

    fn add_loop(&mut self, theory: &Theory, check: u32, is_in_clause: &[bool]) {
        let source = &theory.loops[check as usize];
        let weight = match source.kind {
            LoopKind::Refutation => REFUTED,
            _ if source.is_linear() => LINEAR,
            _ => UNFOUNDED,
        };
        let truths = if source.is_linear() { &source.atoms[..] } else { &[] };
        for atom in truths.iter().filter(|atom| !atom.truth.is_constant()) {
            let group = self.variables.group(atom.truth);
            if self.variables.size(group) == 2 {
                self.weights[group as usize].states = LINEAR_TRUTH;
            }
        }
        let function = self.add_item(Item::Function { check }, Weight::default(), Place::NONE);
        let blank = InnerClause {
            function,
            condition: Lits::new(),
            heads: SmallVec::new(),
            body: SmallVec::new(),
            flag: None,
        };
        // Only a true atom can be unfounded. A clause that never applies makes sure that an item is in a table.
        let mut is_head = vec![false; source.atoms.len()];
        for &head in source.rules.iter().flat_map(|rule| &rule.heads) {
            is_head[head as usize] = true;
        }
        for (atom, is_head) in source.atoms.iter().zip(is_head) {
            let inner = self.add_item(Item::Inner { check }, weight, atom.place);
            if atom.truth != Lit::TRUE || !is_head {
                let condition = [!atom.truth][..].into();
                let heads = [(inner, Lit::TRUE)][..].into();
                self.add_factor(Factor::Inner(Box::new(InnerClause { condition, heads, ..blank.clone() })));
            }
        }
        for LoopRule { condition, heads, body, sum, place } in &source.rules {
            assert!(sum.is_none(), "tables take no weight rule on a loop");
            let mut clause = InnerClause {
                condition: condition.clone(),
                heads: heads
                    .iter()
                    .map(|&head| (function + 1 + head, source.atoms[head as usize].truth))
                    .collect(),
                body: body.iter().map(|&atom| function + 1 + atom).collect(),
                ..blank.clone()
            };
            let spread = if source.kind == LoopKind::Refutation { heads.len() } else { 1 };
            if spread + body.len() <= self.style.clique.max(2) {
                // A false atom is not unfounded anyway, so a lone head needs no truth. Where a clause brings that into the
                // bags, it spares the rows a few needless functions.
                if let [(_, truth)] = &mut clause.heads[..]
                    && !truth.is_constant()
                    && !is_in_clause[truth.var().index()]
                {
                    *truth = Lit::TRUE;
                }
                self.add_factor(Factor::Inner(Box::new(clause)));
                continue;
            }
            let place = if source.kind == LoopKind::Refutation {
                *place
            } else {
                source.atoms[heads[0] as usize].place
            };
            let flag = Some(self.add_item(Item::InnerFlag { check, heads: spread as u32 }, weight, place));
            let part = InnerClause { flag, ..blank.clone() };
            let mut parts: Vec<_> =
                clause.body.drain(..).map(|b| InnerClause { body: [b][..].into(), ..part.clone() }).collect();
            while clause.heads.len() > 1 && source.kind == LoopKind::Refutation {
                parts.push(InnerClause { heads: clause.heads.pop().into_iter().collect(), ..part.clone() });
            }
            parts.push(InnerClause { flag, ..clause });
            for part in parts {
                self.add_factor(Factor::Inner(Box::new(part)));
            }
        }
    }

    /// A counter on the rules of a loop atom says much of what the function does, so together they have far fewer states than
    /// their product. If it has absorbed the atom's truth, that and its value come into a bag only as they leave.
    fn discount_degrees(&mut self, theory: &Theory, is_in_clause: &[bool]) {
        let mut atoms = vec![None; theory.place_count];
        for atom in theory.loops.iter().flat_map(|check| &check.atoms) {
            atoms[atom.place.index()] = Some(atom.truth);
        }
        for item in 0..self.items.len() {
            let Some(truth) = atoms[self.places[item].index()] else { continue };
            if let Item::AtMostOne { .. } | Item::Sum { .. } = self.items[item] {
                let weight = &mut self.weights[item];
                weight.states /= 2.0;
                if let Item::Sum { .. } = self.items[item] {
                    weight.discount = weight.states * FIRST_EDGE_DISCOUNT;
                } else {
                    weight.pairs /= 2.0;
                }
                if !truth.is_constant() && !is_in_clause[truth.var().index()] {
                    self.weights[self.variables.group(truth) as usize] = Weight::default();
                }
            } else if let Item::Value { sum: Some(_) } = self.items[item] {
                self.weights[item] = Weight::default();
            }
        }
    }

    /// Whether a guess at its value costs so much that the sum should be finished first.
    pub(crate) fn is_large(&self, tally: &Tally) -> bool {
        tally.value.is_some() && tally.outcomes.len() > self.small_value
    }

    /// Whether `item` is an inner flag whose heads must stay until it is forgotten.
    pub(crate) fn holds_heads(&self, item: u32) -> bool {
        let is_unfounded = |check: u32| self.theory.loops[check as usize].kind == LoopKind::Unfounded;
        matches!(self.items[item as usize], Item::InnerFlag { check, .. } if is_unfounded(check))
    }

    /// The graph, and the vertex of each item. A function has none: it lives as long as its factors.
    pub fn graph(&self) -> (Graph, Vec<Option<u32>>) {
        let mut graph = Graph::default();
        let mut hosts: Vec<Option<u32>> = vec![None; self.theory.place_count];
        let mut vertices: Vec<Option<u32>> = vec![None; self.items.len()];
        // Those that can be hosts come first.
        let (variables, others): (Vec<usize>, Vec<usize>) =
            (0..self.items.len()).partition(|&index| matches!(self.items[index], Item::Variable));
        for index in variables.into_iter().chain(others) {
            let place = self.places[index];
            let next = graph.vertex_count() as u32;
            // A sum goes with its value.
            let value = if let Item::Sum { tally } = self.items[index] {
                self.tallies[tally as usize].value
            } else {
                None
            };
            let vertex = match self.items[index] {
                Item::Function { .. } => continue,
                Item::Variable => next,
                _ if value.is_some() => value.and_then(|value| vertices[value as usize]).unwrap_or(next),
                _ if place == Place::NONE => next,
                Item::Inner { .. } => *hosts[place.index()].get_or_insert(next),
                _ if self.style.hosting => *hosts[place.index()].get_or_insert(next),
                _ => next,
            };
            if index < self.variables.len() {
                for member in &self.variables.members[index] {
                    hosts[self.theory.places[member.var().index()].index()] = Some(vertex);
                }
            }
            graph.weights.resize(graph.vertex_count().max(vertex as usize + 1), Weight::default());
            graph.weights[vertex as usize].states += self.weights[index].states;
            graph.weights[vertex as usize].pairs += self.weights[index].pairs;
            graph.weights[vertex as usize].discount += self.weights[index].discount;
            vertices[index] = Some(vertex);
        }
        for scope in self.scopes.iter() {
            graph.add_clique(scope.iter().filter_map(|&item| vertices[item as usize]));
        }
        (graph, vertices)
    }
}
