//! Parity constraints, with Gauss-Jordan elimination as the assignment grows (Han and Jiang, "When Boolean
//! satisfiability meets Gaussian elimination in a simplex way", 2012). They are classical, and so support nothing.
//!
//! Invariant: each row has a *basic* column that no other row has, unless it is empty. Where that variable has a value
//! and another of the row has none, the row pivots to that one. No sum of rows then has fewer open variables than one
//! of them, so all that the system implies shows in single rows. Sums of rows stay true, so nothing is ever undone.

use crate::base::bits;
use crate::theory::{Conflict, Lit, Propagator, Var};

/// That an odd, or an even, number of some variables is true. None of them repeats.
pub struct Parity {
    pub vars: Vec<Var>,
    pub is_odd: bool,
}

struct Row {
    /// A bit for each column.
    words: Vec<u64>,
    is_odd: bool,
    basic: Option<usize>,
}

#[derive(Default)]
pub(super) struct Parities {
    columns: Vec<Var>,
    rows: Vec<Row>,
    /// The columns that are open, and those that are true.
    open: Vec<u64>,
    truths: Vec<u64>,
}

fn has(words: &[u64], column: usize) -> bool {
    words[column / 64] >> (column % 64) & 1 == 1
}

/// The columns that both sets have.
fn common<'w>(first: &'w [u64], second: &'w [u64]) -> impl Iterator<Item = usize> + 'w {
    let words = first.iter().zip(second).enumerate();
    words.flat_map(|(index, (a, b))| bits::ones(a & b).map(move |bit| 64 * index + bit as usize))
}

impl Parities {
    pub(super) fn new(parities: &[Parity]) -> Self {
        let mut columns: Vec<Var> = parities.iter().flat_map(|parity| &parity.vars).copied().collect();
        columns.sort_unstable();
        columns.dedup();
        let blank = vec![0; columns.len().div_ceil(64)];
        let mut rows = Vec::new();
        for Parity { vars, is_odd } in parities {
            let mut words = blank.clone();
            for column in vars.iter().map(|var| columns.partition_point(|other| other < var)) {
                words[column / 64] |= 1 << (column % 64);
            }
            rows.push(Row { words, is_odd: *is_odd, basic: None });
        }
        Parities { columns, rows, open: blank.clone(), truths: blank }
    }

    /// Makes true what the rows imply. Returns whether that was anything.
    #[inline]
    pub(super) fn propagate(&mut self, propagator: &mut Propagator) -> Result<bool, Conflict> {
        if self.rows.is_empty() { Ok(false) } else { self.eliminate(propagator) }
    }

    fn eliminate(&mut self, propagator: &mut Propagator) -> Result<bool, Conflict> {
        for (index, vars) in self.columns.chunks(64).enumerate() {
            let word = |test: &dyn Fn(Lit) -> bool| {
                vars.iter().rev().fold(0, |word, var| word << 1 | u64::from(test(var.positive())))
            };
            self.open[index] = word(&|literal| propagator.assignment.is_open(literal));
            self.truths[index] = word(&|literal| propagator.assignment.is_true(literal));
        }
        propagator.effort += (self.columns.len() + 2 * self.rows.len() * self.open.len()) as u64;
        // A pivot can give an earlier row open variables again, so this goes on until none is due.
        while let Some((row, column)) = self.due_pivot() {
            self.pivot(row, column);
            propagator.effort += (self.rows.len() * self.open.len()) as u64;
        }

        let mut has_implied = false;
        for row in &self.rows {
            let mut open = common(&row.words, &self.open);
            let (last, None) = (open.next(), open.next()) else { continue };
            let trues: u32 =
                row.words.iter().zip(&self.truths).map(|(own, truths)| (own & truths).count_ones()).sum();
            let lacks_one = (trues % 2 == 1) != row.is_odd;
            if last.is_none() && !lacks_one {
                continue;
            }
            let assigned = common(&row.words, &row.words).filter(|&column| Some(column) != last);
            let falsities: Vec<Lit> = assigned
                .map(|column| self.columns[column].positive().signed(!has(&self.truths, column)))
                .collect();
            propagator.effort += falsities.len() as u64;
            let reason = propagator.store(falsities);
            propagator.imply(
                last.map_or(Lit::FALSE, |column| self.columns[column].positive().signed(lacks_one)),
                reason,
            )?;
            has_implied = true;
        }
        Ok(has_implied)
    }

    fn due_pivot(&self) -> Option<(usize, usize)> {
        let mut stale = self
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.basic.is_none_or(|basic| !has(&self.open, basic)));
        stale.find_map(|(index, row)| Some((index, common(&row.words, &self.open).next()?)))
    }

    fn pivot(&mut self, index: usize, column: usize) {
        self.rows[index].basic = Some(column);
        let (words, is_odd) = (std::mem::take(&mut self.rows[index].words), self.rows[index].is_odd);
        for row in self.rows.iter_mut().filter(|row| !row.words.is_empty() && has(&row.words, column)) {
            row.is_odd ^= is_odd;
            for (own, word) in row.words.iter_mut().zip(&words) {
                *own ^= word;
            }
        }
        self.rows[index].words = words;
    }
}
