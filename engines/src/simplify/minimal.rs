//! Minimal sets as the answer sets of a disjunctive program, where the program allows that.
//!
//! The answer sets of a program without negation are its minimal models. So if the minimized literals are all that is guessed,
//! and each rule is a clause over those, the clauses can be written as such a program. Then all engines take it as it is, and
//! its loops are only the components of its dependency graph, where a comparison of whole solutions would be one loop.
//!
//! A clause may also read a defined atom that is *monotone*: it can only turn true, or only false, as more minimized literals
//! hold. That or its complement becomes a *gate*, which is derived from its inputs. Where a clause could derive the gate too,
//! the gate implies its definition. So each model of the clauses has one least extension to the gates, and a smaller model has
//! a smaller extension.

use super::{Determined, Reduced, rivals_absent};
use crate::{Atom, Body, Head, Literal, Program, Rule};

/// What a literal of the old program is in the new one.
#[derive(Clone, Copy)]
enum Signal {
    Constant(bool),
    /// A literal whose atom is a gate, or stands for a minimized literal.
    Of(Literal),
}

impl Signal {
    fn signed(self, positive: bool) -> Signal {
        match self {
            Signal::Constant(value) => Signal::Constant(value == positive),
            Signal::Of(literal) => Signal::Of(if positive { literal } else { !literal }),
        }
    }
}

/// It holds when the true inputs weigh the bound.
struct Gate {
    bound: u64,
    inputs: Vec<(Literal, u32)>,
}

struct Rewriting {
    program: Program,
    /// For each old atom. `None` for one that is not monotone.
    signals: Vec<Option<Signal>>,
    /// For each new atom, its definition, until that is implied.
    gates: Vec<Option<Gate>>,
    /// The heads of the clauses.
    derived: Vec<Atom>,
}

/// A program over the same atoms and more, whose answer sets are one for each minimal set of the `minimized` literals. `None`
/// unless those determine all atoms, without a positive loop, and all that a rule tests is monotone.
pub(crate) fn as_minimal_models(reduced: &Reduced, minimized: &[Literal]) -> Option<Program> {
    let (old, determined) = (&reduced.program, Determined::by(minimized, reduced)?);
    let Determined { signs, rules_of, defined, supported, .. } = &determined;
    let mut new = Rewriting {
        program: old.blank(),
        signals: vec![None; old.atom_count()],
        gates: Vec::new(),
        derived: Vec::new(),
    };
    for atom in old.atoms() {
        new.signals[atom.index()] = match (reduced.decided[atom.index()], signs[atom.index()]) {
            (Some(value), _) => {
                if value {
                    new.program.add_rule(Head::Disjunction(&[atom]), Body::All(&[]));
                }
                Some(Signal::Constant(value))
            }
            (_, Some(true)) => Some(Signal::Of(atom.positive())),
            (_, Some(false)) => {
                let absence = new.program.add_atom().negative();
                new.program.add_rule(Head::Disjunction(&[atom]), Body::All(&[absence]));
                Some(Signal::Of(absence))
            }
            (None, None) => None,
        };
    }
    for atom in defined {
        let bodies: Option<Vec<_>> =
            rules_of[atom.index()].iter().map(|rule| Some((new.body(rule.body, &[])?, 1))).collect();
        new.signals[atom.index()] = bodies.and_then(|bodies| new.threshold(1, bodies));
    }
    for rule in old.rules() {
        if determined.defines(rule) {
            // The question may be about it.
            new.program.add_rule(rule.head, rule.body);
        } else if !rule.head.is_choice() {
            new.add_rule(rule)?;
        }
    }
    for &atom in supported {
        let mut clause = vec![new.signal(atom.negative())?];
        for &rule in &rules_of[atom.index()] {
            clause.push(new.body(rule.body, &rivals_absent(atom, rule))?);
        }
        new.add_clause(clause);
    }
    new.imply_definitions()?;
    Some(new.program)
}

impl Rewriting {
    fn signal(&self, literal: Literal) -> Option<Signal> {
        Some(self.signals[literal.atom().index()]?.signed(literal.is_positive()))
    }

    /// That `body` holds, and all of the literals `beside` it.
    fn body(&mut self, body: Body<'_>, beside: &[Literal]) -> Option<Signal> {
        let terms = body
            .terms()
            .map(|(literal, weight)| Some((self.signal(literal)?, weight)))
            .collect::<Option<_>>()?;
        let mut all = vec![(self.threshold(body.bound(), terms)?, 1)];
        for &literal in beside {
            all.push((self.signal(literal)?, 1));
        }
        self.threshold(all.len() as u64, all)
    }

    /// That the true `terms` weigh `bound`, if they are all monotone in the same direction.
    fn threshold(&mut self, mut bound: u64, terms: Vec<(Signal, u32)>) -> Option<Signal> {
        let mut inputs = Vec::new();
        for (signal, weight) in terms {
            match signal {
                Signal::Constant(value) => bound = bound.saturating_sub(u64::from(value) * u64::from(weight)),
                Signal::Of(literal) => inputs.push((literal, weight)),
            }
        }
        let total: u64 = inputs.iter().map(|&(_, weight)| u64::from(weight)).sum();
        let is_rising = match inputs[..] {
            _ if bound == 0 || total < bound => return Some(Signal::Constant(bound == 0)),
            [(only, _)] => return Some(Signal::Of(only)),
            _ => inputs[0].0.is_positive(),
        };
        if inputs.iter().any(|(literal, _)| literal.is_positive() != is_rising) {
            return None;
        }
        // A falling sum stays below its bound just when the complements weigh more than what the bound leaves.
        let bound = if is_rising { bound } else { total - bound + 1 };
        let inputs: Vec<_> =
            inputs.into_iter().map(|(literal, weight)| (literal.atom().positive(), weight)).collect();
        let atom = self.program.add_atom();
        let head = Head::Disjunction(std::slice::from_ref(&atom));
        let literals: Vec<Literal> = inputs.iter().map(|&(literal, _)| literal).collect();
        let gate = Gate { bound, inputs };
        if gate.is_conjunction() {
            self.program.add_rule(head, Body::All(&literals));
        } else if gate.is_disjunction() {
            literals.chunks(1).for_each(|one| self.program.add_rule(head, Body::All(one)));
        } else {
            self.program.add_rule(head, Body::AtLeast(bound, &gate.inputs));
        }
        self.gates.resize_with(atom.index(), || None);
        self.gates.push(Some(gate));
        Some(Signal::Of(atom.positive()).signed(is_rising))
    }

    fn add_rule(&mut self, rule: Rule<'_>) -> Option<()> {
        let mut clause: Vec<Signal> =
            rule.head.atoms().iter().map(|atom| self.signal(atom.positive())).collect::<Option<_>>()?;
        match rule.body {
            Body::All(literals) => {
                clause.extend(literals.iter().map(|&own| self.signal(!own)).collect::<Option<Vec<_>>>()?)
            }
            body => clause.push(self.body(body, &[])?.signed(false)),
        }
        self.add_clause(clause);
        Some(())
    }

    fn add_clause(&mut self, clause: Vec<Signal>) {
        let (mut head, mut body) = (Vec::new(), Vec::new());
        for signal in clause {
            match signal {
                Signal::Constant(true) => return,
                Signal::Constant(false) => {}
                Signal::Of(literal) if literal.is_positive() => head.push(literal.atom()),
                Signal::Of(literal) => body.push(!literal),
            }
        }
        self.program.add_rule(Head::Disjunction(&head), Body::All(&body));
        self.derived.extend(head);
    }

    /// Makes each gate that a clause can derive imply its definition. `None` if that would take a sum in a head.
    fn imply_definitions(&mut self) -> Option<()> {
        while let Some(atom) = self.derived.pop() {
            let Some(gate) = self.gates.get_mut(atom.index()).and_then(Option::take) else { continue };
            let inputs: Vec<Signal> = gate.inputs.iter().map(|&(literal, _)| Signal::Of(literal)).collect();
            let together =
                if gate.is_conjunction() { 1 } else { gate.is_disjunction().then_some(inputs.len())? };
            for some in inputs.chunks(together) {
                self.add_clause([some, &[Signal::Of(atom.negative())]].concat());
            }
        }
        Some(())
    }
}

impl Gate {
    fn is_conjunction(&self) -> bool {
        let total: u64 = self.inputs.iter().map(|&(_, weight)| u64::from(weight)).sum();
        self.inputs.iter().all(|&(_, weight)| total - u64::from(weight) < self.bound)
    }

    fn is_disjunction(&self) -> bool {
        self.inputs.iter().all(|&(_, weight)| u64::from(weight) >= self.bound)
    }
}
