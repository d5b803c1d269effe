//! What each engine deserves. Nothing predicts a search, and the prediction for the tables can be off by any factor,
//! so no engine that can still win falls below a fixed share.

use super::engines::{Report, Role, Scope};
use super::scheduler::Share;
use crate::base::monitor::Engine;
use crate::search::knob;

/// What the shares depend on.
pub(super) struct Situation {
    /// The seconds since the start, and since that of the current part.
    pub(super) elapsed: f64,
    pub(super) on_part: f64,
    /// The shortest time in which a search could save what it takes to set it up.
    pub(super) set_up: f64,
    pub(super) tables: Tables,
    /// Whether the current part has a layout, or will have none.
    pub(super) is_planned: bool,
    /// Whether some engine has seen a solution.
    pub(super) has_solution: bool,
    /// Whether an engine other than the tables could still finish the part.
    pub(super) is_contested: bool,
    /// The sum of the weights of all searches.
    pub(super) search_weights: f64,
    /// Whether the quest for a better layout has a reason to go on.
    pub(super) wants_layout: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Tables {
    /// They have not started, or there will be none.
    Pending,
    Absent,
    Running {
        seconds_left: f64,
        bytes_needed: f64,
    },
}

/// How the time is divided.
struct Division {
    tables: f64,
    searches: f64,
    decomposer: f64,
}

/// Tables whose end is far off may hold this much, and this much more for each second.
const FIRST_BYTES: f64 = 100e6;
const BYTES_PER_SECOND: f64 = 20e6;

impl Situation {
    /// The time that the tables are expected to need, over the time so far.
    fn distance(&self) -> f64 {
        match self.tables {
            Tables::Running { seconds_left, .. } => seconds_left / self.on_part.max(self.set_up),
            _ => f64::INFINITY,
        }
    }

    fn division(&self) -> Division {
        let is_early = self.elapsed < self.set_up;
        match self.tables {
            Tables::Pending if is_early => Division { tables: 1.0, searches: 0.0, decomposer: 1.0 },
            Tables::Pending => Division { tables: 0.5, searches: 0.5, decomposer: 0.5 },
            Tables::Absent => Division { tables: 0.0, searches: 0.9, decomposer: 0.1 },
            Tables::Running { .. } => match self.distance() {
                ..3.0 if self.elapsed < 3.0 * self.set_up => {
                    Division { tables: 0.7, searches: 0.0, decomposer: 0.3 }
                }
                ..1.0 => Division { tables: 0.8, searches: 0.2, decomposer: 0.2 },
                ..1e3 => Division { tables: 0.45, searches: 0.4, decomposer: 0.35 },
                ..1e6 => Division { tables: 0.3, searches: 0.5, decomposer: 0.2 },
                _ => Division { tables: 0.1, searches: 0.8, decomposer: 0.1 },
            },
        }
    }

    /// What a search counts for among the others.
    pub(super) fn weight(&self, role: Role, report: &Report) -> f64 {
        match (role.engine, role.scope) {
            (Engine::Solver | Engine::Cores, _) if report.is_hopeless => 0.03,
            (Engine::Solver, Scope::Whole) => knob("WW", 1.0),
            (Engine::Cores, _) => 0.6,
            (Engine::Solver, Scope::Part) => knob("WP", 0.5),
            // Until there is a solution it would only repeat the solver's refutation.
            (Engine::Search, _) if self.has_solution && self.is_planned => 1.0,
            (Engine::Simplifier, Scope::Part)
                if self.distance() > 10.0 && self.on_part > 2.0 * self.set_up =>
            {
                0.4
            }
            _ => 0.0,
        }
    }

    pub(super) fn share(&self, role: Role, report: &Report) -> Share {
        let division = self.division();
        let time = match (role.engine, role.scope) {
            (Engine::Simplifier, Scope::Whole) => division.decomposer.max(0.3),
            (Engine::Tables, _) => division.tables,
            (Engine::Decomposer, _) if !self.is_planned => division.decomposer.max(0.3),
            (Engine::Decomposer, _) if report.is_idle && !self.wants_layout => 0.0,
            (Engine::Decomposer, _) => division.decomposer,
            _ => division.searches * self.weight(role, report) / self.search_weights.max(0.3),
        };
        let memory = match self.tables {
            Tables::Running { bytes_needed, .. } if role.engine == Engine::Tables && self.is_contested => {
                let is_in_reach = self.distance() < 100.0 && bytes_needed < 1e11;
                if is_in_reach {
                    usize::MAX
                } else {
                    (FIRST_BYTES + BYTES_PER_SECOND * self.on_part) as usize
                }
            }
            _ => usize::MAX,
        };
        Share { time, memory }
    }
}
