//! When to start the search anew. Two modes alternate, in ever longer stretches (Oh, "Between SAT and UNSAT", 2015).
//!
//! The *focused* mode restarts as soon as its clauses get worse than usual, which suits refutations (Audemard and
//! Simon, "Refining restarts strategies for SAT and UNSAT", 2012). The *stable* mode restarts rarely, at the intervals
//! of Luby, Sinclair and Zuckerman, which suits finding a solution.

use crate::base::tuning::Tuning;

/// The focused mode restarts when the recent glue is this many times the usual one, and at most every third conflict.
const MARGIN: f64 = 1.1;
const FEWEST_CONFLICTS: u64 = 3;

/// The first focused stretch has this many of the stable mode's shortest intervals. Equal stretches made refutations
/// of planning problems a third slower than the focused mode alone, so a stable one is this many times shorter.
const FIRST_STRETCH: u64 = 40;
const FOCUS: u64 = 4;

pub(super) struct Restarts {
    is_stable: bool,
    conflicts: u64,
    since_restart: u64,
    /// The conflicts that are left of the current stretch, and those of the latest focused one.
    until_switch: u64,
    stretch: u64,
    /// Moving averages of the glue of learned clauses.
    recent_glue: f64,
    usual_glue: f64,
    /// The restarts of the stable mode so far, and its shortest interval.
    stable_restarts: u64,
    unit: u64,
}

impl Restarts {
    pub(super) fn new(tuning: &Tuning) -> Self {
        let stretch = FIRST_STRETCH * tuning.restart_conflicts;
        Restarts {
            is_stable: false,
            conflicts: 0,
            since_restart: 0,
            until_switch: stretch,
            stretch,
            recent_glue: 0.0,
            usual_glue: 0.0,
            stable_restarts: 0,
            unit: tuning.restart_conflicts,
        }
    }

    pub(super) fn is_stable(&self) -> bool {
        self.is_stable
    }

    /// Returns whether the mode has changed.
    pub(super) fn note_conflict(&mut self, glue: u16) -> bool {
        self.conflicts += 1;
        self.since_restart += 1;
        self.until_switch -= 1;
        self.recent_glue += (f64::from(glue) - self.recent_glue) / self.conflicts.min(32) as f64;
        self.usual_glue += (f64::from(glue) - self.usual_glue) / self.conflicts.min(8192) as f64;
        if self.until_switch > 0 {
            return false;
        }
        self.is_stable = !self.is_stable;
        if self.is_stable {
            self.until_switch = self.stretch / FOCUS;
        } else {
            self.stretch += self.stretch / 2;
            self.until_switch = self.stretch;
        }
        true
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        if self.since_restart < FEWEST_CONFLICTS.min(self.unit) {
            false
        } else if self.is_stable {
            self.since_restart >= self.unit * luby(self.stable_restarts + 1)
        } else {
            self.recent_glue > MARGIN * self.usual_glue
                || self.since_restart >= FIRST_STRETCH * self.unit / FOCUS
        }
    }

    pub(super) fn restart(&mut self) {
        self.since_restart = 0;
        self.stable_restarts += u64::from(self.is_stable);
    }
}

/// Term `index`, from 1, of the sequence 1, 1, 2, 1, 1, 2, 4, ...
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
