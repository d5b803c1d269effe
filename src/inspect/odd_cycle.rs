//! Finds the cycle for whose sake a program without constraints has no answer set.
//!
//! Such a program has a cycle through an odd number of negations, though not each of those does harm. All that some atoms depend on
//! is the bottom of a splitting, and if that has no answer set, the whole has none. So the harmful cycle lies in the lowest
//! component at which the bottom has none.

use std::collections::VecDeque;

use engines::Program;
use engines::base::budget::Budget;
use engines::base::components::cyclic_components;
use engines::base::lists::Lists;
use engines::program::Rule;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ask::is_consistent;
use crate::{Atom, Options, Result};

/// The atoms of the cycle, each before one on which it depends.
pub(super) fn odd_cycle(program: &Program, options: &Options, budget: &Budget) -> Result<Vec<Atom>> {
    let heads =
        program.rules().flat_map(|rule| rule.head.atoms().iter().map(move |atom| (atom.index(), rule)));
    let rules_of = Lists::grouped(program.atom_count(), heads);
    let cycles: Vec<Vec<Atom>> =
        components(program).iter().filter_map(|atoms| odd_cycle_in(atoms, &rules_of)).collect();
    // The bottom below the first `harmless` cycles has an answer set, and that below the first `harmful` has none.
    let (mut harmless, mut harmful) = (0, cycles.len());
    while harmless + 1 < harmful {
        let middle = harmless.midpoint(harmful);
        if is_consistent(&bottom(program, cycles[..middle].concat(), &rules_of), options, budget)? {
            harmless = middle;
        } else {
            harmful = middle;
        }
    }
    Ok(cycles.into_iter().nth(harmless).unwrap_or_default())
}

/// The atoms of each component of the dependency graph that has a cycle, after those on which it depends.
fn components(program: &Program) -> Vec<FxHashSet<Atom>> {
    let (atom_count, mut edges) = (program.atom_count() as u32, Vec::new());
    for (node, rule) in (atom_count..).zip(program.rules()) {
        edges.extend(rule.head.atoms().iter().map(|atom| (atom.index() as u32, node)));
        edges.extend(rule.body.literals().map(|literal| (node, literal.atom().index() as u32)));
    }
    let atoms = |nodes: Vec<u32>| {
        nodes.into_iter().filter(|&node| node < atom_count).map(|node| Atom::new(node as usize)).collect()
    };
    cyclic_components(program.atom_count() + program.rule_count(), &edges).into_iter().map(atoms).collect()
}

/// A breadth-first search from one of the `atoms` back to itself, in which each is met once for each parity.
fn odd_cycle_in(atoms: &FxHashSet<Atom>, rules_of: &Lists<Rule<'_>>) -> Option<Vec<Atom>> {
    let start = (*atoms.iter().min()?, false);
    let (mut came_from, mut unseen) = (FxHashMap::from_iter([(start, start)]), VecDeque::from([start]));
    while let Some(here @ (atom, is_odd)) = unseen.pop_front() {
        for literal in rules_of[atom.index()].iter().flat_map(|rule| rule.body.literals()) {
            let next = (literal.atom(), is_odd == literal.is_positive());
            if atoms.contains(&next.0) && !came_from.contains_key(&next) {
                came_from.insert(next, here);
                unseen.push_back(next);
            }
        }
    }
    // The walk may go out to a cycle and back. The first atom that it meets twice closes that cycle.
    let (mut walk, mut here) = (vec![start.0], *came_from.get(&(start.0, true))?);
    let mut positions = FxHashMap::from_iter([(start.0, 0)]);
    loop {
        if let Some(position) = positions.insert(here.0, walk.len()) {
            return Some(walk.drain(position..).rev().collect());
        }
        walk.push(here.0);
        here = came_from[&here];
    }
}

/// The rules for all that the `unseen` atoms depend on, or share a disjunction with.
fn bottom(program: &Program, mut unseen: Vec<Atom>, rules_of: &Lists<Rule<'_>>) -> Program {
    let mut is_below = vec![false; program.atom_count()];
    while let Some(atom) = unseen.pop() {
        if !std::mem::replace(&mut is_below[atom.index()], true) {
            for rule in &rules_of[atom.index()] {
                unseen.extend(rule.atoms().skip(if rule.head.is_choice() {
                    rule.head.atoms().len()
                } else {
                    0
                }));
            }
        }
    }
    program.with_rules(|_, rule| rule.head.atoms().iter().any(|atom| is_below[atom.index()]))
}
