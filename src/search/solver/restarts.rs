//! When to start the search anew. Two modes alternate, in ever longer stretches (Oh, "Between SAT and UNSAT", 2015).
//!
//! The *focused* mode restarts as soon as its clauses get worse than usual, which suits refutations (Audemard and
//! Simon, "Refining restarts strategies for SAT and UNSAT", 2012). The *stable* mode restarts rarely, at the intervals
//! of Luby, Sinclair and Zuckerman, which suits finding a solution.

use crate::base::tuning::Tuning;
use crate::search::knob;

pub(super) struct Restarts {
    is_stable: bool,
    /// The conflicts since the last restart, and since the last change of mode.
    since_restart: u64,
    since_switch: u64,
    /// The conflicts in the current stretch.
    stretch: u64,
    /// Moving averages of the glue of learned clauses.
    recent_glue: f64,
    usual_glue: f64,
    conflicts: u64,
    /// The restarts of the stable mode so far, plus one.
    stable_restarts: u64,
    unit: u64,
    min: u64,
    margin: f64,
    mode: u8,
    target: bool,
}

impl Restarts {
    pub(super) fn new(tuning: &Tuning) -> Self {
        let mode = knob("MODE", 0.0) as u8;
        Restarts {
            is_stable: mode == 2,
            since_restart: 0,
            since_switch: 0,
            stretch: 10 * tuning.restart_conflicts,
            recent_glue: 0.0,
            usual_glue: 0.0,
            conflicts: 0,
            stable_restarts: 1,
            unit: tuning.restart_conflicts * knob("UNIT", 100.0) as u64 / 100,
            min: tuning.restart_conflicts * knob("MIN", 10.0) as u64 / 100,
            margin: knob("MARGIN", 1.1),
            mode,
            target: knob("TARGET", 1.0) > 0.0,
        }
    }

    pub(super) fn is_stable(&self) -> bool {
        self.is_stable && self.target
    }

    /// Returns whether the mode has changed.
    pub(super) fn note_conflict(&mut self, glue: u16) -> bool {
        self.conflicts += 1;
        self.since_restart += 1;
        self.since_switch += 1;
        self.recent_glue += (f64::from(glue) - self.recent_glue) / self.conflicts.min(32) as f64;
        self.usual_glue += (f64::from(glue) - self.usual_glue) / self.conflicts.min(8192) as f64;
        if self.since_switch < self.stretch {
            return false;
        }
        if self.is_stable {
            self.stretch += self.stretch / 2;
        }
        if self.mode == 0 {
            self.is_stable = !self.is_stable;
        }
        self.since_switch = 0;
        true
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        if self.since_restart <= self.min {
            false
        } else if self.is_stable {
            self.since_restart >= self.unit * luby(self.stable_restarts)
        } else {
            self.recent_glue > self.margin * self.usual_glue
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
