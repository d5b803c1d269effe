//! One run of a command: its options, its limits, and what it shows of its progress.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use aspcount::{Monitor, Options, Phase, Program, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{Common, ProgramArguments};
use crate::failure::{Failure, Outcome};
use crate::scratch::{Scratch, lock};
use crate::timings::{Stage, Timings};
use crate::{grounder, machine, watchdog};

/// A shorter run shows no progress bar.
const QUIET: Duration = Duration::from_millis(300);

/// About what threads, decomposers and solvers take without booking it, for a small program.
const UNBOOKED_BYTES: usize = 16 << 20;

pub type Out = BufWriter<StdoutLock<'static>>;

pub struct Session {
    pub options: Options,
    pub json: bool,
    pub status: Arc<Status>,
    memory: usize,
    /// What the process held before it read anything.
    first_bytes: usize,
}

/// What the main thread, the library's threads and the watchdog share.
pub struct Status {
    pub scratch: Scratch,
    /// Whether the limits are off, since the result is there.
    pub answered: Mutex<bool>,
    progress: Mutex<Option<Progress>>,
    timings: Option<Mutex<Timings>>,
    bar: Option<(ProgressBar, Instant)>,
}

impl Session {
    /// `benchmark` is the number of `-b` flags.
    pub fn start(common: &Common, benchmark: u8) -> Outcome<Self> {
        let mut options = common.options()?;
        let bar = io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            (ProgressBar::new(1000).with_style(style.progress_chars("=> ")), Instant::now())
        });
        let timings = (benchmark > 0).then(|| Mutex::new(Timings::new(benchmark > 1)));
        let status = Arc::new(Status {
            scratch: Scratch::default(),
            answered: false.into(),
            progress: None.into(),
            timings,
            bar,
        });
        let listener = Arc::clone(&status);
        options.monitor = Monitor::with_listener(move |progress| listener.hear(progress));
        let room = machine::Room::of_process();
        let memory = room.memory_limit(common.memory);
        options.threads = options.threads.or_else(|| room.default_threads(memory));
        #[cfg(feature = "mimalloc")]
        crate::allocator::keep_to(memory);
        watchdog::start(Arc::clone(&status), common.timeout, memory)
            .map_err(|error| Failure::Limit(format!("cannot start a thread: {error}")))?;
        status.enter(Stage::Parsing);
        let mut session = Session {
            options,
            json: common.json,
            status,
            memory,
            first_bytes: machine::resident_bytes().unwrap_or(0),
        };
        session.share_memory();
        Ok(session)
    }

    pub fn load(&mut self, source: &ProgramArguments) -> Outcome<Program> {
        let program = grounder::load(source, &self.status.scratch)?;
        self.share_memory();
        Ok(program)
    }

    /// Leaves the engines what the input and its simplified forms do not take, less a margin for the allocator.
    fn share_memory(&mut self) {
        let taken =
            (2 * machine::resident_bytes().unwrap_or(0)).saturating_sub(self.first_bytes) + UNBOOKED_BYTES;
        self.options.memory = Some((self.memory / 10 * 8).saturating_sub(taken).max(self.memory / 8));
    }

    /// Prints a list. The limits go on, and may end it early.
    pub fn stream(&self, print: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
        self.status.hide_bar();
        *lock(&self.status.progress) = None;
        crate::output::print(print)
    }

    /// Prints a result that is complete, and then the timings.
    pub fn answer(&self, print: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
        *lock(&self.status.answered) = true;
        self.status.enter(Stage::Extracting);
        self.stream(|out| {
            print(out)?;
            Ok(out.write_all(self.status.timings().as_bytes())?)
        })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        *lock(&self.status.answered) = true;
        drop(self.status.wind_up());
    }
}

impl Status {
    pub fn enter(&self, stage: Stage) {
        self.timings.iter().for_each(|timings| lock(timings).enter(stage));
    }

    pub fn timings(&self) -> String {
        self.timings.iter().map(|timings| lock(timings).table()).collect()
    }

    fn hear(&self, progress: Progress) {
        if lock(&self.progress).replace(progress).is_none_or(|last| last.phase != progress.phase) {
            self.enter(progress.phase.into());
        }
        if let Some((bar, _)) =
            self.bar.as_ref().filter(|(bar, since)| since.elapsed() > QUIET && !bar.is_finished())
        {
            bar.set_position((1000.0 * progress.done.unwrap_or(0.0)) as u64);
            bar.set_message(self.activity());
        }
    }

    pub fn activity(&self) -> String {
        let progress = *lock(&self.progress);
        match progress.map(|progress| (progress.phase, progress.done)) {
            None => "reading or writing".into(),
            Some((Phase::Simplifying, _)) => "simplifying the program".into(),
            Some((Phase::Decomposing, _)) => "decomposing the program".into(),
            Some((Phase::Pass(_), done)) => {
                format!("filling tables ({:.0}% of the predicted work)", 100.0 * done.unwrap_or(0.0))
            }
            Some(_) => "searching, as the program is too wide for quick tables".into(),
        }
    }

    fn hide_bar(&self) {
        self.bar
            .iter()
            .filter(|(_, since)| since.elapsed() > QUIET)
            .for_each(|(bar, _)| bar.finish_and_clear());
    }

    /// Clears up before the process ends.
    pub fn wind_up(&self) -> impl Sized {
        self.hide_bar();
        self.scratch.clear()
    }
}
