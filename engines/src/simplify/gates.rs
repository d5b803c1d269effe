//! Finds the definitions in a formula: a free choice to which its constraints leave exactly one value, whatever the
//! other atoms are, gets rules in their place.
//!
//! `{g}.`, `:- a, b, not g.`, `:- g, not a.` and `:- g, not b.` become `g :- a, b.`
//!
//! Atoms are peeled off from the top: each has no constraint left but its definition and constraints of one literal.
//! So a definition reads only atoms that are defined later, and no cycle arises among them. Only constraints over free
//! choices count, so none arises through another rule either.

use super::Reduced;
use crate::base::lists::Lists;
use crate::{Atom, Body, Head, Literal, Program};

/// An atom with more constraints than this is not looked at.
const MOST_CONSTRAINTS: usize = 200;

/// The most case splits for showing that an atom is never left a choice.
const MOST_SPLITS: usize = 200;

impl Reduced {
    /// A program with the same answer sets.
    pub(crate) fn with_gates(&self) -> Reduced {
        Reduced { program: recover_gates(&self.program), decided: self.decided.clone(), ..*self }
    }
}

fn recover_gates(program: &Program) -> Program {
    let is_free = free_choices(program);
    let body = |index: u32| match program.rule(index as usize).body {
        Body::All(literals) => literals,
        Body::AtLeast(..) => &[],
    };
    let is_clause = |index: &u32| {
        program.rule(*index as usize).head.atoms().is_empty()
            && body(*index).len() > 1
            && body(*index).iter().all(|literal| is_free[literal.atom().index()])
    };
    let clauses = (0..program.rule_count() as u32).filter(is_clause);
    let uses =
        clauses.flat_map(|index| body(index).iter().map(move |literal| (literal.atom().index(), index)));
    let uses = Lists::grouped(program.atom_count(), uses);

    let mut recovered = program.blank();
    let mut is_defined = vec![false; program.atom_count()];
    let mut is_replaced = vec![false; program.rule_count()];
    let mut uses_left: Vec<usize> = uses.iter().map(<[u32]>::len).collect();
    let mut is_queued = vec![true; program.atom_count()];
    let mut queue: Vec<Atom> = program.atoms().collect();
    while let Some(atom) = queue.pop() {
        is_queued[atom.index()] = false;
        if !(2..=MOST_CONSTRAINTS).contains(&uses_left[atom.index()]) {
            continue;
        }
        let own: Vec<u32> =
            uses[atom.index()].iter().copied().filter(|&index| !is_replaced[index as usize]).collect();
        let Some(bodies) = definition(atom, own.iter().map(|&index| body(index))) else { continue };
        for literals in &bodies {
            recovered.add_rule(Head::Disjunction(&[atom]), Body::All(literals));
        }
        is_defined[atom.index()] = true;
        for index in own {
            is_replaced[index as usize] = true;
            for other in body(index).iter().map(|literal| literal.atom()) {
                uses_left[other.index()] -= 1;
                if !std::mem::replace(&mut is_queued[other.index()], true) {
                    queue.push(other);
                }
            }
        }
    }
    for (rule, _) in program.rules().zip(is_replaced).filter(|(_, is_replaced)| !is_replaced) {
        if let Head::Choice(atoms) = rule.head {
            let open: Vec<Atom> = atoms.iter().copied().filter(|atom| !is_defined[atom.index()]).collect();
            if !open.is_empty() {
                recovered.add_rule(Head::Choice(&open), rule.body);
            }
        } else {
            recovered.add_rule(rule.head, rule.body);
        }
    }
    recovered
}

/// For each atom, whether it has choice rules without a body, and no other rule.
fn free_choices(program: &Program) -> Vec<bool> {
    let mut is_free: Vec<Option<bool>> = vec![None; program.atom_count()];
    for rule in program.rules() {
        for atom in rule.head.atoms() {
            *is_free[atom.index()].get_or_insert(true) &= rule.head.is_choice() && rule.body.bound() == 0;
        }
    }
    is_free.into_iter().map(|is_free| is_free == Some(true)).collect()
}

/// The conjunctions that make `atom` true, if its `constraints` force exactly one value on it in every case.
fn definition<'c>(
    atom: Atom,
    constraints: impl Iterator<Item = &'c [Literal]> + Clone,
) -> Option<Vec<Vec<Literal>>> {
    // Each constraint applies in a share of all cases, and those must add up to the whole. Most atoms fail here.
    let share = |constraint: &[Literal]| 0.5f64.powi(constraint.len() as i32 - 1);
    if constraints.clone().map(share).sum::<f64>() < 0.999 {
        return None;
    }
    let (mut if_true, mut if_false) = (Vec::new(), Vec::new());
    for constraint in constraints {
        let rest: Vec<Literal> =
            constraint.iter().copied().filter(|literal| literal.atom() != atom).collect();
        if constraint.contains(&atom.negative()) { if_true.push(rest) } else { if_false.push(rest) }
    }
    let exclude_each_other = |a: &Vec<Literal>, b: &Vec<Literal>| {
        let (shorter, longer) = if a.len() < b.len() { (a, b) } else { (b, a) };
        shorter.iter().any(|&literal| longer.binary_search(&!literal).is_ok())
    };
    let is_consistent = if_true.iter().all(|a| if_false.iter().all(|b| exclude_each_other(a, b)));
    if is_consistent && one_always_holds([&if_true[..], &if_false[..]].concat()) {
        Some(if_true)
    } else {
        None
    }
}

/// Whether every assignment satisfies one of the conjunctions. It says no where that takes long to find out.
fn one_always_holds(conjunctions: Vec<Vec<Literal>>) -> bool {
    let mut cases = vec![conjunctions];
    for _ in 0..MOST_SPLITS {
        let Some(case) = cases.pop() else { return true };
        let Some(shortest) = case.iter().min_by_key(|conjunction| conjunction.len()) else { return false };
        match shortest[..] {
            [] => {}
            // Where a single literal holds all is well, so only the case is left in which none of those does.
            [_] => {
                let mut assumed: Vec<Literal> =
                    case.iter().filter(|own| own.len() == 1).map(|own| !own[0]).collect();
                assumed.sort_unstable();
                if !assumed.windows(2).any(|pair| pair[0] == !pair[1]) {
                    cases.push(under(&assumed, &case));
                }
            }
            [pivot, ..] => cases.extend([under(&[!pivot], &case), under(&[pivot], &case)]),
        }
    }
    false
}

/// What is left of `conjunctions` if the `assumed` literals hold, which are in ascending order.
fn under(assumed: &[Literal], conjunctions: &[Vec<Literal>]) -> Vec<Vec<Literal>> {
    let holds = |literal: Literal| assumed.binary_search(&literal).is_ok();
    let possible = conjunctions.iter().filter(|own| !own.iter().any(|&literal| holds(!literal)));
    possible.map(|own| own.iter().copied().filter(|&literal| !holds(literal)).collect()).collect()
}
