//! Why a program has no answer set.
//!
//! A constraint, a requirement and the value of an external only ever rule answer sets out, since a free external is a choice and its
//! value one more constraint. Each of these gets a *switch* in its body. So a minimal set of switches that no answer set has is a
//! reason, and without any one of them there is an answer set.

use std::collections::BTreeMap;

use engines::Program;
use engines::base::budget::Budget;
use engines::solve::minimal_conflict;

use super::odd_cycle::odd_cycle;
use super::origins::Wording;
use crate::ask::{Task, is_consistent};
use crate::{Atom, Body, External, Head, Literal, Options, Result};

/// One part of a reason.
#[derive(Clone)]
pub(crate) enum Culprit {
    /// The body of the rule of this number must not hold.
    Constraint(usize),
    /// The requirement at this position.
    Requirement(usize),
    External(Atom, bool),
    /// The other rules have no answer set by themselves, for the sake of this cycle through negation.
    Cycle(Vec<Atom>),
}

/// `None` if `program` has an answer set that meets the requirements.
pub(crate) fn culprits(
    program: &Program,
    wording: &Wording<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Vec<Culprit>>> {
    let options = Options { project: false, subset: None, ignore_costs: true, ..options.clone() };
    let task = Task::new(program, &options, budget)?;
    let (required, plain) = (task.constrained(), Options { requirements: Vec::new(), ..options.clone() });
    if is_consistent(&required, &plain, budget)? {
        return Ok(None);
    }
    let constraints = constraints_of(&required, program.rule_count(), wording);
    let fixed = program.atoms().filter_map(|atom| Some((atom, program.external(atom)?)));
    let fixed: Vec<(Atom, External)> = fixed.filter(|&(_, value)| value != External::Free).collect();
    let background = required
        .with_rules(|number, rule| !rule.head.atoms().is_empty() && !constraints.contains_key(&number))
        .with_externals(&fixed.iter().map(|&(atom, _)| (atom, External::Free)).collect());

    let (mut switched, mut switches, mut candidates) = (background.clone(), Vec::new(), Vec::new());
    for (&number, culprit) in &constraints {
        switches.push(forbid_if_switched(&mut switched, required.rule(number).body));
        candidates.push(culprit.clone());
    }
    for (atom, value) in fixed {
        let is_true = value == External::True;
        let other_value = if is_true { atom.negative() } else { atom.positive() };
        switches.push(forbid_if_switched(&mut switched, Body::All(&[other_value])));
        candidates.push(Culprit::External(atom, is_true));
    }
    let conflict = minimal_conflict(&switched, &switches, &options.strategy, budget)?;
    if conflict.is_empty() {
        return Ok(Some(vec![Culprit::Cycle(odd_cycle(&background, &plain, budget)?)]));
    }
    Ok(Some(conflict.into_iter().map(|position| candidates[position].clone()).collect()))
}

/// The rules of `program` whose bodies must not hold, by their numbers. Those after its `own` are the requirements.
fn constraints_of(program: &Program, own: usize, wording: &Wording<'_>) -> BTreeMap<usize, Culprit> {
    let mut reads = vec![0usize; program.atom_count()];
    program
        .rules()
        .flat_map(|rule| rule.body.literals())
        .for_each(|literal| reads[literal.atom().index()] += 1);
    let (mut constraints, mut requirements) = (BTreeMap::new(), 0..);
    let is_constraint = |head: Head<'_>| head == Head::Disjunction(&[]);
    for (number, rule) in program.rules().enumerate().filter(|(_, rule)| is_constraint(rule.head)) {
        if number >= own {
            constraints.extend(requirements.next().map(|position| (number, Culprit::Requirement(position))));
            continue;
        }
        // In smodels format, all constraints derive one atom that must be false.
        let behind = match rule.body {
            Body::All(&[only]) if only.is_positive() && reads[only.atom().index()] == 1 => {
                wording.definition(only.atom())
            }
            _ => None,
        };
        constraints
            .extend(behind.unwrap_or(&[number]).iter().map(|&number| (number, Culprit::Constraint(number))));
    }
    constraints
}

/// Returns the new switch.
fn forbid_if_switched(program: &mut Program, body: Body<'_>) -> Literal {
    let switch = program.add_atom();
    program.add_rule(Head::Choice(&[switch]), Body::All(&[]));
    let mut literals = match body {
        Body::All(literals) => literals.to_vec(),
        Body::AtLeast(..) => vec![program.define(body).positive()],
    };
    literals.push(switch.positive());
    program.add_rule(Head::Disjunction(&[]), Body::All(&literals));
    switch.positive()
}
