//! Where a run is: what the progress bar, the timings and the message at a limit say.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use aspcount::{Phase, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::scratch::{Scratch, lock};
use crate::timings::{Stage, Timings};

/// A shorter run shows no progress bar.
const QUIET: Duration = Duration::from_millis(300);

/// What the main thread, the library's threads and the watchdog share.
pub struct Status {
    pub scratch: Scratch,
    /// Whether the limits are off, since the result is there.
    pub answered: Mutex<bool>,
    progress: Mutex<Option<Progress>>,
    timings: Option<Mutex<Timings>>,
    bar: Option<(ProgressBar, Instant)>,
}

impl Status {
    /// `benchmark` is the number of `-b` flags.
    pub fn new(benchmark: u8) -> Self {
        let bar = io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            (ProgressBar::new(1000).with_style(style.progress_chars("=> ")), Instant::now())
        });
        let timings = (benchmark > 0).then(|| Mutex::new(Timings::new(benchmark > 1)));
        Status { scratch: Scratch::default(), answered: false.into(), progress: None.into(), timings, bar }
    }

    pub fn enter(&self, stage: Stage) {
        self.timings.iter().for_each(|timings| lock(timings).enter(stage));
    }

    pub fn timings(&self) -> String {
        self.timings.iter().map(|timings| lock(timings).table()).collect()
    }

    pub fn hear(&self, progress: Progress) {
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

    /// Notes that the engines have finished, and clears the terminal for their result.
    pub fn start_output(&self) {
        self.hide_bar();
        *lock(&self.progress) = None;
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
