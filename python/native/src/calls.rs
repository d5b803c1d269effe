//! Runs the library on a thread of its own, while the caller's thread looks for Ctrl-C and shows the progress.
//!
//! Invariant: a call owns all that it works on. So after an interrupt nobody needs to wait for it: it is cancelled, and
//! every Python object stays as it was.

use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use aspcount::{Error, Monitor, Options, Progress};
use pyo3::prelude::*;

use crate::settings::Settings;
use crate::values::{InternalError, LimitError, OptionsError, exception, spelling};

/// How often a waiting caller looks for signals, and reports the progress.
const PERIOD: Duration = Duration::from_millis(100);

/// That of the library's own threads.
const STACK_BYTES: usize = 16 << 20;

/// Work that is under way, and sends its results one by one. Dropping this cancels it.
pub(crate) struct Call<T> {
    results: Mutex<Receiver<aspcount::Result<T>>>,
    monitor: Monitor,
    progress: Arc<Mutex<Option<Progress>>>,
    listener: Option<Py<PyAny>>,
    warn: Option<Py<PyAny>>,
    /// A fork has none of its threads.
    process: u32,
}

impl<T: Send + 'static> Call<T> {
    /// `work` waits while `ahead` of its results have not been taken.
    pub(crate) fn start(
        mut settings: Settings,
        ahead: usize,
        work: impl FnOnce(&Options, &SyncSender<aspcount::Result<T>>) -> aspcount::Result<()> + Send + 'static,
    ) -> PyResult<Self> {
        let (listener, progress) = (settings.progress.take(), Arc::new(Mutex::new(None)));
        let warn = settings.warn.take();
        let mut options = settings.into_options()?;
        if listener.is_some() {
            let latest = Arc::clone(&progress);
            options.limits.monitor = Monitor::with_listener(move |now| {
                *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(now)
            });
        }
        let (monitor, (sender, results)) = (options.limits.monitor.clone(), sync_channel(ahead));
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
        Ok(Call {
            results: Mutex::new(results),
            monitor,
            progress,
            listener,
            warn,
            process: std::process::id(),
        })
    }

    /// Waits for the next result without the interpreter's lock. `None` after the last one.
    pub(crate) fn next(&self, python: Python<'_>) -> PyResult<Option<T>> {
        if self.process != std::process::id() {
            return Err(OptionsError::new_err(
                "an iterator over answer sets works only in the process that has made it",
            ));
        }
        loop {
            let wait = || self.results.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(PERIOD);
            let outcome = python.detach(wait);
            if let Some(warn) = &self.warn {
                for note in self.monitor.take_notes() {
                    warn.call1(python, (note.worded(spelling),))?;
                }
            }
            match outcome {
                Ok(result) => return result.map(Some).map_err(exception),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => python.check_signals()?,
            }
            let progress = *self.progress.lock().unwrap_or_else(PoisonError::into_inner);
            if let (Some(listener), Some(progress)) = (&self.listener, progress) {
                let engines: Vec<String> =
                    progress.engines.running().map(|engine| engine.to_string()).collect();
                listener
                    .call1(python, (progress.done, engines, progress.bounds.map(crate::values::bounds)))?;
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
pub(crate) fn call<T: Send + 'static>(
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
