//! Runs the tables, again if need be, until they or one of their [rivals](super::rivals) are done.

use std::sync::{Arc, Mutex, OnceLock};

use super::parts::Parts;
use super::prepare::order_of;
use super::rivals::Rivals;
use super::searches::{Ending, Searches};
use super::{Answer, shape};
use crate::base::budget::Halt;
use crate::tables::{Job, Networks, Planner};
use crate::theory::{Lit, Theory};
use crate::{Error, Method, Options, Phase, Result};

/// With more predicted work than this, the tables wait until their share pays for their plan: this much for each
/// literal of the theory.
const HOPELESS: f64 = 1e30;
const PLAN_EFFORT: u64 = 100;

/// With literals to `keep`, the run may end in a smaller theory.
pub(super) fn run(
    theory: &Theory,
    (method, record): (Method, bool),
    keep: Option<&[Lit]>,
    options: &Options,
    job: Job<'_>,
) -> Result<Ending> {
    let (budget, size) = (job.budget, theory.size() as u64);
    budget.enter(Phase::Decomposing);
    let (networks, bounded) = (Networks::default(), OnceLock::new());
    let planner =
        Planner::new((theory, &networks), options.seed, |graph| order_of(graph, options, budget), budget)?;
    let searches = Searches::new(theory, &bounded, job, (method, record), keep)?;
    let shared = Mutex::new(Rivals::new(planner, searches, size, job)?);
    let rivals = || shared.lock().expect("no panic under the lock");

    let mut parts = Parts::new(&job);
    // The prediction for the last layout whose tables were too large even in parts, and why they were.
    let mut too_large: Option<(f64, Error)> = None;
    let mut answer = loop {
        match rivals().ending.take() {
            Some(Ending::Answer(answer)) => break answer,
            Some(smaller) => return Ok(smaller),
            None => {}
        }
        let layout = Arc::clone(rivals().planner.best());
        let allowance = rivals().start(&layout);
        let must_wait =
            method == Method::Automatic && layout.work > HOPELESS && allowance < PLAN_EFFORT * size;
        if method == Method::Search
            || must_wait
            || too_large.as_ref().is_some_and(|(work, _)| layout.work > work / 2.0)
        {
            let mut rivals = rivals();
            rivals.round(f64::INFINITY)?;
            let is_over = |work: f64| {
                rivals.searches.runners.is_empty()
                    && rivals.ending.is_none()
                    && rivals.planner.best().work > work / 2.0
            };
            match too_large.take_if(|(work, _)| is_over(*work)) {
                Some((_, error)) => return Err(error),
                None => continue,
            }
        }
        budget.enter(Phase::Pass(1));
        let fixed = parts.next(&layout);
        match layout.run(shape(options), &Job { allowance, referee: Some(&shared), fixed, ..job }) {
            Ok(tabled) => {
                let effort = tabled.effort.min(allowance);
                match parts.finish(tabled) {
                    Some(whole) => break Answer::of_tables(whole, layout.width, record, &job)?,
                    None => rivals().catch_up(effort)?,
                }
            }
            Err(Halt::Allowance) => {}
            Err(halt) if halt.is_too_large() => {
                if !parts.refine(&layout, rivals().sample, budget) {
                    too_large = Some((layout.work, halt.into_error()));
                }
            }
            Err(halt) => return Err(halt.into_error()),
        }
    };
    rivals().searches.add_to(&mut answer.statistics);
    Ok(Ending::Answer(answer))
}
