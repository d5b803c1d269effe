//! A thread that ends the process on an interrupt, at the time limit and beyond the memory limit, whatever the
//! main thread is waiting for. It takes the grounder and all unfinished files with it.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::command::failure::{EXIT_LIMIT, Failure, exit_at_once};
use crate::command::scratch::lock;
use crate::command::status::Status;
use crate::command::{allocator, machine};

const PERIOD: Duration = Duration::from_millis(10);

/// Under a limit below this, threads can fill the margin between two looks, so they come ten times as often.
const SMALL_LIMIT: usize = 512 << 20;

/// The engines keep to the memory limit by their own accounts. This much above it, the accounts were wrong.
const OVERSHOOT: f64 = 1.2;

/// How long a command that can stop gently may take for that.
const GRACE: Duration = Duration::from_secs(3);

pub fn start(status: Arc<Status>, timeout: Option<Duration>, memory: usize) -> io::Result<()> {
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
    }
    #[cfg(unix)]
    {
        // Under `nohup` the run is meant to outlive its terminal.
        let number = signal_hook::consts::SIGHUP;
        if !machine::may_ignore(number) {
            signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
        }
    }
    let started = Instant::now();
    let watch = move || {
        let mut asked_at = None;
        loop {
            std::thread::sleep(if memory < SMALL_LIMIT { PERIOD / 10 } else { PERIOD });
            if allocator::has_failed() {
                let _cleared = status.wind_up();
                exit_at_once(EXIT_LIMIT);
            }
            let signal = signal.load(Ordering::Relaxed);
            let reason = match timeout {
                _ if signal > 0 => "an interrupt has come".into(),
                Some(limit) if started.elapsed() >= limit => {
                    format!("the time limit of {} s was reached", limit.as_secs_f64())
                }
                _ if machine::resident_bytes()
                    .is_some_and(|bytes| bytes as f64 > OVERSHOOT * memory as f64) =>
                {
                    format!("the memory limit of {} MiB was reached", memory >> 20)
                }
                _ => continue,
            };
            if status.ask_to_stop(&reason) && asked_at.get_or_insert_with(Instant::now).elapsed() < GRACE {
                continue;
            }
            if signal > 0 {
                let _cleared = status.wind_up();
                print_timings(&status);
                _ = signal_hook::low_level::emulate_default_handler(signal as i32);
            }
            end_for(&reason, &status);
        }
    };
    std::thread::Builder::new().stack_size(1 << 18).spawn(watch).map(drop)
}

/// Returns only if the result is being printed: that is complete, and must not be cut short.
fn end_for(reason: &str, status: &Status) {
    let answered = lock(&status.answered);
    if !*answered {
        let _cleared = status.wind_up();
        let code =
            Failure::Limit(format!("{reason} while {}{}", status.activity(), status.consolation())).report();
        print_timings(status);
        exit_at_once(code);
    }
}

/// The main thread can be stuck in a write, so the timings get only a moment.
fn print_timings(status: &Status) {
    status.note_engines();
    let timings = status.timings();
    if timings.is_empty() {
        return;
    }
    let (done, is_done) = std::sync::mpsc::channel();
    let print =
        move || done.send(io::stdout().write_all(timings.as_bytes()).and_then(|()| io::stdout().flush()));
    if std::thread::Builder::new().spawn(print).is_ok() {
        _ = is_done.recv_timeout(20 * PERIOD);
    }
}
