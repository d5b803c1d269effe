//! The tables as an engine. They start on the first layout, and anew only when a much better one has turned up.

use std::sync::Arc;
use std::task::Poll;

use super::arrays::on_arrays;
use super::ceilings::under_rising_ceilings;
use super::pace::Pace;
use super::{Finding, Link, Outlook};
use crate::base::halt::Halt;
use crate::base::monitor::Path;
use crate::base::pause::{pause, resume};
use crate::solve::cubes::Cubes;
use crate::solve::part::Part;
use crate::solve::prepare::Problem;
use crate::solve::{Answer, shape};
use crate::tables::{Density, Gauge, Layout, Passes, Settings};
use crate::theory::Job;

/// Running tables give way to a layout that predicts less than this share of what they still have to do.
pub(super) const RESTART: f64 = 0.8;

/// A layout of twice the width is of another style, in which the rows may be this much less sparse.
const DOUBT: f64 = 100.0;

/// Sparse tables show nothing of their density in less effort than this.
const SHORTEST_TRIAL: f64 = 2.5e6;

/// The forecast is renewed when the effort has grown by this factor, which is enough for nodes to finish in between.
const REVIEW: f64 = 1.3;

pub(in crate::solve) async fn run(
    part: Arc<Part>,
    problem: &Problem<'_>,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let (strategy, wanted) = (problem.strategy, part.wanted());
    let weighing = part.weighing(problem.question);
    let preference = part.preference(problem.question);
    let job = Job {
        weighing: weighing.as_ref(),
        preference: preference.as_ref(),
        ..problem.job(&wanted, &link.budget)
    };
    let mut may_try_arrays = strategy.configuration().passes == Passes::One;
    let mut cubes = Cubes::new(job);
    let mut density = Density::default();
    let mut may_try_ceilings = !part.theory.costs.is_empty()
        && job.preference.is_none_or(|own| own.picked.is_empty())
        && job.tuning.paths.contains(&Path::Ceilings);
    'layouts: loop {
        let layout = link.news().layout.expect("the tables start after the decomposer");
        let (fixed, gauge) = (cubes.next(&layout), Gauge::default());
        if !fixed.is_empty() {
            link.budget.reporter().note_path(Path::TableCubes);
        }
        let settings = Settings {
            passes: strategy.configuration().passes,
            fixed: &fixed,
            gauge: Some(&gauge),
            ..Settings::default()
        };
        let mut forecast = Forecast::new(&layout, density, link.budget.effort());
        let dense = may_try_arrays.then(|| layout.contraction(&[], job)).flatten();
        let dense_effort = dense.as_ref().map_or(f64::INFINITY, |dense| dense.effort(job));
        let mut tables = Box::pin(layout.run(shape(strategy), job, settings));
        let outcome = loop {
            if dense.is_some() && forecast.is_slower_than(dense_effort, job.tuning.sparse_trial) {
                drop(tables);
                if let Some(answer) = on_arrays(&layout, dense, job, &link).await? {
                    return Ok(Finding::Answer(Box::new(answer)));
                }
                may_try_arrays = false;
                continue 'layouts;
            }
            let state = resume(tables.as_mut());
            density = gauge.density().unwrap_or(density);
            if let Poll::Ready(outcome) = state {
                break outcome;
            }
            forecast.review(&layout, density, gauge.done(), link.budget.effort());
            link.update(|report| {
                report.has_layout = true;
                report.outlook = if forecast.is_refuted { Outlook::Doubtful } else { Outlook::Unknown };
                report.done = cubes.done(gauge.done());
                report.effort_left = dense_effort.min(forecast.left() + cubes.later() * forecast.expected);
            });
            pause().await;
            let effort = link.budget.effort() as f64;
            if may_try_ceilings && effort.min(forecast.left()) >= job.tuning.ceiling_delay {
                may_try_ceilings = false;
                if let Some(answer) = under_rising_ceilings(&part.theory, problem, job, &link).await? {
                    link.budget.reporter().note_path(Path::Ceilings);
                    return Ok(Finding::Answer(Box::new(answer)));
                }
                forecast.started_at += link.budget.effort() - effort as u64;
            }
            if link.news().layout.is_some_and(|best| {
                !Arc::ptr_eq(&best, &layout) && forecast.is_outdone(&layout, &best, density)
            }) {
                continue 'layouts;
            }
        };
        match outcome {
            Ok(tabled) => {
                if let Some(whole) = cubes.finish(tabled) {
                    return Ok(Finding::Answer(Box::new(Answer::of_tables(whole, layout.width, job)?)));
                }
            }
            Err(halt) if halt.is_too_large() && cubes.refine(&layout, density, link.budget.memory()) => {}
            Err(halt) => return Err(halt),
        }
    }
}

/// What a run of the tables is expected to take. The prediction of a layout is about an upper bound, which sparse
/// tables can undercut by any factor, so it is corrected by the rows that there are and by the pace so far.
struct Forecast {
    expected: f64,
    /// The engine's effort at the start of the run, and what it has spent since.
    started_at: u64,
    spent: f64,
    /// The effort and the share of the predicted work that were done at the last review.
    reviewed_at: f64,
    done: f64,
    pace: Pace,
    /// Whether the tables have overrun it, and do not get on.
    is_refuted: bool,
}

impl Forecast {
    fn new(layout: &Layout, density: Density, effort: u64) -> Self {
        let expected = layout.expected(density, f64::INFINITY);
        Forecast {
            expected,
            started_at: effort,
            spent: 0.0,
            reviewed_at: 0.0,
            done: 0.0,
            pace: Pace::default(),
            is_refuted: false,
        }
    }

    fn review(&mut self, layout: &Layout, density: Density, done: f64, effort: u64) {
        self.spent = (effort - self.started_at) as f64;
        if self.spent > REVIEW * self.reviewed_at {
            // Tables that are stuck in one node have no pace.
            let pace = if done > 1.05 * self.done { self.spent / done / layout.work } else { f64::INFINITY };
            self.expected = layout.expected(density, pace);
            self.reviewed_at = self.spent;
            self.done = done;
        }
        self.is_refuted = !self.pace.gets_on(effort - self.started_at, done) && self.spent > self.expected;
    }

    /// The further a forecast is overrun, the more is likely to be left.
    fn left(&self) -> f64 {
        (self.expected - self.spent).max(self.spent * self.spent / self.expected / 4.0)
    }

    /// Whether to give way to dense arrays of this `effort`. Sparse tables can undercut their prediction by any factor, so
    /// they first get a share of it as a `trial`, unless that would be over before they had begun.
    fn is_slower_than(&self, effort: f64, trial: f64) -> bool {
        trial * effort < self.spent + SHORTEST_TRIAL && (trial == 0.0 || effort < self.left())
    }

    /// The pace on one layout says little of that on another, so both are judged without. But a layout can be far
    /// worse than it looks, so tables whose own pace promises an earlier end go on. Stuck ones have all before them.
    fn is_outdone(&self, running: &Layout, best: &Layout, density: Density) -> bool {
        let doubt = if best.width > 2 * running.width { DOUBT } else { 1.0 };
        let [running, best] = [running, best].map(|layout| layout.expected(density, f64::INFINITY));
        let behind = if self.is_refuted { 0.0 } else { (running * self.done).max(self.spent) };
        doubt * best < RESTART * (running - behind) && best < 4.0 * self.left()
    }
}
