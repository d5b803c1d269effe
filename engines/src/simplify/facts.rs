//! Removes the atoms that the rules decide by themselves, and tidies the rules that remain.
//!
//! Only forward reasoning happens here: an atom is true when it is *derived* from decided atoms, and false
//! when no rule for it is left. An atom that a constraint forces to be true is no fact, for it still needs
//! a derivation, so it stays.

use crate::base::lists::Lists;
use crate::program::Rule;
use crate::{Atom, Body, Head, Literal, Program};

/// A program without its decided atoms. Atoms keep their numbers.
///
/// In its rules no atom repeats in a head and no literal in a body, and a weight body is neither a plain
/// conjunction nor decided.
#[derive(Clone)]
pub struct Reduced {
    pub program: Program,
    pub decided: Vec<Option<bool>>,
    /// How many of those are only taken to be false, since nothing depends on them.
    pub dropped_atoms: usize,
}

#[derive(Clone, Copy)]
struct Progress {
    /// The weight that the body still lacks.
    need: i64,
    /// The weight that the body can still lose.
    slack: i64,
    dead: bool,
}

struct Derivation<'a> {
    program: &'a Program,
    rules: Vec<Progress>,
    live_rules: Vec<u32>,
    decided: Vec<Option<bool>>,
    queue: Vec<Atom>,
}

pub fn reduce(program: &Program) -> Reduced {
    let Derivation { rules, decided, .. } = derive(program);
    let mut reduced = program.blank();
    let mut heads = Vec::new();
    let mut terms = Vec::new();
    let mut literals = Vec::new();
    for (rule, progress) in program.rules().zip(rules).filter(|(_, progress)| !progress.dead) {
        let bound = progress.need.max(0) as u64;
        open_terms(rule, &decided, bound, &mut terms);
        heads.clear();
        heads.extend(rule.head.atoms().iter().filter(|atom| decided[atom.index()].is_none()));
        heads.sort_unstable();
        heads.dedup();

        let total: u64 = terms.iter().map(|&(_, weight)| u64::from(weight)).sum();
        let body = if terms.iter().all(|&(_, weight)| total - u64::from(weight) < bound) {
            literals.clear();
            literals.extend(terms.iter().map(|&(literal, _)| literal));
            let all_heads = heads.len();
            heads.retain(|atom: &Atom| literals.binary_search(&atom.positive()).is_err());
            let tautology = heads.len() < all_heads && !rule.head.is_choice();
            if tautology || literals.windows(2).any(|pair: &[Literal]| pair[0] == !pair[1]) {
                continue;
            }
            Body::All(&literals)
        } else {
            Body::AtLeast(bound, &terms)
        };
        match rule.head {
            Head::Choice(_) if heads.is_empty() => {}
            Head::Choice(_) => reduced.add_rule(Head::Choice(&heads), body),
            Head::Disjunction(_) => reduced.add_rule(Head::Disjunction(&heads), body),
        }
    }
    Reduced { program: reduced, decided, dropped_atoms: 0 }
}

/// The undecided terms of the body, sorted, with repeats added up as far as 32 bits go.
fn open_terms(rule: Rule<'_>, decided: &[Option<bool>], bound: u64, terms: &mut Vec<(Literal, u32)>) {
    terms.clear();
    if bound > 0 {
        terms.extend(
            rule.body.terms().filter(|(l, weight)| *weight > 0 && decided[l.atom().index()].is_none()),
        );
    }
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        if next.0 == kept.0
            && let Some(sum) = kept.1.checked_add(next.1)
        {
            kept.1 = sum;
            return true;
        }
        false
    });
}

fn derive(program: &Program) -> Derivation<'_> {
    let rules = program.rules().enumerate();
    let in_bodies = rules.clone().flat_map(|(index, rule)| {
        rule.body.terms().map(move |(l, weight)| (l.atom().index(), (index as u32, weight, l.is_positive())))
    });
    let in_heads =
        rules.flat_map(|(index, rule)| rule.head.atoms().iter().map(move |a| (a.index(), index as u32)));
    let in_bodies = Lists::grouped(program.atom_count(), in_bodies);
    let in_heads = Lists::grouped(program.atom_count(), in_heads);
    let start = |rule: Rule<'_>| {
        let total: i64 = rule.body.terms().map(|(_, weight)| i64::from(weight)).sum();
        let need = rule.body.bound().min(total as u64 + 1) as i64;
        Progress { need, slack: total - need, dead: false }
    };
    let mut state = Derivation {
        program,
        rules: program.rules().map(start).collect(),
        live_rules: in_heads.iter().map(|rules| rules.len() as u32).collect(),
        decided: vec![None; program.atom_count()],
        queue: Vec::new(),
    };

    for atom in program.atoms().filter(|atom| in_heads[atom.index()].is_empty()) {
        state.decide(atom, false);
    }
    for rule in 0..program.rule_count() {
        state.review(rule);
    }
    while let Some(atom) = state.queue.pop() {
        let value = state.decided[atom.index()] == Some(true);
        for &(rule, weight, positive) in &in_bodies[atom.index()] {
            let progress = &mut state.rules[rule as usize];
            if positive == value {
                progress.need -= i64::from(weight);
            } else {
                progress.slack -= i64::from(weight);
            }
            state.review(rule as usize);
        }
        for &rule in &in_heads[atom.index()] {
            if value && !program.rule(rule as usize).head.is_choice() {
                state.kill(rule as usize);
            }
        }
    }
    state
}

impl Derivation<'_> {
    fn decide(&mut self, atom: Atom, value: bool) {
        if self.decided[atom.index()].is_none() {
            self.decided[atom.index()] = Some(value);
            self.queue.push(atom);
        }
    }

    fn review(&mut self, rule: usize) {
        let Progress { need, slack, dead } = self.rules[rule];
        if slack < 0 {
            self.kill(rule);
        } else if need <= 0
            && !dead
            && let Head::Disjunction(&[atom]) = self.program.rule(rule).head
        {
            self.decide(atom, true);
        }
    }

    fn kill(&mut self, rule: usize) {
        if !std::mem::replace(&mut self.rules[rule].dead, true) {
            for &atom in self.program.rule(rule).head.atoms() {
                self.live_rules[atom.index()] -= 1;
                if self.live_rules[atom.index()] == 0 {
                    self.decide(atom, false);
                }
            }
        }
    }
}
