//! Rules, as views into a program's flat storage.

use super::{Atom, Literal};

/// The head of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head<'a> {
    /// At least one of the atoms, minimally. One atom makes a normal rule and none a constraint.
    Disjunction(&'a [Atom]),
    /// Any subset of the atoms.
    Choice(&'a [Atom]),
}

/// The body of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// Holds when all the literals do.
    All(&'a [Literal]),
    /// Holds when the weights of the true literals sum to the bound or more.
    AtLeast(u64, &'a [(Literal, u32)]),
}

/// The rule `head :- body`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule<'a> {
    /// What the rule derives.
    pub head: Head<'a>,
    /// When it does so.
    pub body: Body<'a>,
}

impl<'a> Head<'a> {
    /// The atoms of either kind of head.
    pub fn atoms(self) -> &'a [Atom] {
        match self {
            Head::Disjunction(atoms) | Head::Choice(atoms) => atoms,
        }
    }

    /// Whether this is a choice, rather than a disjunction.
    pub fn is_choice(self) -> bool {
        matches!(self, Head::Choice(_))
    }
}

impl<'a> Body<'a> {
    /// The literals with their weights; those of a conjunction weigh 1.
    pub fn terms(self) -> impl Iterator<Item = (Literal, u32)> + Clone + 'a {
        let (plain, weighted): (&[Literal], &[(Literal, u32)]) = match self {
            Body::All(literals) => (literals, &[]),
            Body::AtLeast(_, terms) => (&[], terms),
        };
        plain.iter().map(|&literal| (literal, 1)).chain(weighted.iter().copied())
    }

    /// The sum that the true [`terms`](Self::terms) must reach.
    pub fn bound(self) -> u64 {
        match self {
            Body::All(literals) => literals.len() as u64,
            Body::AtLeast(bound, _) => bound,
        }
    }

    #[doc(hidden)]
    pub fn literals(self) -> impl Iterator<Item = Literal> + Clone + 'a {
        self.terms().map(|(literal, _)| literal)
    }

    /// The atoms that occur without negation: those on which the head depends.
    #[doc(hidden)]
    pub fn positive_atoms(self) -> impl Iterator<Item = Atom> + Clone + 'a {
        self.literals().filter(|literal| literal.is_positive()).map(Literal::atom)
    }
}

impl<'a> Rule<'a> {
    /// The atoms of head and body, possibly with repeats.
    pub fn atoms(self) -> impl Iterator<Item = Atom> + Clone + 'a {
        self.head.atoms().iter().copied().chain(self.body.literals().map(Literal::atom))
    }
}
