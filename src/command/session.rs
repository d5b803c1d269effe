//! One run of a command: its options, its limits, and when they end.

use std::io::Write;
use std::sync::Arc;

use crate::{Assumption, Count, Monitor, Options, Subject};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::command::arguments::{Common, ProgramArguments};
use crate::command::failure::{Failure, Outcome, note, spelling};
use crate::command::output::{self, Out};
use crate::command::scratch::lock;
use crate::command::status::Status;
use crate::command::timings::Stage;
use crate::command::{files, grounder, machine, watchdog};

/// About what threads, decomposers and solvers take without booking it, for a small program.
const UNBOOKED_BYTES: usize = 16 << 20;

pub struct Session {
    pub options: Options,
    pub json: bool,
    pub wishes: grounder::Wishes,
    pub status: Arc<Status>,
    /// Under `--json`, the SHA-256 of the input, once that is loaded.
    input_hash: Option<String>,
    /// The step at which an incremental program has stopped.
    pub steps: Option<u32>,
    memory: usize,
    /// What the process held before it read anything.
    first_bytes: usize,
}

impl Session {
    /// `benchmark` is the number of `-b` flags.
    pub fn start(common: &Common, benchmark: u8) -> Outcome<Self> {
        let mut options = common.options()?;
        let status = Arc::new(Status::new(benchmark));
        if common.stats || benchmark > 0 {
            status.watch_engines();
        }
        let listener = Arc::clone(&status);
        options.limits.monitor = Monitor::with_listener(move |progress| listener.hear(progress));
        let room = machine::Room::of_process();
        let memory = room.memory_limit(common.memory);
        options.limits.threads = room.threads(common.threads, memory);
        if let Some(fitting) = options.limits.threads.filter(|&fitting| Some(fitting) < common.threads) {
            note(format_args!("--threads is lowered to {fitting}, since ulimit leaves room for no more"));
        }
        #[cfg(feature = "mimalloc")]
        crate::command::allocator::keep_to(memory);
        watchdog::start(Arc::clone(&status), common.timeout, memory)
            .map_err(|error| Failure::Limit(format!("cannot start a thread: {error}")))?;
        status.enter(Stage::Parsing);
        let mut session = Session {
            options,
            json: common.json,
            wishes: grounder::Wishes::default(),
            status,
            input_hash: None,
            steps: None,
            memory,
            first_bytes: machine::resident_bytes().unwrap_or(0),
        };
        session.share_memory();
        Ok(session)
    }

    /// Applies the options of `source` too. `names` are those that the command will ask for, beside its assumptions.
    pub fn load(&mut self, source: &ProgramArguments, names: &[&[u8]]) -> Outcome<Subject> {
        source.apply(&mut self.options)?;
        let assumed = self.options.assumptions.iter().chain(&self.options.requirements).map(Assumption::name);
        let projected: Vec<&[u8]> = source.projection.patterns();
        let externals: Vec<_> = source.external.iter().map(|given| (&given.atom[..], given.value)).collect();
        let mut names: Vec<&[u8]> = assumed.chain(names.iter().copied()).collect();
        names.extend(projected.iter().chain(externals.iter().map(|(name, _)| name)));
        let (mut subject, hash_of_sources) =
            grounder::load(source, &names, self.wishes, self.memory, &self.options.limits, &self.status)?;
        self.steps = subject.steps();
        if let Some(steps) = self.steps.filter(|_| !self.json) {
            output::print(|out| Ok(writeln!(out, "STEPS: {steps}")?))?;
        }
        if self.json {
            let hash = hash_of_sources.or_else(|| subject.text().map(|text| Sha256::digest(text).into()));
            self.input_hash = hash.map(|hash| hash.iter().map(|byte| format!("{byte:02x}")).collect());
        }
        if !self.wishes.keeps_text {
            subject = subject.without_text();
        }
        if let Some(path) = &source.evidence {
            subject = files::read(path, |input| subject.with_evidence(input))?;
        }
        if !externals.is_empty() {
            subject = subject.with_externals(&externals)?;
        }
        if !projected.is_empty() {
            subject = subject.projected_on(&projected)?;
        }
        if source.names {
            subject = subject.showing_names()?;
        }
        files::print_notes(source.files.first().map_or("-".as_ref(), AsRef::as_ref), subject.notes());
        self.share_memory();
        Ok(subject)
    }

    /// The input and its simplified forms take about twice what has been read.
    fn share_memory(&mut self) {
        let taken =
            (2 * machine::resident_bytes().unwrap_or(0)).saturating_sub(self.first_bytes) + UNBOOKED_BYTES;
        self.options.limits.memory = Some(engines_share(self.memory, taken));
    }

    pub fn count_json(&self, count: &Count) -> Value {
        self.with_steps(output::count_json(
            count,
            Some(self.options.strategy.seed),
            self.input_hash.as_deref(),
        ))
    }

    fn with_steps(&self, mut object: Value) -> Value {
        if let Some(steps) = self.steps {
            object["steps"] = steps.into();
        }
        object
    }

    /// Writes the one object of a result.
    pub fn write_json(&self, out: &mut Out, object: Value) -> Outcome {
        Ok(writeln!(out, "{}", self.with_steps(object))?)
    }

    pub fn answer_count(&self, count: &Count) -> Outcome {
        let text = if self.json { self.count_json(count).to_string() } else { output::count_lines(count) };
        self.answer(|out| Ok(writeln!(out, "{text}")?))
    }

    /// Prints a list. The limits go on, and may end it early.
    pub fn stream(&self, print: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
        self.start_output();
        output::print(print)
    }

    /// Clears the way for a result, and passes on what the library has remarked.
    pub fn start_output(&self) {
        self.status.start_output();
        self.options.limits.monitor.take_notes().iter().for_each(|remark| note(remark.worded(spelling)));
    }

    /// Prints a result that is complete, and then the timings.
    pub fn answer(&self, print: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
        *lock(&self.status.answered) = true;
        self.status.enter(Stage::Extracting);
        self.stream(|out| {
            print(out)?;
            self.status.note_engines();
            Ok(out.write_all(self.status.timings().as_bytes())?)
        })
    }
}

/// What is left of `memory` once some is `taken`, less a margin for the allocator.
fn engines_share(memory: usize, taken: usize) -> usize {
    (memory / 10 * 8).saturating_sub(taken).max(memory / 8)
}

/// The memory and the threads that a command would give the engines under `--memory` and `--threads`, or without.
/// `None` if the address space is used up. Only that is looked at each time, since the rest of the machine takes longer
/// than a small question.
pub fn default_budget(
    memory: Option<usize>,
    threads: Option<std::num::NonZeroUsize>,
) -> Option<(usize, Option<std::num::NonZeroUsize>)> {
    static ROOM: std::sync::LazyLock<machine::Room> = std::sync::LazyLock::new(machine::Room::of_process);
    let room = ROOM.for_call(crate::command::allocator::reserved_bytes())?;
    let memory = room.memory_limit(memory);
    Some((engines_share(memory, UNBOOKED_BYTES), room.threads(threads, memory)))
}

impl Drop for Session {
    fn drop(&mut self) {
        *lock(&self.status.answered) = true;
        drop(self.status.wind_up());
        self.status.note_engines();
    }
}
