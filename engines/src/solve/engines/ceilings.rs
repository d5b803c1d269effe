//! Runs the tables under a ceiling on costs, and raises it until a solution fits below.
//!
//! Where an optimum uses little of a large network, as a Steiner tree does, most rows cost more than all of it. Where
//! every region pays its share, as for a dominating set, a ceiling cuts off next to nothing, and is soon given up.

use std::pin::pin;
use std::task::Poll;

use num_traits::FromPrimitive;

use super::Link;
use crate::base::halt::Halt;
use crate::base::pause::{pause, resume};
use crate::base::value::Cost;
use crate::solve::prepare::Problem;
use crate::solve::{Answer, shape};
use crate::tables::{Gauge, Settings};
use crate::theory::{Job, Theory};

/// Each run should take this many times the effort of the one before it.
const GROWTH: f64 = 2.5;

/// The first ceiling is this many times the dearest literal.
const FIRST_CEILING: f64 = 4.0;

/// A run that has found nothing.
struct Attempt {
    ceiling: f64,
    effort: f64,
}

/// The answer, unless ceilings turn out to be of no use.
pub(super) async fn under_rising_ceilings(
    theory: &Theory,
    problem: &Problem<'_>,
    job: Job<'_>,
    link: &Link,
) -> Result<Option<Answer>, Halt> {
    let charges = theory.costs.iter().map(|(_, charge)| charge.amount as f64 * (charge.shift as f64).exp2());
    let mut ceiling = FIRST_CEILING * charges.fold(1.0, f64::max);
    let mut last: Option<Attempt> = None;
    let started_at = job.budget.effort();
    while let Some(most) = Cost::from_f64(ceiling) {
        let layout = link.news().layout.expect("the tables start after the decomposer");
        let (gauge, before) = (Gauge::default(), job.budget.effort());
        let settings = Settings {
            passes: problem.strategy.configuration().passes,
            ceiling: Some(&most),
            gauge: Some(&gauge),
            ..Settings::default()
        };
        let is_useless = || {
            gauge.cut_off() < job.tuning.least_cut_off
                && (job.budget.effort() - started_at) as f64 >= job.tuning.ceiling_delay / 4.0
        };
        // A run starts with its narrow parts, where little is cut off, so it is judged only once it is overdue.
        let is_overdue = || {
            last.as_ref()
                .is_none_or(|last| (job.budget.effort() - before) as f64 > 2.0 * GROWTH * last.effort)
        };
        let mut tables = pin!(layout.run(shape(problem.strategy), job, settings));
        let tabled = loop {
            match resume(tables.as_mut()) {
                Poll::Pending if is_overdue() && is_useless() => return Ok(None),
                Poll::Pending => pause().await,
                Poll::Ready(Err(halt)) if halt.is_too_large() => return Ok(None),
                Poll::Ready(outcome) => break outcome?,
            }
        };
        // All solutions below the ceiling have counted, so if there is one, the optimal ones have.
        if !tabled.value.is_zero() {
            return Ok(Some(Answer::of_tables(tabled, layout.width, job)?));
        }
        if gauge.cut_off() == 0.0 || is_useless() {
            break;
        }
        let attempt = Attempt { ceiling, effort: (job.budget.effort() - before + 1) as f64 };
        ceiling *= last.map_or(2.0, |last| attempt.next_step(&last));
        last = Some(attempt);
    }
    Ok(None)
}

impl Attempt {
    /// The factor for the next ceiling, if the effort goes on to grow as a power of it. Steps never grow, for one
    /// that is too long costs more than two short ones.
    fn next_step(&self, before: &Attempt) -> f64 {
        let step = self.ceiling / before.ceiling;
        let power = (self.effort / before.effort).ln() / step.ln();
        GROWTH.powf(1.0 / power.max(1.0)).min(step).max(1.1)
    }
}
