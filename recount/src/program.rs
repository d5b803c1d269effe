//! A ground program: rules and costs.

use std::collections::BTreeMap;
use std::ops::Not;

/// Atoms are numbered from 0. The theory's variables go on where they end.
pub type Atom = usize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub atom: Atom,
    pub is_positive: bool,
}

pub fn positive(atom: Atom) -> Literal {
    Literal { atom, is_positive: true }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { atom: self.atom, is_positive: !self.is_positive }
    }
}

#[derive(Clone, Copy)]
pub struct Term {
    pub literal: Literal,
    pub weight: u64,
}

/// It holds if its true literals weigh at least the bound. Every body is one.
#[derive(Clone)]
pub struct Sum {
    pub terms: Vec<Term>,
    pub bound: u64,
}

impl Sum {
    pub fn at_least(bound: u64, literals: impl IntoIterator<Item = Literal>) -> Sum {
        Sum { terms: literals.into_iter().map(|literal| Term { literal, weight: 1 }).collect(), bound }
    }

    pub fn any(literals: impl IntoIterator<Item = Literal>) -> Sum {
        Sum::at_least(1, literals)
    }

    pub fn all(literals: impl IntoIterator<Item = Literal>) -> Sum {
        let any = Sum::any(literals);
        Sum { bound: any.total(), ..any }
    }

    pub fn total(&self) -> u64 {
        self.terms.iter().map(|term| term.weight).sum()
    }

    /// Whether it holds just if all its literals do.
    pub fn is_conjunction(&self) -> bool {
        self.bound == self.total() && self.terms.iter().all(|term| term.weight > 0)
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.terms.iter().map(|term| term.literal.atom)
    }

    pub fn positive_atoms(&self) -> impl Iterator<Item = Atom> {
        self.terms.iter().filter(|term| term.literal.is_positive).map(|term| term.literal.atom)
    }
}

pub struct Rule {
    /// Otherwise the head is a disjunction, and without atoms the rule is a constraint.
    pub is_choice: bool,
    /// No atom is there twice.
    pub head: Vec<Atom>,
    pub body: Sum,
}

impl Rule {
    pub fn is_normal(&self) -> bool {
        !self.is_choice && self.head.len() == 1
    }
}

/// For each priority, the literals that cost something there.
pub type Minimize = BTreeMap<i64, Vec<(Literal, i64)>>;

#[derive(Default)]
pub struct Program {
    pub atom_count: usize,
    pub rules: Vec<Rule>,
    pub minimize: Minimize,
}

impl Program {
    pub fn new_atom(&mut self) -> Atom {
        self.atom_count += 1;
        self.atom_count - 1
    }

    pub fn add_rule(&mut self, is_choice: bool, mut head: Vec<Atom>, body: Sum) {
        head.sort_unstable();
        head.dedup();
        self.rules.push(Rule { is_choice, head, body });
    }

    pub fn add_normal(&mut self, head: Atom, body: Sum) {
        self.add_rule(false, vec![head], body);
    }

    pub fn require(&mut self, literal: Literal) {
        self.add_rule(false, Vec::new(), Sum::all([!literal]));
    }

    /// For each atom, the indices of the rules that have it in the head.
    pub fn rules_by_head(&self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.atom_count];
        for (index, rule) in self.rules.iter().enumerate() {
            for &atom in &rule.head {
                lists[atom].push(index);
            }
        }
        lists
    }
}
