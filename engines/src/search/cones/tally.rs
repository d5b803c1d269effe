//! What the assignments of some choices come to, and the arithmetic on that.

use crate::base::value::{Charge, Cost, Product, Value};
use crate::circuit::{Circuit, Node};
use crate::search::cache::{Cached, digit_bytes};
use crate::search::prices::Prices;
use crate::theory::{Job, Lit, Var};

/// The value of the assignments that meet the demands. If a circuit is recorded, also its nodes.
#[derive(Clone)]
pub(super) struct Tally {
    pub(super) value: Value,
    pub(super) nodes: Sides,
}

/// The assignments that meet the demands, and those that do not. The latter are recorded only if they may be asked
/// for, and mean nothing where a choice has a cost or is hidden.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub(super) meeting: Node,
    pub(super) failing: Node,
}

impl Tally {
    /// That of no assignment at all.
    pub(super) fn empty() -> Self {
        Tally { value: Value::default(), nodes: Sides { meeting: Node::ZERO, failing: Node::ZERO } }
    }
}

impl Cached for Tally {
    fn heap_bytes(&self) -> usize {
        digit_bytes(&self.value.count) + digit_bytes(&self.value.cost)
    }
}

/// A product of tallies over different choices.
pub(super) struct Factors {
    cost: Cost,
    count: Product,
    doublings: usize,
    nodes: Sides,
}

impl Factors {
    pub(super) fn finish(self) -> Tally {
        Tally {
            value: Value { cost: self.cost, count: self.count.finish() << self.doublings },
            nodes: self.nodes,
        }
    }
}

pub(super) struct Arithmetic<'a> {
    job: Job<'a>,
    pub(super) prices: Prices,
    pub(super) circuit: Option<Circuit>,
    records_failing: bool,
    /// The literal that stands for -1 in the circuit, once a difference has been recorded. Its variable is one
    /// beyond those of the gates.
    pub(super) minus: Option<Lit>,
    /// For each variable, the node of both its values once that has been needed.
    either: Vec<Node>,
}

impl<'a> Arithmetic<'a> {
    pub(super) fn new(var_count: usize, costs: &[(Lit, Charge)], job: Job<'a>, may_complement: bool) -> Self {
        Arithmetic {
            job,
            prices: Prices::new(var_count, costs),
            circuit: job.is_recording().then(|| Circuit::new(var_count + 1)),
            records_failing: job.is_recording() && may_complement,
            minus: None,
            either: vec![Node::ZERO; var_count],
        }
    }

    /// The product of a `decision`, the literals that it has `forced`, and the choices that are `free` after it. It
    /// is about the assignments with the decision only.
    pub(super) fn branch(
        &mut self,
        decision: Option<Lit>,
        forced: impl Iterator<Item = Lit>,
        free: &[Var],
    ) -> Factors {
        let nodes = Sides { meeting: Node::ONE, failing: Node::ZERO };
        let mut factors = Factors { cost: Cost::ZERO, count: Product::default(), doublings: 0, nodes };
        for &var in free {
            if let Some(cheaper) = self.prices.cheaper(var) {
                self.include_literal(&mut factors, cheaper, Node::ZERO);
                continue;
            }
            if self.prices.has_cost(var) {
                factors.cost += self.prices.cost_of([var.positive()]);
            }
            if self.job.counts(var) {
                factors.doublings += 1;
                if self.circuit.is_some() {
                    let either = self.either(var);
                    factors.nodes.meeting = self.times(factors.nodes.meeting, either);
                }
            }
        }
        if let Some(decision) = decision {
            self.include_literal(&mut factors, decision, Node::ZERO);
        }
        for literal in forced {
            self.include_literal(&mut factors, literal, self.node_of(!literal));
        }
        factors
    }

    /// The tally of a branch in which no assignment of the `others` meets the demands.
    pub(super) fn dead_end(&mut self, decision: Option<Lit>, others: impl Iterator<Item = Var>) -> Tally {
        let mut tally = Tally::empty();
        if self.records_failing {
            tally.nodes.failing = decision.map_or(Node::ONE, |decision| self.node_of(decision));
            for var in others {
                let either = self.either(var);
                tally.nodes.failing = self.times(tally.nodes.failing, either);
            }
        }
        tally
    }

    pub(super) fn include(&mut self, factors: &mut Factors, tally: &Tally) {
        factors.cost += &tally.value.cost;
        factors.count.push(tally.value.count.clone());
        factors.nodes = self.both(factors.nodes, tally.nodes);
    }

    /// Adds a disjoint set of assignments. Those that differ in hidden choices only count once, so if the two sets
    /// are not `told_apart`, the first of equally cheap ones stays.
    pub(super) fn add(&mut self, sum: &mut Tally, term: Tally, are_told_apart: bool) {
        let order = term.value.compare(&sum.value);
        sum.nodes.failing = self.sum([[sum.nodes.failing, Node::ONE], [term.nodes.failing, Node::ONE]]);
        if order.is_lt() {
            (sum.value, sum.nodes.meeting) = (term.value, term.nodes.meeting);
        } else if order.is_eq() && are_told_apart {
            sum.value.count += term.value.count;
            sum.nodes.meeting = self.sum([[sum.nodes.meeting, Node::ONE], [term.nodes.meeting, Node::ONE]]);
        }
    }

    /// Takes out of `all` the assignments that are `denied`, which must be among them. If `all` are just all
    /// assignments, what is left is the complement, and the circuit needs no difference.
    pub(super) fn subtract(&mut self, all: &mut Tally, denied: Tally, is_complement: bool) {
        all.value.count -= denied.value.count;
        if is_complement || self.circuit.is_none() {
            all.nodes = Sides { meeting: denied.nodes.failing, failing: denied.nodes.meeting };
            return;
        }
        let minus = Node::of(*self.minus.insert(Var::new(self.either.len()).positive()));
        all.nodes = Sides {
            meeting: self.sum([[all.nodes.meeting, Node::ONE], [denied.nodes.meeting, minus]]),
            failing: self.sum([[all.nodes.failing, Node::ONE], [denied.nodes.meeting, Node::ONE]]),
        };
    }

    #[inline]
    fn include_literal(&mut self, factors: &mut Factors, literal: Lit, failing: Node) {
        if self.prices.has_cost(literal.var()) {
            factors.cost += self.prices.cost_of([literal]);
        }
        factors.nodes = self.both(factors.nodes, Sides { meeting: self.node_of(literal), failing });
    }

    /// A combination fails if its first half does, or else its second.
    #[inline]
    fn both(&mut self, first: Sides, second: Sides) -> Sides {
        if self.circuit.is_none() {
            return first;
        }
        let mut failing = Node::ZERO;
        if self.records_failing {
            let mut any_second = Node::ZERO;
            if first.failing != Node::ZERO {
                any_second = self.sum([[second.meeting, Node::ONE], [second.failing, Node::ONE]]);
            }
            failing = self.sum([[first.failing, any_second], [first.meeting, second.failing]]);
        }
        Sides { meeting: self.times(first.meeting, second.meeting), failing }
    }

    fn node_of(&self, literal: Lit) -> Node {
        if self.job.records(literal.var()) { Node::of(literal) } else { Node::ONE }
    }

    fn either(&mut self, var: Var) -> Node {
        if self.either[var.index()] == Node::ZERO {
            let terms = [var.positive(), !var.positive()].map(|literal| [self.node_of(literal), Node::ONE]);
            self.either[var.index()] = self.sum(terms);
        }
        self.either[var.index()]
    }

    fn times(&mut self, first: Node, second: Node) -> Node {
        self.sum([[first, second]])
    }

    /// Leaves out the terms without an assignment.
    fn sum<const N: usize>(&mut self, terms: [[Node; 2]; N]) -> Node {
        let Some(circuit) = &mut self.circuit else { return Node::ZERO };
        let terms: smallvec::SmallVec<[[Node; 2]; 2]> =
            terms.into_iter().filter(|term| !term.contains(&Node::ZERO)).collect();
        circuit.sum(&terms)
    }
}
