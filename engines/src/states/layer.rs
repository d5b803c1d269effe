//! The states of a sweep between two steps, each with the value of the branches that lead to it.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rest::Cell;
use crate::base::lists::Lists;
use crate::base::value::{Cost, Value};
use crate::circuit::{Entry, Ledger};
use crate::theory::Lit;

/// About the bytes of a state beside its key.
const STATE_BYTES: usize = 160;

#[derive(Default)]
pub(super) struct Layer {
    pub(super) keys: Lists<Cell>,
    pub(super) values: Vec<Value>,
    /// What the ledger has of the branches with the least cost.
    pub(super) entries: Vec<Entry>,
    /// The hash and the number of each state. Keys are compared in full.
    index: HashTable<(u64, u32)>,
    /// The entry of each list of literals that a transition has recorded. Most transitions have the list of another.
    labels: FxHashMap<Vec<Lit>, Entry>,
}

/// The ways from some states to those of the next layer. A thread finds them by itself.
#[derive(Default)]
pub(super) struct Transitions {
    keys: Lists<Cell>,
    /// The literals that each makes true and then its swaps, as far as the ledger keeps them.
    recorded: Lists<Lit>,
    details: Vec<Transition>,
    pub(super) effort: u64,
    /// Whether some key has been renamed.
    pub(super) has_renamed: bool,
}

struct Transition {
    from: usize,
    hash: u64,
    cost: Cost,
}

impl Transitions {
    pub(super) fn push(
        &mut self,
        from: usize,
        key: &[Cell],
        cost: Cost,
        recorded: impl Iterator<Item = Lit>,
    ) {
        self.keys.push(key.iter().copied());
        self.recorded.push(recorded);
        self.details.push(Transition { from, hash: FxBuildHasher.hash_one(key), cost });
        self.effort += 30;
    }
}

impl Layer {
    /// The one state before any decision.
    pub(super) fn first() -> Layer {
        let keys = [[]].into_iter().collect();
        Layer { keys, values: vec![Value::one()], entries: vec![Entry::ONE], ..Layer::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let count_bytes = self.values.first().map_or(0, |value| value.count.bits() as usize / 8);
        let entry_bytes = self.entries.first().map_or(0, Entry::heap_bytes);
        2 * size_of_val(self.keys.items())
            + (STATE_BYTES + count_bytes + entry_bytes) * (self.len() + self.labels.len())
    }

    /// Takes in `transitions` from the layer `before`.
    pub(super) fn add(&mut self, transitions: Transitions, before: &Layer, ledger: &mut Ledger<'_>) {
        for (number, Transition { from, hash, cost }) in transitions.details.into_iter().enumerate() {
            let (key, source) = (&transitions.keys[number], &before.values[from]);
            let cost = cost + &source.cost;
            let mut entry = |ledger: &mut Ledger<'_>| {
                let literals = &transitions.recorded[number];
                if literals.is_empty() {
                    return before.entries[from].clone();
                }
                let label = self.labels.get(literals).cloned().unwrap_or_else(|| {
                    let label = ledger.product(literals.iter().copied().map(Entry::of));
                    self.labels.insert(literals.to_vec(), label.clone());
                    label
                });
                ledger.product([before.entries[from].clone(), label])
            };
            let is_same =
                |&(other_hash, state): &(u64, u32)| other_hash == hash && self.keys[state as usize] == *key;
            let Some(&(_, state)) = self.index.find(hash, is_same) else {
                self.index.insert_unique(hash, (hash, self.values.len() as u32), |&(hash, _)| hash);
                self.keys.push(key.iter().copied());
                self.values.push(Value { cost, count: source.count.clone() });
                self.entries.push(entry(ledger));
                continue;
            };
            let (value, known) = (&mut self.values[state as usize], &mut self.entries[state as usize]);
            if cost < value.cost {
                (*value, *known) = (Value { cost, count: source.count.clone() }, entry(ledger));
            } else if cost == value.cost {
                value.count += &source.count;
                let terms = [known.clone(), entry(ledger)];
                *known = ledger.sum(terms);
            }
        }
    }
}
