//! The threads and the clock of a race.
//!
//! Runners pay by the clock, so that page faults and whatever else they fail to count are charged too. Where the winner
//! must be the same on every run, they pay by their effort, and their turns come in rounds. Every race opens that way, so
//! that a small program has the same winner and the same width however busy the machine is.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use bitvec::vec::BitVec;
use rayon::prelude::*;

use super::numbers as n;
use super::runners::{Runners, Spent, Turn};
use crate::base::budget::Budget;
use crate::base::pool::Pool;
use crate::base::value::Cost;
use crate::solve::prepare::Problem;
use crate::solve::{Answer, Demand, Listener, Steering};
use crate::{Error, Result};

pub(in crate::solve) fn run<'a>(
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    listener: Listener<'_>,
) -> Result<Answer> {
    let mut runners = Runners::new(problem, budget)?;
    if let Some(script) = &problem.strategy.tuning.script {
        return super::seeded::run(runners, script, listener);
    }
    let (started, mut now) = (Instant::now(), 0.0);
    loop {
        let is_opening = runners.is_opening(now);
        if !is_opening && problem.question.steering == Steering::Clock {
            // The time of a race must not go back.
            let started = started.min(Instant::now() - Duration::from_secs_f64(now));
            return by_clock(runners, budget, started, listener);
        }
        let turns = runners.deal(now, if is_opening { 1 } else { n::REPEATABLE_LANES });
        now += round_by_effort(turns, &mut runners, budget, listener)?;
        if let Some(outcome) = runners.outcome.take() {
            return outcome;
        }
    }
}

/// Runs the turns side by side, and returns the seconds that the effort of the longest stands for.
fn round_by_effort<'a>(
    mut turns: Vec<Turn<'a>>,
    runners: &mut Runners<'a>,
    budget: &Budget,
    listener: Listener<'_>,
) -> Result<f64> {
    let run = |turn: &mut Turn<'_>| {
        let started = Instant::now();
        Spent { seconds: turn.run_by_effort(), real: started.elapsed() }
    };
    let spent: Vec<Spent> = match budget.pool(turns.len() > 1) {
        Some(pool) => pool.run(|| turns.par_iter_mut().map(run).collect())?,
        None => turns.iter_mut().map(run).collect(),
    };
    let longest = spent.iter().map(|spent| spent.seconds).fold(0.0, f64::max);
    for (turn, spent) in turns.into_iter().zip(spent) {
        runners.take(turn, spent, listener);
    }
    Ok(longest)
}

fn timed(turn: &mut Turn<'_>) -> Spent {
    let started = Instant::now();
    turn.run_by_clock();
    let real = started.elapsed();
    Spent { seconds: real.as_secs_f64(), real }
}

fn by_clock(
    mut runners: Runners<'_>,
    budget: &Budget,
    started: Instant,
    listener: Listener<'_>,
) -> Result<Answer> {
    if let Some(pool) = budget.pool(true) {
        return on_threads(runners, pool, started, listener);
    }
    loop {
        for mut turn in runners.deal(started.elapsed().as_secs_f64(), 1) {
            let spent = timed(&mut turn);
            runners.take(turn, spent, listener);
        }
        if let Some(outcome) = runners.outcome.take() {
            return outcome;
        }
    }
}

/// What the threads share.
struct Shared<'a> {
    runners: Runners<'a>,
    /// The listener stays on the caller's thread. This is the way there and back, for as long as the race lasts.
    batches: Option<Sender<(Cost, Vec<BitVec>)>>,
    demands: Receiver<Demand>,
}

/// No thread waits for another: whichever has ended a turn takes that in, and deals the next ones.
fn on_threads(runners: Runners<'_>, pool: &Pool, started: Instant, listener: Listener<'_>) -> Result<Answer> {
    let ((batches, heard), (demand, demands)) = (channel(), channel());
    let shared = Mutex::new(Shared { runners, batches: Some(batches), demands });
    let race = Race { shared: &shared, started, lanes: pool.threads() };
    pool.beside(|scope| {
        race.go_on(None, scope);
        // Moving the sender in here lets the threads go on if the listener panics.
        let demand = demand;
        for (cost, batch) in heard {
            _ = demand.send(listener(&cost, batch));
        }
    })?;
    let outcome = shared.into_inner().unwrap_or_else(PoisonError::into_inner).runners.outcome;
    outcome.unwrap_or_else(|| Err(Error::Internal("the race has ended without an outcome".into())))
}

#[derive(Clone, Copy)]
struct Race<'r, 'a> {
    shared: &'r Mutex<Shared<'a>>,
    started: Instant,
    lanes: usize,
}

impl<'r, 'a> Race<'r, 'a> {
    fn go_on(self, ended: Option<(Turn<'a>, Spent)>, scope: &rayon::Scope<'r>) {
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let Shared { runners, batches, demands } = &mut *shared;
        if let Some((turn, spent)) = ended {
            let ask = |cost: &Cost, batch| {
                batches.as_ref()?.send((cost.clone(), batch)).ok()?;
                demands.recv().ok()
            };
            runners.take(turn, spent, &mut |cost, batch| ask(cost, batch).unwrap_or(Demand::Nothing));
        }
        let turns = runners.deal(self.started.elapsed().as_secs_f64(), self.lanes);
        if runners.outcome.is_some() {
            *batches = None;
        }
        drop(shared);
        for mut turn in turns {
            scope.spawn(move |scope| {
                let _guard = EndOnPanic(self);
                let spent = timed(&mut turn);
                self.go_on(Some((turn, spent)), scope);
            });
        }
    }
}

/// Where a panic unwinds, the race must end for the caller to hear of it.
struct EndOnPanic<'r, 'a>(Race<'r, 'a>);

impl Drop for EndOnPanic<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let mut shared = self.0.shared.lock().unwrap_or_else(PoisonError::into_inner);
            shared.runners.stop(Err(Error::Internal("an engine has panicked".into())));
            shared.batches = None;
        }
    }
}
