//! Shares the effort between the tables and their *rivals*: the search, and the quest for a better decomposition.
//!
//! The predicted work is about an upper bound, which sparse tables can undercut by any factor, and nothing
//! predicts a search. So the tables start at once, and whenever they have used up their allowance they ask for
//! more. Before they get it, their rivals have a turn, whose length depends on how far off the predicted end is.
//! The tables start anew only if a much better decomposition has turned up. Turns are measured in effort and not
//! by the clock, so a machine's speed does not decide who wins. Only the order in which threads finish can shift a turn.

use std::sync::{Arc, Mutex};

use super::searches::{Ending, Searches};
use crate::base::budget::{Budget, Halt, Pool, STACK_BYTES};
use crate::search::Guide;
use crate::tables::{Job, Layout, Planner, Referee, Sample};
use crate::{Method, Phase, Result, Statistics};

/// Each round adds this share to the effort so far.
const GROWTH: f64 = 0.4;

/// The first round allows this much more for each literal of the theory.
const LINEAR_EFFORT: u64 = 20;

/// Running tables give way to a layout that predicts less than this share of what they still have to do.
const RESTART: f64 = 0.6;

/// A prediction is no longer believed when the tables have taken this many times as much.
const OVERRUN: f64 = 8.0;

/// A step of the search takes about this many of the tables.
const SEARCH_STEP: f64 = 1.5;

/// The end of the tables is near if it takes less than this many times the effort so far.
const NEAR: f64 = 30.0;

/// No search is worth setting up while the tables have less effort left than this many first allowances, and this
/// much for each literal of the theory.
const SEARCH_SETUP: (u64, u64) = (10, 400);

/// The least share of a lister that is not swamped.
const LISTING: f64 = 0.6;

/// The shares of a round. A planner that has settled takes its share only if it changes its mind.
struct Shares {
    tables: f64,
    search: f64,
    planner: f64,
}

impl Shares {
    /// `distance` is the predicted work that is left, over the effort so far.
    fn new(distance: f64, settled: bool) -> Self {
        match distance {
            ..NEAR if settled => Shares { tables: 0.9, search: 0.1, planner: 0.3 },
            ..1e3 if settled => Shares { tables: 0.75, search: 0.25, planner: 0.3 },
            ..1e3 => Shares { tables: 0.25, search: 0.15, planner: 0.6 },
            ..1e6 => Shares { tables: 0.3, search: 0.4, planner: 0.3 },
            _ => Shares { tables: 0.1, search: 0.8, planner: 0.1 },
        }
    }
}

pub(super) struct Rivals<'a> {
    pub(super) planner: Planner<'a>,
    /// Whether the planner has stopped by itself.
    settled: bool,
    pub(super) searches: Searches<'a>,
    /// The layout that the tables are running on, and the effort that they may reach.
    running: (Arc<Layout<'a>>, u64),
    /// The effort of all rounds so far.
    effort: f64,
    /// The largest table so far.
    pub(super) sample: Sample,
    /// The share of their predicted work that the running tables had done when they last asked.
    done: f64,
    /// The effort that a unit of predicted work has taken them. Infinite if they have not come on since the time before.
    pace: f64,
    /// The effort below which no search could save what it takes to set it up.
    linear_effort: f64,
    /// The effort of the tables for which their rivals have had no turn yet.
    unanswered: f64,
    /// What a search has found.
    pub(super) ending: Option<Ending>,
    budget: &'a Budget,
    threaded_effort: f64,
}

impl<'a> Rivals<'a> {
    /// Gives the planner its first turn. `size` is that of the theory.
    pub(super) fn new(
        mut planner: Planner<'a>,
        searches: Searches<'a>,
        size: u64,
        job: Job<'a>,
    ) -> Result<Self> {
        let unit = job.tuning.first_allowance;
        let first = unit + LINEAR_EFFORT * unit.min(size);
        Ok(Rivals {
            settled: planner.improve(first / 2, 1.0, job.budget)?,
            running: (Arc::clone(planner.best()), 0),
            effort: first as f64,
            unanswered: 0.0,
            sample: Sample::default(),
            done: 0.0,
            pace: f64::INFINITY,
            linear_effort: (SEARCH_SETUP.0 * unit + SEARCH_SETUP.1.min(unit) * size) as f64,
            ending: None,
            budget: job.budget,
            threaded_effort: job.tuning.threaded_work,
            planner,
            searches,
        })
    }

    /// Takes the turns that are due after tables which have spent `effort` without asking, and have much more to do.
    pub(super) fn catch_up(&mut self, effort: u64) -> Result<()> {
        self.unanswered += effort as f64;
        while self.ending.is_none() && self.unanswered > GROWTH * self.effort {
            self.unanswered -= self.round(NEAR)? as f64;
        }
        Ok(())
    }

    fn expected(&self, layout: &Layout<'_>) -> f64 {
        layout.expected(self.sample, self.pace)
    }

    /// The first allowance of the tables on `layout`.
    pub(super) fn start(&mut self, layout: &Arc<Layout<'a>>) -> u64 {
        (self.done, self.pace) = (0.0, f64::INFINITY);
        let share = Shares::new(self.expected(layout) / self.effort, self.settled).tables;
        self.running = (Arc::clone(layout), (share * self.effort) as u64);
        self.running.1
    }

    /// Whether the running tables should stop.
    fn is_outdone(&self) -> bool {
        // The pace on one layout says little of that on another.
        let [best, running] =
            [self.planner.best(), &self.running.0].map(|layout| layout.expected(self.sample, f64::INFINITY));
        self.ending.is_some() || best < RESTART * (running - (running * self.done).max(self.running.1 as f64))
    }

    /// Gives the planner and the search their turns, and returns the effort for the tables.
    pub(super) fn round(&mut self, distance: f64) -> Result<u64> {
        let (shares, effort) = (Shares::new(distance, self.settled), GROWTH * self.effort);
        let left = distance * self.effort;
        self.effort += effort;
        let layout = Arc::clone(self.planner.best());
        let scale = self.expected(&layout).max(self.effort).min(left) / layout.work;
        let steps = |share: f64| (share * effort / SEARCH_STEP) as u64;
        if left > self.linear_effort {
            self.searches.grant(
                steps(shares.search),
                steps(if distance < 1.0 { 0.0 } else { LISTING }),
                distance >= NEAR,
            );
        }
        let Rivals { planner, searches, budget, .. } = self;
        let is_searching = shares.search > shares.tables && !searches.runners.is_empty();
        budget.enter(if is_searching { Phase::Searching } else { Phase::Decomposing });
        let setting = searches.setting;
        let guide = || Guide { depths: layout.depths(), width: layout.width };
        // By now the planner has had this much, if its share was always the same.
        let plan = || planner.improve((shares.planner * self.effort) as u64, scale, budget);
        let (settled, outcomes) = side_by_side(
            budget.pool(effort >= self.threaded_effort, false).map_or(1, Pool::threads),
            plan,
            &mut searches.runners,
            |runner| runner.turn(setting, guide),
        );
        self.settled = settled?;
        let statistics = Statistics { method: Method::Search, width: layout.width, ..Statistics::default() };
        self.ending = searches.review(outcomes).map_err(Halt::into_error)?;
        if let Some(Ending::Answer(answer)) = &mut self.ending {
            answer.statistics = statistics;
        }
        Ok((shares.tables * effort) as u64 + 1)
    }
}

/// Runs `first`, and `work` on each of `items`, on up to `threads` threads.
///
/// These are not the pool's threads. The caller is one of those and holds the referee's lock, and while it waited
/// for the pool it could be given a table that wants the same lock.
fn side_by_side<F, I: Send, R: Send>(
    threads: usize,
    first: impl FnOnce() -> F,
    items: &mut [I],
    work: impl Fn(&mut I) -> R + Sync,
) -> (F, Vec<R>) {
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    let helpers = items.len().min(threads - 1);
    let queue = Mutex::new(items.iter_mut().zip(&mut results));
    let next = || queue.lock().expect("no panic under the lock").next();
    let drain = || std::iter::from_fn(next).for_each(|(item, result)| *result = Some(work(item)));
    let first = std::thread::scope(|scope| {
        // If a thread does not start, this one does its part.
        (0..helpers)
            .for_each(|_| _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain));
        let first = first();
        drain();
        first
    });
    (first, results.into_iter().flatten().collect())
}

impl Referee for Mutex<Rivals<'_>> {
    fn allow(&self, wanted: u64, largest: Sample, done: f64) -> Result<u64, Halt> {
        let mut rivals = self.lock().expect("no panic under the lock");
        rivals.sample = if largest.predicted > 0.0 { largest } else { rivals.sample };
        if rivals.running.1 < wanted {
            let has_come_on = done > 1.05 * std::mem::replace(&mut rivals.done, done);
            rivals.pace =
                if has_come_on { wanted as f64 / done / rivals.running.0.work } else { f64::INFINITY };
        }
        while rivals.running.1 < wanted && !rivals.is_outdone() {
            let (spent, predicted) = (rivals.running.1 as f64, rivals.expected(&rivals.running.0));
            // Tables that are far past their prediction may be far from their end.
            let left =
                if spent > OVERRUN * predicted { 1e3 * spent } else { predicted.max(wanted as f64) - spent };
            let distance = left / rivals.effort;
            rivals.running.1 = rivals.running.1.saturating_add(rivals.round(distance)?);
        }
        if rivals.is_outdone() {
            return Err(Halt::Allowance);
        }
        rivals.budget.enter(Phase::Pass(1));
        Ok(rivals.running.1)
    }
}
