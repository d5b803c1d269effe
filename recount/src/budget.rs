//! The limits on time and memory.

use crate::{NotChecked, Result};

/// The caller is asked whether to stop after this many steps, which take about a millisecond.
const STEPS_BETWEEN_CHECKS: usize = 20_000;

/// What a recount may take.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// In bytes. The recount estimates what it holds.
    pub memory: usize,
    /// Called every few milliseconds. A reason ends the recount.
    pub must_stop: &'a dyn Fn() -> Option<String>,
}

pub struct Budget<'a> {
    limits: Limits<'a>,
    /// The steps so far.
    pub steps: usize,
    /// The bytes that are held for long.
    held: usize,
}

impl<'a> Budget<'a> {
    pub fn new(limits: Limits<'a>) -> Self {
        Budget { limits, steps: 0, held: 0 }
    }

    pub fn spend(&mut self, steps: usize) -> Result<()> {
        let is_check_due = self.steps % STEPS_BETWEEN_CHECKS + steps >= STEPS_BETWEEN_CHECKS;
        self.steps += steps;
        if is_check_due && let Some(reason) = (self.limits.must_stop)() {
            return Err(NotChecked::Limit(reason));
        }
        Ok(())
    }

    /// Fails unless `bytes` fit beside all that is held.
    pub fn check_room(&self, bytes: usize) -> Result<()> {
        if self.held + bytes > self.limits.memory {
            return Err(NotChecked::Limit("the recount does not fit in the memory limit".into()));
        }
        Ok(())
    }

    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        self.held += bytes;
        self.check_room(0)
    }

    pub fn release(&mut self, bytes: usize) {
        self.held -= bytes;
    }
}
