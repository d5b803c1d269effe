//! Whether some world of a probabilistic program has several answer sets.
//!
//! Two copies of the program are made to agree on the world, and to differ in some other guessed atom. Those two have an answer
//! set together exactly if one world has two. The copies share all that the world alone decides, which is most of a program.

use engines::Program;
use engines::base::budget::Budget;
use engines::base::lists::Lists;
use num_traits::Zero;

use super::shown::find;
use super::{Task, Weights, is_consistent};
use crate::{Atom, Body, Head, Literal, Options, Result};

/// Whether two answer sets agree on all that has a weight, and weigh more than nothing. Requirements and a bound on the cost
/// are part of the program here, and assumptions are not.
pub(crate) fn has_ambiguous_world(
    program: &Program,
    weights: &Weights,
    options: &Options,
    budget: &Budget,
) -> Result<bool> {
    let constraining = Options {
        requirements: options.requirements.clone(),
        max_cost: options.max_cost.clone(),
        ..options.plain()
    };
    let mut whole = program.clone();
    whole.is_always_projected = false;
    let mut task = Task::new(&whole, &constraining, budget)?;
    task.keep_weighted(weights)?;
    let mut twins = task.constrained().into_owned();
    twins.remove_minimize_statements();

    let mut is_of_world = vec![false; twins.atom_count()];
    task.literals.iter().for_each(|literal| is_of_world[literal.atom().index()] = true);
    let mut open = twins.guessed_atoms();
    open.retain(|atom| !is_of_world[atom.index()]);
    if open.is_empty() {
        return Ok(false);
    }
    for (literal, _) in weights.names.iter().filter(|(_, weight)| weight.is_zero()) {
        let named = task.literals[*find(&task.names, literal.name())?];
        twins.add_rule(Head::Disjunction(&[]), Body::All(&[if literal.holds() { named } else { !named }]));
    }

    let twin_of = add_twins(&mut twins, &open);
    for atom in task.literals.iter().map(|literal| literal.atom()) {
        if let Some(twin) = twin_of[atom.index()] {
            twins.add_rule(Head::Disjunction(&[]), Body::All(&[atom.positive(), twin.negative()]));
            twins.add_rule(Head::Disjunction(&[]), Body::All(&[atom.negative(), twin.positive()]));
        }
    }
    // The copies can be swapped, so one direction of the difference is enough.
    let differs = twins.add_atom();
    for atom in open {
        let twin = twin_of[atom.index()].expect("an open atom has a twin");
        twins.add_rule(Head::Disjunction(&[differs]), Body::All(&[atom.positive(), twin.negative()]));
    }
    twins.add_rule(Head::Disjunction(&[]), Body::All(&[differs.negative()]));
    is_consistent(&twins, &options.plain(), &budget.for_step(budget.limits()))
}

/// Copies the `open` atoms, all that depend on them, and the rules that have any of those. Returns the copy of each atom.
fn add_twins(program: &mut Program, open: &[Atom]) -> Vec<Option<Atom>> {
    let original = program.clone();
    // The heads of a disjunction depend on each other.
    let reads = original.rules().enumerate().flat_map(|(number, rule)| {
        let rivals = if rule.head.is_choice() { &[] } else { rule.head.atoms() };
        rule.body
            .literals()
            .map(Literal::atom)
            .chain(rivals.iter().copied())
            .map(move |atom| (atom.index(), number))
    });
    let readers = Lists::grouped(original.atom_count(), reads);
    let mut twin_of = vec![None; original.atom_count()];
    let mut is_followed = vec![false; original.rule_count()];
    let mut waiting = open.to_vec();
    while let Some(atom) = waiting.pop() {
        if twin_of[atom.index()].is_none() {
            twin_of[atom.index()] = Some(program.add_atom());
            for &number in &readers[atom.index()] {
                if !std::mem::replace(&mut is_followed[number], true) {
                    waiting.extend(original.rule(number).head.atoms());
                }
            }
        }
    }

    let image = |literal: Literal| match twin_of[literal.atom().index()] {
        Some(twin) if literal.is_positive() => twin.positive(),
        Some(twin) => twin.negative(),
        None => literal,
    };
    for rule in original.rules().filter(|rule| rule.atoms().any(|atom| twin_of[atom.index()].is_some())) {
        let heads: Vec<Atom> = rule.head.atoms().iter().filter_map(|atom| twin_of[atom.index()]).collect();
        let head = if rule.head.is_choice() { Head::Choice(&heads) } else { Head::Disjunction(&heads) };
        let terms: Vec<(Literal, u32)> =
            rule.body.terms().map(|(literal, weight)| (image(literal), weight)).collect();
        match rule.body {
            Body::All(_) => {
                program.add_rule(head, Body::All(&Vec::from_iter(terms.iter().map(|&(literal, _)| literal))))
            }
            Body::AtLeast(bound, _) => program.add_rule(head, Body::AtLeast(bound, &terms)),
        }
    }
    twin_of
}
