//! Where a run is: what the progress bar, the timings and the message at a limit say.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Engines, Monitor, Phase, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::command::failure::note;
use crate::command::output::{DIGITS, bounds_text};
use crate::command::scratch::{Scratch, lock};
use crate::command::timings::{Stage, Timings};

/// A shorter run shows no progress bar.
const QUIET: Duration = Duration::from_millis(300);

/// What the main thread, the library's threads and the watchdog share.
pub struct Status {
    pub scratch: Scratch,
    /// Whether the limits are off, since the result is there.
    pub answered: Mutex<bool>,
    progress: Mutex<Option<Progress>>,
    /// What the engines have spent, if the user wants to hear of it.
    engines: Mutex<Option<Engines>>,
    /// For a command that has a result at any time: how to ask it to stop, and why it was asked.
    gentle_stop: Mutex<Option<(Monitor, Option<String>)>>,
    /// Whether the bounds in the progress are those of the count that the user has asked for.
    pub is_counting: AtomicBool,
    /// The step that is being tried, while it is open at which an incremental program ends.
    pub step: Mutex<Option<u32>>,
    timings: Option<Mutex<Timings>>,
    /// Only on a terminal.
    bar: Option<ProgressBar>,
    started: Instant,
}

impl Status {
    /// `benchmark` is the number of `-b` flags.
    pub fn new(benchmark: u8) -> Self {
        let timings = if benchmark > 0 { Some(Mutex::new(Timings::new(benchmark > 1))) } else { None };
        let bar = if io::stderr().is_terminal() { Some(new_bar()) } else { None };
        Status {
            scratch: Scratch::default(),
            answered: false.into(),
            progress: None.into(),
            engines: None.into(),
            gentle_stop: None.into(),
            is_counting: false.into(),
            step: None.into(),
            timings,
            bar,
            started: Instant::now(),
        }
    }

    pub fn enter(&self, stage: Stage) {
        if let Some(timings) = &self.timings {
            lock(timings).enter(stage);
        }
    }

    /// The table of `-b`, or nothing.
    pub fn timings(&self) -> String {
        match &self.timings {
            Some(timings) => lock(timings).table(),
            None => String::new(),
        }
    }

    /// Asks for [`note_engines`](Self::note_engines) to say something.
    pub fn watch_engines(&self) {
        *lock(&self.engines) = Some(Engines::default());
    }

    /// Says what each engine has spent so far. DynASP's table has no row for that, so it goes to standard error.
    pub fn note_engines(&self) {
        let engines = lock(&self.engines).take().unwrap_or_default();
        for (engine, time) in engines.spent() {
            note(format_args!("engine {engine}: {:.3} s", time.as_secs_f64()));
        }
        engines.winner().into_iter().for_each(|engine| note(format_args!("winner: {engine}")));
        engines.paths().for_each(|path| note(format_args!("path: {path}")));
    }

    pub fn hear(&self, progress: Progress) {
        if let Some(engines) = &mut *lock(&self.engines) {
            *engines = progress.engines;
        }
        let last = lock(&self.progress).replace(progress);
        if last.is_none_or(|last| last.phase != progress.phase) {
            self.enter(progress.phase.into());
        }
        if let Some(bar) = self.due_bar()
            && !bar.is_finished()
        {
            bar.set_position((1000.0 * progress.done.unwrap_or(0.0)) as u64);
            let running: Vec<String> = progress.engines.running().map(|engine| engine.to_string()).collect();
            let message = match progress.bounds {
                Some(bounds) if lock(&self.gentle_stop).is_some() => {
                    format!(
                        "from {:.2} to {}",
                        bounds.lower,
                        bounds.upper.map_or("?".into(), |upper| format!("{upper:.2}"))
                    )
                }
                _ if running.is_empty() => self.activity(),
                _ => running.join(", "),
            };
            bar.set_message(format!("{:2.0}% {message}", (100.0 * progress.done.unwrap_or(0.0)).floor()));
        }
    }

    /// From now on, a limit or an interrupt cancels `monitor`, and the command prints what it has.
    pub fn stop_gently(&self, monitor: Monitor) {
        *lock(&self.gentle_stop) = Some((monitor, None));
    }

    /// Returns false if the command cannot stop gently.
    pub fn ask_to_stop(&self, reason: &str) -> bool {
        let Some((monitor, first_reason)) = &mut *lock(&self.gentle_stop) else { return false };
        first_reason.get_or_insert_with(|| reason.into());
        monitor.cancel();
        true
    }

    pub fn reason_to_stop(&self) -> Option<String> {
        lock(&self.gentle_stop).as_ref()?.1.clone()
    }

    /// What to add to the message of a count that has reached a limit.
    pub fn consolation(&self) -> String {
        let bounds = lock(&self.progress).and_then(|progress| progress.bounds);
        let Some(bounds) = bounds.filter(|_| self.is_counting.load(Ordering::Relaxed)) else {
            return String::new();
        };
        let (lower, upper) = bounds_text(bounds, bounds.decimals(DIGITS));
        let upper = upper.map_or(String::new(), |upper| format!(" and at most {upper}"));
        format!("; the count is at least {lower}{upper}, and `aspcount estimate` can narrow that")
    }

    pub fn activity(&self) -> String {
        if let Some(step) = *lock(&self.step) {
            return format!("trying step {step}; at no earlier step would clingo stop");
        }
        let Some(progress) = *lock(&self.progress) else { return "reading or writing".into() };
        match progress.phase {
            Phase::Simplifying => "simplifying the program".into(),
            Phase::Decomposing => "decomposing the program".into(),
            Phase::Pass(_) => "filling tables".into(),
            _ => "searching, as the program is too wide for quick tables".into(),
        }
    }

    /// Notes that the engines have finished, and clears the terminal for their result.
    pub fn start_output(&self) {
        self.hide_bar();
        *lock(&self.progress) = None;
    }

    /// The bar, once the run is long enough to show it.
    fn due_bar(&self) -> Option<&ProgressBar> {
        if self.started.elapsed() > QUIET { self.bar.as_ref() } else { None }
    }

    fn hide_bar(&self) {
        if let Some(bar) = self.due_bar() {
            bar.finish_and_clear();
        }
    }

    /// Clears up before the process ends.
    pub fn wind_up(&self) -> impl Sized {
        self.hide_bar();
        self.scratch.clear()
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(1000).with_style(style.progress_chars("=> "))
}
