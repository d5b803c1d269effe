//! What running tables show of themselves, so that their end can be foreseen.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The logarithms of the predicted and the real rows of a table.
#[derive(Clone, Copy, Default)]
pub(crate) struct Density {
    predicted: f32,
    real: f32,
}

impl Density {
    /// What to expect in place of `rows` predicted ones. Wider tables than this are taken to be half as sparse.
    pub(super) fn correct(self, rows: f64) -> f64 {
        if self.predicted == 0.0 {
            return rows;
        }
        let (density, bits) = (f64::from((self.real / self.predicted).min(1.0)), rows.log2());
        let beyond = (bits - f64::from(self.predicted)).max(0.0);
        (density * bits + beyond * (1.0 - density) / 2.0).exp2()
    }
}

/// Positive floats are ordered as their bits are, so each field keeps a maximum without a lock.
#[derive(Default)]
pub struct Gauge {
    /// The [`Density`] of the largest table so far, the real rows in the upper half.
    largest: AtomicU64,
    done: AtomicU64,
    /// Under a ceiling on costs: the pairs of rows so far, and those of them above it.
    pairs: AtomicU64,
    too_dear: AtomicU64,
}

impl Gauge {
    /// Notes a table for which two to the power `predicted` rows were expected.
    pub(super) fn note_table(&self, rows: usize, predicted: f32) {
        let real = (rows as f32).log2();
        self.largest.fetch_max(u64::from(real.to_bits()) << 32 | u64::from(predicted.to_bits()), Relaxed);
    }

    pub(super) fn note_pairs(&self, all: usize, too_dear: usize) {
        self.pairs.fetch_add(all as u64, Relaxed);
        self.too_dear.fetch_add(too_dear as u64, Relaxed);
    }

    /// The share of the pairs that a ceiling has cut off.
    pub(crate) fn cut_off(&self) -> f64 {
        self.too_dear.load(Relaxed) as f64 / self.pairs.load(Relaxed).max(1) as f64
    }

    pub(super) fn note_progress(&self, done: f64) {
        self.done.fetch_max(done.to_bits(), Relaxed);
    }

    /// That of the largest table, if any was large enough to tell.
    pub(crate) fn density(&self) -> Option<Density> {
        let largest = self.largest.load(Relaxed);
        let (real, predicted) = (f32::from_bits((largest >> 32) as u32), f32::from_bits(largest as u32));
        (largest != 0).then_some(Density { real, predicted })
    }

    /// The share of the predicted work that lies in finished nodes.
    pub(crate) fn done(&self) -> f64 {
        f64::from_bits(self.done.load(Relaxed))
    }
}
