//! From rules to gates. An atom is the disjunction of the bodies of its rules.
//!
//! Where that does not settle it, the atom is *guessed* too: it gets a choice, and the demand that the two agree.
//! Negations then read the choice, as the reduct does, which breaks every cycle through one. So `a :- c, not b.` and
//! `b :- not a.` become the gates `a = c & !b'` and `b = !a'`, and the demands `a = a'` and `b = b'`.

use super::bodies::{common_literals, tidy};
use super::gates::{Gates, Wiring};
use super::pairs::opposites;
use crate::base::tuning::Tuning;
use crate::program::{Dependencies, negative_cycles};
use crate::simplify::Reduced;
use crate::theory::{Lit, Lits, Var};
use crate::{Atom, Body, Head, Literal, Program, Rule};

/// What an atom has become.
#[derive(Clone, Copy)]
struct Image {
    /// What positive bodies read: its gate, or its choice if nothing has to found it.
    founded: Lit,
    /// What all else reads: its choice if it has one.
    truth: Lit,
}

struct Translation {
    wiring: Wiring,
    images: Vec<Image>,
    /// For each variable of an atom, the conjunctions that derive it.
    bodies: Vec<Vec<Lits>>,
}

/// The gates of `reduced` where `cube` must hold, and for each of the `observed` literals a literal of a choice or
/// a constant. `None` if a disjunction has two heads on one loop, for then minimality is more than a fixpoint.
pub fn gates_of(
    reduced: &Reduced,
    cube: &[Literal],
    observed: &[Literal],
    tuning: &Tuning,
) -> Option<(Gates, Vec<Lit>)> {
    if Dependencies::of(&reduced.program).has_head_cycle(&reduced.program) {
        return None;
    }
    let program = reduced.with_gates().program;
    let opposites = opposites(&program);
    let mut translation = Translation::new(&program, &reduced.decided, &opposites, observed);
    let makes_pair = |rule: &Rule<'_>| rule.head.atoms().iter().any(|atom| opposites[atom.index()].is_some());
    for rule in program.rules().filter(|rule| !makes_pair(rule)) {
        translation.add_rule(rule);
    }
    for &literal in cube {
        translation.forbid(Lits::from_slice(&[!translation.truth(literal)]));
    }
    let observed = observed.iter().map(|&literal| translation.truth(literal)).collect();
    Some((Gates::new(translation.finish(), tuning), observed))
}

impl Translation {
    fn new(
        program: &Program,
        decided: &[Option<bool>],
        opposites: &[Option<Atom>],
        observed: &[Literal],
    ) -> Self {
        let mut is_guessed = vec![false; program.atom_count()];
        let mut is_free: Vec<bool> = opposites.iter().map(Option::is_some).collect();
        for rule in program.rules().filter(|rule| rule.head.is_choice() || rule.head.atoms().len() > 1) {
            for atom in rule.head.atoms() {
                is_guessed[atom.index()] = true;
                is_free[atom.index()] |= rule.head.is_choice() && rule.body.bound() == 0;
            }
        }
        let negated = negative_cycles(program.atom_count(), program.rules());
        for atom in negated.into_iter().chain(observed.iter().map(|literal| literal.atom())) {
            is_guessed[atom.index()] = true;
        }

        let mut translation =
            Translation { wiring: Wiring::default(), images: Vec::new(), bodies: Vec::new() };
        let constant = translation.add_var();
        for (index, value) in decided.iter().enumerate() {
            let founded = match (value, opposites[index]) {
                (Some(value), _) => constant.signed(*value),
                (None, Some(earlier)) if earlier.index() < index => {
                    !translation.images[earlier.index()].founded
                }
                (None, _) => translation.add_var(),
            };
            let has_own_choice = value.is_none() && is_guessed[index] && !is_free[index];
            let truth = if has_own_choice { translation.add_var() } else { founded };
            if value.is_none() && !is_free[index] {
                // It is a gate, which is false until it has a body.
                translation.wire(founded, 1, vec![(Lit::FALSE, 1)]);
            }
            translation.images.push(Image { founded, truth });
        }
        translation.bodies = vec![Vec::new(); translation.wiring.bounds.len()];
        translation
    }

    /// A choice, unless it is wired later.
    fn add_var(&mut self) -> Lit {
        self.wiring.inputs.push(Vec::new());
        self.wiring.bounds.push(0);
        Var::new(self.wiring.bounds.len() - 1).positive()
    }

    fn wire(&mut self, gate: Lit, bound: u64, inputs: Vec<(Lit, u32)>) {
        self.wiring.bounds[gate.var().index()] = bound;
        self.wiring.inputs[gate.var().index()] = inputs;
    }

    fn is_gate(&self, literal: Lit) -> bool {
        !self.wiring.inputs[literal.var().index()].is_empty()
    }

    fn at_least(&mut self, bound: u64, inputs: Vec<(Lit, u32)>) -> Lit {
        let gate = self.add_var();
        self.wire(gate, bound, inputs);
        gate
    }

    fn all(&mut self, literals: &[Lit]) -> Lit {
        match *literals {
            [] => Lit::TRUE,
            [only] => only,
            _ => self.at_least(literals.len() as u64, unweighted(literals)),
        }
    }

    fn forbid(&mut self, literals: Lits) {
        let all = self.all(&literals);
        self.wiring.demands.push(!all);
    }

    fn truth(&self, literal: Literal) -> Lit {
        self.images[literal.atom().index()].truth.signed(literal.is_positive())
    }

    fn in_body(&self, literal: Literal) -> Lit {
        if literal.is_positive() { self.images[literal.atom().index()].founded } else { self.truth(literal) }
    }

    fn add_rule(&mut self, rule: Rule<'_>) {
        let mut body: Lits = match rule.body {
            Body::All(literals) => literals.iter().map(|&literal| self.in_body(literal)).collect(),
            Body::AtLeast(bound, terms) => {
                let inputs = terms.iter().map(|&(literal, weight)| (self.in_body(literal), weight)).collect();
                Lits::from_slice(&[self.at_least(bound, inputs)])
            }
        };
        let heads: Vec<Image> = rule.head.atoms().iter().map(|atom| self.images[atom.index()]).collect();
        if heads.len() > 1 {
            body = Lits::from_slice(&[self.all(&body)]);
        }
        match (rule.head, &heads[..]) {
            (Head::Disjunction(_), &[head]) if self.is_gate(head.founded) => {
                return self.bodies[head.founded.var().index()].push(body);
            }
            (Head::Disjunction(_), _) => {
                self.forbid(body.iter().copied().chain(heads.iter().map(|head| !head.truth)).collect());
                if heads.len() > 1 {
                    // Without a head cycle, a disjunction founds its only true head.
                    let several = self.at_least(2, heads.iter().map(|head| (head.truth, 1)).collect());
                    body.push(!several);
                }
            }
            (Head::Choice(_), _) => {}
        }
        for head in heads {
            if self.is_gate(head.founded) {
                self.bodies[head.founded.var().index()]
                    .push(body.iter().copied().chain([head.truth]).collect());
            }
        }
    }

    fn finish(mut self) -> Wiring {
        let mut bodies_of_atoms = std::mem::take(&mut self.bodies);
        tidy(&mut bodies_of_atoms, |literal| !self.is_gate(literal));
        for (index, bodies) in bodies_of_atoms.into_iter().enumerate() {
            if !bodies.is_empty() {
                self.define(Var::new(index).positive(), bodies);
            }
        }
        for Image { founded, truth } in std::mem::take(&mut self.images) {
            if founded != truth {
                self.wiring.guesses.push(truth.var());
                self.forbid(Lits::from_slice(&[founded, !truth]));
                self.forbid(Lits::from_slice(&[!founded, truth]));
            }
        }
        self.wiring
    }

    /// What all `bodies` have in common is factored out. Then it leaves no trace which of them has come to hold.
    fn define(&mut self, atom: Lit, bodies: Vec<Lits>) {
        let mut common = common_literals(&bodies);
        let mut alternatives = Vec::new();
        for mut body in bodies {
            body.retain(|literal| common.binary_search(literal).is_err());
            alternatives.push(self.all(&body));
        }
        if common.is_empty() {
            return self.wire(atom, 1, unweighted(&alternatives));
        }
        if !alternatives.contains(&Lit::TRUE) {
            common.push(self.at_least(1, unweighted(&alternatives)));
        }
        self.wire(atom, common.len() as u64, unweighted(&common));
    }
}

fn unweighted(literals: &[Lit]) -> Vec<(Lit, u32)> {
    literals.iter().map(|&literal| (literal, 1)).collect()
}
