//! A driver for tests, without threads or a clock. A seed decides how long each turn is, in which order the turns end,
//! and which engine runs out of memory. So a race that fails does so again, and can be shrunk.

use std::time::Duration;

use super::numbers::EFFORT_SECONDS;
use super::runners::{Runners, Spent, Turn};
use crate::base::tuning::Script;
use crate::solve::{Answer, Listener};
use crate::{Error, Limit, Result};

pub(super) fn run(mut runners: Runners<'_>, script: &Script, listener: Listener<'_>) -> Result<Answer> {
    let mut rng = fastrand::Rng::with_seed(script.seed);
    let (mut now, mut halts) = (0.0, script.halts);
    // The turns that have begun. One that has run has what it has spent, and is yet to be taken in.
    let mut running: Vec<(Turn<'_>, Option<Spent>)> = Vec::new();
    loop {
        running.extend(runners.deal(now, script.lanes).into_iter().map(|turn| (turn, None)));
        if now > script.seconds {
            runners.stop(Err(Error::limit(Limit::Time, "the script's time is over")));
        }
        if let Some(outcome) = runners.outcome.take() {
            return outcome;
        }
        // Any number of turns can run, and even end, before the next one is taken in.
        let (turn, spent) = loop {
            let next = rng.usize(..running.len());
            if let Some(spent) = running[next].1 {
                break (running.swap_remove(next).0, spent);
            }
            let turn = &mut running[next].0;
            turn.length *= 2.0 * rng.f64();
            let seconds = turn.run_by_effort();
            script.note_overrun(turn.engine, (seconds - turn.length) / EFFORT_SECONDS);
            if halts > 0 && rng.u8(..8) == 0 {
                halts -= 1;
                turn.outcome = Some(Err(Error::limit(Limit::Memory, "the script has no room").into()));
            }
            running[next].1 = Some(Spent { seconds, real: Duration::from_nanos(1) });
        };
        now += spent.seconds / script.lanes as f64;
        runners.take(turn, spent, listener);
    }
}
