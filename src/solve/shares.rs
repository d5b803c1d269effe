//! What each engine deserves. Nothing predicts a search, and the prediction for the tables can be off by any factor,
//! so no engine that can still win falls below a fixed share.

use super::engines::{Outlook, Report, Role, Scope};
use super::scheduler::Share;
use crate::base::monitor::Engine;

/// What the shares depend on.
pub(super) struct Situation {
    /// The seconds since the start, and since that of the current part.
    pub(super) elapsed: f64,
    pub(super) on_part: f64,
    /// The shortest time in which a search could save what it takes to set it up.
    pub(super) set_up: f64,
    pub(super) tables: Tables,
    /// The seconds that engines other than the tables and the decomposer have had, and the turns in a round.
    pub(super) searched: f64,
    pub(super) lanes: usize,
    /// Whether the current part has a layout, or will have none.
    pub(super) is_planned: bool,
    /// Whether the quest for a better layout has a reason to go on.
    pub(super) wants_layout: bool,
    /// Whether some engine has seen a solution.
    pub(super) has_solution: bool,
    /// Whether some solver has proved an optimum. Without costs, a solution does that.
    pub(super) has_optimum: bool,
    /// Whether the solutions of the whole are combinations of those of several parts, which listing multiplies.
    pub(super) is_product: bool,
    /// Whether all solutions must be gone through. Else a few calls of the solver may do.
    pub(super) needs_count: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Tables {
    /// They wait for their first layout.
    Pending,
    Absent,
    Running {
        seconds_left: f64,
    },
}

/// How the time is divided while the tables are expected to need less than `distance` times the time so far.
struct Division {
    distance: f64,
    tables: f64,
    decomposer: f64,
    searches: f64,
}

/// Sparse tables undercut their prediction by any factor, so even the farthest keep a tenth.
const DIVISIONS: [Division; 5] = [
    Division { distance: 2.0, tables: 0.95, decomposer: 0.5, searches: 0.05 },
    Division { distance: 30.0, tables: 0.85, decomposer: 0.45, searches: 0.15 },
    Division { distance: 1e3, tables: 0.6, decomposer: 0.45, searches: 0.35 },
    Division { distance: 1e6, tables: 0.35, decomposer: 0.2, searches: 0.45 },
    Division { distance: f64::INFINITY, tables: 0.1, decomposer: 0.08, searches: 0.8 },
];

/// Once a run is no longer short, the searches have this share of it, however near their end the tables look. So on one
/// thread, a search that wins is less than three times slower than alone. With more threads, the tables lose more by it.
const LEAST_SEARCH_ALONE: f64 = 0.45;
const LEAST_SEARCH: f64 = 0.25;

/// After this many seconds on a part, a promising search has a thread to itself, and the thorough simplifier
/// a large share.
const LONG_RUN: f64 = 0.3;

/// Beyond this distance, the tables have never won.
const OUT_OF_SIGHT: f64 = 1e9;

/// Tables whose end is more than this distance away may hold only so much, and so much more for each second.
const FAR: f64 = 30.0;
const FIRST_BYTES: f64 = 80e6;
const BYTES_PER_SECOND: f64 = 15e6;

impl Situation {
    /// The share of each engine.
    pub(super) fn shares(&self, engines: &[(Role, Report)]) -> Vec<Share> {
        let distance = self.distance();
        let division =
            DIVISIONS.iter().find(|division| distance <= division.distance).unwrap_or(&DIVISIONS[4]);
        let promising = engines
            .iter()
            .filter(|(role, report)| report.outlook == Outlook::Promising && role.engine != Engine::Sampling);
        // Of two listers, the one that is ahead is more likely to finish.
        let leader = promising
            .clone()
            .filter(|(role, _)| role.engine.is_solver())
            .max_by(|a, b| a.1.done.total_cmp(&b.1.done));
        let weights: Vec<f64> = engines
            .iter()
            .map(|(role, report)| self.weight(*role, report, leader.map(|(role, _)| *role)))
            .collect();
        let searches = self.share_of_searches(division, promising.count() > 0);
        let per_weight = searches / weights.iter().sum::<f64>().max(1.0);
        let is_contested =
            engines.iter().any(|(role, report)| role.engine != Engine::Tables && report.can_finish(*role));

        let mut shares = Vec::new();
        for ((role, report), weight) in engines.iter().zip(weights) {
            let time = match role.engine {
                Engine::Simplifier if role.scope == Scope::Whole => 0.8,
                // A thorough simplification comes to an end, and can leave next to nothing.
                Engine::Simplifier if self.has_solution && self.on_part > LONG_RUN && distance > 1.0 => 0.8,
                Engine::Tables => division.tables,
                // An exact count that is quick should not have to wait.
                Engine::Sampling | Engine::Hashing | Engine::Probing if self.elapsed < self.set_up => 0.0,
                Engine::Sampling if report.outlook == Outlook::Promising => 6.0,
                Engine::Hashing => 3.0,
                Engine::Sampling | Engine::Probing => 1.0,
                Engine::Decomposer if !self.is_planned => 0.5,
                Engine::Decomposer if report.is_idle && !self.wants_layout => 0.0,
                Engine::Decomposer if report.outlook == Outlook::Doubtful => division.decomposer / 4.0,
                Engine::Decomposer => division.decomposer,
                _ => weight * per_weight,
            };
            let is_confined = role.engine == Engine::Tables && is_contested && distance > FAR;
            let memory = if is_confined {
                (FIRST_BYTES + BYTES_PER_SECOND * self.on_part) as usize
            } else {
                usize::MAX
            };
            shares.push(Share { time, memory });
        }
        // An engine that waits for another must not wait for one that has gone.
        if shares.iter().all(|share| share.time == 0.0) {
            for (share, (role, report)) in shares.iter_mut().zip(engines) {
                share.time = if report.can_finish(*role) { 1.0 } else { 0.0 };
            }
        }
        shares
    }

    /// The share of the solvers, the search and the thorough simplifier together. The first rule that applies counts.
    fn share_of_searches(&self, division: &Division, has_promising_search: bool) -> f64 {
        let least_search = if self.lanes == 1 { LEAST_SEARCH_ALONE } else { LEAST_SEARCH };
        let distance = self.distance();
        match self.tables {
            // Most narrow programs are done before a search would be set up.
            Tables::Pending if self.elapsed < self.set_up => 0.0,
            // The tables are about to end a short run.
            Tables::Running { seconds_left }
                if self.elapsed < 5.0 * self.set_up && seconds_left < 3.0 * self.set_up =>
            {
                0.0
            }
            // They are behind their least share, and catch up.
            _ if self.elapsed > self.set_up && self.searched < least_search * self.elapsed => 3.0,
            // What is hard is to find one optimal solution, and only the solvers can.
            _ if self.is_planned && !self.has_optimum && distance > OUT_OF_SIGHT => 3.0,
            Tables::Pending if !self.has_solution && self.elapsed > 2.0 * self.set_up && self.lanes > 1 => {
                3.0
            }
            _ if !self.needs_count => 1.5,
            Tables::Running { .. } if has_promising_search && distance > FAR => 2.5,
            // Tables on loops can look close to their end for ever, and gain less from a second thread than a search.
            Tables::Running { .. } if has_promising_search && self.lanes > 1 && self.on_part > LONG_RUN => {
                2.5
            }
            Tables::Running { .. } if has_promising_search && distance > 0.5 => {
                (2.0 * division.searches).max(0.7)
            }
            _ => division.searches,
        }
    }

    /// The time that the tables are expected to need, over the time so far.
    fn distance(&self) -> f64 {
        match self.tables {
            Tables::Running { seconds_left } => seconds_left / self.on_part.max(self.set_up),
            _ => f64::INFINITY,
        }
    }

    /// What a search counts for among the others.
    fn weight(&self, role: Role, report: &Report, leader: Option<Role>) -> f64 {
        let can_count = self.has_solution && self.is_planned;
        match role.engine {
            engine if engine.is_solver() => self.weight_of_solver(role, report, leader),
            Engine::Forward | Engine::Backward if !self.needs_count => 0.1,
            Engine::Forward | Engine::Backward => match report.outlook {
                Outlook::Promising => 6.0,
                Outlook::Unknown => 1.0,
                Outlook::Doubtful | Outlook::Hopeless => 0.3,
            },
            // Until there is a solution it would only repeat the solver's refutation.
            Engine::Search if !can_count => 0.0,
            Engine::Search if !self.needs_count => 0.15,
            Engine::Search if !self.has_optimum => 0.5,
            Engine::Search => 1.0,
            Engine::Simplifier
                if role.scope == Scope::Part && self.distance() > 10.0 && self.on_part > self.set_up =>
            {
                if self.has_solution {
                    0.6
                } else {
                    0.15
                }
            }
            _ => 0.0,
        }
    }

    fn weight_of_solver(&self, role: Role, report: &Report, leader: Option<Role>) -> f64 {
        let is_whole = role.scope == Scope::Whole;
        let is_outrun = self.has_optimum && report.optimum.is_none() && !self.is_product;
        match report.outlook {
            Outlook::Hopeless => 0.02,
            Outlook::Doubtful => 0.15,
            // The partner is there to use a second thread for the first solution, and goes on only if it finds that.
            _ if role.engine == Engine::Partner
                && !report.has_solution
                && (self.has_solution || self.lanes == 1) =>
            {
                0.0
            }
            // It has yet to prove what another has proved.
            _ if is_outrun && report.has_solution => 0.05,
            // It would list the product of what the parts list one by one.
            _ if is_whole && self.is_product && self.has_solution && self.needs_count => 0.15,
            _ if leader == Some(role) => 3.0,
            // The plain theory is the better one for finding a solution, or that there is none.
            _ if is_whole && !self.has_solution => 2.0,
            _ if leader.is_some() || !self.has_solution => 0.25,
            _ if is_whole || self.is_product => 1.0,
            _ => 0.25,
        }
    }
}
