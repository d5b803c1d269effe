//! Finds the counters that can shut off all rules of a loop atom.
//!
//! An atom is *sealed* in a row if no rule to come can derive it: it has its one arc in, say. It is then founded just if
//! what it hangs from is, so no other atom need remember that it hangs from this one. If no rule to come can use it either,
//! it is *finished*, and leaves the function. On a path, if u reaches v and v reaches w, all that matters from then on is
//! that u reaches w.
//!
//! Soundness: a term is counted no earlier than its variable or its counter is forgotten, and a rule is applied no later than
//! a variable of its condition is. So while the counter stays, each rule to come has a term that is yet to be counted.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::functions::Form;
use crate::graph::{Factor, Item, Network};
use crate::theory::{Interval, Lit};

/// A literal is looked at in this many of its counters.
const MOST_COUNTERS: usize = 8;

/// One bound of an at-most-one or a sum. Once it is *reached*, no more term can be true, or for a lower one false.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Limit {
    pub(super) item: u32,
    is_upper: bool,
    bound: u64,
    /// The weight of all terms.
    total: u64,
}

/// Each rule for an atom needs a literal that its `entry` rules out, and each rule that uses it one that its `exit` does.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) entry: Limit,
    pub(super) exit: Option<Limit>,
}

impl Limit {
    /// The partial sum at which it is reached, if any is, once terms of the weight `seen` have had their say.
    pub(super) fn reached_at(self, seen: u64) -> Option<u64> {
        if self.is_upper { Some(self.bound) } else { self.bound.checked_sub(self.total - seen) }
    }
}

type Candidates = SmallVec<[Limit; 2]>;

/// Those of the inner items that have any, in loops whose functions are closures.
pub(super) fn limits(network: &Network, forms: &[Form]) -> FxHashMap<u32, Limits> {
    if !forms.iter().any(|form| form.is_closure()) {
        return FxHashMap::default();
    }
    let ruled_out = ruled_out(network);
    // The limits that all rules so far have, on each side of each atom.
    let mut common: FxHashMap<u32, [Option<Candidates>; 2]> = FxHashMap::default();
    for factor in &network.factors {
        if let Factor::Inner(clause) = factor
            && let Item::Function { check } = network.items[clause.function as usize]
            && forms[check as usize].is_closure()
        {
            let own: Candidates =
                clause.condition.iter().filter_map(|l| ruled_out.get(l)).flatten().copied().collect();
            let heads = clause.heads.iter().map(|head| (head.0, 0));
            for (atom, side) in heads.chain(clause.body.iter().map(|&atom| (atom, 1))) {
                let known = common.entry(atom).or_default()[side].get_or_insert_with(|| own.clone());
                known.retain(|limit| own.contains(limit));
            }
        }
    }
    let first = |side: &Option<Candidates>| side.as_ref()?.first().copied();
    common
        .iter()
        .filter_map(|(&atom, [entry, exit])| Some((atom, Limits { entry: first(entry)?, exit: first(exit) })))
        .collect()
}

/// For each literal, the limits that make it false once they are reached.
fn ruled_out(network: &Network) -> FxHashMap<Lit, Candidates> {
    let limits_of = |item: u32| {
        let (Interval { min, max }, total) = match network.items[item as usize] {
            Item::AtMostOne { required, terms } => (Interval { min: required.into(), max: 1 }, terms.into()),
            Item::Sum { tally } => {
                (network.tallies[tally as usize].hull(), network.tallies[tally as usize].total)
            }
            _ => return [None, None],
        };
        let limit = |is_upper: bool, bound: u64| Limit { item, is_upper, bound, total };
        [(max < total).then(|| limit(true, max)), (min > 0).then(|| limit(false, min))]
    };
    let mut ruled_out: FxHashMap<Lit, Candidates> = FxHashMap::default();
    let mut note = |literal: Lit, limit: Limit| {
        let known = ruled_out.entry(literal).or_default();
        if known.len() < MOST_COUNTERS {
            known.push(limit);
        }
    };
    for factor in &network.factors {
        if let Factor::Term { literal, target, .. } = *factor {
            for limit in limits_of(target).into_iter().flatten() {
                note(literal.signed(limit.is_upper), limit);
            }
        }
    }
    // The final sum is then the bound itself.
    for tally in &network.tallies {
        for limit in limits_of(tally.sum).into_iter().flatten() {
            for range in tally.guarded.iter().filter(|range| !range.contains(limit.bound)) {
                note(range.guard, limit);
            }
        }
    }
    ruled_out
}
