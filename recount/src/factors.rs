//! The theory in small pieces, each of which becomes a table.

use crate::program::{Atom, Sum, Term};
use crate::theory::{Demand, Theory};

/// A definition with more terms than this is added up term by term, so that its variables need not meet in one table.
const SHORT_SUM: usize = 3;

#[derive(Clone, Copy)]
pub enum Kind<'t> {
    /// What a variable costs.
    Costs(Atom),
    /// A whole short definition.
    Definition {
        owner: Atom,
        sum: &'t Sum,
    },
    /// What one term adds to a long definition.
    Term {
        owner: Atom,
        term: Term,
    },
    Demand(&'t Demand),
    /// Whether one atom of a long body is kept.
    Premise {
        owner: Atom,
        premise: Atom,
    },
}

pub struct Factor<'t> {
    pub kind: Kind<'t>,
    /// The variables whose values it reads, each once.
    pub reads: Vec<Atom>,
}

impl Factor<'_> {
    /// Whether it only rules something out, so that it may be joined any number of times.
    pub fn is_constraint(&self) -> bool {
        matches!(self.kind, Kind::Definition { .. } | Kind::Demand(_))
    }

    /// The variables that must not be eliminated before it is joined.
    pub fn scope(&self) -> impl Iterator<Item = Atom> {
        let owner = match self.kind {
            Kind::Term { owner, .. } | Kind::Premise { owner, .. } => Some(owner),
            _ => None,
        };
        self.reads.iter().copied().chain(owner)
    }
}

/// The definition of `owner`, if it is added up term by term.
pub fn long_sum(theory: &Theory, owner: Atom) -> Option<&Sum> {
    theory.variables[owner].definition.as_ref().filter(|sum| sum.terms.len() > SHORT_SUM)
}

pub fn factors<'t>(theory: &'t Theory) -> Vec<Factor<'t>> {
    let mut factors = Vec::new();
    let mut add = |kind: Kind<'t>, mut reads: Vec<Atom>| {
        reads.sort_unstable();
        reads.dedup();
        factors.push(Factor { kind, reads });
    };
    for (owner, variable) in
        theory.variables.iter().enumerate().filter(|(_, variable)| !variable.is_settled())
    {
        add(Kind::Costs(owner), vec![owner]);
        if let Some(sum) = long_sum(theory, owner) {
            for &term in &sum.terms {
                add(Kind::Term { owner, term }, vec![term.literal.atom]);
            }
        } else if let Some(sum) = &variable.definition {
            let unless_fixed = variable.fixed.is_none().then_some(owner);
            add(Kind::Definition { owner, sum }, sum.atoms().chain(unless_fixed).collect());
        }
        if variable.fixed != Some(false) {
            for &premise in &variable.long_body {
                add(Kind::Premise { owner, premise }, vec![premise]);
            }
        }
    }
    for demand in &theory.demands {
        let atoms = demand.premises.iter().chain(&demand.conclusions).copied();
        add(
            Kind::Demand(demand),
            atoms.chain(demand.conditions.iter().map(|literal| literal.atom)).collect(),
        );
    }
    factors
}
