//! One thread's work on the functions of one loop during one join, with its results remembered.

use std::sync::Arc;

use super::functions::{Calculator, FALSE, Form, Functions, Operation};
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
    pub(super) retirable: Vec<Retirable>,
}

/// A loop atom with two at-most-ones that between them shut off all its rules to come. In a row that has both, the
/// atom is forgotten early, so that the row need not say how it was passed through.
///
/// On a path, a vertex that has its one arc in and its one arc out can get no other. If u reaches v and v reaches
/// w, all that matters from then on is that u reaches w.
pub(super) struct Retirable {
    /// Below 32.
    pub(super) slot: u32,
    pub(super) limits: [Field; 2],
}

/// The numbers of two functions, and a bit for each variable to retire.
type Call = [u32; 3];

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
    scratch: Vec<u64>,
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
            memo: vec![Memo { call: [u32::MAX; 3], result: None }; entries],
            lookups: Vec::new(),
            scratch: Vec::new(),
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
        // All the memo's entries are read before any is used, so that their cache misses overlap.
        self.lookups.clear();
        for (key, pair) in batch.keys.iter().zip(&batch.pairs) {
            let (f, g) = (sides[0][pair[0] as usize].get(field), sides[1][pair[1] as usize].get(field));
            let mut retired = 0;
            for Retirable { slot, limits: [a, b] } in &self.step.retirable {
                retired |= (key.get(*a) & key.get(*b)) << slot;
            }
            let index = digest(&[f << 32 | g, retired]) as usize & (self.memo.len() - 1);
            self.lookups.push(Lookup {
                call: [f as u32, g as u32, retired as u32],
                index,
                found: self.memo[index],
            });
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
    fn compute(&mut self, [f, g, retired]: Call) -> Result<Option<u32>> {
        let step = self.step;
        let function = |side: usize, number: u32| {
            step.sides[side].as_ref().map_or(&[][..], |all| all.get(number.into()))
        };
        let mut joined = self.calculator.combine(function(0, f), function(1, g), &step.operation)?;
        if let Some(function) = joined
            && retired != 0
        {
            self.scratch.clear();
            self.scratch.extend_from_slice(function);
            joined = self.calculator.retire(&self.scratch, retired)?;
        }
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
