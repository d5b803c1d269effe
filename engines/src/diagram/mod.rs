//! Minimal sets by a decision diagram, as for the cut sets of a fault tree.
//!
//! Where the minimized literals [determine](Determined) all atoms, the answer sets are one function of those literals. Its diagram
//! is built gate by gate, and one pass over that gives the minimal models. This suits many definitions under few constraints.

mod nodes;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use self::nodes::{Branch, FALSE, Node, Nodes, TRUE};
use crate::base::budget::{Budget, Reservation};
use crate::circuit::{Entry, Ledger};
use crate::simplify::{Determined, rivals_absent};
use crate::theory::{Lit, Var};
use crate::{Atom, Body, Literal, Result};

/// The operations recurse once for each variable.
const MOST_VARIABLES: usize = 2000;

/// A weight rule takes a function for each sum up to its bound.
const HIGHEST_BOUND: u64 = 1000;

/// The steps between two looks at the budget, and about the effort of each.
const STEPS: u64 = 1000;
const STEP_EFFORT: u64 = 20;

pub(crate) struct Diagram<'a> {
    program: &'a Determined<'a>,
    /// The guessed atoms, from the root down.
    order: Vec<Atom>,
    nodes: Nodes,
    /// That of each atom, once it is built.
    functions: Vec<Node>,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

impl<'a> Diagram<'a> {
    /// `None` if `program` is too large.
    pub(crate) fn new(program: &'a Determined<'a>, budget: &'a Budget) -> Option<Self> {
        let is_light = |body: Body<'_>| matches!(body, Body::All(_)) || body.bound() <= HIGHEST_BOUND;
        let order = depth_first_order(program);
        (order.len() <= MOST_VARIABLES && program.reduced.program.rules().all(|rule| is_light(rule.body)))
            .then_some(())?;
        let mut nodes = Nodes::new(order.len() as u32);
        let constant = |&value: &Option<bool>| if value == Some(true) { TRUE } else { FALSE };
        let mut functions: Vec<Node> = program.reduced.decided.iter().map(constant).collect();
        for (atom, level) in order.iter().zip(0..) {
            functions[atom.index()] = nodes.variable(level, program.signs[atom.index()] == Some(true));
        }
        Some(Diagram { program, order, nodes, functions, budget, memory: budget.reservation() })
    }

    /// That of its circuit, with the constant. The variable after each level says whether the set has that level's literal.
    pub(crate) fn var_count(&self) -> usize {
        self.order.len() + 1
    }

    /// What `literal` is in its circuit, unless its atom is a defined one.
    pub(crate) fn image(&self, literal: Literal) -> Option<Lit> {
        let atom = literal.atom().index();
        let of_atom = match self.program.reduced.decided[atom] {
            Some(value) => Lit::TRUE.signed(value),
            None => member(self.nodes.branch(self.functions[atom]).level).signed(self.program.signs[atom]?),
        };
        Some(of_atom.signed(literal.is_positive()))
    }

    /// The number of the minimal sets, and their entry in `ledger`.
    pub(crate) async fn minimal_sets(mut self, ledger: &mut Ledger<'_>) -> Result<(BigUint, Entry)> {
        let program = self.program;
        for &atom in &program.defined {
            self.functions[atom.index()] = self.support(atom).await?;
        }
        let mut all = TRUE;
        for rule in program.clauses() {
            let absent: Vec<Literal> = rule.head.atoms().iter().map(|atom| atom.negative()).collect();
            let is_violated = self.body(rule.body, &absent).await?;
            all = self.choose(is_violated, FALSE, all).await?;
        }
        for &atom in &program.supported {
            let support = self.support(atom).await?;
            let is_supported = self.choose(self.functions[atom.index()], support, TRUE).await?;
            all = self.choose(is_supported, all, FALSE).await?;
        }
        let family = self.finish(|nodes| nodes.minimal(all)).await?;
        self.record(family, ledger).await
    }

    /// Runs `operation` to its end, with pauses.
    async fn finish(&mut self, operation: impl Fn(&mut Nodes) -> Option<Node>) -> Result<Node> {
        loop {
            self.nodes.steps_left = STEPS;
            let outcome = operation(&mut self.nodes);
            self.budget.spend(STEP_EFFORT * (1 + STEPS - self.nodes.steps_left))?;
            self.memory.resize(self.nodes.bytes(), || "the decision diagram".into())?;
            self.budget.pause_if_due().await;
            if let Some(result) = outcome {
                self.nodes.forget();
                return Ok(result);
            }
        }
    }

    async fn choose(&mut self, condition: Node, then: Node, otherwise: Node) -> Result<Node> {
        self.finish(|nodes| nodes.choose(condition, then, otherwise)).await
    }

    async fn choose_by(&mut self, literal: Literal, then: Node, otherwise: Node) -> Result<Node> {
        let [high, low] = if literal.is_positive() { [then, otherwise] } else { [otherwise, then] };
        self.choose(self.functions[literal.atom().index()], high, low).await
    }

    /// That some rule supports `atom`. Here and in a body, the last input comes first, since it lies deepest in the order.
    async fn support(&mut self, atom: Atom) -> Result<Node> {
        let mut any = FALSE;
        for &rule in self.program.rules_of[atom.index()].iter().rev() {
            let body = self.body(rule.body, &rivals_absent(atom, rule)).await?;
            any = self.choose(body, TRUE, any).await?;
        }
        Ok(any)
    }

    /// That `body` holds, and all of the literals `beside` it.
    async fn body(&mut self, body: Body<'_>, beside: &[Literal]) -> Result<Node> {
        let (mut all, literals) = match body {
            Body::All(literals) => (TRUE, literals),
            Body::AtLeast(bound, terms) => (self.at_least(bound as usize, terms).await?, &[][..]),
        };
        for &literal in literals.iter().chain(beside).rev() {
            all = self.choose_by(literal, all, FALSE).await?;
        }
        Ok(all)
    }

    async fn at_least(&mut self, bound: usize, terms: &[(Literal, u32)]) -> Result<Node> {
        // For each sum, that the terms so far reach it.
        let mut reach = vec![FALSE; bound + 1];
        reach[0] = TRUE;
        for &(literal, weight) in terms.iter().rev() {
            for sum in (1..=bound).rev() {
                reach[sum] =
                    self.choose_by(literal, reach[sum.saturating_sub(weight as usize)], reach[sum]).await?;
            }
        }
        Ok(reach[bound])
    }

    /// The number of the sets in `family`, and their entry in `ledger`.
    async fn record(&mut self, family: Node, ledger: &mut Ledger<'_>) -> Result<(BigUint, Entry)> {
        let mut known: FxHashMap<Node, (BigUint, Entry)> = [(FALSE, 0u8), (TRUE, 1)]
            .map(|(node, count)| (node, (count.into(), Entry::ONE)))
            .into_iter()
            .collect();
        let mut gaps = Gaps::default();
        let mut unknown = vec![family];
        while let Some(&node) = unknown.last() {
            let Branch { level, low, high } = self.nodes.branch(node);
            if known.contains_key(&node) {
                unknown.pop();
            } else if let Some(below) = [low, high].into_iter().find(|below| !known.contains_key(below)) {
                unknown.push(below);
            } else {
                let mut terms = Vec::new();
                for (below, literal) in [(low, !member(level)), (high, member(level))] {
                    if below != FALSE {
                        let skipped = gaps.entry(level + 1, self.nodes.branch(below).level, ledger);
                        terms.push(ledger.product([Entry::of(literal), skipped, known[&below].1.clone()]));
                    }
                }
                known.insert(node, (&known[&low].0 + &known[&high].0, ledger.sum(terms)));
                self.budget.spend(2 * STEP_EFFORT)?;
                let bytes = self.nodes.bytes() + 100 * known.len() + 2 * ledger.bytes();
                self.memory.resize(bytes, || "the decision diagram".into())?;
                self.budget.pause_if_due().await;
            }
        }
        let (count, entry) = known[&family].clone();
        let skipped = gaps.entry(0, self.nodes.branch(family).level, ledger);
        Ok((count, ledger.product([skipped, entry])))
    }
}

fn member(level: u32) -> Lit {
    Var::new(level as usize + 1).positive()
}

/// A family skips the levels that its sets lack, but a circuit must name them.
#[derive(Default)]
struct Gaps {
    /// For each level, the entries that say that the 0, 1, 2 and more levels before it are lacking.
    before: FxHashMap<u32, Vec<Entry>>,
}

impl Gaps {
    fn entry(&mut self, start: u32, end: u32, ledger: &mut Ledger<'_>) -> Entry {
        let entries = self.before.entry(end).or_insert_with(|| vec![Entry::ONE]);
        for length in entries.len() as u32..=end - start {
            entries.push(
                ledger.product([Entry::of(!member(end - length)), entries[length as usize - 1].clone()]),
            );
        }
        entries[(end - start) as usize].clone()
    }
}

/// The guessed atoms as a walk down from the constraints meets them, which keeps the inputs of a gate together.
fn depth_first_order(program: &Determined<'_>) -> Vec<Atom> {
    let mut unseen: Vec<Atom> =
        program.clauses().flat_map(|rule| rule.atoms()).chain(program.reduced.program.atoms()).collect();
    unseen.reverse();
    let (mut order, mut is_seen) = (Vec::new(), vec![false; program.signs.len()]);
    while let Some(atom) = unseen.pop() {
        if !std::mem::replace(&mut is_seen[atom.index()], true) {
            order.extend(program.signs[atom.index()].map(|_| atom));
            let start = unseen.len();
            let rules = program.rules_of[atom.index()].iter();
            unseen.extend(rules.flat_map(|rule| rule.body.literals()).map(Literal::atom));
            unseen[start..].reverse();
        }
    }
    order
}
