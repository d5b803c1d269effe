//! Fixes the values that single definitions force, and takes the fixed variables out of what they occur in.
//!
//! This reads the completion alone. An atom of a loop that it makes true is not founded by that, so it stays in the demands.

use std::collections::VecDeque;

use crate::Result;
use crate::budget::Budget;
use crate::program::{Atom, Literal, Sum, positive};
use crate::theory::Theory;

/// Returns false if the completion has no model.
pub fn propagate(theory: &mut Theory, budget: &mut Budget<'_>) -> Result<bool> {
    let count = theory.variables.len();
    // For each variable, those whose definitions must be looked at again once it is fixed.
    let mut readers: Vec<Vec<Atom>> = (0..count).map(|own| vec![own]).collect();
    for (reader, variable) in theory.variables.iter().enumerate() {
        for atom in variable.definition.iter().flat_map(Sum::atoms) {
            readers[atom].push(reader);
        }
    }

    let mut queue: VecDeque<Atom> = (0..count).collect();
    let mut is_queued = vec![true; count];
    while let Some(owner) = queue.pop_front() {
        is_queued[owner] = false;
        budget.spend(theory.variables[owner].definition.as_ref().map_or(1, |sum| sum.terms.len()))?;
        for literal in revise(theory, owner) {
            match theory.truth(literal) {
                Some(true) => continue,
                Some(false) => return Ok(false),
                None => theory.variables[literal.atom].fixed = Some(literal.is_positive),
            }
            for &reader in &readers[literal.atom] {
                if !is_queued[reader] {
                    is_queued[reader] = true;
                    queue.push_back(reader);
                }
            }
        }
    }
    shorten_demands(theory);
    Ok(true)
}

/// Takes the fixed terms out of the definition of `owner`, and returns the literals that it forces. A definition goes once
/// its outcome is sure.
fn revise(theory: &mut Theory, owner: Atom) -> Vec<Literal> {
    let Some(mut sum) = theory.variables[owner].definition.take() else { return Vec::new() };
    for term in sum.terms.iter().filter(|term| theory.truth(term.literal) == Some(true)) {
        sum.bound = sum.bound.saturating_sub(term.weight);
    }
    sum.terms.retain(|term| theory.truth(term.literal).is_none() && term.weight > 0);
    let total = sum.total();
    let variable = &mut theory.variables[owner];
    if variable.is_optional && (sum.bound == 0 || variable.fixed == Some(false)) {
        return Vec::new();
    } else if sum.bound == 0 {
        return vec![positive(owner)];
    } else if total < sum.bound {
        return vec![!positive(owner)];
    }

    let terms = sum.terms.iter();
    let forced = match variable.fixed {
        Some(true) => terms.filter(|term| total - term.weight < sum.bound).map(|term| term.literal).collect(),
        Some(false) => terms.filter(|term| term.weight >= sum.bound).map(|term| !term.literal).collect(),
        None => Vec::new(),
    };
    variable.definition = Some(sum);
    forced
}

/// Drops the demands that never apply, and the conditions that always hold.
fn shorten_demands(theory: &mut Theory) {
    for mut demand in std::mem::take(&mut theory.demands) {
        if demand.conditions.iter().all(|&literal| theory.truth(literal) != Some(false)) {
            demand.conditions.retain(|&literal| theory.truth(literal).is_none());
            theory.demands.push(demand);
        }
    }
}
