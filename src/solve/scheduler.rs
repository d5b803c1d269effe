//! Gives engines their turns. It knows nothing of what they do, only how much each deserves.
//!
//! A *round* runs one turn on each thread. Every engine earns credit in proportion to its share, and those with the
//! most credit have the next turns and pay for them. They pay by the clock, so that page faults and whatever else
//! they fail to count are charged too. Where the winner must be the same on every run, they pay by their effort.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::Poll;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::engines::{Finding, Link, Role};
use crate::Result;
use crate::base::budget::{Budget, Turn};
use crate::base::halt::Halt;
use crate::base::monitor::Engine;
use crate::base::pause::resume;

/// About how long a step of effort takes.
pub(super) const EFFORT_SECONDS: f64 = 3e-9;

/// A turn takes this share of the time since the turns were last short, so the end is late by little, and a long run switches rarely.
const TURN_SHARE: f64 = 0.05;
const LONGEST_TURN: f64 = 0.1;

/// A round that must repeat has this many turns on any machine.
const REPEATABLE_LANES: usize = 2;

/// An engine that pauses while another cannot yet goes on in steps of this length, rather than leave its thread idle.
const OVERTIME: Duration = Duration::from_micros(500);

type Work<'a> = Pin<Box<dyn Future<Output = Result<Finding, Halt>> + Send + 'a>>;

pub(super) struct Entry<'a> {
    pub(super) role: Role,
    pub(super) link: Arc<Link>,
    work: Work<'a>,
    /// What it may have, as the owner of the scheduler sets it before each round.
    pub(super) share: Share,
    /// The seconds that it has paid for, and those that it is owed.
    pub(super) paid: f64,
    credit: f64,
    /// Whether it may run in the current round, and the threads that it has.
    is_ready: bool,
    lanes: usize,
    outcome: Option<Result<Finding, Halt>>,
}

#[derive(Clone, Copy)]
pub(super) struct Share {
    /// In relation to that of the others. With 0 it waits.
    pub(super) time: f64,
    /// It waits while it holds more bytes than this.
    pub(super) memory: usize,
}

/// An engine that has ended.
pub(super) struct Ending {
    pub(super) role: Role,
    pub(super) link: Arc<Link>,
    pub(super) outcome: Result<Finding, Halt>,
}

pub(super) struct Scheduler<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    /// The seconds since the start; by the clock, or as the turns say if they must repeat.
    pub(super) elapsed: f64,
    /// The seconds that all but the tables and the decomposer have paid for.
    pub(super) searched: f64,
    /// The turns in the last round.
    pub(super) lanes: usize,
    is_repeatable: bool,
    shortest_turn: f64,
    /// When the turns were last at their shortest.
    shortened_at: f64,
    budget: &'a Budget,
}

impl<'a> Scheduler<'a> {
    /// `first_turn` is the effort of the shortest turns.
    pub(super) fn new(budget: &'a Budget, is_repeatable: bool, first_turn: u64) -> Self {
        Scheduler {
            entries: Vec::new(),
            elapsed: 0.0,
            searched: 0.0,
            lanes: 1,
            is_repeatable,
            shortest_turn: first_turn as f64 * EFFORT_SECONDS,
            shortened_at: 0.0,
            budget,
        }
    }

    /// Adds an engine, which does nothing until its first turn.
    pub(super) fn add<F>(&mut self, role: Role, engine: impl FnOnce(Arc<Link>) -> F)
    where
        F: Future<Output = Result<Finding, Halt>> + Send + 'a,
    {
        let link = Arc::new(Link::new(self.budget.for_engine()));
        let (work, share) = (Box::pin(engine(Arc::clone(&link))), Share { time: 0.0, memory: usize::MAX });
        self.entries.push(Entry {
            role,
            link,
            work,
            share,
            paid: 0.0,
            credit: 0.0,
            is_ready: false,
            lanes: 0,
            outcome: None,
        });
    }

    /// Goes back to short turns, for new work that may be over at once.
    pub(super) fn shorten_turns(&mut self) {
        self.shortened_at = self.elapsed;
    }

    /// Runs one round, if any engine may have a turn. Returns what those have come to that have ended.
    pub(super) fn round(&mut self) -> Result<Option<Vec<Ending>>> {
        self.budget.check()?;
        let length =
            (TURN_SHARE * (self.elapsed - self.shortened_at)).min(LONGEST_TURN).max(self.shortest_turn);
        self.allot(length);
        let mut running: Vec<&mut Entry<'a>> =
            self.entries.iter_mut().filter(|entry| entry.lanes > 0).collect();
        if running.is_empty() {
            return Ok(None);
        }
        let tables = running.iter().find(|entry| entry.role.engine == Engine::Tables);
        let round = Round {
            overtime_share: tables.map_or(0.0, |tables| tables.share.time / 2.0),
            turn: if self.is_repeatable {
                Turn::Effort((length / EFFORT_SECONDS) as u64)
            } else {
                Turn::Time(Duration::from_secs_f64(length))
            },
            busy: running.len().into(),
            links: running.iter().map(|entry| (entry.role, Arc::clone(&entry.link))).collect(),
            started: AtomicUsize::new(0),
            budget: self.budget,
        };
        let started = Instant::now();
        let charges: Vec<f64> = match self.budget.pool(running.len() > 1) {
            Some(pool) => pool.run(|| running.par_iter_mut().map(|entry| round.turn(entry)).collect())?,
            None => running.iter_mut().map(|entry| round.turn(entry)).collect(),
        };
        let mut overrun = 0.0;
        for (entry, charge) in running.into_iter().zip(&charges) {
            entry.paid += charge;
            if !matches!(entry.role.engine, Engine::Tables | Engine::Decomposer) {
                self.searched += charge;
            }
            entry.credit -= entry.lanes as f64 * (charge - length);
            overrun += entry.lanes as f64 * (charge - length);
        }
        self.earn(overrun);
        self.elapsed += if self.is_repeatable {
            charges.into_iter().fold(0.0, f64::max)
        } else {
            started.elapsed().as_secs_f64()
        };
        self.budget.check()?;
        let ended = self.entries.extract_if(.., |entry| entry.outcome.is_some());
        Ok(Some(
            ended
                .filter_map(|entry| {
                    Some(Ending { role: entry.role, link: entry.link, outcome: entry.outcome? })
                })
                .collect(),
        ))
    }

    /// Whether such an engine had a turn in the last round.
    pub(super) fn has_just_run(&self, engine: Engine) -> bool {
        self.entries.iter().any(|entry| entry.role.engine == engine && entry.lanes > 0)
    }

    /// Divides `seconds` among the engines that could have had a turn in this round. They earn all that is paid, or
    /// an engine whose turns run long would wait until those with the least shares had caught up with it.
    fn earn(&mut self, seconds: f64) {
        let ready = || self.entries.iter().filter(|entry| entry.is_ready);
        let per_share = seconds / ready().map(|entry| entry.share.time).sum::<f64>();
        for entry in self.entries.iter_mut().filter(|entry| entry.is_ready) {
            entry.credit += per_share * entry.share.time;
        }
    }

    /// Deals out the threads of the next round. Only the tables can use more than one.
    fn allot(&mut self, length: f64) {
        for entry in &mut self.entries {
            entry.lanes = 0;
            entry.is_ready = entry.share.time > 0.0 && entry.link.budget.reserved() <= entry.share.memory;
        }
        // Threads take a while to start, so the first turns have none.
        let is_long = self.entries.iter().filter(|entry| entry.is_ready).count() > 1
            && self.elapsed >= self.shortest_turn;
        self.lanes = match self.is_repeatable {
            true if is_long => REPEATABLE_LANES,
            _ => self.budget.pool(is_long).map_or(1, |pool| pool.threads()),
        };
        self.earn(self.lanes as f64 * length);
        let mut ready: Vec<&mut Entry<'a>> = self.entries.iter_mut().filter(|entry| entry.is_ready).collect();
        for _ in 0..self.lanes {
            let can_use = |entry: &&mut &mut Entry<'a>| {
                entry.lanes == 0 || entry.role.engine == Engine::Tables && !self.is_repeatable
            };
            if let Some(entry) =
                ready.iter_mut().rev().filter(can_use).max_by(|a, b| a.credit.total_cmp(&b.credit))
            {
                entry.lanes += 1;
                entry.credit -= length;
            }
        }
        // What an engine is owed beyond its one thread goes to the others, or it would crowd them out later.
        let excess: f64 = ready.iter().map(|entry| (entry.credit - length).max(0.0)).sum();
        let others: f64 =
            ready.iter().filter(|entry| entry.credit < length).map(|entry| entry.share.time).sum();
        for entry in &mut ready {
            entry.credit = if entry.credit < length {
                entry.credit + excess * entry.share.time / others
            } else {
                length
            };
        }
    }
}

/// What the turns of one round share.
struct Round<'r> {
    turn: Turn,
    /// An engine with a smaller share has no overtime, for its thread is of more use to the tables.
    overtime_share: f64,
    /// The engines that have begun their turn, and those that have not finished it.
    started: AtomicUsize,
    busy: AtomicUsize,
    links: Vec<(Role, Arc<Link>)>,
    budget: &'r Budget,
}

impl Round<'_> {
    /// Runs the turn of `entry`, and returns the seconds that it must pay.
    fn turn(&self, entry: &mut Entry<'_>) -> f64 {
        let budget = &entry.link.budget;
        let (started, effort) = (Instant::now(), budget.effort());
        self.started.fetch_add(1, Relaxed);
        budget.begin_turn(self.turn, entry.share.memory);
        let mut state = resume(entry.work.as_mut());
        let charge = match self.turn {
            Turn::Effort(_) => (budget.effort() - effort + 1) as f64 * EFFORT_SECONDS,
            Turn::Time(_) => started.elapsed().as_secs_f64(),
        };
        self.busy.fetch_sub(1, Relaxed);

        if let Turn::Time(_) = self.turn {
            let is_waiting = || self.busy.load(Relaxed) > 0 && self.started.load(Relaxed) == self.links.len();
            while state.is_pending()
                && is_waiting()
                && entry.share.time >= self.overtime_share
                && budget.reserved() <= entry.share.memory
                && entry.link.report().would_go_on()
            {
                budget.begin_turn(Turn::Time(OVERTIME), entry.share.memory);
                state = resume(entry.work.as_mut());
            }
            if let Poll::Ready(outcome) = &state {
                self.call_off(entry.role, outcome);
            } else if entry.link.report().is_urgent {
                self.call_off(entry.role, &Ok(Finding::Nothing));
            }
        }
        if let Poll::Ready(outcome) = state {
            entry.outcome = Some(outcome);
        }
        self.budget
            .reporter()
            .update(|progress| progress.engines.charge(entry.role.engine, started.elapsed()));
        charge
    }

    /// An engine has ended, so the others pause for the next round. Those that its outcome makes needless stop.
    fn call_off(&self, winner: Role, outcome: &Result<Finding, Halt>) {
        for (role, link) in &self.links {
            match outcome {
                Err(Halt::Empty) => link.budget.dismiss(),
                Ok(Finding::Answer(_)) if winner.scope >= role.scope => link.budget.dismiss(),
                _ => link.budget.end_turn(),
            }
        }
    }
}
