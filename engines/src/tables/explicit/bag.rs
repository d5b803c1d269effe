//! The bag programs of the report (Definitions 3.10 and 3.15), and what a join or a forget does to one
//! interpretation. A witness M is the interpretation M under the reduct for M, so it needs no code of its own.

use smallvec::SmallVec;

use super::context::{Context, Meaning};
use crate::graph::rule_vertices;
use crate::{Atom, Body, GraphKind};

/// Vertices of one bag, one bit each.
pub(super) type Set = u128;

#[derive(Clone, Debug)]
pub(super) struct Bag {
    /// Sorted, so the atoms come first.
    pub(super) vertices: SmallVec<[u32; 12]>,
    pub(super) atoms: Set,
    pub(super) reduct_atoms: Set,
}

/// A set of atoms with the satisfaction state of each rule in the bag: ⟨M, σ⟩ or ⟨C, ρ⟩ in the report.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interpretation {
    /// The true atoms and the satisfied rules.
    pub bits: Set,
    /// On the incidence graph, what forgotten atoms have done to the other rules, in the order of their bits.
    pub(super) partial: SmallVec<[Partial; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Partial {
    pub(super) slot: u8,
    /// The weight of the true body literals, cut off at the bound.
    pub(super) sum: u64,
    /// Whether an atom of the choice head is in the witness but not here.
    pub(super) broken: bool,
}

/// A rule as far as some of its atoms show it.
pub(super) struct BagRule {
    /// The rule's own bit. On the primal graph it has none, and is only looked at as a whole.
    bit: Set,
    head: Set,
    choice: bool,
    terms: SmallVec<[Term; 4]>,
    /// For a weight body.
    bound: Option<u64>,
    whole_head: bool,
    whole_body: bool,
}

/// A body literal.
struct Term {
    bit: Set,
    is_positive: bool,
    weight: u32,
}

impl Bag {
    pub(super) fn has(&self, vertex: u32) -> bool {
        self.vertices.binary_search(&vertex).is_ok()
    }
}

impl BagRule {
    fn new(context: &Context<'_>, index: usize, shows: impl Fn(u32) -> bool) -> Self {
        let rule = context.program.rule(index);
        let bit = |atom: Atom| {
            let vertex = atom.index() as u32;
            if shows(vertex) { Some(context.bit(vertex)) } else { None }
        };
        let terms = rule.body.terms().filter_map(|(literal, weight)| {
            Some(Term { bit: bit(literal.atom())?, is_positive: literal.is_positive(), weight })
        });
        let terms: SmallVec<_> = terms.collect();
        let head: Set = rule.head.atoms().iter().filter_map(|&atom| bit(atom)).sum();
        BagRule {
            bit: if rule_vertices(context.kind) {
                context.bit((context.program.atom_count() + index) as u32)
            } else {
                0
            },
            choice: rule.head.is_choice(),
            bound: if let Body::AtLeast(bound, _) = rule.body { Some(bound) } else { None },
            whole_head: head.count_ones() as usize == rule.head.atoms().len(),
            whole_body: terms.len() == rule.body.terms().count(),
            head,
            terms,
        }
    }

    /// Negative literals and choice heads are read in the `witness`, which makes this the reduct.
    fn true_terms(&self, witness: Set, atoms: Set) -> impl Iterator<Item = u64> {
        let holds = move |term: &&Term| {
            if term.is_positive { atoms & term.bit != 0 } else { witness & term.bit == 0 }
        };
        self.terms.iter().filter(holds).map(|term| term.weight.into())
    }

    pub(super) fn is_satisfied(&self, witness: Set, atoms: Set) -> bool {
        let by_head = if self.choice {
            self.whole_head && self.head & witness & !atoms == 0
        } else {
            self.head & atoms != 0
        };
        by_head
            || match self.bound {
                Some(bound) => self.whole_body && self.true_terms(witness, atoms).sum::<u64>() < bound,
                None => self.true_terms(witness, atoms).count() < self.terms.len(),
            }
    }

    /// What the shown atoms add to the rule's state.
    fn partial(&self, witness: Set, atoms: Set) -> Partial {
        let sum = self.bound.map_or(0, |_| self.true_terms(witness, atoms).sum());
        Partial {
            slot: self.bit.trailing_zeros() as u8,
            sum,
            broken: self.choice && self.head & witness & !atoms != 0,
        }
    }
}

impl Interpretation {
    fn add(&mut self, more: Partial, bound: Option<u64>) {
        if self.bits >> more.slot & 1 == 0 && (more.sum > 0 || more.broken) {
            let at = self.partial.partition_point(|known| known.slot < more.slot);
            if self.partial.get(at).is_none_or(|known| known.slot != more.slot) {
                self.partial.insert(at, Partial { sum: 0, broken: false, ..more });
            }
            let known = &mut self.partial[at];
            known.sum = (known.sum + more.sum).min(bound.unwrap_or(0));
            known.broken = known.broken || more.broken;
        }
    }
}

/// A join of two bags.
pub(super) struct Join {
    pub(super) bag: Bag,
    pub(super) shared_atoms: Set,
    /// The rules in the joined bag; on the primal graph, those that neither side has whole.
    pub(super) rules: Vec<BagRule>,
}

impl Join {
    pub(super) fn new(context: &Context<'_>, left: &Bag, right: &Bag) -> Self {
        let bag = context.bag(left.vertices.iter().chain(&right.vertices).copied());
        let covers =
            |bag: &Bag, rule: usize| context.program.rule(rule).atoms().all(|a| bag.has(a.index() as u32));
        let mut rules = Vec::new();
        for &vertex in &bag.vertices {
            match context.meaning(vertex) {
                Meaning::Rule(rule) => rules.push(rule),
                Meaning::Atom(atom) => {
                    let own = context.rules_of[atom.index()].iter().map(|&rule| rule as usize);
                    let is_new = |&rule: &usize| {
                        [left, right].iter().all(|side| side.vertices.len() < 2 || !covers(side, rule))
                    };
                    rules.extend(own.filter(|&rule| covers(&bag, rule)).filter(is_new));
                }
            }
        }
        let rules = rules.into_iter().map(|rule| BagRule::new(context, rule, |atom| bag.has(atom))).collect();
        Join { shared_atoms: left.atoms & right.atoms, rules, bag }
    }

    /// The union of two interpretations that agree on the shared atoms, with the rules that it satisfies.
    /// `None` if it violates a rule of the primal graph.
    pub(super) fn apply(
        &self,
        witness: Set,
        left: &Interpretation,
        right: &Interpretation,
    ) -> Option<Interpretation> {
        let mut joined = Interpretation { bits: left.bits | right.bits, partial: SmallVec::new() };
        for rule in &self.rules {
            if joined.bits & rule.bit == 0 && rule.is_satisfied(witness, joined.bits) {
                joined.bits |= rule.bit;
            } else if rule.bit == 0 {
                return None;
            }
        }
        for &partial in left.partial.iter().chain(&right.partial) {
            joined.add(
                partial,
                self.rules.iter().find(|rule| rule.bit == 1 << partial.slot).and_then(|rule| rule.bound),
            );
        }
        Some(joined)
    }
}

/// The removal of an atom or a rule from a bag.
pub(super) struct Forget {
    pub(super) bag: Bag,
    pub(super) bit: Set,
    /// For an atom, what it shows of each rule in the bag. For a rule, what the atoms in the bag show of it.
    rules: Vec<BagRule>,
    is_rule: bool,
    /// Whether states count: on the other graphs, some bag has shown each weight body and choice head whole.
    counts: bool,
}

impl Forget {
    pub(super) fn new(context: &Context<'_>, before: &Bag, vertex: u32) -> Self {
        let bag = context.bag(before.vertices.iter().copied().filter(|&other| other != vertex));
        let counts = context.kind == GraphKind::Incidence;
        let rules = match context.meaning(vertex) {
            _ if !counts => Vec::new(),
            Meaning::Rule(rule) => vec![BagRule::new(context, rule, |atom| bag.has(atom))],
            Meaning::Atom(_) => {
                let mut rules = Vec::new();
                for &other in &bag.vertices {
                    if let Meaning::Rule(rule) = context.meaning(other) {
                        rules.push(BagRule::new(context, rule, |atom| atom == vertex));
                    }
                }
                rules
            }
        };
        Forget {
            bit: context.bit(vertex),
            is_rule: matches!(context.meaning(vertex), Meaning::Rule(_)),
            bag,
            rules,
            counts,
        }
    }

    /// `None` if a rule is forgotten that is not satisfied.
    pub(super) fn apply(&self, witness: Set, before: &Interpretation) -> Option<Interpretation> {
        let mut after = before.clone();
        for rule in &self.rules {
            after.add(rule.partial(witness, before.bits), rule.bound);
        }
        after.bits &= !self.bit;
        if self.is_rule && before.bits & self.bit == 0 {
            if !self.counts {
                return None;
            }
            let rule = self.rules.first()?;
            let at = after.partial.iter().position(|partial| 1 << partial.slot == self.bit);
            let (sum, broken) =
                at.map(|at| after.partial.remove(at)).map_or((0, false), |p| (p.sum, p.broken));
            let is_satisfied = rule.choice && !broken || rule.bound.is_some_and(|bound| sum < bound);
            if !is_satisfied {
                return None;
            }
        }
        Some(after)
    }
}
