//! The bounds on a count that a run proves on its way.

use num_traits::Zero;

use super::prepare::Problem;
use crate::Float;
use crate::estimate::Bracket;

/// A count that is quicker than this is not worth looking at the program for an upper bound.
const QUICK_SECONDS: f64 = 0.05;

#[derive(Default)]
pub(super) struct FreeBounds {
    has_upper: bool,
}

impl FreeBounds {
    /// Tells `bracket` that there are at least `found` optimal answer sets, and no more than the guesses allow.
    pub(super) fn prove(&mut self, found: u64, elapsed: f64, problem: &Problem<'_>, bracket: &Bracket) {
        if bracket.is_weighted() {
            return;
        }
        bracket.prove(Float::of(found as f64), None);
        if elapsed > QUICK_SECONDS && !std::mem::replace(&mut self.has_upper, true) {
            let question = problem.question;
            let bits = if question.project {
                question.literals.len()
            } else {
                problem.reduced.program.guessed_atoms().len()
            };
            bracket.prove(Float::zero(), Some(Float::exp2(bits as f64)));
        }
    }
}
