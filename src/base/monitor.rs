//! A caller's handle on a run: progress comes out, and cancellation goes in.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Cancels runs and hears of their progress. Clones share both, so keep one and put one into the options.
///
/// ```
/// use aspcount::{Error, Options, Program};
///
/// let options = Options::default();
/// options.monitor.cancel(); // usually from another thread
/// assert!(matches!(Program::new().count(&options), Err(Error::Cancelled)));
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

/// Where a run is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing. A run that tries several ways enters a phase more than once.
    pub phase: Phase,
    /// The share of the phase's predicted work that is done, from 0 to 1, where that is known.
    pub done: Option<f64>,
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
        Monitor { cancelled: Arc::default(), listener: Some(Arc::new(listener)) }
    }

    /// Makes every run with this monitor end soon with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub(crate) fn report(&self, progress: Progress) {
        self.listener.iter().for_each(|listener| listener(progress));
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
