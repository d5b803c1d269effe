//! Chooses the *values*: columns that hold the number of an outcome, of which many variables are functions.
//!
//! The outcome of each counter with a guard is one, with its comparisons. So is a choice among more literals than a word has
//! bits, if it is closely tied to another many-valued thing. Else it stays an at-most-one, which takes one bit.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::theory::{Comparison, Lit, Outcomes, Theory, Var, comparisons};

/// A lone comparison stays a column of its own, on which joins check clauses themselves.
const FEWEST_COMPARISONS: usize = 2;

/// A clause over more many-valued things than this does not count as a tie.
const MOST_TIED: usize = 8;

pub(super) struct Value {
    pub(super) counter: usize,
    pub(super) size: u32,
    /// Each literal with the outcomes at which it holds.
    pub(super) members: Vec<(Lit, Outcomes)>,
}

/// No variable is a member of two. A choice becomes a value only if it has more than `most_bits` literals.
pub(super) fn values(theory: &Theory, most_bits: usize) -> Vec<Value> {
    let mut members: Vec<Vec<(Lit, Outcomes)>> = vec![Vec::new(); theory.counters.len()];
    for (var, Comparison { counter, outcomes }) in comparisons(theory) {
        members[counter].push((var.positive(), outcomes));
    }
    let mut values = Vec::new();
    for (index, (counter, mut members)) in theory.counters.iter().zip(members).enumerate() {
        if counter.guarded_ranges().next().is_some() {
            if members.len() < FEWEST_COMPARISONS {
                members.clear();
            }
            members.sort_unstable_by_key(|member| member.0);
            values.push(Value { counter: index, size: counter.outcomes().len() as u32, members });
        }
    }
    if theory
        .counters
        .iter()
        .any(|counter| counter.terms.len() > most_bits && counter.at_most_one().is_some())
    {
        add_choices(&mut values, theory, most_bits);
    }
    values
}

fn add_choices(values: &mut Vec<Value>, theory: &Theory, most_bits: usize) {
    // The counter that each variable belongs with.
    let mut owners: FxHashMap<Var, usize> = FxHashMap::default();
    for value in &*values {
        owners.extend(value.members.iter().map(|member| (member.0.var(), value.counter)));
    }
    let mut choices = Vec::new();
    for (index, counter) in theory.counters.iter().enumerate() {
        let vars = counter.terms.iter().map(|term| term.0.var());
        if let Some(is_exhaustive) = counter.at_most_one()
            && !vars.clone().any(|var| owners.contains_key(&var))
        {
            owners.extend(vars.map(|var| (var, index)));
            choices.push((index, is_exhaustive));
        }
    }
    let ties = closest_ties(theory, &owners);
    for (index, is_exhaustive) in choices {
        let terms = &theory.counters[index].terms;
        if terms.len() > most_bits && 2 * ties[index] >= terms.len() {
            let members = terms.iter().zip(0..).map(|(term, outcome)| (term.0, Outcomes::single(outcome)));
            let size = terms.len() as u32 + u32::from(!is_exhaustive);
            values.push(Value { counter: index, size, members: members.collect() });
        }
    }
}

/// For each counter, the most clauses that its variables share with those of one other.
fn closest_ties(theory: &Theory, owners: &FxHashMap<Var, usize>) -> Vec<usize> {
    let mut shared: FxHashMap<[usize; 2], usize> = FxHashMap::default();
    for clause in theory.clauses.iter() {
        let mut tied: SmallVec<[usize; 8]> =
            clause.iter().filter_map(|literal| owners.get(&literal.var()).copied()).collect();
        tied.sort_unstable();
        tied.dedup();
        if tied.len() <= MOST_TIED {
            for (at, &second) in tied.iter().enumerate() {
                for &first in &tied[..at] {
                    *shared.entry([first, second]).or_default() += 1;
                }
            }
        }
    }
    let mut ties = vec![0; theory.counters.len()];
    for (pair, count) in shared {
        for counter in pair {
            ties[counter] = ties[counter].max(count);
        }
    }
    ties
}
