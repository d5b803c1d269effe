//! The one thread pool of a call. The race runs engines on it, and the tables spread their joins over it.

use std::pin::Pin;
use std::sync::OnceLock;
use std::task::Poll;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder, Yield};

use super::error::{Error, Limit, Result};
use super::halt::Halt;
use super::pause::{pause, resume};

/// The stack of each thread. Only decision diagrams recurse, once for each of their variables.
const STACK_BYTES: usize = 16 << 20;

/// How long an idle thread waits for the next join before it sleeps.
const AWAKE: Duration = Duration::from_millis(1);

/// Threads that are started only when there is work for them.
pub struct Pool {
    /// Unless given, it is found out when it is first needed, which takes a tenth of a millisecond.
    threads: OnceLock<usize>,
    started: OnceLock<Result<ThreadPool, ThreadPoolBuildError>>,
}

impl Pool {
    pub(super) fn new(threads: Option<usize>) -> Self {
        Pool { threads: threads.map_or_else(OnceLock::new, OnceLock::from), started: OnceLock::new() }
    }

    pub fn threads(&self) -> usize {
        *self.threads.get_or_init(|| std::thread::available_parallelism().map_or(1, Into::into))
    }

    /// Runs `work` on these threads, and waits.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Result<R> {
        Ok(self.started()?.install(work))
    }

    /// Runs `work` on the caller's thread, and what it spawns on these. Waits for all of it.
    pub(crate) fn beside<'s>(&self, work: impl FnOnce(&rayon::Scope<'s>)) -> Result<()> {
        self.started()?.in_place_scope(work);
        Ok(())
    }

    fn started(&self) -> Result<&ThreadPool> {
        let start = || ThreadPoolBuilder::new().num_threads(self.threads()).stack_size(STACK_BYTES).build();
        let failure =
            |cause| Error::limit(Limit::Memory, format!("cannot start {} threads: {cause}", self.threads()));
        self.started.get_or_init(start).as_ref().map_err(failure)
    }

    /// Runs the `lanes` side by side until all have ended or one halts. It pauses when they do.
    pub(crate) async fn run_all<F>(&self, lanes: Vec<F>) -> Result<(), Halt>
    where
        F: Future<Output = Result<(), Halt>> + Send,
    {
        let mut lanes: Vec<Pin<Box<F>>> = lanes.into_iter().map(Box::pin).collect();
        loop {
            let outcomes: Vec<_> =
                self.run(|| lanes.par_iter_mut().map(|lane| resume(lane.as_mut())).collect())?;
            let mut paused = Vec::new();
            for (lane, outcome) in lanes.into_iter().zip(outcomes) {
                match outcome {
                    Poll::Ready(result) => result?,
                    Poll::Pending => paused.push(lane),
                }
            }
            if paused.is_empty() {
                return Ok(());
            }
            lanes = paused;
            pause().await;
        }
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
}
