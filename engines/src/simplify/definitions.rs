//! Unfolds variables that their clauses define.
//!
//! Resolving a variable away keeps the number of solutions when no assignment of the others leaves it a
//! choice (Lagniez, Lonca and Marquis, "Improving model counting by leveraging definability", 2016). This is
//! what drops atoms that nothing reads, and turns `seen(V) :- picked(U)` with its constraint into one clause.
//!
//! The clauses of `x <-> a & b` fix `x` for all `a` and `b`, so `x | c` may become `a | c` and `b | c`. The clause
//! `x | a` alone leaves `x` free when `a` holds: without `x`, three solutions would become two.

use smallvec::SmallVec;

use super::Simplifier;
use crate::base::lists::Lists;
use crate::theory::{Lit, Lits, Place, Theory, Var, normalize};

/// A resolvent may be this long without being known to keep the width.
const SHORT: usize = 4;

/// A longer clause is not looked at again for each of its variables.
const LONG: usize = 64;

/// Variables with more clauses than this on both sides are not tried.
const FEW: usize = 6;

type Clauses = SmallVec<[u32; 8]>;

/// The pairs of clauses to resolve, the first with the pivot and the second with its complement.
struct Unfolding {
    pivot: Lit,
    pairs: SmallVec<[(u32, u32); 8]>,
    /// Whether the result is a minor of the graph, so that no resolvent is too long.
    contracts: bool,
}

impl Unfolding {
    fn of_all(var: Var, with: &Clauses, without: &Clauses) -> Self {
        let pairs = with.iter().flat_map(|&first| without.iter().map(move |&second| (first, second)));
        Unfolding { pivot: var.positive(), pairs: pairs.collect(), contracts: false }
    }
}

impl Simplifier<'_> {
    pub(super) fn unfold_definitions(&mut self) {
        let mut blocked = self.read_beyond_clauses();
        let mut queue: Vec<Var> = self.theory.vars().filter(|var| !blocked[var.index()]).collect();
        let pairs = self.theory.clauses.pairs().filter(|(_, literal)| !blocked[literal.var().index()]);
        let occurrences =
            Lists::grouped(2 * blocked.len(), pairs.map(|(clause, l)| (l.index(), clause as u32)));
        let mut removed = vec![false; self.theory.clauses.len()];
        let mut queued = vec![true; blocked.len()];
        let before = self.changes;

        while let Some(var) = queue.pop() {
            queued[var.index()] = false;
            if blocked[var.index()] {
                continue;
            }
            let sides = [var.positive(), !var.positive()].map(|literal| -> Clauses {
                occurrences[literal.index()]
                    .iter()
                    .copied()
                    .filter(|&clause| !removed[clause as usize])
                    .collect()
            });
            let Some(resolvents) = replacement(&self.theory, var, &sides) else { continue };
            // The occurrence lists do not know the new clauses, so their variables wait for the next pass.
            for (clause, place) in resolvents {
                for literal in &clause {
                    blocked[literal.var().index()] = true;
                }
                self.theory.add_clause(clause, place);
            }
            for &clause in sides.iter().flatten() {
                removed[clause as usize] = true;
                for literal in &self.theory.clauses[clause as usize] {
                    let uses = occurrences[literal.index()].len() + occurrences[(!*literal).index()].len();
                    if uses <= 16 * FEW && !std::mem::replace(&mut queued[literal.var().index()], true) {
                        queue.push(literal.var());
                    }
                }
            }
            blocked[var.index()] = true;
            self.defined[var.index()] = true;
            self.changes += 1;
        }
        if self.changes > before {
            self.remove_clauses(&removed);
        }
    }
}

/// What replaces the clauses of `var`, if they define it and the exchange is a gain.
fn replacement(
    theory: &Theory,
    var: Var,
    sides @ [with, without]: &[Clauses; 2],
) -> Option<Vec<(Lits, Place)>> {
    if !(1..=FEW).contains(&with.len().min(without.len())) {
        return None;
    }
    let unfolding = conjunction(theory, var.positive(), with, without)
        .or_else(|| conjunction(theory, !var.positive(), without, with))
        .or_else(|| small_definition(theory, var, with, without))?;
    resolvents(theory, sides, unfolding)
}

/// The resolvents, unless they outnumber their parents or more of them are longer than [`SHORT`].
fn resolvents(
    theory: &Theory,
    [with, without]: &[Clauses; 2],
    Unfolding { pivot, pairs, contracts }: Unfolding,
) -> Option<Vec<(Lits, Place)>> {
    let long_parents =
        with.iter().chain(without).filter(|&&clause| theory.clauses[clause as usize].len() > SHORT).count();
    let own = theory.places[pivot.var().index()];
    let mut resolvents: Vec<(Lits, Place)> = Vec::new();
    for pair in pairs {
        let parents = [pair.0 as usize, pair.1 as usize];
        let longest = parents.map(|parent| theory.clauses[parent].len()).into_iter().max().unwrap_or(0);
        if !contracts && longest > LONG {
            return None;
        }
        let rest = |parent: usize| theory.clauses[parent].iter().copied().filter(|l| l.var() != pivot.var());
        let mut clause: Lits = parents.into_iter().flat_map(rest).collect();
        if !normalize(&mut clause, Lit::FALSE) {
            continue;
        }
        if !contracts {
            let subsumes = |small: &Lits, large: &Lits| small.iter().all(|literal| large.contains(literal));
            if resolvents.iter().any(|(known, _)| subsumes(known, &clause)) {
                continue;
            }
            resolvents.retain(|(known, _)| !subsumes(&clause, known));
            // A long clause may trade the variable for another, but neither grow nor multiply.
            let long_ones = resolvents.iter().filter(|(known, _)| known.len() > SHORT).count()
                + usize::from(clause.len() > SHORT);
            if clause.len() > SHORT.max(longest)
                || long_ones > long_parents
                || resolvents.len() >= with.len() + without.len()
            {
                return None;
            }
        }
        // A clause that stood with the variable moves to the clause that used the variable.
        let neighbour =
            |parent: usize| rest(parent).next().map(|literal| theory.places[literal.var().index()]);
        let place = match parents.map(|parent| theory.clause_places[parent]) {
            [first, Place::NONE] if first == own => neighbour(parents[1]).unwrap_or(Place::NONE),
            [Place::NONE, second] if second == own => neighbour(parents[0]).unwrap_or(Place::NONE),
            [first, second] if first == own => second,
            [first, _] => first,
        };
        resolvents.push((clause, place));
    }
    Some(resolvents)
}

/// Finds `output` to be the conjunction of some inputs: a binary clause to each, and one long clause back.
/// Only pairs of one of these with another clause need resolving then.
fn conjunction(theory: &Theory, output: Lit, with: &Clauses, without: &Clauses) -> Option<Unfolding> {
    let clause = |index: u32| &theory.clauses[index as usize];
    let partner = |index: u32| match *clause(index) {
        [a, b] => Some(if a.var() == output.var() { b } else { a }),
        _ => None,
    };
    let mut implied: SmallVec<[(Lit, u32); 8]> =
        without.iter().filter_map(|&c| Some((partner(c)?, c))).collect();
    implied.sort_unstable();
    let inputs = |long: u32| -> Option<Clauses> {
        let others = clause(long).iter().filter(|&&literal| literal != output);
        others
            .map(|&l| implied.binary_search_by_key(&!l, |pair| pair.0).ok().map(|at| implied[at].1))
            .collect()
    };
    let (long, mut binaries) = with.iter().find_map(|&long| Some((long, inputs(long)?)))?;
    binaries.sort_unstable();

    let readers: Clauses = without.iter().copied().filter(|c| binaries.binary_search(c).is_err()).collect();
    let demands: Clauses = with.iter().copied().filter(|&c| c != long).collect();
    let mut partners = readers.iter().chain(&demands).map(|&c| partner(c).map(Lit::var));
    let first = partners.next().flatten();
    let contracts =
        demands.is_empty() && readers.len() <= 1 || first.is_some() && partners.all(|p| p == first);
    if !contracts && readers.len() + demands.len() * binaries.len() > FEW * FEW {
        return None;
    }
    let demanded = demands.iter().flat_map(|&demand| binaries.iter().map(move |&binary| (demand, binary)));
    Some(Unfolding {
        pivot: output,
        pairs: readers.iter().map(|&r| (long, r)).chain(demanded).collect(),
        contracts,
    })
}

/// Decides by a truth table over at most six neighbours whether the clauses of `var` define it.
fn small_definition(theory: &Theory, var: Var, with: &Clauses, without: &Clauses) -> Option<Unfolding> {
    let mut neighbours: SmallVec<[Var; 6]> = SmallVec::new();
    let mut free_choice = u64::MAX;
    for &clause in with.iter().chain(without) {
        let mut holds = 0;
        for literal in theory.clauses[clause as usize].iter().filter(|literal| literal.var() != var) {
            let known = neighbours.iter().position(|&other| other == literal.var());
            let column = *crate::base::bits::COLUMNS.get(known.unwrap_or(neighbours.len()))?;
            if known.is_none() {
                neighbours.push(literal.var());
            }
            holds |= if literal.is_positive() { column } else { !column };
        }
        free_choice &= holds;
    }
    if free_choice == 0 { Some(Unfolding::of_all(var, with, without)) } else { None }
}
