//! What a run may spend, and the one place that asks whether it must stop.

use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder, Yield};

use crate::{Error, Limit, Monitor, Options, Phase, Progress, Result};

/// The stack of each thread. Only decision diagrams recurse, once for each of their variables.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// How long an idle thread waits for the next join before it sleeps.
const AWAKE: Duration = Duration::from_millis(1);

pub(crate) struct Budget {
    deadline: Option<(Instant, Duration)>,
    memory: usize,
    reserved: AtomicUsize,
    pools: [Pool; 2],
    monitor: Monitor,
    phase: Mutex<Phase>,
}

/// Threads that are started only when there is work for them.
pub(crate) struct Pool {
    threads: Option<usize>,
    available: OnceLock<usize>,
    started: OnceLock<Result<ThreadPool, ThreadPoolBuildError>>,
}

/// Memory that counts against the budget until this is dropped.
pub(crate) struct Reservation<'a> {
    budget: &'a Budget,
    bytes: usize,
}

/// Why an engine has stopped before the end, the most telling reason first.
#[derive(Debug)]
pub(crate) enum Halt {
    /// A table has no row, so there is no solution.
    Empty,
    Failed(Box<Error>),
    /// The effort that this attempt was allowed is spent.
    Allowance,
    /// Another thread has halted.
    Abandoned,
}

impl From<Error> for Halt {
    #[cold]
    fn from(error: Error) -> Self {
        Halt::Failed(Box::new(error))
    }
}

impl Halt {
    pub(crate) fn graver(self, other: Halt) -> Halt {
        match (&self, &other) {
            (Halt::Empty, _)
            | (Halt::Failed(_), Halt::Failed(_) | Halt::Allowance)
            | (_, Halt::Abandoned) => self,
            _ => other,
        }
    }

    /// The error behind a halt that no allowance can have caused.
    pub(crate) fn into_error(self) -> Error {
        match self {
            Halt::Failed(error) => *error,
            halt => Error::Internal(format!("an engine has stopped without a cause ({halt:?})")),
        }
    }

    /// Whether the attempt was merely too large, so that another way may still succeed.
    pub(crate) fn is_too_large(&self) -> bool {
        matches!(self, Halt::Failed(error) if matches!(**error, Error::Limit { limit: Limit::Memory | Limit::Size, .. }))
    }
}

impl Budget {
    pub(crate) fn new(options: &Options) -> Self {
        Budget {
            deadline: options.timeout.and_then(|limit| Some((Instant::now().checked_add(limit)?, limit))),
            memory: options.memory.unwrap_or(usize::MAX),
            reserved: AtomicUsize::new(0),
            pools: [(); 2].map(|()| Pool {
                threads: options.threads.map(Into::into),
                available: OnceLock::new(),
                started: OnceLock::new(),
            }),
            monitor: options.monitor.clone(),
            phase: Mutex::new(Phase::Simplifying),
        }
    }

    /// Fails once the run is cancelled or out of time. Long loops call this every few milliseconds.
    pub(crate) fn check(&self) -> Result<()> {
        match self.deadline {
            _ if self.monitor.is_cancelled() => Err(Error::Cancelled),
            Some((deadline, limit)) if Instant::now() >= deadline => {
                Err(Error::limit(Limit::Time, format!("no answer within the time limit of {limit:?}")))
            }
            _ => Ok(()),
        }
    }

    /// Says whether [`check`](Self::check) would fail, for code that cannot borrow the budget.
    pub(crate) fn watcher(&self) -> impl Fn() -> bool + use<> {
        let (monitor, deadline) = (self.monitor.clone(), self.deadline);
        move || monitor.is_cancelled() || deadline.is_some_and(|(deadline, _)| Instant::now() >= deadline)
    }

    pub(crate) fn enter(&self, phase: Phase) {
        *self.phase.lock().expect("no panic under the lock") = phase;
        self.monitor.report(Progress { phase, done: None });
    }

    /// Reports the share of the tables that is done. Within a search that would say nothing of the whole.
    pub(crate) fn advance(&self, done: f64) {
        let phase = *self.phase.lock().expect("no panic under the lock");
        if phase != Phase::Searching {
            self.monitor.report(Progress { phase, done: Some(done.min(1.0)) });
        }
    }

    /// The threads, if the work is `large` and there are several. Tables that run while others wait for their
    /// referee are `nested`. They have threads of their own, for those of the others may all be waiting.
    pub(crate) fn pool(&self, large: bool, nested: bool) -> Option<&Pool> {
        Some(&self.pools[usize::from(nested)]).filter(|pool| large && pool.threads() > 1)
    }

    pub(crate) fn memory(&self) -> usize {
        self.memory
    }

    /// What is set aside for each search that counts, so that tables which grow too large cannot starve it.
    pub(crate) fn search_room(&self) -> usize {
        self.memory / 6
    }

    /// An empty reservation.
    pub(crate) fn reservation(&self) -> Reservation<'_> {
        Reservation { budget: self, bytes: 0 }
    }
}

impl Pool {
    pub(crate) fn threads(&self) -> usize {
        let available = || std::thread::available_parallelism().map_or(1, Into::into);
        self.threads.unwrap_or_else(|| *self.available.get_or_init(available))
    }

    /// Keeps the other threads looking for work for a moment. Joins follow each other closely, and waking a thread
    /// can take longer than its half of one: this makes runs of a tenth of a second a tenth faster.
    pub(crate) fn stay_awake(&self) {
        let (caller, since) = (rayon::current_thread_index(), Instant::now());
        if let Some(Ok(pool)) = self.started.get() {
            pool.spawn_broadcast(move |thread| {
                while Some(thread.index()) != caller
                    && since.elapsed() < AWAKE
                    && rayon::yield_now() == Some(Yield::Idle)
                {
                    std::hint::spin_loop();
                }
            });
        }
    }

    /// Runs `work` on these threads, and waits.
    ///
    /// A thread of another pool would take up that pool's work while it waits here, and that work may want a lock
    /// that the thread holds. So a plain thread waits in its place.
    pub(crate) fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Result<R> {
        let refusal = |cause: &dyn Display| {
            Error::limit(Limit::Memory, format!("cannot start {} threads: {cause}", self.threads()))
        };
        let start = || ThreadPoolBuilder::new().num_threads(self.threads()).stack_size(STACK_BYTES).build();
        let pool = self.started.get_or_init(start).as_ref().map_err(|cause| refusal(cause))?;
        if rayon::current_thread_index().is_none() || pool.current_thread_index().is_some() {
            return Ok(pool.install(work));
        }
        std::thread::scope(|scope| {
            let waiter = std::thread::Builder::new().spawn_scoped(scope, || pool.install(work));
            Ok(waiter
                .map_err(|cause| refusal(&cause))?
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}

impl Reservation<'_> {
    /// Makes this stand for `bytes`. `what` names the thing that does not fit, if so.
    #[inline]
    pub(crate) fn resize(&mut self, bytes: usize, what: impl FnOnce() -> String) -> Result<()> {
        let Budget { reserved, memory, .. } = self.budget;
        let changed = |total: usize| (total - self.bytes).checked_add(bytes).filter(|total| total <= memory);
        if bytes != self.bytes && reserved.fetch_update(Relaxed, Relaxed, changed).is_err() {
            return Err(Error::limit(Limit::Memory, format!("{} does not fit in the memory limit", what())));
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.budget.reserved.fetch_sub(self.bytes, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_waits_for_another_pool_takes_up_no_work_of_its_own() {
        let [outer, nested] =
            Budget::new(&Options { threads: 1.try_into().ok(), ..Options::default() }).pools;
        let referee = Mutex::new(());
        let hold = || {
            referee.lock().map(|_held| nested.run(|| std::thread::sleep(Duration::from_millis(50)))).is_ok()
        };
        assert_eq!(outer.run(|| rayon::join(hold, || referee.try_lock().is_ok())).unwrap(), (true, true));
    }
}
