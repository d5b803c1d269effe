//! Minimal models.

use engines::Program;

use super::Formula;
use super::encoder::{Encoder, Refutation, falsity, inner_falsity};
use super::formula::marks;
use crate::{Atom, Body, Error, Head, Result};

/// The variables that are not minimized. One model is smaller than another if they agree on the fixed variables
/// and its true minimized variables are a proper subset, whatever the varying ones do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Partition {
    /// Variables on which models must agree to be compared.
    pub fixed: Vec<u32>,
    /// Variables that the comparison ignores.
    pub varying: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Minimized,
    Fixed,
    Varying,
}

impl Partition {
    pub(super) fn roles(&self, count: usize) -> Result<Vec<Role>> {
        let fixed = marks(&self.fixed, count, "fixed variable")?;
        let varying = marks(&self.varying, count, "varying variable")?;
        let role = |index: usize| match (fixed[index], varying[index]) {
            (true, true) => {
                Err(Error::Options(format!("variable {} cannot be both fixed and varying", index + 1)))
            }
            (true, false) => Ok(Role::Fixed),
            (false, true) => Ok(Role::Varying),
            (false, false) => Ok(Role::Minimized),
        };
        (0..count).map(role).collect()
    }
}

impl Formula {
    /// The program whose answer sets are the minimal models.
    pub(crate) fn circumscription(&self, partition: &Partition) -> Result<Program> {
        Ok(circumscribe(self, &partition.roles(self.variables)?).0.program)
    }

    /// A program whose subset-minimal projections are the minimal models. The solver lists those sooner than the answer sets
    /// of the [`circumscription`](Self::circumscription). `None` if a variable varies, since each of its values makes a model of
    /// its own, and a minimal set counts once.
    pub(crate) fn to_be_minimized(&self, partition: &Partition) -> Result<Option<Program>> {
        let roles = partition.roles(self.variables)?;
        if roles.contains(&Role::Varying) {
            return Ok(None);
        }
        let mut target = Encoder::default();
        let atoms = target.guess_model(self, roles.len());
        target.show((1..).zip(atoms.iter().copied()));
        target.program.add_projection(&atoms);
        // With both a variable and its complement minimized, models that differ in it cannot be compared.
        for (atom, _) in atoms.iter().zip(roles).filter(|&(_, role)| role == Role::Fixed) {
            let complement = target.program.define(Body::All(&[atom.negative()]));
            target.program.add_projection(&[complement]);
        }
        Ok(Some(target.program))
    }
}

/// The translation, and the atom of each variable.
pub(super) fn circumscribe(formula: &Formula, roles: &[Role]) -> (Encoder, Vec<Atom>) {
    let mut target = Encoder::default();
    let atoms = if roles.contains(&Role::Varying) {
        by_saturation(formula, roles, &mut target)
    } else {
        by_disjunction(formula, roles, &mut target)
    };
    target.show((1..).zip(atoms.iter().copied()));
    (target, atoms)
}

/// With nothing varying, a clause is a disjunctive rule, and the minimality of answer sets does the rest.
fn by_disjunction(formula: &Formula, roles: &[Role], target: &mut Encoder) -> Vec<Atom> {
    let atoms = target.atoms(roles.len());
    for (&atom, &role) in atoms.iter().zip(roles) {
        if role == Role::Fixed {
            target.program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
        }
    }
    for clause in formula.clauses.iter() {
        let is_head = |&&literal: &&i32| literal > 0 && roles[literal as usize - 1] == Role::Minimized;
        let (head, body): (Vec<i32>, Vec<i32>) = clause.iter().partition(is_head);
        let head: Vec<Atom> = head.iter().map(|&variable| atoms[variable as usize - 1]).collect();
        target.rule(&head, &falsity(&body, &atoms));
    }
    atoms
}

/// Guesses a model, and refutes that there is a smaller one.
fn by_saturation(formula: &Formula, roles: &[Role], target: &mut Encoder) -> Vec<Atom> {
    let atoms = target.guess_model(formula, roles.len());
    let mut smaller = Refutation::new(target);
    let inner = smaller.variables(roles.len());
    smaller.require(formula, |literal| match roles[literal.unsigned_abs() as usize - 1] {
        Role::Fixed => falsity(&[literal], &atoms)[0],
        _ => inner_falsity(literal, &inner),
    });
    // The inner model is not smaller if it gains a minimized variable, or if it loses none.
    let mut not_lost = Vec::new();
    for (index, &role) in roles.iter().enumerate() {
        if role == Role::Minimized {
            let false_outside = atoms[index].negative();
            let true_inside = inner[index][1].positive();
            smaller.forbid(&[false_outside, true_inside]);
            not_lost.push(vec![vec![false_outside], vec![true_inside]]);
        }
    }
    smaller.forbid_all(not_lost);
    atoms
}
