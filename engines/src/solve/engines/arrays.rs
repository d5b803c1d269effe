//! Runs the tables as dense arrays. Their effort is known beforehand, so they need no forecast.

use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use super::tables::RESTART;
use super::{Link, Outlook};
use crate::base::halt::Halt;
use crate::base::monitor::Path;
use crate::base::pause::{pause, resume};
use crate::solve::Answer;
use crate::solve::cubes::Cubes;
use crate::tables::{Contraction, Density, Layout, Workshop};
use crate::theory::{Job, Lit};

/// Arrays that take more run in cubes even if they fit, where that saves more on fresh pages than it adds in sums.
const COMFORTABLE_BYTES: f64 = 60e6;

/// The effort of a fresh byte. In a virtual machine, pages took three times as long as the sums on arrays of 130 MB.
const BYTE_EFFORT: f64 = 0.06;

/// The answer, unless the arrays do not fit even in cubes, or the numbers in one lie too far apart for a shared exponent.
/// `whole` is the contraction of `first` without a cube, if that has been planned already.
pub(super) async fn on_arrays(
    first: &Arc<Layout>,
    mut whole: Option<Contraction>,
    job: Job<'_>,
    link: &Link,
) -> Result<Option<Answer>, Halt> {
    let (mut layout, mut newest) = (Arc::clone(first), Arc::clone(first));
    let (mut cubes, mut workshop) = (Cubes::new(job), Workshop::new(job));
    'layouts: loop {
        let fixed = cubes.next(&layout);
        let planned = whole.take().filter(|_| fixed.is_empty());
        let Some(contraction) = planned.or_else(|| layout.contraction(&fixed, job)) else { return Ok(None) };
        let (effort, started_at) = (contraction.effort(job), job.budget.effort());
        let bytes = contraction.bytes(job);
        let is_cheaper = |halves: &[Vec<Lit>; 2]| {
            let [Some(first), Some(second)] = halves.each_ref().map(|half| layout.contraction(half, job))
            else {
                return false;
            };
            let saved = bytes - first.bytes(job).max(second.bytes(job));
            (first.effort(job) + second.effort(job) - effort) * (1.0 + cubes.later()) < BYTE_EFFORT * saved
        };
        if bytes > COMFORTABLE_BYTES
            && let Some(halves) = cubes.halves(&layout).filter(is_cheaper)
        {
            cubes.replace_by(halves);
            job.budget.pause_if_due().await;
            continue;
        }
        let mut arrays = pin!(contraction.run(&mut workshop));
        let outcome = loop {
            if let Poll::Ready(outcome) = resume(arrays.as_mut()) {
                break outcome;
            }
            let done = ((job.budget.effort() - started_at) as f64 / effort).min(0.95);
            let effort_left = effort * (1.0 - done + cubes.later());
            link.update(|report| {
                report.has_layout = true;
                report.outlook = Outlook::Unknown;
                report.done = cubes.done(done);
                report.effort_left = effort_left;
            });
            pause().await;
            if let Some(best) = link.news().layout.filter(|best| !Arc::ptr_eq(best, &newest)) {
                newest = best;
                let is_better = |other: &Contraction| other.effort(job) < RESTART * effort * (1.0 - done);
                if newest.contraction(&fixed, job).as_ref().is_some_and(is_better) {
                    layout = Arc::clone(&newest);
                    continue 'layouts;
                }
            }
        };
        match outcome {
            Ok(Some(tabled)) => {
                if !fixed.is_empty() {
                    job.budget.reporter().note_path(Path::TableCubes);
                }
                if let Some(whole) = cubes.finish(tabled) {
                    job.budget.reporter().note_path(Path::DenseArrays);
                    return Ok(Some(Answer::of_tables(whole, layout.width, job)?));
                }
            }
            Ok(None) => return Ok(None),
            Err(halt) if !halt.is_too_large() => return Err(halt),
            Err(_) if cubes.refine(&layout, Density::default(), job.budget.memory()) => {}
            Err(_) => return Ok(None),
        }
    }
}
