//! What each runner deserves, as a function of the state. Nothing predicts a search, and the prediction for the tables
//! can be off by any factor, so no engine that can still win falls to nothing.

use std::collections::BTreeMap;

use super::entries::Role;
use super::events::RunnerId;
use super::numbers::{self as n, Division};
use super::scopes::{Level, ScopeId, WHOLE};
use super::state::{Runner, State};
use crate::Engine;
use crate::solve::engines::{News, Outlook, Report};
use crate::solve::{Goal, HeadStart, Method};
use crate::theory::Form;

#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    /// In relation to that of the others. With 0 it waits.
    pub(super) time: f64,
    /// Its turn ends when it holds more bytes than this.
    pub(super) memory: usize,
}

/// Each open part is a contest of its own, in which the runners on the whole take part too.
pub(super) fn shares(state: &State) -> BTreeMap<RunnerId, Share> {
    let mut all: BTreeMap<RunnerId, Share> = BTreeMap::new();
    let parts = state.scopes.open_parts();
    let contests = if parts.is_empty() { vec![None] } else { parts.into_iter().map(Some).collect() };
    for part in contests {
        let rivals = rivals(state, part);
        let mut shares = Contest::new(state, part, &rivals).shares();
        if let Some(HeadStart { engine, seconds }) = state.setup.head_start
            && state.now < seconds
            && rivals.iter().any(|rival| rival.can_win_alone(engine))
        {
            for (rival, share) in rivals.iter().zip(&mut shares) {
                share.time = f64::from(rival.can_win_alone(engine) || rival.role == Role::Splitter);
            }
        }
        let total: f64 = shares.iter().map(|share| share.time).sum();
        for (rival, share) in rivals.iter().zip(shares) {
            for id in &rival.runners {
                let own = all.entry(*id).or_insert(Share { time: 0.0, ..share });
                if total > 0.0 && state.runners[id].progress.bytes <= share.memory {
                    own.time += share.time / total / rival.runners.len() as f64;
                }
            }
        }
    }
    // A runner that waits for another must not wait for one that has gone.
    if all.values().all(|share| share.time == 0.0) {
        for (id, share) in &mut all {
            let runner = &state.runners[id];
            *share = Share { time: f64::from(can_finish(runner) || is_hopeless(runner)), memory: usize::MAX };
        }
    }
    all
}

/// Whether it could end its scope, or lead to a runner that can.
pub(super) fn can_finish(runner: &Runner) -> bool {
    match runner.role {
        Role::Decomposer => !runner.progress.report.has_layout,
        Role::ThoroughSimplifier => false,
        _ => !is_hopeless(runner),
    }
}

pub(super) fn is_hopeless(runner: &Runner) -> bool {
    runner.progress.report.outlook == Outlook::Hopeless
}

/// What the runners on the whole or a part should know.
pub(super) fn news_of(state: &State, scope: ScopeId) -> News {
    let layout = state.scopes.open(scope).layout.clone();
    // A better layout is worth the time that the tables still need.
    let worth = tables_on(state, scope).map(|tables| seconds_left(state, tables) / n::EFFORT_SECONDS);
    News { scale: worth.zip(layout.as_ref()).map_or(1.0, |(worth, layout)| worth / layout.work), layout }
}

fn tables_on(state: &State, scope: ScopeId) -> Option<&Runner> {
    state.runners.values().find(|runner| runner.scope == scope && runner.role == Role::Tables)
}

/// The time that the tables still need, at their speed so far. Before their first turn, as predicted.
fn seconds_left(state: &State, tables: &Runner) -> f64 {
    let progress = &tables.progress;
    if !progress.report.has_layout {
        return state.scopes.open(tables.scope).layout.as_ref().map_or(0.0, |layout| layout.work)
            * n::EFFORT_SECONDS;
    }
    let step = progress.seconds / (progress.effort + 1) as f64;
    progress.report.effort_left * step.clamp(n::EFFORT_SECONDS / 10.0, 10.0 * n::EFFORT_SECONDS)
}

/// A runner, or all those on the cubes that have taken the place of one.
struct Rival {
    role: Role,
    is_on_whole: bool,
    report: Report,
    can_finish: bool,
    /// For cubes of which some are finished, the time that the others will take at that rate.
    seconds_left: Option<f64>,
    runners: Vec<RunnerId>,
}

impl Rival {
    fn can_win_alone(&self, engine: Engine) -> bool {
        self.role.entry().engine == engine && self.is_on_whole && self.can_finish
    }
}

fn rivals(state: &State, part: Option<ScopeId>) -> Vec<Rival> {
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
                seconds_left: None,
                runners: vec![id],
            });
        }
        if let Some((_, sum)) = state.scopes.sum_below(scope) {
            let is_in_sum = |own: ScopeId| {
                state.scopes.open(own).level == Level::Cube && state.scopes.owner(own) == scope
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
                seconds_left,
                runners,
            });
        }
    }
    rivals
}

#[derive(Clone, Copy)]
enum Tables {
    /// They wait for their first layout.
    Pending,
    Absent,
    Running {
        seconds_left: f64,
    },
}

/// What the shares on one part depend on.
struct Contest<'c> {
    rivals: &'c [Rival],
    lanes: usize,
    /// The seconds since the start, and since that of the part; those of the searches; and the set-up time.
    elapsed: f64,
    on_part: f64,
    searched: f64,
    set_up: f64,
    tables: Tables,
    /// What the tables' real work is taken to be, over their predicted work.
    scale: f64,
    /// Whether the part has a layout, or will have none.
    is_planned: bool,
    /// Whether some solver has seen a solution, and has proved the optimum. Without a solver, nobody waits for that.
    has_solution: bool,
    has_optimum: bool,
    /// Whether the solutions of the whole are combinations of those of several parts, which listing multiplies.
    is_product: bool,
    /// Whether all solutions must be gone through. Else a few calls of the solver may do.
    needs_count: bool,
}

impl<'c> Contest<'c> {
    fn new(state: &State, part: Option<ScopeId>, rivals: &'c [Rival]) -> Self {
        let (whole, open) = (state.scopes.open(WHOLE), state.scopes.open(part.unwrap_or(WHOLE)));
        let has = |is_it: fn(Role) -> bool| rivals.iter().any(|rival| is_it(rival.role));
        let is_planned = part.is_some() && (open.layout.is_some() || !has(|role| role == Role::Decomposer));
        let tables = match part.and_then(|part| tables_on(state, part)) {
            Some(tables) => Tables::Running { seconds_left: seconds_left(state, tables) },
            None if is_planned || state.setup.method == Method::Search => Tables::Absent,
            None => Tables::Pending,
        };
        let is_product = state.scopes.product().is_some_and(|(id, product)| {
            product.finished.are_several || product.waiting.len() + state.scopes.children(id).count() > 1
        });
        Contest {
            rivals,
            lanes: state.lanes,
            elapsed: state.now,
            on_part: state.now - open.opened_at,
            searched: open.searched,
            set_up: state.setup.set_up,
            tables,
            scale: part.map_or(1.0, |part| news_of(state, part).scale),
            is_planned,
            has_solution: whole.has_solution || open.has_solution || !has(Role::is_solver),
            has_optimum: whole.optimum.is_some() || open.optimum.is_some() || !has(Role::is_solver),
            is_product,
            needs_count: matches!(
                state.setup.goal,
                Goal::Count | Goal::Circuit(Form::Disjoint | Form::Differences)
            ),
        }
    }

    /// That of each rival.
    fn shares(&self) -> Vec<Share> {
        let division = self.division();
        let is_promising = |rival: &&Rival| rival.report.outlook == Outlook::Promising;
        // Of two listers, the one that is ahead is more likely to finish.
        let listers = self.rivals.iter().filter(is_promising).filter(|rival| rival.role.is_solver());
        let leader = listers.max_by(|a, b| a.report.done.total_cmp(&b.report.done));
        let weights: Vec<f64> = self.rivals.iter().map(|rival| self.weight(rival, leader)).collect();
        let has_promising_search =
            self.rivals.iter().filter(is_promising).any(|rival| rival.role != Role::Sampling);
        let per_weight =
            self.share_of_searches(division, has_promising_search) / weights.iter().sum::<f64>().max(1.0);
        let is_contested = self.rivals.iter().any(|rival| rival.role != Role::Tables && rival.can_finish);

        let share = |(rival, weight): (&Rival, f64)| {
            let is_confined = rival.role == Role::Tables && is_contested && self.distance() > n::NEAR;
            Share {
                time: self.own_share(rival, division).unwrap_or(weight * per_weight),
                memory: if is_confined {
                    (n::FIRST_BYTES + n::BYTES_PER_SECOND * self.on_part) as usize
                } else {
                    usize::MAX
                },
            }
        };
        self.rivals.iter().zip(weights).map(share).collect()
    }

    /// The time that the tables are expected to need, over the time so far.
    fn distance(&self) -> f64 {
        match self.tables {
            Tables::Running { seconds_left } => seconds_left / self.on_part.max(self.set_up),
            _ => f64::INFINITY,
        }
    }

    fn is_solution_overdue(&self) -> bool {
        !self.has_solution && self.elapsed > n::SOLUTION_OVERDUE * self.set_up
    }

    /// Whether the measured progress of these cubes says that they end soon, and before the tables.
    fn is_confirmed(&self, rival: &Rival) -> bool {
        let of_tables =
            if let Tables::Running { seconds_left } = self.tables { seconds_left } else { f64::INFINITY };
        rival.seconds_left.is_some_and(|own| own < of_tables.min(n::NEAR * self.elapsed))
    }

    fn division(&self) -> &'static Division {
        let farthest = &n::DIVISIONS[n::DIVISIONS.len() - 1];
        n::DIVISIONS.iter().find(|division| self.distance() <= division.distance).unwrap_or(farthest)
    }

    /// The share of a rival that is not among the searches.
    fn own_share(&self, rival: &Rival, division: &Division) -> Option<f64> {
        let report = &rival.report;
        let is_long_and_open = self.has_solution
            && self.on_part > n::LONG_RUN
            && self.distance() * self.on_part > self.on_part.max(n::THOROUGH_SECONDS);
        Some(match rival.role {
            Role::Simplifier if self.is_solution_overdue() => n::SIMPLIFIER_WITHOUT_SOLUTION,
            Role::Simplifier => n::SIMPLIFIER,
            Role::ThoroughSimplifier if is_long_and_open => n::THOROUGH_ON_LONG_RUN,
            Role::Splitter => n::SPLITTER,
            Role::Tables => division.tables,
            Role::Decomposer if !self.is_planned && self.is_solution_overdue() => {
                n::FIRST_LAYOUT_WITHOUT_SOLUTION
            }
            Role::Decomposer if !self.is_planned => n::FIRST_LAYOUT,
            Role::Decomposer if report.idle_at.is_some_and(|scale| self.scale <= n::REPLANNING * scale) => {
                0.0
            }
            Role::Decomposer if report.outlook == Outlook::Doubtful => {
                n::STUCK_DECOMPOSER * division.decomposer
            }
            Role::Decomposer => division.decomposer,
            // An exact count that is quick should not have to wait.
            Role::Sampling | Role::Hashing | Role::Probing if self.elapsed < self.set_up => 0.0,
            Role::Sampling if report.outlook == Outlook::Promising => n::PROMISING_SAMPLING,
            Role::Hashing => n::HASHING,
            Role::Sampling | Role::Probing => n::ESTIMATOR,
            _ => return None,
        })
    }

    /// The share of the searches together. The first rule that applies counts.
    fn share_of_searches(&self, division: &Division, has_promising_search: bool) -> f64 {
        let has_doubtful_tables = self
            .rivals
            .iter()
            .any(|rival| rival.role == Role::Tables && rival.report.outlook == Outlook::Doubtful);
        let is_open = has_promising_search || has_doubtful_tables;
        let least = if is_open { n::LEAST_IN_OPEN_RACE } else { n::LEAST };
        let distance = self.distance();
        match self.tables {
            // Most narrow programs are done before a search would be set up.
            Tables::Pending if self.elapsed < self.set_up => 0.0,
            // The tables are about to end a short run.
            Tables::Running { seconds_left }
                if self.elapsed < n::SHORT_RUN * self.set_up
                    && seconds_left < n::SHORT_REST * self.set_up =>
            {
                0.0
            }
            _ if self.rivals.iter().any(|rival| self.is_confirmed(rival)) => n::CONFIRMED_SEARCHES,
            // They are behind their least share, and catch up.
            _ if self.elapsed > self.set_up && self.searched < least * self.on_part => n::URGENT_SEARCHES,
            // What is hard is to find one optimal solution, and only the solvers can.
            _ if self.is_planned && !self.has_optimum && distance > n::OUT_OF_SIGHT => n::URGENT_SEARCHES,
            Tables::Pending if self.is_solution_overdue() => n::URGENT_SEARCHES,
            _ if !self.needs_count => n::DECIDING_SEARCHES,
            Tables::Running { .. } if has_promising_search && distance > n::NEAR => n::PROMISING_SEARCHES,
            // Tables on loops can look close to their end for ever, and gain less from a second thread than a search.
            Tables::Running { .. }
                if has_promising_search && self.lanes > 1 && self.on_part > n::LONG_RUN =>
            {
                n::PROMISING_SEARCHES
            }
            Tables::Running { .. } if has_promising_search && distance > n::LAST_STRETCH => {
                n::PROMISING_BESIDE_NEAR_TABLES
            }
            _ => division.searches,
        }
    }

    /// What a search counts for among the others.
    fn weight(&self, rival: &Rival, leader: Option<&Rival>) -> f64 {
        match rival.role {
            _ if self.is_confirmed(rival) => n::CONFIRMED_CUBES,
            Role::Solver | Role::Cores | Role::Partner => self.weight_of_solver(rival, leader),
            Role::Forward | Role::Backward if !self.needs_count => n::CONES_DECIDING,
            Role::Forward | Role::Backward => match rival.report.outlook {
                Outlook::Promising => n::CONES_PROMISING,
                Outlook::Unknown => n::CONES_UNKNOWN,
                Outlook::Doubtful | Outlook::Hopeless => n::CONES_DOUBTFUL,
            },
            // Until there is a solution it would only repeat the solver's refutation.
            Role::Search | Role::BoundedSearch if !(self.has_solution && self.is_planned) => 0.0,
            Role::Search | Role::BoundedSearch if !self.needs_count => n::SEARCH_DECIDING,
            Role::Search | Role::BoundedSearch if !self.has_optimum => n::SEARCH_WITHOUT_OPTIMUM,
            Role::Search | Role::BoundedSearch => n::SEARCH,
            Role::ThoroughSimplifier
                if self.distance() <= n::THOROUGH_FROM || self.on_part <= self.set_up =>
            {
                0.0
            }
            Role::ThoroughSimplifier if self.has_solution => n::THOROUGH,
            Role::ThoroughSimplifier => n::THOROUGH_WITHOUT_SOLUTION,
            _ => 0.0,
        }
    }

    fn weight_of_solver(&self, rival: &Rival, leader: Option<&Rival>) -> f64 {
        let Rival { role, is_on_whole, ref report, .. } = *rival;
        match report.outlook {
            Outlook::Hopeless => n::LISTER_HOPELESS,
            Outlook::Doubtful => n::LISTER_DOUBTFUL,
            // The partner is there to use a second thread for the first solution, and goes on only if it finds that.
            _ if role == Role::Partner && !report.has_solution && (self.has_solution || self.lanes == 1) => {
                0.0
            }
            // On one thread, two would take twice as long to set up and to find a first solution.
            _ if role == Role::Cores && !self.has_solution && self.lanes == 1 => 0.0,
            // It has yet to prove what another has proved.
            _ if self.has_optimum && report.has_solution && !report.has_optimum && !self.is_product => {
                n::SOLVER_OUTRUN
            }
            // It would list the product of what the parts list one by one.
            _ if is_on_whole && self.is_product && self.has_solution && self.needs_count => {
                n::LISTER_OF_PRODUCT
            }
            _ if leader.is_some_and(|leader| std::ptr::eq(leader, rival)) => n::LISTER_LEADING,
            // The plain theory is the better one for finding a solution, or that there is none.
            _ if is_on_whole && !self.has_solution => n::SOLVER_FOR_FIRST_SOLUTION,
            _ if leader.is_some() || !self.has_solution => n::SOLVER_SECOND,
            _ if is_on_whole || self.is_product => n::SOLVER,
            _ => n::SOLVER_SECOND,
        }
    }
}
