//! One thread's work on the functions of one loop during one join, with its results remembered.

use std::sync::Arc;

use super::functions::{Calculator, FALSE, Form, Functions, Operation, Shut};
use super::key::{Field, Key, digest};
use super::merger::Batch;
use crate::Result;
use crate::base::tuning::Tuning;

/// The most results that are remembered. More would not stay in the cache.
const MEMO_ENTRIES: usize = 1 << 17;

/// What a join does to the functions of one loop.
pub(super) struct LoopStep {
    pub(super) item: u32,
    pub(super) field: Field,
    pub(super) form: Form,
    pub(super) sides: [Option<Arc<Functions>>; 2],
    pub(super) operation: Operation,
    pub(super) kept: bool,
    /// Whether the loop ends here, and only rows with a false function may go on.
    pub(super) must_be_false: bool,
    pub(super) watched: Vec<Watched>,
}

/// A loop atom whose [limits](super::limits) a row may have reached.
pub(super) struct Watched {
    /// Below 32.
    pub(super) slot: u32,
    pub(super) entry: Reached,
    pub(super) exit: Option<Reached>,
}

/// A limit is reached in the rows whose `field` is `at` this.
pub(super) struct Reached {
    pub(super) field: Field,
    pub(super) at: u64,
}

/// The numbers of two functions, and what is shut in their joined row.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Call {
    functions: [u32; 2],
    shut: Shut,
}

#[derive(Clone, Copy)]
struct Memo {
    call: Call,
    /// The number of the joined function, or `None` if the row is dropped.
    result: Option<u32>,
}

/// A call of the batch in hand, its index in the memo, and what the memo had there.
#[derive(Clone, Copy)]
struct Lookup {
    call: Call,
    index: usize,
    found: Memo,
}

pub(super) struct LoopWorker<'j> {
    step: &'j LoopStep,
    calculator: Calculator,
    pub(super) functions: Functions,
    /// Each result at the index that the hash of its call gives.
    memo: Vec<Memo>,
    lookups: Vec<Lookup>,
    /// For each pair of the batch, a bit for each atom that has reached its entry, and its exit.
    entries: Vec<u32>,
    exits: Vec<u32>,
}

impl Reached {
    /// Sets the bit `slot` for each key that has reached it.
    #[inline(always)]
    fn mark<K: Key>(&self, keys: &[K], slot: u32, bits: &mut [u32]) {
        for (bits, key) in bits.iter_mut().zip(keys) {
            *bits |= u32::from(key.get(self.field) == self.at) << slot;
        }
    }
}

impl<'j> LoopWorker<'j> {
    pub(super) fn new(step: &'j LoopStep, pairs: usize, tuning: &Tuning) -> Self {
        let combinations: usize = step.sides.iter().flatten().map(|functions| functions.len()).product();
        let entries = (2 * combinations).min(pairs / 2 + 1).next_power_of_two().min(MEMO_ENTRIES);
        let calculator = Calculator::new(step.form, tuning);
        let functions = Functions::default();
        LoopWorker {
            step,
            calculator,
            functions,
            memo: vec![
                Memo { call: Call { functions: [u32::MAX; 2], shut: Shut::default() }, result: None };
                entries
            ],
            lookups: Vec::new(),
            entries: Vec::new(),
            exits: Vec::new(),
        }
    }

    pub(super) fn effort(&self) -> u64 {
        self.calculator.effort
    }

    pub(super) fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.calculator.effort)
    }

    /// Puts the joined function of each pair into its key, and drops the pairs that have none.
    #[inline(always)]
    pub(super) fn apply<K: Key>(&mut self, batch: &mut Batch<K>, sides: [&[K]; 2]) -> Result<()> {
        let field = self.step.field;
        for bits in [&mut self.entries, &mut self.exits] {
            bits.clear();
            bits.resize(batch.keys.len(), 0);
        }
        for Watched { slot, entry, exit } in &self.step.watched {
            entry.mark(&batch.keys, *slot, &mut self.entries);
            if let Some(exit) = exit {
                exit.mark(&batch.keys, *slot, &mut self.exits);
            }
        }
        // All the memo's entries are read before any is used, so that their cache misses overlap.
        self.lookups.clear();
        for (pair, (&sealed, &exits)) in batch.pairs.iter().zip(self.entries.iter().zip(&self.exits)) {
            let (f, g) = (sides[0][pair[0] as usize].get(field), sides[1][pair[1] as usize].get(field));
            let shut = Shut { sealed, finished: sealed & exits };
            let hash = digest(&[f << 32 | g, u64::from(shut.sealed) << 32 | u64::from(shut.finished)]);
            let index = hash as usize & (self.memo.len() - 1);
            let call = Call { functions: [f as u32, g as u32], shut };
            self.lookups.push(Lookup { call, index, found: self.memo[index] });
        }
        for pair in 0..self.lookups.len() {
            let Lookup { call, index, found } = self.lookups[pair];
            if found.call != call {
                if self.memo[index].call != call {
                    self.memo[index] = Memo { call, result: self.compute(call)? };
                }
                self.lookups[pair].found = self.memo[index];
            }
        }
        let mut results = self.lookups.iter().map(|lookup| lookup.found.result);
        batch.retain(|key, _| {
            let Some(number) = results.next().flatten() else { return false };
            key.put(field, number.into());
            true
        });
        Ok(())
    }

    #[inline(never)]
    fn compute(&mut self, Call { functions: [f, g], shut }: Call) -> Result<Option<u32>> {
        let step = self.step;
        let function = |side: usize, number: u32| {
            step.sides[side].as_ref().map_or(&[][..], |all| all.get(number.into()))
        };
        let joined = self.calculator.combine(function(0, f), function(1, g), &step.operation, shut)?;
        let joined = joined.filter(|&function| !step.must_be_false || function == FALSE);
        Ok(joined.map(|function| if step.kept { self.functions.intern(function) as u32 } else { 0 }))
    }

    /// Renumbers the `keys` of another worker's rows to this one's functions.
    pub(super) fn adopt<K: Key>(&mut self, other: &LoopWorker<'_>, keys: &mut [K]) {
        let numbers = 0..other.functions.len() as u64;
        let numbers: Vec<u64> =
            numbers.map(|number| self.functions.intern(other.functions.get(number))).collect();
        for key in keys {
            let number = numbers[key.get(self.step.field) as usize];
            key.clear(self.step.field);
            key.put(self.step.field, number);
        }
    }
}
