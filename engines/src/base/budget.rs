//! What a call may spend, and the one place that asks whether work must pause or stop.
//!
//! The limits of a call hold for all its work together. Each engine also has an *account* of its own, which counts
//! its effort and its memory, and says when its turn is over. Effort is a count of steps of a few nanoseconds.

use std::num::NonZeroUsize;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::task::Poll;
use std::time::{Duration, Instant};

use super::error::{Error, Limit, Result};
use super::monitor::{Monitor, Phase, Reporter};
use super::pause::{pause, pause_if, resume};
use super::pool::Pool;

/// The limits are looked at after two to this power effort.
const CHECK_BITS: u32 = 18;

#[derive(Clone)]
pub struct Budget {
    call: Arc<Call>,
    account: Arc<Account>,
}

/// What a call may spend, and who watches it. Each limit holds for the whole call, however many programs that solves.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The time after which the call gives up.
    pub timeout: Option<Duration>,
    /// The bytes that tables, caches and circuits may take. The program and what is linear in it come on top.
    pub memory: Option<usize>,
    /// The number of threads; by default, that of the processors.
    pub threads: Option<NonZeroUsize>,
    /// Cancellation and progress.
    pub monitor: Monitor,
}

struct Call {
    started: Instant,
    limits: Limits,
    memory: usize,
    reserved: AtomicUsize,
    pool: Pool,
    reporter: Reporter,
}

struct Account {
    effort: AtomicU64,
    reserved: AtomicUsize,
    is_dismissed: AtomicBool,
    /// The turn is over at this effort, at this many nanoseconds of the call, and above this many bytes.
    effort_limit: AtomicU64,
    time_limit: AtomicU64,
    memory_limit: AtomicUsize,
}

/// How long an engine may go on.
#[derive(Clone, Copy)]
pub(crate) enum Turn {
    Effort(u64),
    Time(Duration),
}

/// Memory that counts against the budget until this is dropped.
pub struct Reservation<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Account {
    fn new() -> Arc<Self> {
        Arc::new(Account {
            effort: 0.into(),
            reserved: 0.into(),
            is_dismissed: false.into(),
            effort_limit: u64::MAX.into(),
            time_limit: u64::MAX.into(),
            memory_limit: usize::MAX.into(),
        })
    }
}

impl Budget {
    /// The budget of a call that starts now. Its own turn never ends.
    pub fn new(limits: &Limits) -> Self {
        Budget::since(Instant::now(), limits.clone())
    }

    /// The budget of a step of this call that reports its own progress, and may have tighter `limits`. The clock runs on.
    pub fn for_step(&self, limits: &Limits) -> Self {
        Budget::since(self.call.started, limits.clone())
    }

    fn since(started: Instant, limits: Limits) -> Self {
        let call = Call {
            started,
            memory: limits.memory.unwrap_or(usize::MAX),
            reserved: 0.into(),
            pool: Pool::new(limits.threads.map(Into::into)),
            reporter: Reporter::new(limits.monitor.clone()),
            limits,
        };
        Budget { call: Arc::new(call), account: Account::new() }
    }

    pub fn limits(&self) -> &Limits {
        &self.call.limits
    }

    pub fn elapsed(&self) -> Duration {
        self.call.started.elapsed()
    }

    /// The same limits with a new account.
    pub(crate) fn for_engine(&self) -> Self {
        Budget { call: Arc::clone(&self.call), account: Account::new() }
    }

    /// Fails once the call is cancelled or out of time, or the engine is dismissed. Long loops call this every few
    /// milliseconds.
    pub fn check(&self) -> Result<()> {
        if self.call.reporter.is_cancelled() || self.account.is_dismissed.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        match self.call.limits.timeout {
            Some(limit) if self.call.started.elapsed() >= limit => {
                Err(Error::limit(Limit::Time, format!("no answer within the time limit of {limit:?}")))
            }
            _ => Ok(()),
        }
    }

    /// Books `effort`, and now and then [checks](Self::check) the limits.
    #[inline]
    pub fn spend(&self, effort: u64) -> Result<()> {
        let before = self.account.effort.fetch_add(effort, Relaxed);
        if (before + effort) >> CHECK_BITS == before >> CHECK_BITS { Ok(()) } else { self.check() }
    }

    pub(crate) fn effort(&self) -> u64 {
        self.account.effort.load(Relaxed)
    }

    /// Starts a turn, which also ends if the engine comes to hold more than `memory`.
    pub(crate) fn begin_turn(&self, turn: Turn, memory: usize) {
        let (effort_limit, time_limit) = match turn {
            Turn::Effort(effort) => (self.effort().saturating_add(effort), u64::MAX),
            Turn::Time(time) => (u64::MAX, (self.call.started.elapsed() + time).as_nanos() as u64),
        };
        self.account.effort_limit.store(effort_limit, Relaxed);
        self.account.time_limit.store(time_limit, Relaxed);
        self.account.memory_limit.store(memory, Relaxed);
    }

    /// Makes the engine fail at its next chance, since nobody waits for its result any more.
    pub(crate) fn dismiss(&self) {
        self.account.is_dismissed.store(true, Relaxed);
        self.account.time_limit.store(0, Relaxed);
    }

    #[inline]
    pub(crate) fn is_turn_over(&self) -> bool {
        let account = &*self.account;
        let time_limit = account.time_limit.load(Relaxed);
        self.effort() >= account.effort_limit.load(Relaxed)
            || self.reserved() > account.memory_limit.load(Relaxed)
            || time_limit != u64::MAX && self.call.started.elapsed().as_nanos() as u64 >= time_limit
    }

    /// Pauses if the turn is over.
    #[inline]
    pub(crate) fn pause_if_due(&self) -> impl Future<Output = ()> + use<> {
        pause_if(self.is_turn_over())
    }

    /// The result of `work`, unless it takes more than `effort`.
    pub(crate) async fn within<F: Future>(&self, effort: u64, work: F) -> Option<F::Output> {
        let (mut work, end) = (pin!(work), self.effort().saturating_add(effort));
        loop {
            let own_limit = self.account.effort_limit.fetch_min(end, Relaxed);
            let outcome = resume(work.as_mut());
            self.account.effort_limit.store(own_limit, Relaxed);
            match outcome {
                Poll::Ready(result) => return Some(result),
                Poll::Pending if self.effort() >= end => return None,
                Poll::Pending => pause().await,
            }
        }
    }

    /// What tells the caller's monitor of the progress.
    pub fn reporter(&self) -> &Reporter {
        &self.call.reporter
    }

    pub(crate) fn enter(&self, phase: Phase) {
        self.call.reporter.update(|progress| progress.phase = phase);
    }

    /// The threads, if the work is `large` and there are several.
    pub fn pool(&self, large: bool) -> Option<&Pool> {
        (large && self.call.pool.threads() > 1).then_some(&self.call.pool)
    }

    /// The limit of the call.
    pub fn memory(&self) -> usize {
        self.call.memory
    }

    /// What this account holds.
    pub(crate) fn reserved(&self) -> usize {
        self.account.reserved.load(Relaxed)
    }

    /// An empty reservation.
    pub fn reservation(&self) -> Reservation<'_> {
        Reservation { budget: self, bytes: 0 }
    }
}

impl Reservation<'_> {
    /// Makes this stand for `bytes`. `what` names the thing that does not fit, if so.
    #[inline]
    pub fn resize(&mut self, bytes: usize, what: impl FnOnce() -> String) -> Result<()> {
        if bytes == self.bytes {
            return Ok(());
        }
        let Budget { call, account } = self.budget;
        let changed =
            |total: usize| (total - self.bytes).checked_add(bytes).filter(|&total| total <= call.memory);
        if call.reserved.fetch_update(Relaxed, Relaxed, changed).is_err() {
            return Err(Error::limit(Limit::Memory, format!("{} does not fit in the memory limit", what())));
        }
        account.reserved.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.budget.call.reserved.fetch_sub(self.bytes, Relaxed);
            self.budget.account.reserved.fetch_sub(self.bytes, Relaxed);
        }
    }
}
