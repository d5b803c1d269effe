//! A caller's handle on a run: progress comes out, and cancellation goes in.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

pub use super::engine::{Engine, Engines, Path};
use super::float::Float;
use super::refusal::{Remark, Remedy};
use super::rounding::Rounding;

/// Cancels runs and hears of their progress. Clones share both, so keep one and put one into the options.
#[derive(Clone, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    notes: Arc<Mutex<Vec<Remark>>>,
}

/// Where a run is.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// What it is doing. A run that tries several ways enters a phase more than once.
    pub phase: Phase,
    /// The share of the predicted work that is done, from 0 to 1, where that is known. It never falls during a call.
    pub done: Option<f64>,
    /// Which engines are running, and what each has spent so far.
    pub engines: Engines,
    /// What an estimate knows so far. A count that takes a while has the bounds that come for free.
    pub bounds: Option<Bounds>,
}

/// Bounds on a count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The count is this or more.
    pub lower: Float,
    /// It is this or less, if any such bound is known.
    pub upper: Option<Float>,
    /// Both hold with at least this probability. It is 1 only if they are proven.
    pub confidence: f64,
}

impl Bounds {
    /// The lower and the upper bound in scientific notation, rounded outwards to so many significant `digits`.
    pub fn decimals(&self, digits: u32) -> (String, Option<String>) {
        let upper = self.upper.map(|upper| Rounding::Up.decimal(&upper.to_fraction(), digits.max(1)));
        (Rounding::Down.decimal(&self.lower.to_fraction(), digits.max(1)), upper)
    }

    /// The number from which both are the same factor away.
    #[doc(hidden)]
    pub fn middle(self) -> Option<Float> {
        self.upper.map(|upper| if upper == self.lower { upper } else { (self.lower * upper).sqrt() })
    }
}

/// The stages of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Simplifying the program.
    Simplifying,
    /// Looking for a tree decomposition.
    Decomposing,
    /// Filling tables, in the pass of this number, from 1.
    Pass(u8),
    /// Searching.
    Searching,
}

impl Monitor {
    /// A monitor that calls `listener` often, from any of the run's threads.
    pub fn with_listener(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Monitor::default().listening(listener)
    }

    /// This monitor with another listener. The two are still cancelled together.
    #[doc(hidden)]
    pub fn listening(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Monitor { listener: Some(Arc::new(listener)), ..self }
    }

    /// Makes every run with this monitor end soon with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// What its runs have remarked since the last call: that a result is right, but may not be what was meant.
    pub fn take_notes(&self) -> Vec<Remark> {
        std::mem::take(&mut self.notes.lock().expect("no panic under the lock"))
    }

    #[doc(hidden)]
    pub fn note(&self, fact: impl Into<String>, remedies: &[Remedy]) {
        let note = Remark { cause: fact.into(), remedies: remedies.to_vec() };
        let mut notes = self.notes.lock().expect("no panic under the lock");
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// The progress of one call, and the monitor that hears of it.
pub struct Reporter {
    monitor: Monitor,
    progress: Mutex<Progress>,
    /// As in [`Engines`]. They are noted in inner loops, so without a lock.
    paths: AtomicU32,
}

impl Reporter {
    pub(super) fn new(monitor: Monitor) -> Self {
        let progress =
            Progress { phase: Phase::Simplifying, done: None, engines: Engines::default(), bounds: None };
        Reporter { monitor, progress: Mutex::new(progress), paths: 0.into() }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.monitor.is_cancelled()
    }

    pub fn progress(&self) -> Progress {
        *self.progress.lock().expect("no panic under the lock")
    }

    /// Changes the progress, and tells the listener.
    pub fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = self.progress.lock().expect("no panic under the lock");
        progress.engines.paths = self.paths.load(Ordering::Relaxed);
        change(&mut progress);
        if let Some(listener) = &self.monitor.listener {
            listener(*progress);
        }
    }

    /// The progress has it from its next change on.
    pub fn note_path(&self, path: Path) {
        self.paths.fetch_or(1 << path as u32, Ordering::Relaxed);
    }

    /// Takes in what the engines have done in a call that is part of this one.
    pub fn include(&self, engines: Engines) {
        self.paths.fetch_or(engines.paths, Ordering::Relaxed);
        self.update(|progress| {
            engines.spent().for_each(|(engine, time)| progress.engines.charge(engine, time));
            engines.winner().into_iter().for_each(|winner| progress.engines.set_winner(winner));
        });
    }

    /// Raises the share that is done.
    pub(crate) fn advance(&self, done: f64) {
        self.update(|progress| progress.done = Some(done.min(1.0).max(progress.done.unwrap_or(0.0))));
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
