//! Keeps long, narrow chains from taking quadratic time.
//!
//! Dragging counts of a hundred thousand digits through a million bags is quadratic. But each table is a
//! linear function of an earlier one. So when a table of r rows has huge counts, they are set aside as a
//! vector, and row i goes on with the i-th unit vector: r short *lanes* packed into one number, which the joins
//! add and multiply like any other count. When a lane is nearly full, the lanes are set aside as a transfer
//! matrix. The matrices are multiplied in a balanced tree, where fast multiplication pays.

use num_bigint::BigUint;

use super::counts::{Counts, union};
use crate::base::limbs::{bit_length, to_number};
use crate::base::tuning::Tuning;

/// The bits of a lane that stay free when a table is cut, for the joins before the next chance to cut.
const HEADROOM: usize = 96;

/// Row-major. A product of these takes the counts of one table to those of a later one.
struct Matrix {
    columns: usize,
    entries: Vec<BigUint>,
}

pub(super) struct Chain {
    /// The first is a single row. Each has smaller entries than the one before it.
    factors: Vec<Matrix>,
    lane_limbs: usize,
}

impl Matrix {
    fn bits(&self) -> u64 {
        self.entries.iter().map(BigUint::bits).max().unwrap_or(0)
    }

    fn times(&self, other: &Matrix) -> Matrix {
        let entry = |row: &[BigUint], column: usize| -> BigUint {
            row.iter().zip(other.entries.chunks(other.columns)).map(|(x, theirs)| x * &theirs[column]).sum()
        };
        let rows = self.entries.chunks(self.columns);
        let entries = rows.flat_map(|row| (0..other.columns).map(move |column| entry(row, column))).collect();
        Matrix { columns: other.columns, entries }
    }
}

impl Chain {
    /// Starts, cuts or ends the chain of a node's finished table, whichever is due.
    pub(super) fn maintain(
        chain: &mut Option<Box<Chain>>,
        counts: &mut Counts,
        rows: usize,
        tuning: &Tuning,
    ) {
        match chain {
            None if counts.limbs > tuning.chain_limbs * rows && rows > 0 => {
                let entries = (0..rows).map(|row| to_number(counts.row(row))).collect();
                let started =
                    Chain { factors: vec![Matrix { columns: rows, entries }], lane_limbs: tuning.lane_limbs };
                *counts = started.identity(rows);
                *chain = Some(Box::new(started));
            }
            Some(running) if rows > 4 * running.lanes() + 64 => Self::resolve(chain, counts),
            Some(running) => {
                // The fewer rows at a cut, the smaller the matrices: wait for a table as small as the last one.
                let room = 64 * running.lane_limbs - counts.bits;
                if room < HEADROOM || room < 2 * HEADROOM && rows <= running.lanes() {
                    running.cut(counts);
                    *counts = running.identity(rows);
                }
            }
            None => {}
        }
    }

    /// Turns lanes back into plain counts.
    pub(super) fn resolve(chain: &mut Option<Box<Chain>>, counts: &mut Counts) {
        if let Some(mut chain) = chain.take()
            && !counts.words.is_empty()
        {
            chain.cut(counts);
            let product = chain.factors.into_iter().reduce(|vector, matrix| vector.times(&matrix));
            *counts = Counts::from_numbers(&product.expect("a chain has a vector").entries);
        }
    }

    /// Whether a lane can hold `bits` bits.
    pub(super) fn fits(&self, bits: usize) -> bool {
        bits <= 64 * self.lane_limbs
    }

    /// Notes how many bits the fullest lane has.
    pub(super) fn measure(&self, counts: &mut Counts) {
        counts.bits = bit_length(&union(&counts.words, self.lane_limbs));
    }

    fn lanes(&self) -> usize {
        self.factors.last().map_or(0, |matrix| matrix.columns)
    }

    fn identity(&self, rows: usize) -> Counts {
        let limbs = rows * self.lane_limbs;
        let mut counts = Counts { limbs, bits: 1, words: vec![0; rows * limbs] };
        for row in 0..rows {
            counts.row_mut(row)[row * self.lane_limbs] = 1;
        }
        counts
    }

    /// Sets the lanes aside. Two matrices merge when they are about as large. Merging with the vector takes
    /// r^2 products instead of r^3, so that is done r times earlier.
    fn cut(&mut self, counts: &Counts) {
        let rows = counts.words.len() / counts.limbs;
        let width = self.lane_limbs;
        let lane =
            |lane: usize| (0..rows).map(move |row| to_number(&counts.row(row)[lane * width..][..width]));
        let mut last = Matrix { columns: rows, entries: (0..self.lanes()).flat_map(lane).collect() };
        while let Some(before) = self.factors.last() {
            let eagerness = if self.factors.len() == 1 { 2 * rows as u64 } else { 1 };
            if 3 * eagerness * last.bits() < 2 * before.bits() {
                break;
            }
            last = before.times(&last);
            self.factors.pop();
        }
        self.factors.push(last);
    }
}
