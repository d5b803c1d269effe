//! Runs the library on a thread of its own, while the caller's thread looks for Ctrl-C and shows the progress.
//!
//! Invariant: a call owns all that it works on. So after an interrupt nobody needs to wait for it: it is cancelled, and
//! every Python object stays as it was.

use std::num::NonZeroUsize;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use aspcount::{Assumption, Error, Method, Monitor, Options, Progress};
use pyo3::prelude::*;

use super::values::{InternalError, LimitError, Name, OptionsError, exception};
use crate::command::default_budget;

/// How often a waiting caller looks for signals, and reports the progress.
const PERIOD: Duration = Duration::from_millis(100);

/// That of the library's own threads.
const STACK_BYTES: usize = 16 << 20;

/// The attributes of `aspcount._settings.Settings`.
#[derive(FromPyObject)]
pub(super) struct Settings {
    assume: Vec<(Name, bool)>,
    require: Vec<(Name, bool)>,
    project: bool,
    ignore_costs: bool,
    max_cost: Option<Vec<i128>>,
    method: String,
    seed: u64,
    threads: Option<NonZeroUsize>,
    timeout: Option<f64>,
    memory: Option<usize>,
    progress: Option<Py<PyAny>>,
}

pub(super) fn assumptions(literals: Vec<(Name, bool)>) -> Vec<Assumption> {
    literals.into_iter().map(|(name, holds)| Assumption::new(name, holds)).collect()
}

/// Work that is under way, and sends its results one by one. Dropping this cancels it.
pub(super) struct Call<T> {
    results: Mutex<Receiver<aspcount::Result<T>>>,
    monitor: Monitor,
    progress: Arc<Mutex<Option<Progress>>>,
    listener: Option<Py<PyAny>>,
}

impl<T: Send + 'static> Call<T> {
    /// `work` waits while `ahead` of its results have not been taken.
    pub(super) fn start(
        mut settings: Settings,
        ahead: usize,
        work: impl FnOnce(&Options, &SyncSender<aspcount::Result<T>>) -> aspcount::Result<()> + Send + 'static,
    ) -> PyResult<Self> {
        let (listener, progress) = (settings.progress.take(), Arc::new(Mutex::new(None)));
        let mut options = settings.into_options()?;
        if listener.is_some() {
            let latest = Arc::clone(&progress);
            options.monitor = Monitor::with_listener(move |now| {
                *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(now)
            });
        }
        let (monitor, (sender, results)) = (options.monitor.clone(), sync_channel(ahead));
        let run = move || {
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&options, &sender)));
            if let Err(error) = outcome.unwrap_or_else(|_| Err(Error::Internal("a panic".into()))) {
                _ = sender.send(Err(error));
            }
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(run)
            .map_err(|error| LimitError::new_err(format!("cannot start a thread: {error}")))?;
        Ok(Call { results: Mutex::new(results), monitor, progress, listener })
    }

    /// Waits for the next result without the interpreter's lock. `None` after the last one.
    pub(super) fn next(&self, python: Python<'_>) -> PyResult<Option<T>> {
        loop {
            let wait = || self.results.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(PERIOD);
            match python.detach(wait) {
                Ok(result) => return result.map(Some).map_err(exception),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => python.check_signals()?,
            }
            let progress = *self.progress.lock().unwrap_or_else(PoisonError::into_inner);
            if let (Some(listener), Some(progress)) = (&self.listener, progress) {
                let engines: Vec<String> =
                    progress.engines.running().map(|engine| engine.to_string()).collect();
                listener
                    .call1(python, (progress.done, engines, progress.bounds.map(super::values::bounds)))?;
            }
        }
    }
}

impl<T> Drop for Call<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}

/// The one result of `work`.
pub(super) fn call<T: Send + 'static>(
    python: Python<'_>,
    settings: Settings,
    work: impl FnOnce(&Options) -> aspcount::Result<T> + Send + 'static,
) -> PyResult<T> {
    let call = Call::start(settings, 1, |options, sender| {
        _ = sender.send(work(options));
        Ok(())
    })?;
    call.next(python)?.ok_or_else(|| InternalError::new_err("a call has ended without a result"))
}

impl Settings {
    fn into_options(self) -> PyResult<Options> {
        let mut options = Options::default();
        options.method = match &*self.method {
            "auto" => Method::Automatic,
            "tables" => Method::Tables,
            "search" => Method::Search,
            "orders" => Method::Orders,
            other => {
                return Err(OptionsError::new_err(format!(
                    "the method must be auto, tables, search or orders, and is {other}"
                )));
            }
        };
        let timeout = self.timeout.map(Duration::try_from_secs_f64).transpose();
        options.timeout =
            timeout.map_err(|_| OptionsError::new_err("the timeout must be a number of seconds"))?;
        let (memory, threads) = default_budget(self.memory);
        (options.memory, options.threads) = (Some(memory), self.threads.or(threads));
        options.assumptions = assumptions(self.assume);
        options.requirements = assumptions(self.require);
        (options.project, options.ignore_costs) = (self.project, self.ignore_costs);
        (options.max_cost, options.seed) = (self.max_cost, self.seed);
        Ok(options)
    }
}
