//! A theory as *items*, the columns that a table can have, and *factors*, the small constraints between them.
//!
//! A long constraint does not make a clique of its variables. It gets an item that accumulates what its
//! variables contribute, and each contribution is a factor between two items. Items at the same place share a
//! vertex of the graph, so an atom, its support flag and its inner variable count as one.
//!
//! Invariant: the first items are the groups of [`Variables`], in order.

use std::sync::Arc;

use smallvec::SmallVec;

use super::variables::{Grouping, Variables};
use super::{Graph, Tally, Weight};
use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Lits, LoopKind, LoopRule, Place, Range, Theory};

/// The choices that make different networks of one theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    pub(crate) grouping: Grouping,
    /// Whether an accumulator shares the vertex of its place.
    pub(crate) hosting: bool,
    /// The most items that a clause may make a clique of.
    pub(crate) clique: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Item {
    /// A group of variables. Equal on both sides of a join.
    Variable,
    /// The outcome guessed for a tally. Equal on both sides of a join.
    Guess { tally: u32 },
    /// Whether a long clause has a true literal so far. For a support clause this is the support bit.
    Flag { terms: u32 },
    /// Whether a counter that allows one true term has had it.
    AtMostOne { required: bool },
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
    /// A true guard confines a guess.
    Guard {
        guess: u32,
        range: Range,
    },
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

pub(crate) struct Network {
    pub(crate) theory: Arc<Theory>,
    pub(crate) variables: Variables,
    pub(crate) items: Vec<Item>,
    pub(crate) weights: Vec<Weight>,
    pub(crate) places: Vec<Place>,
    pub(crate) tallies: Vec<Tally>,
    pub(crate) factors: Vec<Factor>,
    /// The items of each factor, sorted.
    pub(crate) scopes: Lists<u32>,
    /// Each flag with the clause that it stands for.
    pub(crate) flagged: Vec<(u32, u32)>,
    style: Style,
}

/// The weights of an inner variable in each kind of loop, found by trial on connectivity problems. In theory each row
/// meets each other in a join, but tables are sparse: pair weights of 1.5 chose paths that were three vertices wider
/// than the best tree, and took up to ten times as long.
const UNFOUNDED: Weight = Weight { states: 1.0, pairs: 0.4 };
const REFUTED: Weight = Weight { states: 1.5, pairs: 0.6 };

impl Network {
    /// The counters of `theory` must be in normal form, as simplification leaves them.
    pub(crate) fn new(theory: Arc<Theory>, style: Style) -> Self {
        let (variables, absorbed) = Variables::of(&theory, style.grouping);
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
        };
        // Values that compete for at-most-ones rule each other out, so a bag of such groups is far from full.
        let mut contested = vec![0; network.variables.len()];
        for (counter, &is_absorbed) in theory.counters.iter().zip(&absorbed) {
            if !is_absorbed && counter.at_most_one().is_some() {
                for &(literal, _) in &counter.terms {
                    contested[network.variables.group(literal) as usize] += 1;
                }
            }
        }
        for (group, terms) in contested.into_iter().enumerate() {
            let members = network.variables.members[group].len();
            let terms_per_member = if members > 1 { terms as f32 / members as f32 } else { 0.0 };
            let weight = Weight {
                states: (network.variables.size(group) as f32).log2() / (1.0 + terms_per_member / 5.0),
                pairs: 0.0,
            };
            network.add_item(
                Item::Variable,
                weight,
                theory.places[network.variables.members[group][0].var().index()],
            );
        }
        for clause in 0..theory.clauses.len() {
            network.add_clause(&theory, clause);
        }
        for (counter, _) in theory.counters.iter().zip(absorbed).filter(|(_, absorbed)| !absorbed) {
            network.add_counter(counter);
        }
        for check in 0..theory.loops.len() {
            network.add_loop(&theory, check as u32);
        }
        network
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
            Factor::Guard { guess, range } => {
                self.scopes.push_set(group(&range.guard).into_iter().chain([*guess]))
            }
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
        if literals.len() <= self.style.clique || groups() <= self.style.clique {
            return self.add_factor(Factor::Clause(clause as u32));
        }
        // Beside a variable of its own clause, a flag makes 3 states of 2. One by itself is often implied too, and the
        // transform and dominance save most pairs. These weights were the fastest on covers and dominating sets.
        let beside =
            self.style.hosting && literals.iter().any(|l| self.theory.places[l.var().index()] == place);
        let weight =
            if beside { Weight { states: 0.5, pairs: 0.35 } } else { Weight { states: 0.7, pairs: 0.35 } };
        let target = self.add_item(Item::Flag { terms: literals.len() as u32 }, weight, place);
        for &literal in literals {
            self.add_factor(Factor::Term { literal, target, weight: 1 });
        }
        self.flagged.push((target, clause as u32));
    }

    fn add_counter(&mut self, counter: &Counter) {
        let target = if let Some(required) = counter.at_most_one() {
            self.add_item(Item::AtMostOne { required }, Weight { states: 1.0, pairs: 0.58 }, counter.place)
        } else {
            let index = self.tallies.len() as u32;
            let tally = Tally::of(counter, self.items.len() as u32);
            let sums = (tally.cap as f32 + 1.0).log2().min(counter.terms.len() as f32);
            let weight = Weight { states: sums, pairs: sums * 0.8 };
            let sum = self.add_item(Item::Sum { tally: index }, weight, counter.place);
            if let Some(guess) = tally.guess {
                let states = (tally.outcomes.len() as f32).log2() * 0.7;
                self.add_item(Item::Guess { tally: index }, Weight { states, pairs: 0.0 }, counter.place);
                for &range in counter.ranges.iter().filter(|range| range.guard != Lit::TRUE) {
                    self.add_factor(Factor::Guard { guess, range });
                }
            }
            self.tallies.push(tally);
            sum
        };
        for &(literal, weight) in &counter.terms {
            self.add_factor(Factor::Term { literal, target, weight });
        }
    }

    fn add_loop(&mut self, theory: &Theory, check: u32) {
        let source = &theory.loops[check as usize];
        let weight = if source.kind == LoopKind::Refutation { REFUTED } else { UNFOUNDED };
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

    /// Whether `item` is an inner flag whose heads must stay until it is forgotten.
    pub(crate) fn holds_heads(&self, item: u32) -> bool {
        let is_unfounded = |check: u32| self.theory.loops[check as usize].kind == LoopKind::Unfounded;
        matches!(self.items[item as usize], Item::InnerFlag { check, .. } if is_unfounded(check))
    }

    /// The graph, and the vertex of each item. A function has none: it lives as long as its factors.
    pub(crate) fn graph(&self) -> (Graph, Vec<Option<u32>>) {
        let mut graph = Graph::default();
        let mut hosts: Vec<Option<u32>> = vec![None; self.theory.place_count];
        let mut vertices: Vec<Option<u32>> = Vec::with_capacity(self.items.len());
        for (index, (&item, weight)) in self.items.iter().zip(&self.weights).enumerate() {
            let place = self.places[index];
            let next = graph.vertex_count() as u32;
            let vertex = match item {
                Item::Function { .. } => None,
                Item::Variable => {
                    let members = self.variables.members[index].iter();
                    for member in members {
                        hosts[self.theory.places[member.var().index()].index()] = Some(next);
                    }
                    Some(next)
                }
                Item::Guess { .. } => vertices[index - 1],
                _ if place == Place::NONE => Some(next),
                Item::Inner { .. } => Some(*hosts[place.index()].get_or_insert(next)),
                _ if self.style.hosting => Some(*hosts[place.index()].get_or_insert(next)),
                _ => Some(next),
            };
            if let Some(vertex) = vertex {
                graph.weights.resize(graph.vertex_count().max(vertex as usize + 1), Weight::default());
                graph.weights[vertex as usize].states += weight.states;
                graph.weights[vertex as usize].pairs += weight.pairs;
            }
            vertices.push(vertex);
        }
        for scope in self.scopes.iter() {
            graph.add_clique(scope.iter().filter_map(|&item| vertices[item as usize]));
        }
        (graph, vertices)
    }
}
