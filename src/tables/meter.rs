//! Counts the effort of a run of the tables, and stops it at its allowance.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Job;
use crate::base::budget::{Budget, Halt};

/// Decides whether tables that have used up their allowance go on.
pub(crate) trait Referee: Sync {
    /// A new allowance of at least `wanted`, or the reason to stop. This may take long.
    /// `done` is the share of the predicted work that lies in finished nodes.
    fn allow(&self, wanted: u64, largest: Sample, done: f64) -> Result<u64, Halt>;
}

/// The logarithms of the predicted and the real rows of a table.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    pub(crate) predicted: f32,
    pub(crate) real: f32,
}

impl Sample {
    /// What to expect in place of `rows` predicted ones. Wider tables than this are taken to be half as sparse.
    pub(super) fn correct(self, rows: f64) -> f64 {
        let (density, bits) = (f64::from((self.real / self.predicted).min(1.0)), rows.log2());
        let beyond = (bits - f64::from(self.predicted)).max(0.0);
        (density * bits + beyond * (1.0 - density) / 2.0).exp2()
    }
}

pub(crate) struct Meter<'a> {
    spent: AtomicU64,
    allowance: AtomicU64,
    /// The [`Sample`] of the largest table so far.
    largest: AtomicU64,
    /// The bits of the share of the predicted work that is done.
    done: AtomicU64,
    referee: Option<&'a dyn Referee>,
    budget: &'a Budget,
}

impl<'a> Meter<'a> {
    pub(super) fn new(job: &Job<'a>) -> Self {
        Meter {
            spent: AtomicU64::new(0),
            allowance: job.allowance.into(),
            largest: AtomicU64::new(0),
            done: AtomicU64::new(0),
            referee: job.referee,
            budget: job.budget,
        }
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    #[inline]
    pub(crate) fn spend(&self, effort: u64) -> Result<(), Halt> {
        let before = self.spent.fetch_add(effort, Relaxed);
        if (before + effort) >> 18 != before >> 18 {
            self.budget.check()?;
        }
        self.reach(before + effort)
    }

    /// Notes a table for which two to the power `predicted` rows were expected.
    pub(super) fn observe(&self, rows: usize, predicted: f32) {
        self.largest.fetch_max(
            u64::from((rows as f32).log2().to_bits()) << 32 | u64::from(predicted.to_bits()),
            Relaxed,
        );
    }

    pub(super) fn note_progress(&self, done: f64) {
        self.done.fetch_max(done.to_bits(), Relaxed);
    }

    fn largest(&self) -> Sample {
        let largest = self.largest.load(Relaxed);
        Sample { real: f32::from_bits((largest >> 32) as u32), predicted: f32::from_bits(largest as u32) }
    }

    /// Asks now for `effort` that is sure to be spent, so that none of it is wasted.
    pub(super) fn foresee(&self, effort: u64) -> Result<(), Halt> {
        self.reach(self.spent().saturating_add(effort))
    }

    #[inline]
    fn reach(&self, total: u64) -> Result<(), Halt> {
        if total > self.allowance.load(Relaxed) {
            self.allowance.fetch_max(
                self.referee.ok_or(Halt::Allowance)?.allow(
                    total,
                    self.largest(),
                    f64::from_bits(self.done.load(Relaxed)),
                )?,
                Relaxed,
            );
        }
        Ok(())
    }
}
