//! The factors of a network as small arrays.
//!
//! A flag or a sum is no axis, for the two sides of a join would not agree on it. Its terms form a chain in the order of the
//! tree, with an axis for the state between each two. The terms of a subtree follow each other, so at most two of those axes
//! leave it.

use num_traits::{One, Zero};

use super::array::{Axes, Axis, union};
use super::weight_of;
use crate::base::float::Float;
use crate::base::lists::Lists;
use crate::graph::{Factor, Item, Network, Tuples};
use crate::theory::Lit;

pub(super) struct Leaf {
    pub(super) axes: Axes,
    /// The node of the decomposition that multiplies it in.
    pub(super) node: u32,
    kind: Kind,
}

enum Kind {
    /// The weights of the literals of the one axis.
    Weights,
    /// This factor of the network, which is a clause or a relation.
    Constraint(u32),
    /// This factor, which is a term, takes its target from one state to the next. The first state is 0.
    Term { factor: u32, before: Option<Axis>, after: Axis },
    /// This item allows the last state of its chain.
    End { item: u32, state: Option<Axis> },
}

/// The leaves of a network in a cube. The first are the weights of the groups, whose numbers are the ids of their axes.
pub(super) struct Leaves {
    pub(super) list: Vec<Leaf>,
    /// For each group, the outcomes that the cube leaves it. They are the values of its axis.
    outcomes: Lists<u32>,
    pub(super) axis_count: usize,
}

impl Leaves {
    /// `homes` has the node that forgets each item.
    pub(super) fn new(network: &Network, homes: &[u32], fixed: &[Lit]) -> Self {
        let variables = &network.variables;
        let allowed = |group: u32| {
            let fixed = fixed.iter().filter(move |&&literal| variables.group(literal) == group);
            let is_allowed = move |&outcome: &u32| {
                fixed.clone().all(|&own| variables.holds(own, variables.encode(group, outcome)))
            };
            (0..variables.size(group)).filter(is_allowed)
        };
        let outcomes: Lists<u32> = (0..variables.len() as u32).map(allowed).collect();
        let axis = |id: u32| Axis { turn: homes[id as usize], id, size: outcomes[id as usize].len() as u32 };
        let weights = |axis: Axis| Leaf { axes: [axis][..].into(), node: axis.turn, kind: Kind::Weights };
        let mut list: Vec<Leaf> = (0..variables.len() as u32).map(axis).map(weights).collect();

        let mut terms = Vec::new();
        for (index, (factor, scope)) in (0..).zip(network.factors.iter().zip(network.scopes.iter())) {
            let node = scope.iter().map(|&item| homes[item as usize]).min().unwrap_or(0);
            if let Factor::Term { literal, target, weight } = *factor {
                terms.push((target as usize, (node, index, literal, weight)));
            } else {
                let axes: Axes = scope.iter().copied().map(axis).collect();
                list.push(Leaf { axes: union(&[&axes]), node, kind: Kind::Constraint(index) });
            }
        }
        terms.sort_unstable();
        let terms = Lists::grouped(network.items.len(), terms.into_iter());
        let mut axis_count = variables.len();
        for item in variables.len() as u32..network.items.len() as u32 {
            let (chain, home) = (&terms[item as usize], homes[item as usize]);
            let (mut state, mut most) = (None, 0u64);
            for (position, &(node, factor, literal, weight)) in chain.iter().enumerate() {
                most = most.saturating_add(weight).min(cap(network, item));
                let turn = chain.get(position + 1).map_or(home, |next| next.0);
                let after =
                    Axis { turn, id: axis_count as u32, size: u32::try_from(most + 1).unwrap_or(u32::MAX) };
                let axes = union(&[&[axis(variables.group(literal)), after], state.as_slice()]);
                list.push(Leaf { axes, node, kind: Kind::Term { factor, before: state, after } });
                state = Some(after);
                axis_count += 1;
            }
            let value = value_of(network, item).map(axis);
            list.push(Leaf {
                axes: union(&[state.as_slice(), value.as_slice()]),
                node: home,
                kind: Kind::End { item, state },
            });
        }
        Leaves { list, outcomes, axis_count }
    }

    /// Whether the cube leaves some group no outcome.
    pub(super) fn is_empty(&self) -> bool {
        self.outcomes.iter().any(<[u32]>::is_empty)
    }

    /// Whether `literal` holds at this `value` of the axis of its group.
    pub(super) fn holds(&self, network: &Network, literal: Lit, value: usize) -> bool {
        let group = network.variables.group(literal);
        network
            .variables
            .holds(literal, network.variables.encode(group, self.outcomes[group as usize][value]))
    }

    /// The cells of the leaf of weights of `group`.
    pub(super) fn weights(&self, network: &Network, group: usize, weights: Option<&[Float]>) -> Vec<Float> {
        let weight = |value: usize| {
            let literals = network.variables.members[group].iter();
            let literals = literals.map(|&member| member.signed(self.holds(network, member, value)));
            literals.fold(Float::one(), |product, literal| product * weight_of(weights, literal))
        };
        (0..self.outcomes[group].len()).map(weight).collect()
    }

    /// Fills the `cells` of any other leaf with 1 where it allows the values, and with 0 elsewhere.
    pub(super) fn fill(&self, network: &Network, leaf: &Leaf, cells: &mut [f64]) {
        let stride = |id: u32| -> usize {
            leaf.axes.iter().rev().take_while(|axis| axis.id != id).map(|axis| axis.size as usize).product()
        };
        let value = |id: u32, size: usize, cell: usize| cell / stride(id) % size;
        let of_group = |group: u32, cell: usize| value(group, self.outcomes[group as usize].len(), cell);
        let holds = |literal: Lit, cell: usize| {
            self.holds(network, literal, of_group(network.variables.group(literal), cell))
        };
        let state = |axis: Option<Axis>, cell: usize| {
            axis.map_or(0, |axis| value(axis.id, axis.size as usize, cell) as u64)
        };
        let mut fill = |allows: &dyn Fn(usize) -> bool| {
            for (cell, number) in cells.iter_mut().enumerate() {
                *number = f64::from(allows(cell));
            }
        };
        match leaf.kind {
            Kind::Weights => unreachable!("those are no truth values"),
            Kind::Constraint(factor) | Kind::Term { factor, .. } => {
                match (&network.factors[factor as usize], &leaf.kind) {
                    (&Factor::Clause(clause), _) => fill(&|cell| {
                        network.theory.clauses[clause as usize].iter().any(|&literal| holds(literal, cell))
                    }),
                    (&Factor::Term { literal, target, weight }, &Kind::Term { before, after, .. }) => {
                        fill(&|cell| {
                            let sum = state(before, cell) + if holds(literal, cell) { weight } else { 0 };
                            let is_too_many =
                                sum > 1 && matches!(network.items[target as usize], Item::AtMostOne { .. });
                            !is_too_many && state(Some(after), cell) == sum.min(cap(network, target))
                        })
                    }
                    (Factor::Relation(relation), _) => {
                        cells.fill(f64::zero());
                        let offset = |group: u32, outcome: u32| {
                            Some(self.outcomes[group as usize].binary_search(&outcome).ok()? * stride(group))
                        };
                        for Tuples { first, last, .. } in relation.listing() {
                            let columns = relation.columns.iter().zip(&first);
                            let start: Option<usize> =
                                columns.map(|(&group, &outcome)| offset(group, outcome)).sum();
                            let Some(start) = start else { continue };
                            for offset in last
                                .iter()
                                .filter_map(|outcome| offset(relation.columns[first.len()], outcome))
                            {
                                cells[start + offset] = 1.0;
                            }
                        }
                    }
                    _ => unreachable!("arrays take no loop"),
                }
            }
            Kind::End { item, state: last } => fill(&|cell| match network.items[item as usize] {
                Item::Sum { tally } => {
                    let tally = &network.tallies[tally as usize];
                    let outcome = |group: u32| self.outcomes[group as usize][of_group(group, cell)];
                    let allowed =
                        tally.value.map_or(tally.hull(), |value| tally.outcomes[outcome(value) as usize]);
                    (allowed.min..=allowed.max).contains(&state(last, cell))
                }
                Item::AtMostOne { required: false, .. } => true,
                _ => state(last, cell) == 1,
            }),
        }
    }
}

/// The state at which the chain of `item` stays.
fn cap(network: &Network, item: u32) -> u64 {
    match network.items[item as usize] {
        Item::Sum { tally } => network.tallies[tally as usize].cap,
        _ => 1,
    }
}

/// The group that has the outcome of `item`, if that is a sum with one.
fn value_of(network: &Network, item: u32) -> Option<u32> {
    match network.items[item as usize] {
        Item::Sum { tally } => network.tallies[tally as usize].value,
        _ => None,
    }
}
