//! Changes of a program that leave its answer sets one to one, with their costs.

use rustc_hash::FxHashMap;

use crate::Result;
use crate::budget::Budget;
use crate::components::Components;
use crate::program::{Atom, Literal, Program, Rule, Sum, positive};

/// On a loop, a body with more of the loop's atoms than this gets an atom of its own.
pub const SHORT_BODY: usize = 2;

/// An estimate of what all steps before the tables hold for an atom with two short rules.
const BYTES_PER_ATOM: usize = 2000;

/// Drops the rules of atoms on which no choice, disjunction, constraint, cost or cycle through negation depends. Those
/// rules are normal and stratified, so they extend each answer set of the others in exactly one way.
pub fn drop_unneeded(program: &mut Program) {
    let components = Components::new(program, |_| true);
    let mut pending: Vec<Atom> =
        program.minimize.values().flatten().map(|(literal, _)| literal.atom).collect();
    for (index, rule) in program.rules.iter().enumerate() {
        let is_negated_on_cycle =
            |literal: Literal| !literal.is_positive && components.is_with_rule(literal.atom, index);
        if !rule.is_normal() || rule.body.terms.iter().any(|term| is_negated_on_cycle(term.literal)) {
            pending.extend(&rule.head);
            pending.extend(rule.body.atoms());
        }
    }
    let rules = program.rules_by_head();
    let mut is_needed = vec![false; program.atom_count];
    while let Some(atom) = pending.pop() {
        if !is_needed[atom] {
            is_needed[atom] = true;
            // The bodies of the other rules are pending from the start.
            for rule in rules[atom].iter().map(|&index| &program.rules[index]).filter(|rule| rule.is_normal())
            {
                pending.extend(rule.body.atoms());
            }
        }
    }
    program.rules.retain(|rule| rule.head.iter().all(|&atom| is_needed[atom]));
}

/// Afterwards, each body on a loop is a conjunction. If it is not [short](SHORT_BODY), its rule is normal, and is the only
/// one of its head.
pub fn simplify_loops(program: &mut Program, budget: &mut Budget<'_>) -> Result<()> {
    let components = Components::positive(program);
    for (index, rule) in std::mem::take(&mut program.rules).into_iter().enumerate() {
        let on_loop = rule.body.positive_atoms().filter(|&atom| components.is_with_rule(atom, index)).count();
        let stand_in = if on_loop > 0 && !rule.body.is_conjunction() {
            spell_out(&rule.body, program, budget)?
        } else if on_loop > SHORT_BODY {
            let atom = program.new_atom();
            program.add_normal(atom, rule.body);
            atom
        } else {
            program.rules.push(rule);
            continue;
        };
        program.rules.push(Rule { body: Sum::all([positive(stand_in)]), ..rule });
    }
    Ok(())
}

/// A new atom that normal rules derive just if `sum` holds. On the way, there is an atom for each statement "the terms from
/// here on weigh at least k" that is needed.
///
/// A literal must not be set off against its complement here: `a :- 1 { a; not a }` has no answer set.
fn spell_out(sum: &Sum, program: &mut Program, budget: &mut Budget<'_>) -> Result<Atom> {
    let whole = program.new_atom();
    if sum.bound == 0 {
        program.add_normal(whole, Sum::all([]));
        return Ok(whole);
    }
    // The atoms for the terms from the present one on, by their k. No k is 0.
    let mut statements = FxHashMap::from_iter([(sum.bound, whole)]);
    let mut later_weight = sum.total();
    for term in &sum.terms {
        later_weight -= term.weight;
        budget.spend(statements.len())?;
        budget.hold(BYTES_PER_ATOM * statements.len())?;
        for (wanted, atom) in std::mem::take(&mut statements) {
            // Without the term, and with it.
            for (mut body, left) in
                [(vec![], wanted), (vec![term.literal], wanted.saturating_sub(term.weight))]
            {
                if left > later_weight {
                    continue;
                }
                if left > 0 {
                    body.push(positive(*statements.entry(left).or_insert_with(|| program.new_atom())));
                }
                program.add_normal(atom, Sum::all(body));
            }
        }
    }
    Ok(whole)
}
