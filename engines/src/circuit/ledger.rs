//! What a search keeps of its solutions beside their number: nothing, a circuit, or their weights.

use std::sync::Arc;

use super::{Circuit, Node};
use crate::theory::{Job, Lit, Weighed, Weighing};

pub(crate) enum Ledger<'a> {
    Nothing,
    Circuit(Circuit),
    /// Each entry is its own weight, so nothing stays behind when one is dropped.
    Weights(&'a Weighing),
}

/// A set of solutions over some variables.
#[derive(Clone)]
pub(crate) enum Entry {
    /// In a ledger of weights, a literal or a constant.
    Node(Node),
    Weighed(Arc<Weighed>),
}

impl Entry {
    pub(crate) const ONE: Entry = Entry::Node(Node::ONE);

    pub(crate) fn of(literal: Lit) -> Entry {
        Entry::Node(Node::of(literal))
    }

    pub(crate) fn is_one(&self) -> bool {
        matches!(self, Entry::Node(Node::ONE))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Entry::Node(_) => 0,
            Entry::Weighed(weighed) => size_of::<Weighed>() + weighed.bytes(),
        }
    }

    fn node(self) -> Node {
        match self {
            Entry::Node(node) => node,
            Entry::Weighed(_) => unreachable!("a circuit has only nodes"),
        }
    }
}

impl<'a> Ledger<'a> {
    /// The one that `job` asks for, on a theory of `var_count` variables.
    pub(crate) fn new(job: Job<'a>, var_count: usize) -> Self {
        match job.weighing_in_lanes() {
            Some(weighing) => Ledger::Weights(weighing),
            None if job.is_recording() => Ledger::Circuit(Circuit::new(var_count)),
            None => Ledger::Nothing,
        }
    }

    /// All combinations of `factors`, which share no variable.
    pub(crate) fn product(&mut self, factors: impl IntoIterator<Item = Entry>) -> Entry {
        match self {
            Ledger::Nothing => Entry::ONE,
            Ledger::Circuit(circuit) => Entry::Node(circuit.product(factors.into_iter().map(Entry::node))),
            Ledger::Weights(weighing) => Entry::Weighed(weight_of_product(weighing, factors)),
        }
    }

    /// The union of `terms`, which share no solution. Only in a circuit does it stand for something if there is none.
    pub(crate) fn sum(&mut self, terms: impl IntoIterator<Item = Entry>) -> Entry {
        match self {
            Ledger::Nothing => Entry::ONE,
            Ledger::Circuit(circuit) => {
                let terms: smallvec::SmallVec<[[Node; 2]; 2]> =
                    terms.into_iter().map(|term| [term.node(), Node::ONE]).collect();
                Entry::Node(circuit.sum(&terms))
            }
            Ledger::Weights(weighing) => {
                let weights = terms.into_iter().map(|term| weight_of_product(weighing, [term]));
                weights.reduce(|sum, term| Arc::new(sum.plus(&term))).map_or(Entry::ONE, Entry::Weighed)
            }
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        if let Ledger::Circuit(circuit) = self { circuit.bytes() } else { 0 }
    }

    /// The circuit or the weight of `whole`.
    pub(crate) fn close(self, whole: Entry) -> (Option<Circuit>, Option<Weighed>) {
        match self {
            Ledger::Nothing => (None, None),
            Ledger::Circuit(circuit) => (Some(Circuit { root: whole.node(), ..circuit }), None),
            Ledger::Weights(weighing) => {
                (None, Some(Arc::unwrap_or_clone(weight_of_product(weighing, [whole]))))
            }
        }
    }
}

fn weight_of_product(weighing: &Weighing, factors: impl IntoIterator<Item = Entry>) -> Arc<Weighed> {
    let (mut literals, mut product) = (smallvec::SmallVec::<[Lit; 16]>::new(), None::<Arc<Weighed>>);
    for factor in factors {
        match factor {
            Entry::Node(Node::ONE) => {}
            Entry::Node(literal) => literals.push(Lit::new(literal.index())),
            Entry::Weighed(own) => {
                product = Some(product.map_or(own.clone(), |others| others.times(&own).into()))
            }
        }
    }
    let of_literals = || weighing.rows(std::iter::once(&literals[..]));
    match product {
        Some(product) if literals.is_empty() => product,
        Some(product) => product.times(&of_literals()).into(),
        None => of_literals().into(),
    }
}
