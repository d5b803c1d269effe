//! The time of each phase, in DynASP's two formats.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::{Duration, Instant};

use crate::Phase;

use crate::command::machine::{ProcessorTimes, processor_times};

/// The rows of the table, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Start,
    Parsing,
    Decomposing,
    Pass(u8),
    Solving,
    Extracting,
}

impl From<Phase> for Stage {
    fn from(phase: Phase) -> Self {
        match phase {
            Phase::Simplifying | Phase::Decomposing => Stage::Decomposing,
            Phase::Pass(number) => Stage::Pass(number),
            _ => Stage::Solving,
        }
    }
}

/// What a stage has taken.
#[derive(Default)]
struct Spent {
    user: Duration,
    system: Duration,
    wall: Duration,
}

pub struct Timings {
    csv: bool,
    rows: BTreeMap<Stage, Spent>,
    current: Stage,
    /// The clocks when time was last booked.
    booked_processor: ProcessorTimes,
    booked_wall: Instant,
}

impl Timings {
    pub fn new(csv: bool) -> Self {
        Timings {
            csv,
            rows: BTreeMap::new(),
            current: Stage::Start,
            booked_processor: ProcessorTimes::default(),
            booked_wall: Instant::now(),
        }
    }

    /// Books the time since the last call on the current stage, and goes on with `stage`.
    pub fn enter(&mut self, stage: Stage) {
        let processor = processor_times();
        let wall = Instant::now();
        let spent = self.rows.entry(self.current).or_default();
        spent.user += processor.user.saturating_sub(self.booked_processor.user);
        spent.system += processor.system.saturating_sub(self.booked_processor.system);
        spent.wall += wall - self.booked_wall;
        self.booked_processor = processor;
        self.booked_wall = wall;
        self.current = stage;
    }

    /// A blank line, and a row for each stage so far.
    pub fn table(&mut self) -> String {
        self.enter(self.current);
        let mut table = String::from(if self.csv { "\nusr,sys,cpu,wall,description\n" } else { "\n" });
        for (stage, spent) in &self.rows {
            let [user, system, wall] = [spent.user, spent.system, spent.wall].map(|time| time.as_secs_f64());
            let description = match stage {
                Stage::Start => "program start",
                Stage::Parsing => "parsing time",
                Stage::Decomposing => "tree decomposition time",
                Stage::Pass(number) => &format!("PASS {number}"),
                Stage::Solving => "solving time",
                Stage::Extracting => "solution extraction time",
            };
            _ = if self.csv {
                writeln!(table, "{user:.2},{system:.2},{:.2},{wall:.2},{description}", user + system)
            } else {
                writeln!(table, "{user:.2}s (usr),\t{system:.2}s (sys),\t{wall:.2}s (wall) - {description}")
            };
        }
        table
    }
}
