//! An array of floats with one exponent for all.
//!
//! Invariant: the axes of every array ascend, and the last is the innermost. So any two arrays have the axes that they share
//! in the same order, and the cells for all values of the innermost axes lie side by side.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use crate::base::budget::Reservation;
use crate::base::float::Float;

/// A group of variables, or the state of a long constraint between two of its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Axis {
    /// About when it is summed out. The outermost axes go first, which leaves long runs of cells as they are.
    pub(super) turn: u32,
    pub(super) id: u32,
    pub(super) size: u32,
}

pub(super) type Axes = SmallVec<[Axis; 4]>;

/// The number of cells, which may be beyond any memory.
pub(super) fn volume(axes: &[Axis]) -> f64 {
    axes.iter().map(|axis| f64::from(axis.size)).product()
}

pub(super) fn union(sets: &[&[Axis]]) -> Axes {
    let mut all: Axes = sets.iter().copied().flatten().copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

pub(super) struct Array<'a> {
    pub(super) axes: Axes,
    pub(super) cells: Cells<'a>,
    /// Each cell stands for itself times two to this power.
    pub(super) exponent: i64,
    pub(super) spread: Spread,
}

/// Numbers that count against the budget. They may have taken over the room of a larger array.
pub(super) struct Cells<'a> {
    pub(super) room: Vec<f64>,
    pub(super) len: usize,
    pub(super) _memory: Reservation<'a>,
}

impl Deref for Cells<'_> {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.room[..self.len]
    }
}

impl DerefMut for Cells<'_> {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.room[..self.len]
    }
}

impl Array<'_> {
    pub(super) fn get(&self, cell: usize) -> Float {
        Float::of(self.cells[cell]).shifted(self.exponent)
    }
}

/// The magnitudes of the cells other than zero, by the upper halves of their bits. Those are ordered as the magnitudes are.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    /// Less one, so that zero comes last.
    least: u32,
    greatest: u32,
}

impl Spread {
    pub(super) const EMPTY: Spread = Spread { least: u32::MAX, greatest: 0 };

    #[inline(always)]
    pub(super) fn of(cells: &[f64]) -> Spread {
        let (mut least, mut greatest) = (u32::MAX, 0);
        for cell in cells {
            let upper = (cell.abs().to_bits() >> 32) as u32;
            least = least.min(upper.wrapping_sub(1));
            greatest = greatest.max(upper);
        }
        Spread { least, greatest }
    }

    #[inline(always)]
    pub(super) fn with(self, other: Spread) -> Spread {
        Spread { least: self.least.min(other.least), greatest: self.greatest.max(other.greatest) }
    }

    /// The exponents of two powers of two, between which all magnitudes lie.
    pub(super) fn exponents(self) -> [i64; 2] {
        let exponent = |upper: u32| i64::from(upper >> 20) - 1023;
        if self.greatest == 0 { [0, 0] } else { [exponent(self.least), exponent(self.greatest) + 1] }
    }
}
