//! Which learned clauses to keep: those of little glue, and those that have been used lately (Audemard and Simon,
//! "Predicting learnt clauses quality in modern SAT solvers", 2009).

use std::cmp::Reverse;

use super::Solver;
use crate::base::error::Result;
use crate::base::tuning::Tuning;
use crate::theory::{ClauseId, Merit, Reason};

/// A clause of at most this glue stays for good.
pub(super) const KEPT_GLUE: u16 = 2;

/// A clause of at most this glue survives two clean-ups after each use, and any other one.
pub(super) const GOOD_GLUE: u16 = 6;

/// The merit of a clause that another has replaced.
pub(super) const SUPERSEDED: Merit = Merit { glue: u16::MAX, grace: 0, is_vivified: true };

/// Fleeting clauses are cleaned up this many times as often, which lists 12 queens three times as fast.
const FLEETING: usize = 10;

pub(super) struct Forgetting {
    /// The clauses before this one are the theory's.
    pub(super) first_learned: ClauseId,
    /// The clauses to learn until the next clean-up.
    countdown: usize,
    interval: usize,
    clean_ups: usize,
    /// Whether what is learned is of use for a short while only.
    is_fleeting: bool,
    /// The effort at the end of the last vivification, and whether there has been a clean-up since.
    pub(super) vivified_at: u64,
    pub(super) has_cleaned_up: bool,
}

impl Forgetting {
    pub(super) fn new(first_learned: ClauseId, tuning: &Tuning) -> Self {
        let interval = tuning.learned_clauses;
        Forgetting {
            first_learned,
            countdown: interval,
            interval,
            clean_ups: 0,
            is_fleeting: false,
            vivified_at: 0,
            has_cleaned_up: false,
        }
    }

    pub(super) fn note_learned(&mut self) {
        self.countdown = self.countdown.saturating_sub(1);
    }
}

/// The merit of a clause that has just been used, with this `glue`.
pub(super) fn after_use(merit: Merit, glue: u16) -> Merit {
    let glue = glue.min(merit.glue);
    Merit { glue, grace: if glue <= GOOD_GLUE { 2 } else { 1 }, ..merit }
}

impl Solver<'_> {
    /// Says whether calls are so short that a clause from one is rarely of use far from it.
    pub(crate) fn set_fleeting(&mut self, is_fleeting: bool) {
        self.forgetting.is_fleeting = is_fleeting;
    }

    /// Every so many conflicts, removes the worse three quarters of the clauses that have not been used.
    #[inline]
    pub(crate) fn forget_if_due(&mut self) -> Result<()> {
        if self.forgetting.countdown == 0 { self.forget() } else { Ok(()) }
    }

    fn forget(&mut self) -> Result<()> {
        let Solver { forgetting, propagator, .. } = self;
        let assignment = &propagator.assignment;
        let (mut unused, mut doomed) = (Vec::new(), Vec::new());
        let learned: Vec<ClauseId> = propagator.clauses.from(forgetting.first_learned).collect();
        for &clause in &learned {
            let (merit, literals) = (propagator.clauses.merit(clause), propagator.clauses.literals(clause));
            if literals
                .iter()
                .any(|&literal| assignment.is_true(literal) && assignment.level_of(literal.var()) == 0)
            {
                doomed.push(clause);
            } else if merit.grace > 0 {
                propagator.clauses.set_merit(clause, Merit { grace: merit.grace - 1, ..merit });
            } else if merit.glue > KEPT_GLUE {
                unused.push((Reverse((merit.glue, literals.len())), clause));
            }
        }
        unused.sort_unstable();
        doomed.extend(unused[..unused.len() - unused.len() / 4].iter().map(|&(_, clause)| clause));
        doomed.sort_unstable();
        propagator.remove_clauses(&doomed);
        propagator.effort += (30 * learned.len() + 2 * propagator.assignment.var_count()) as u64;

        forgetting.clean_ups += 1;
        forgetting.countdown = match forgetting.is_fleeting {
            true => forgetting.interval.div_ceil(FLEETING),
            false => (forgetting.interval as f64 * (forgetting.clean_ups as f64).cbrt()) as usize,
        };
        forgetting.has_cleaned_up = true;
        // Their clauses may have new names now.
        self.late.retain(|late| !matches!(late.reason, Reason::Clause(_)));
        self.memory.resize(2 * self.propagator.clauses.bytes_from(self.forgetting.first_learned), || {
            "the learned clauses".into()
        })
    }
}
