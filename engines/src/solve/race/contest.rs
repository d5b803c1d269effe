//! The rivals on one part, and the facts about them that the [policy](super::policy) reads.

use super::entries::Role;
use super::events::RunnerId;
use super::policy::{self, Amount, Row};
use super::scopes::{Level, ScopeId, WHOLE};
use super::shares::{Share, can_finish, news_of, seconds_left, tables_on};
use super::state::{Runner, State};
use crate::Engine;
use crate::solve::engines::{Outlook, Report};
use crate::solve::{Goal, Method};
use crate::theory::Form;

/// A runner, or all those on the cubes that have taken the place of one.
pub(super) struct Rival {
    pub(super) role: Role,
    pub(super) is_on_whole: bool,
    pub(super) report: Report,
    can_finish: bool,
    /// The length of all its turns. Cubes have none together.
    pub(super) seconds: f64,
    /// For cubes of which some are finished, the time that the others will take at that rate.
    seconds_left: Option<f64>,
    pub(super) runners: Vec<RunnerId>,
}

impl Rival {
    pub(super) fn is(&self, outlook: Outlook) -> bool {
        self.report.outlook == outlook
    }

    /// The time that it expects to need.
    pub(super) fn seconds_needed(&self) -> f64 {
        self.report.effort_left * super::numbers::EFFORT_SECONDS
    }

    pub(super) fn can_win_alone(&self, engine: Engine) -> bool {
        self.role.entry().engine == engine && self.is_on_whole && self.can_finish
    }
}

pub(super) fn rivals(state: &State, part: Option<ScopeId>) -> Vec<Rival> {
    let mut rivals = Vec::new();
    for scope in [WHOLE].into_iter().chain(part) {
        let is_on_whole = scope == WHOLE;
        for (&id, runner) in state.runners.iter().filter(|(_, runner)| runner.scope == scope) {
            let (role, report) = (runner.role, runner.progress.report.clone());
            rivals.push(Rival {
                role,
                is_on_whole,
                report,
                can_finish: can_finish(runner),
                seconds: runner.progress.seconds,
                seconds_left: None,
                runners: vec![id],
            });
        }
        if let Some((_, sum)) = state.scopes.sum_below(scope) {
            let is_in_sum = |cube: ScopeId| {
                state.scopes.open(cube).level == Level::Cube && state.scopes.owner(cube) == scope
            };
            let on_cubes = state.runners.iter().filter(|(_, runner)| is_in_sum(runner.scope));
            let runners = on_cubes.clone().map(|(&id, _)| id).collect();
            let is_doubtful = |runner: &Runner| {
                matches!(runner.progress.report.outlook, Outlook::Doubtful | Outlook::Hopeless)
            };
            let seconds_left = (sum.finished_count > 0)
                .then(|| state.now * (sum.cube_count as f64 / sum.finished_count as f64 - 1.0));
            let has_long_cube = seconds_left.is_none() && on_cubes.map(|(_, runner)| runner).any(is_doubtful);
            let report = Report {
                outlook: if has_long_cube { Outlook::Doubtful } else { sum.outlook },
                done: 1.0,
                has_solution: true,
                has_optimum: true,
                ..Report::default()
            };
            rivals.push(Rival {
                role: sum.replaced,
                is_on_whole,
                report,
                can_finish: true,
                seconds: 0.0,
                seconds_left,
                runners,
            });
        }
    }
    rivals
}

pub(super) struct Contest<'c> {
    pub(super) rivals: &'c [Rival],
    pub(super) lanes: usize,
    /// The seconds since the start of the race, those since the start of the part, and those that the searches have had on it.
    pub(super) elapsed: f64,
    pub(super) on_part: f64,
    pub(super) searched: f64,
    /// The seconds that it takes to set up a search, and how many times those the race has taken.
    pub(super) set_up: f64,
    pub(super) set_ups: f64,
    /// The seconds that the tables are expected to need, and their distance. Both are infinite unless tables are running.
    pub(super) tables_need: f64,
    pub(super) distance: f64,
    /// Whether the tables wait for their first layout, and whether they have overrun their forecast and do not get on.
    pub(super) are_tables_pending: bool,
    pub(super) are_tables_stuck: bool,
    /// What the tables' real work is taken to be, over their predicted work.
    pub(super) scale: f64,
    /// Whether the part has a layout, or will have none.
    pub(super) is_planned: bool,
    /// Whether some solver has seen a solution, and has proved the optimum. Without a solver, nobody waits for that.
    pub(super) has_solution: bool,
    pub(super) has_optimum: bool,
    pub(super) has_promising_search: bool,
    /// The promising lister that has done most.
    pub(super) leader: Option<&'c Rival>,
    /// Whether the solutions of the whole are combinations of those of several parts, which listing multiplies.
    pub(super) is_product: bool,
    /// Whether all solutions must be gone through. Else a few calls of the solver may do.
    pub(super) needs_count: bool,
}

impl<'c> Contest<'c> {
    pub(super) fn new(state: &State, part: Option<ScopeId>, rivals: &'c [Rival]) -> Self {
        let (whole, open) = (state.scopes.open(WHOLE), state.scopes.open(part.unwrap_or(WHOLE)));
        let has = |is_it: fn(Role) -> bool| rivals.iter().any(|rival| is_it(rival.role));
        let promising = || rivals.iter().filter(|rival| rival.is(Outlook::Promising));
        let is_planned = part.is_some() && (open.layout.is_some() || !has(|role| role == Role::Decomposer));
        let tables = part.and_then(|part| tables_on(state, part));
        let tables_need = tables.map_or(f64::INFINITY, |tables| seconds_left(state, tables));
        let (on_part, set_up) = (state.now - open.opened_at, state.setup.set_up);
        Contest {
            rivals,
            lanes: state.lanes,
            elapsed: state.now,
            on_part,
            searched: open.searched,
            set_up,
            set_ups: state.now / set_up,
            tables_need,
            distance: tables_need / on_part.max(set_up),
            are_tables_pending: tables.is_none() && !is_planned && state.setup.method != Method::Search,
            are_tables_stuck: rivals
                .iter()
                .any(|rival| rival.role == Role::Tables && rival.is(Outlook::Doubtful)),
            scale: part.map_or(1.0, |part| news_of(state, part).scale),
            is_planned,
            has_solution: whole.has_solution || open.has_solution || !has(Role::is_solver),
            has_optimum: whole.optimum.is_some() || open.optimum.is_some() || !has(Role::is_solver),
            has_promising_search: promising()
                .any(|rival| !matches!(rival.role, Role::Sampling | Role::States)),
            leader: promising()
                .filter(|rival| rival.role.is_solver())
                .max_by(|a, b| a.report.done.total_cmp(&b.report.done)),
            is_product: state.scopes.product().is_some_and(|(id, product)| {
                product.finished.are_several || product.waiting.len() + state.scopes.children(id).count() > 1
            }),
            needs_count: matches!(
                state.setup.goal,
                Goal::Count | Goal::Circuit(Form::Disjoint | Form::Differences)
            ),
        }
    }

    /// The share of each rival.
    pub(super) fn shares(&self) -> Vec<Share> {
        let weight = |rival| self.look_up(policy::WEIGHTS, rival).unwrap_or(0.0);
        let all_weights = self.rivals.iter().map(weight).sum::<f64>().max(1.0);
        let is_contested = self.rivals.iter().any(|rival| rival.role != Role::Tables && rival.can_finish);
        let share = |rival| {
            let as_search = || Some(self.look_up(policy::SEARCHES, rival)? * weight(rival) / all_weights);
            let is_confined = rival.role == Role::Tables && is_contested && self.distance > policy::NEAR;
            let confined_bytes = policy::FIRST_BYTES + policy::BYTES_PER_SECOND * self.on_part;
            Share {
                time: self.look_up(policy::OWN_SHARES, rival).or_else(as_search).unwrap_or(0.0),
                memory: if is_confined { confined_bytes as usize } else { usize::MAX },
            }
        };
        self.rivals.iter().map(share).collect()
    }

    fn look_up(&self, table: &[Row], rival: &Rival) -> Option<f64> {
        match table.iter().find(|row| (row.applies)(self, rival))?.amount {
            Amount::Fixed(amount) => Some(amount),
            Amount::ByDistance(pick) => {
                policy::DIVISIONS.iter().find(|row| self.distance <= row.distance).map(pick)
            }
        }
    }

    /// The time that `rival` expects to need, over the time so far.
    pub(super) fn distance_of(&self, rival: &Rival) -> f64 {
        rival.seconds_needed() / self.elapsed.max(self.set_up)
    }

    /// Whether there are optimal solutions to count.
    pub(super) fn has_count(&self) -> bool {
        self.needs_count && self.has_solution && self.has_optimum
    }

    /// Whether there are optimal solutions to count, and neither the tables nor a search look as if they would end.
    pub(super) fn is_count_out_of_reach(&self) -> bool {
        self.has_count() && !self.has_promising_search && self.distance > policy::NEAR
    }

    /// Whether the solvers have looked for a first solution for longer than most take.
    pub(super) fn is_solution_overdue(&self) -> bool {
        !self.has_solution && self.set_ups > 2.0
    }

    /// Whether tables are running, and some search beside them is promising.
    pub(super) fn has_promising_rival_to_tables(&self) -> bool {
        self.has_promising_search && self.rivals.iter().any(|rival| rival.role == Role::Tables)
    }

    /// Whether the measured progress of these cubes says that they end soon, and before the tables.
    pub(super) fn is_confirmed(&self, rival: &Rival) -> bool {
        rival.seconds_left.is_some_and(|seconds| seconds < self.tables_need.min(policy::NEAR * self.elapsed))
    }
}
