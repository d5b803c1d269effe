//! The counterwitnesses of a row, as one Boolean function for each loop: which assignments of the inner
//! variables in the bag extend to one that satisfies all inner clauses seen so far.
//!
//! Invariant: a function is a canonical string of words, so equal functions get the same number and their
//! rows merge. The constant true is the empty string, has number 0, and is what a table without the loop has.

mod closure;
mod diagram;
mod truth_table;

use hashbrown::HashTable;
use smallvec::SmallVec;

use self::diagram::Diagrams;
use super::key::digest;
use crate::Result;
use crate::base::instructions::Instructions;
use crate::base::lists::Lists;
use crate::base::tuning::Tuning;

/// Variables of the functions.
pub(super) type Slots = SmallVec<[u32; 4]>;

/// The constant false, in the forms that can be false.
pub(super) const FALSE: &[u64] = &[0];

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Clause {
    pub(super) negative: Slots,
    pub(super) positive: Slots,
}

/// What a join does to the functions of its two sides, in this order.
#[derive(Clone, Debug, Default)]
pub(super) struct Operation {
    /// AND them; but the claim of a flag that both have needs to be made good by one side only.
    pub(super) convolved: Slots,
    /// Set these flags: their clauses are complete, and must hold.
    pub(super) closed: Slots,
    /// Quantify these variables away.
    pub(super) forgotten: Slots,
    /// If given, the flags that must be true when no atom in the bag is unfounded. A function that then holds
    /// with a variable to be forgotten as the only true one has a complete unfounded set, and its row is dropped.
    pub(super) origin: Option<Slots>,
}

/// A bit for each variable of a closure that is [sealed or finished](super::limits) in a row. A finished one is sealed too.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Shut {
    pub(super) sealed: u32,
    pub(super) finished: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// For loops with one head and at most one loop atom a rule: which atom follows from which.
    Closure16,
    Closure32,
    TruthTable,
    Diagram,
}

impl Form {
    pub(super) const MAX_SLOTS: u32 = 4000;

    pub(super) fn is_closure(self) -> bool {
        matches!(self, Form::Closure16 | Form::Closure32)
    }

    pub(super) fn choose(linear: bool, slots: u32, tuning: &Tuning) -> Form {
        match slots {
            _ if linear && slots <= tuning.closure_slots / 2 => Form::Closure16,
            _ if linear && slots <= tuning.closure_slots => Form::Closure32,
            _ if slots <= tuning.truth_table_slots => Form::TruthTable,
            _ => Form::Diagram,
        }
    }
}

/// Whether `function` holds when just the variables in `point` are true.
pub(super) fn holds(form: Form, function: &[u64], point: &[u32]) -> bool {
    match form {
        Form::Closure16 => closure::holds(function, 16, point),
        Form::Closure32 => closure::holds(function, 32, point),
        Form::TruthTable => truth_table::holds(function, point.iter().map(|slot| 1 << slot).sum()),
        Form::Diagram => {
            let mut diagrams = Diagrams::default();
            let root = diagrams.load(function);
            diagrams.holds(root, |slot| point.contains(&slot))
        }
    }
}

/// Works on functions of one form. Each thread has its own.
pub(super) struct Calculator {
    form: Form,
    instructions: Instructions,
    diagrams: Diagrams,
    result: Vec<u64>,
    /// Steps taken, for the run's allowance.
    pub(super) effort: u64,
}

impl Calculator {
    pub(super) fn new(form: Form, tuning: &Tuning) -> Self {
        Calculator {
            form,
            instructions: tuning.instructions,
            diagrams: Diagrams::default(),
            result: Vec::new(),
            effort: 0,
        }
    }

    pub(super) fn conjunction(&mut self, clauses: &[Clause]) -> Result<&[u64]> {
        self.result.clear();
        match self.form {
            Form::Closure16 => closure::conjunction::<u16, 16>(clauses, &mut self.result),
            Form::Closure32 => closure::conjunction::<u32, 32>(clauses, &mut self.result),
            Form::TruthTable => truth_table::conjunction(clauses, &mut self.result),
            Form::Diagram => self.diagrams.conjunction(clauses, &mut self.result)?,
        }
        Ok(&self.result)
    }

    /// The function of a joined row, or `None` if the row is to be dropped.
    #[inline]
    pub(super) fn combine(
        &mut self,
        f: &[u64],
        g: &[u64],
        operation: &Operation,
        shut: Shut,
    ) -> Result<Option<&[u64]>> {
        self.result.clear();
        let alive = match self.form {
            Form::Closure16 => self.instructions.run(
                #[inline(always)]
                || closure::combine::<u16, 16>(f, g, &operation.forgotten, shut, &mut self.result),
            ),
            Form::Closure32 => self.instructions.run(
                #[inline(always)]
                || closure::combine::<u32, 32>(f, g, &operation.forgotten, shut, &mut self.result),
            ),
            Form::TruthTable => self.instructions.run(
                #[inline(always)]
                || truth_table::combine(f, g, operation, &mut self.result),
            ),
            Form::Diagram => self.diagrams.combine(f, g, operation, &mut self.result)?,
        };
        self.effort += 12 + ((f.len().max(g.len()) as u64) << operation.convolved.len().min(16)) / 4;
        self.effort += std::mem::take(&mut self.diagrams.effort);
        Ok(if alive { Some(&self.result) } else { None })
    }

    /// Some values of a function. Where `f` [implies](Self::implies) `g`, each bit of its sample is one of `g`'s.
    pub(super) fn sample(&self, function: &[u64]) -> u128 {
        match self.form {
            Form::Closure16 => closure::sample::<u16, 16>(function),
            Form::Closure32 => closure::sample::<u32, 32>(function),
            Form::TruthTable => truth_table::sample(function),
            Form::Diagram => 0,
        }
    }

    /// Whether `g` holds wherever `f` does.
    #[inline]
    pub(super) fn implies(&mut self, f: &[u64], g: &[u64]) -> Result<bool> {
        match self.form {
            Form::Closure16 => Ok(closure::implies::<u16, 16>(f, g)),
            Form::Closure32 => Ok(closure::implies::<u32, 32>(f, g)),
            Form::TruthTable => Ok(truth_table::implies(f, g)),
            Form::Diagram => Ok(self.combine(f, g, &Operation::default(), Shut::default())? == Some(f)),
        }
    }
}

/// Functions by number.
pub(super) struct Functions {
    strings: Lists<u64>,
    /// Each number with the low half of its string's hash.
    numbers: HashTable<(u32, u32)>,
}

impl Default for Functions {
    fn default() -> Self {
        Functions { strings: [[]].into_iter().collect(), numbers: HashTable::new() }
    }
}

impl Functions {
    pub(super) fn len(&self) -> usize {
        self.strings.len()
    }

    #[inline]
    pub(super) fn get(&self, number: u64) -> &[u64] {
        &self.strings[number as usize]
    }

    #[inline]
    pub(super) fn intern(&mut self, function: &[u64]) -> u64 {
        if function.is_empty() {
            return 0;
        }
        let spread = |half: u32| u64::from(half).wrapping_mul(0x1_0000_0001);
        let half = long_digest(function) as u32;
        let is_same =
            |entry: &(u32, u32)| entry.1 == half && self.strings[entry.0 as usize].iter().eq(function);
        let entry = self.numbers.entry(spread(half), is_same, |entry| spread(entry.1)).or_insert_with(|| {
            self.strings.push(function.iter().copied());
            (self.strings.len() as u32 - 1, half)
        });
        entry.get().0.into()
    }

    /// Frees what only [`intern`](Self::intern) needs.
    pub(super) fn seal(mut self) -> Self {
        self.numbers = HashTable::new();
        self
    }

    pub(super) fn bytes(&self) -> usize {
        8 * (self.strings.items().len() + self.len()) + 10 * self.numbers.capacity()
    }
}

/// One chain of multiplications over a long truth table would take longer than computing it, so there are four.
#[inline]
fn long_digest(function: &[u64]) -> u64 {
    let (blocks, rest) = function.as_chunks::<8>();
    if blocks.len() < 2 {
        return digest(function);
    }
    let mut lanes = [digest(rest); 4];
    for block in blocks {
        for (lane, pair) in lanes.iter_mut().zip(block.chunks_exact(2)) {
            *lane = digest(&[*lane ^ pair[0], pair[1]]);
        }
    }
    digest(&lanes)
}
