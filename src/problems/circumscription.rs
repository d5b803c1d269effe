//! Minimal models.

use std::ops::ControlFlow;

use super::encoder::{Refutation, falsity, inner_falsity};
use super::formula::marks;
use super::{Formula, Translation};
use crate::{Atom, Body, Error, Head, Listed, Options, Result, Subset};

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
    /// The minimal models.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a variable that the formula does not have, or that is both fixed and varying.
    pub fn minimal_models(&self, partition: &Partition) -> Result<Translation> {
        Ok(circumscribe(self, &partition.roles(self.variables)?).0)
    }

    /// Hands each of the [minimal models](Self::minimal_models) to `visit`, until that breaks. The first ones come as soon as they
    /// are found, in an order that can differ from one run to the next.
    ///
    /// # Errors
    ///
    /// Those of [`minimal_models`](Self::minimal_models) and of [`Program::enumerate`](crate::Program::enumerate).
    pub fn list_minimal_models(
        &self,
        partition: &Partition,
        options: &Options,
        visit: impl FnMut(Listed<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        Translation::about(&[self]).admit(options)?;
        let roles = partition.roles(self.variables)?;
        // A minimal set counts once, but here each value of what varies makes a model of its own.
        if roles.contains(&Role::Varying) {
            let (target, _) = circumscribe(self, &roles);
            return target.program.enumerate(&target.adapt(options), visit);
        }
        let mut target = Translation::default();
        let atoms = target.guess_model(self, roles.len());
        target.show((1..).zip(atoms.iter().copied()));
        target.program.add_projection(&atoms);
        // With both a variable and its complement minimized, models that differ in it cannot be compared.
        for (atom, _) in atoms.iter().zip(roles).filter(|&(_, role)| role == Role::Fixed) {
            let complement = target.program.define(Body::All(&[atom.negative()]));
            target.program.add_projection(&[complement]);
        }
        target.program.enumerate(&options.clone().with_subset(Subset::Min), visit)
    }
}

/// The translation, and the atom of each variable.
pub(super) fn circumscribe(formula: &Formula, roles: &[Role]) -> (Translation, Vec<Atom>) {
    let mut target = Translation::about(&[formula]);
    let atoms = if roles.contains(&Role::Varying) {
        by_saturation(formula, roles, &mut target)
    } else {
        by_disjunction(formula, roles, &mut target)
    };
    target.show((1..).zip(atoms.iter().copied()));
    (target, atoms)
}

/// With nothing varying, a clause is a disjunctive rule, and the minimality of answer sets does the rest.
fn by_disjunction(formula: &Formula, roles: &[Role], target: &mut Translation) -> Vec<Atom> {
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
fn by_saturation(formula: &Formula, roles: &[Role], target: &mut Translation) -> Vec<Atom> {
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
