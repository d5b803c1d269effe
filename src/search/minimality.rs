//! Checks loops with head cycles by a SAT call, for there a least fixpoint does not find every unfounded set.

use batsat::{BasicSolver, SolverInterface, lbool};
use rustc_hash::FxHashMap;

use super::loops::{Loops, Rule};
use crate::Result;
use crate::base::budget::Budget;
use crate::theory::{Lit, Propagator};

/// The effort of a call for each rule, and for each literal that the solver propagates.
const RULE_EFFORT: u64 = 30;
const PROPAGATION_EFFORT: u64 = 10;

/// Asks for a set of atoms that satisfies the clauses of `rules`, and is not empty if `among` lists the atoms
/// that it may have.
fn find_set(
    rules: &[&Rule],
    among: Option<&[u32]>,
    (loops, assignment): (&Loops, &mut Propagator),
    budget: &Budget,
) -> Result<Option<Vec<u32>>> {
    let mut solver = BasicSolver::default();
    let mut variables: FxHashMap<u32, batsat::Lit> = FxHashMap::default();
    let all = rules.iter().flat_map(|rule| rule.heads.iter().chain(&rule.body)).filter(|_| among.is_none());
    for &atom in among.into_iter().flatten().chain(all) {
        variables.entry(atom).or_insert_with(|| batsat::Lit::new(solver.new_var_default(), true));
    }
    let mut clause: Vec<batsat::Lit> = among.into_iter().flatten().map(|atom| variables[atom]).collect();
    if among.is_some() {
        solver.add_clause_reuse(&mut clause);
    }
    for rule in rules {
        let heads = rule.heads.iter().filter(|&&head| assignment.is_true(loops.truths[head as usize]));
        // A true head that cannot be in the set satisfies the rule.
        let Some(heads) = heads.map(|head| variables.get(head).map(|&inside| !inside)).collect() else {
            continue;
        };
        clause = heads;
        if !clause.is_empty() || among.is_none() {
            clause.extend(rule.body.iter().filter_map(|atom| variables.get(atom)));
            solver.add_clause_reuse(&mut clause);
        }
    }
    solver.cb_mut().set_stop(budget.watcher());
    let answer = solver.solve_limited(&[]);
    assignment.work +=
        RULE_EFFORT * (8 + rules.len() as u64) + PROPAGATION_EFFORT * solver.num_propagations();
    budget.check()?;
    let members = variables.iter().filter(|(_, inside)| solver.value_lit(**inside) == lbool::TRUE);
    Ok((answer == lbool::TRUE).then(|| members.map(|(&atom, _)| atom).collect()))
}

/// Whether the `rules` of a refutation whose conditions hold already are unsatisfiable.
pub(super) fn is_refuted(
    rules: &[u32],
    loops: &Loops,
    assignment: &mut Propagator,
    budget: &Budget,
) -> Result<bool> {
    let rules = rules.iter().map(|&rule| &loops.rules[rule as usize]);
    let certain: Vec<&Rule> =
        rules.filter(|rule| rule.condition.iter().all(|&l| assignment.is_true(l))).collect();
    Ok(find_set(&certain, None, (loops, assignment), budget)?.is_none())
}

/// Checks one loop, given those of its atoms and rules that still matter, all of whose literals are assigned.
/// Returns a violated clause that follows from the loop, if it does not hold.
pub(super) fn violation(
    check: u32,
    (atoms, rules): (&[u32], &[u32]),
    (loops, assignment): (&Loops, &mut Propagator),
    (refutation, budget): (bool, &Budget),
) -> Result<Option<Vec<Lit>>> {
    let truth = |atom: &u32| loops.truths[*atom as usize];
    let rules = rules.iter().map(|&rule| &loops.rules[rule as usize]);
    let active: Vec<&Rule> =
        rules.filter(|rule| rule.condition.iter().all(|&l| assignment.is_true(l))).collect();
    let candidates: Vec<u32> = atoms.iter().copied().filter(|atom| assignment.is_true(truth(atom))).collect();
    let among = (!refutation).then_some(&candidates[..]);
    let Some(mut set) = find_set(&active, among, (loops, assignment), budget)? else { return Ok(None) };
    set.sort_unstable();

    // Each rule that could break the set is held off by a literal, and one of those must change.
    let inside = |atom: &u32| set.binary_search(atom).is_ok();
    let earliest = |literals: &mut dyn Iterator<Item = Lit>| {
        literals.filter(|&literal| assignment.is_false(literal)).min_by_key(|l| assignment.position(l.var()))
    };
    let own = loops.rules.partition_point(|rule| rule.check < check)
        ..loops.rules.partition_point(|r| r.check <= check);
    let mut clause = Vec::new();
    for rule in &loops.rules[own.clone()] {
        let concerns = if refutation { rule.heads.iter().all(inside) } else { rule.heads.iter().any(inside) };
        if concerns && !rule.body.iter().any(inside) {
            let other_heads = rule.heads.iter().filter(|head| !inside(head)).map(|head| !truth(head));
            let mut obstacles =
                rule.condition.iter().copied().chain(rule.body.iter().map(truth)).chain(other_heads);
            let fault = || crate::Error::Internal("an unfounded set has a supporting rule".into());
            clause.push(earliest(&mut obstacles).ok_or_else(fault)?);
        }
    }
    if !refutation {
        clause.extend(earliest(&mut set.iter().map(|atom| !truth(atom))));
    }
    assignment.work += own.len() as u64;
    Ok(Some(clause))
}
