//! Which engines run, and what their findings mean.
//!
//! The solver starts on the whole program at once, beside the simplifier. That splits the theory into independent
//! parts, which are counted one after the other, each by whichever of its own engines finishes first.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::engines::{
    Finding, News, Report, Role, Scope, cones, decomposer, estimators, search, simplifier, solver, tables,
};
use super::free_bounds::FreeBounds;
use super::part::{Finished, Part};
use super::prepare::Problem;
use super::scheduler::{EFFORT_SECONDS, Ending, Entry, Scheduler};
use super::shares::{Situation, Tables};
use super::{Answer, Appetite, Goal, Listener, Method};
use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::base::monitor::{Engine, Phase};
use crate::base::value::Cost;
use crate::search::Direction;
use crate::tables::Layout;
use crate::{Error, Result, Statistics};

/// No search starts before this many first turns are over, and this much effort for each rule.
const SET_UP_TURNS: u64 = 10;
const SET_UP_EFFORT: u64 = 180;

/// A thorough simplification is tried up to this size.
const LARGEST_SIMPLIFIED: usize = 200_000;

/// With more predicted work than this, even the plan of the tables takes long, and they never finish before a search.
const HOPELESS_WORK: f64 = 1e30;

pub(super) struct Portfolio<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    scheduler: Scheduler<'a>,
    /// The parts still to come, the next one last.
    pending: Vec<Pending>,
    current: Option<Race>,
    finished: Finished,
    /// The sizes of the finished parts, and of all.
    finished_size: usize,
    total_size: usize,
    /// The solvers that wait for the first one to build the plain theory, the next one last.
    later_solvers: Vec<Engine>,
    /// What the solvers know of the whole.
    has_solution: bool,
    optimum: Option<Cost>,
    /// The estimators that wait for the optimum.
    estimators: Vec<Engine>,
    free_bounds: FreeBounds,
    statistics: Statistics,
    /// Why the last engine that has run out of room did.
    too_large: Option<Error>,
    set_aside: Reservation<'a>,
}

struct Pending {
    part: Part,
    may_shrink: bool,
}

/// The part that is being counted.
struct Race {
    part: Arc<Part>,
    started_at: f64,
    news: News,
    /// The predicted work of the layout on which the tables last started. They start again on one of half that.
    tables_tried: f64,
    /// The scale at which the decomposer last had a turn.
    planned_for: f64,
    has_solution: bool,
    has_optimum: bool,
}

impl<'a> Portfolio<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, budget: &'a Budget) -> Result<Self> {
        let mut portfolio = Portfolio {
            problem,
            budget,
            scheduler: Scheduler::new(
                budget,
                problem.question.goal == Goal::RepeatableCircuit || problem.question.accuracy().is_some(),
                problem.options.tuning.first_turn,
            ),
            pending: Vec::new(),
            current: None,
            finished: Finished::default(),
            finished_size: 0,
            total_size: 0,
            later_solvers: Vec::new(),
            has_solution: false,
            optimum: None,
            estimators: Vec::new(),
            free_bounds: FreeBounds::default(),
            statistics: Statistics::default(),
            too_large: None,
            set_aside: budget.reservation(),
        };
        portfolio.start()?;
        Ok(portfolio)
    }

    /// Starts the engines that work on the whole, as far as they wait for nothing.
    fn start(&mut self) -> Result<()> {
        let (problem, accuracy) = (self.problem, self.problem.question.accuracy());
        let role = |engine: Engine| Role { engine, scope: Scope::Whole };
        let counts_exactly = accuracy.is_none_or(|accuracy| !accuracy.excludes_exact);
        if counts_exactly {
            self.scheduler.add(role(Engine::Simplifier), |link| simplifier::quickly(problem, link));
        }
        if problem.method == Method::Tables {
            return Ok(());
        }
        let searches = if problem.costs.is_empty() { 1 } else { 2 };
        self.set_aside.resize(searches * search::room(self.budget.memory()), || "the search".into())?;
        // A given decomposition is to be used, and the other engines on the whole need none.
        if problem.options.decomposition.is_some() {
            return Ok(());
        }
        let second = if problem.costs.is_empty() { Engine::Partner } else { Engine::Cores };
        self.later_solvers = self.allowed(&[second, Engine::Solver]);
        self.start_solver(None);
        for (engine, direction) in
            [(Engine::Forward, Direction::Forward), (Engine::Backward, Direction::Backward)]
        {
            if counts_exactly && problem.options.tuning.engines.contains(&engine) {
                self.scheduler.add(role(engine), |link| cones::run(direction, problem, link));
            }
        }
        if accuracy.is_some() {
            self.estimators = self.allowed(&Engine::ESTIMATORS);
        }
        Ok(())
    }

    /// Starts the estimators once they know the optimum, and shows the bounds so far. Returns whether those are enough.
    fn review_bounds(&mut self) -> bool {
        let (problem, Some(bracket)) = (self.problem, self.problem.question.count_bracket()) else {
            return false;
        };
        let mut found = 0;
        if let Some(optimum) = &self.optimum {
            bracket.note_costs(optimum, optimum);
            // Parity constraints take every solution for as heavy as any other.
            self.estimators.retain(|&engine| engine != Engine::Hashing || !bracket.is_weighted());
            for engine in self.estimators.drain(..) {
                let role = Role { engine, scope: Scope::Whole };
                self.scheduler
                    .add(role, |link| estimators::run(engine, optimum.clone(), bracket, problem, link));
            }
            let on_whole = self.scheduler.entries.iter().filter(|entry| entry.role.scope == Scope::Whole);
            found = on_whole.map(|entry| entry.link.report().listed).fold(1, u64::max);
        }
        self.free_bounds.prove(found, self.scheduler.elapsed, problem, bracket);
        self.budget.reporter().update(|progress| progress.bounds = Some(bracket.bounds()));
        bracket.is_tight()
    }

    fn allowed(&self, engines: &[Engine]) -> Vec<Engine> {
        engines
            .iter()
            .copied()
            .filter(|engine| self.problem.options.tuning.engines.contains(engine))
            .collect()
    }

    /// Starts the next solver on the whole, if there is one.
    fn start_solver(&mut self, plain: Option<Arc<Part>>) {
        if let Some(engine) = self.later_solvers.pop() {
            let problem = self.problem;
            self.scheduler.add(Role { engine, scope: Scope::Whole }, |link| {
                solver::on_whole(plain, engine, problem, link)
            });
        }
    }

    /// Moves the clauses that the solvers have learned for each other.
    fn deliver_mail(&self) {
        let is_on_plain =
            |entry: &&Entry<'_>| entry.role.scope == Scope::Whole && entry.role.engine.is_solver();
        let solvers = self.scheduler.entries.iter().filter(is_on_plain);
        for sender in solvers.clone() {
            let others = solvers.clone().filter(|other| other.role != sender.role);
            sender.link.mailbox.send(others.map(|other| &other.link.mailbox));
        }
    }

    pub(super) fn run(mut self, listener: Listener<'_>) -> Result<Answer> {
        loop {
            self.take_reports();
            if self.review_bounds() {
                return Ok(self.conclude(Answer { is_estimate: true, ..Answer::default() }));
            }
            self.deliver_mail();
            self.deal_shares()?;
            let ended =
                self.scheduler.round()?.ok_or_else(|| Error::Internal("no engine can go on".into()))?;
            if let Some(answer) = self.take_round(ended, listener)? {
                return Ok(self.conclude(answer));
            }
        }
    }

    /// Takes in what a round has brought. Returns the answer if that settles it.
    fn take_round(&mut self, mut ended: Vec<Ending>, listener: Listener<'_>) -> Result<Option<Answer>> {
        if self.pass_on_listed(&mut ended, listener) == Appetite::Nothing {
            return Ok(Some(Answer::default()));
        }
        // An engine that a winner has dismissed ends with an error, so the winner comes first.
        ended.sort_by_key(|ending| !matches!(ending.outcome, Ok(Finding::Answer(_)) | Err(Halt::Empty)));
        let part = self.current.as_ref().map(|race| Arc::clone(&race.part));
        for ending in ended {
            self.add_statistics(&ending.link.report());
            // Once the round's part is over, what its other engines have found says nothing about the next part.
            let is_same_part = part
                .as_ref()
                .zip(self.current.as_ref())
                .is_some_and(|(part, race)| Arc::ptr_eq(part, &race.part));
            if ending.role.scope == Scope::Part && !is_same_part {
                continue;
            }
            if let Some(answer) = self.take(ending.role, ending.outcome)? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// Tells the listener what a solver has listed. The first one to list is the only one from then on, for another
    /// would go through the answer sets in another order.
    fn pass_on_listed(&mut self, ended: &mut Vec<Ending>, listener: Listener<'_>) -> Appetite {
        // An engine with the answer of the whole has dismissed all others, and those could not finish a list.
        let has_won = |ending: &&Ending| {
            ending.role.scope == Scope::Whole && matches!(ending.outcome, Ok(Finding::Answer(_)))
        };
        let mut listers: Vec<_> =
            ended.iter().filter(has_won).map(|ending| (ending.role, &ending.link)).collect();
        if listers.is_empty() {
            listers.extend(ended.iter().map(|ending| (ending.role, &ending.link)));
            listers.extend(self.scheduler.entries.iter().map(|entry| (entry.role, &entry.link)));
        }
        let mut batches = listers.into_iter().map(|(role, link)| (role, link.report(), link.take_listed()));
        let Some((lister, Report { optimum: Some(cost), .. }, batch)) =
            batches.find(|(.., batch)| !batch.is_empty())
        else {
            return Appetite::Any;
        };
        let appetite = listener(&cost, batch);
        let is_dismissed = |role: Role| {
            role != lister
                && (appetite != Appetite::Any
                    || role.scope == Scope::Whole && role.engine != Engine::Simplifier)
        };
        self.dismiss(is_dismissed);
        self.later_solvers.clear();
        ended.retain(|ending| !is_dismissed(ending.role));
        if appetite == Appetite::OneByOne {
            self.current = None;
        }
        appetite
    }

    /// Takes in what an engine has ended with. Returns the answer if that settles it.
    fn take(&mut self, role: Role, outcome: Result<Finding, Halt>) -> Result<Option<Answer>> {
        let answer = match outcome {
            Ok(Finding::Answer(answer)) => *answer,
            Err(Halt::Empty) => Answer::default(),
            Ok(Finding::Parts(parts)) => {
                self.total_size -= self.end_part().map_or(0, |race| race.part.theory.size());
                self.total_size += parts.iter().map(|part| part.theory.size()).sum::<usize>();
                let may_shrink = role.scope == Scope::Whole && self.problem.options.decomposition.is_none();
                self.pending.extend(parts.into_iter().map(|part| Pending { part, may_shrink }));
                return Ok(self.start_next_part());
            }
            Ok(Finding::Nothing) => return Ok(None),
            Err(halt) if halt.is_too_large() => {
                self.too_large = Some(halt.into_error());
                return Ok(None);
            }
            Err(halt) => return Err(halt.into_error()),
        };

        let Statistics { width, largest_table, purged, .. } = answer.statistics;
        let planned =
            self.current.as_ref().and_then(|race| race.news.layout.as_ref()).map(|layout| layout.width);
        let statistics = &mut self.statistics;
        statistics.method = if role.engine == Engine::Tables { Method::Tables } else { Method::Search };
        statistics.width =
            statistics.width.max(if role.engine == Engine::Tables { width } else { planned.unwrap_or(0) });
        statistics.largest_table = statistics.largest_table.max(largest_table);
        statistics.purged = [0, 1].map(|purge| statistics.purged[purge] + purged[purge]);
        if role.engine != Engine::Tables && planned.is_none() {
            // Without a decomposition, one bag has all.
            let vars = self
                .current
                .as_ref()
                .map_or(self.problem.open_atoms(), |race| race.part.theory.var_count() - 1);
            statistics.width = statistics.width.max(vars.saturating_sub(1));
        }
        if role.scope == Scope::Whole || answer.value.is_zero() {
            return Ok(Some(answer));
        }
        let race = self.end_part().expect("an engine of a part has a part");
        self.finished_size += race.part.theory.size();
        self.statistics.variables += race.part.theory.var_count() - 1;
        self.finished.add(&race.part, answer.value, answer.circuit);
        Ok(self.start_next_part())
    }

    fn end_part(&mut self) -> Option<Race> {
        self.dismiss(|role| role.scope == Scope::Part);
        self.current.take()
    }

    fn dismiss(&mut self, is_dismissed: impl Fn(Role) -> bool) {
        let dismissed: Vec<Entry<'a>> =
            self.scheduler.entries.extract_if(.., |entry| is_dismissed(entry.role)).collect();
        for entry in dismissed {
            self.add_statistics(&entry.link.report());
        }
    }

    /// Returns the answer if there is no part left.
    fn start_next_part(&mut self) -> Option<Answer> {
        let Some(Pending { part, may_shrink }) = self.pending.pop() else {
            return Some(std::mem::take(&mut self.finished).into_answer());
        };
        let (problem, part) = (self.problem, Arc::new(part));
        let role = |engine: Engine| Role { engine, scope: Scope::Part };
        if !part.theory.has_recursive_sum() {
            self.scheduler.add(role(Engine::Decomposer), |link| {
                decomposer::run(Arc::clone(&part), problem.options, link)
            });
        }
        if problem.method != Method::Tables {
            self.scheduler
                .add(role(Engine::Search), |link| search::run(Arc::clone(&part), None, problem, link));
            let solvers = if part.theory.costs.is_empty() {
                &[Engine::Solver][..]
            } else {
                &[Engine::Solver, Engine::Cores]
            };
            for engine in self.allowed(solvers) {
                self.scheduler
                    .add(role(engine), |link| solver::on_part(Arc::clone(&part), engine, problem, link));
            }
            if may_shrink && part.theory.size() <= LARGEST_SIMPLIFIED {
                self.scheduler.add(role(Engine::Simplifier), |link| {
                    simplifier::thoroughly(Arc::clone(&part), problem, link)
                });
            }
        }
        self.scheduler.shorten_turns();
        let (started_at, news) = (self.scheduler.elapsed, News { layout: None, scale: 1.0 });
        self.current = Some(Race {
            part,
            started_at,
            news,
            tables_tried: f64::INFINITY,
            planned_for: 1.0,
            has_solution: false,
            has_optimum: false,
        });
        None
    }

    /// Hears what the engines have found out, and starts those that have been waiting for it.
    fn take_reports(&mut self) {
        let (mut optimum, mut plain) = (None, None);
        for entry in &self.scheduler.entries {
            let report = entry.link.report();
            match (entry.role, &mut self.current) {
                (Role { scope: Scope::Whole, .. }, _) => {
                    self.has_solution |= report.has_solution;
                    plain = plain.or(report.plain);
                    self.optimum = self.optimum.take().or(report.optimum);
                }
                (Role { engine: Engine::Decomposer, .. }, Some(race)) => race.news.layout = report.layout,
                (_, Some(race)) => {
                    race.has_solution |= report.has_solution;
                    optimum = optimum.or(report.optimum);
                }
                (_, None) => {}
            }
        }
        if plain.is_some() {
            self.start_solver(plain);
        }
        let (problem, Some(race)) = (self.problem, &mut self.current) else { return };
        let part = Arc::clone(&race.part);
        let role = |engine: Engine| Role { engine, scope: Scope::Part };
        // With the last part, the optimum of the part and that of the whole give each other.
        if self.pending.is_empty() {
            self.optimum = self.optimum.take().or(optimum.as_ref().map(|own| own + &self.finished.cost));
            optimum = optimum.or_else(|| self.optimum.as_ref().map(|whole| whole - &self.finished.cost));
        }
        if optimum.is_some()
            && !part.theory.costs.is_empty()
            && !std::mem::replace(&mut race.has_optimum, true)
        {
            self.scheduler
                .add(role(Engine::Search), |link| search::run(Arc::clone(&part), optimum, problem, link));
        }
        let are_running = self.scheduler.entries.iter().any(|entry| entry.role.engine == Engine::Tables);
        if let Some(layout) = &race.news.layout
            && problem.method != Method::Search
            && (layout.work < HOPELESS_WORK || problem.method == Method::Tables)
            && layout.work < race.tables_tried / 2.0
        {
            race.tables_tried = layout.work;
            if !are_running {
                self.scheduler.add(role(Engine::Tables), |link| tables::run(part, problem, link));
            }
        }
    }

    /// Tells the engines the news, and the scheduler and the caller's monitor how things stand.
    fn deal_shares(&mut self) -> Result<()> {
        let engines: Vec<(Role, Report)> =
            self.scheduler.entries.iter().map(|entry| (entry.role, entry.link.report())).collect();
        if !engines.iter().any(|(role, report)| report.can_finish(*role)) {
            return Err(self.too_large.take().unwrap_or_else(|| Error::Internal("no engine is left".into())));
        }
        let shares = self.situation().shares(&engines);
        for (entry, share) in self.scheduler.entries.iter_mut().zip(shares) {
            entry.share = share;
            if let Some(race) = &self.current {
                entry.link.tell(race.news.clone());
            }
        }
        let on_part = engines.iter().filter(|(role, _)| {
            role.scope == Scope::Part || self.finished_size == 0 && self.pending.is_empty()
        });
        self.show_progress(on_part.map(|(_, report)| report.done).fold(0.0, f64::max));
        Ok(())
    }

    fn situation(&mut self) -> Situation {
        let first_turn = self.problem.options.tuning.first_turn;
        let set_up = SET_UP_TURNS * first_turn
            + SET_UP_EFFORT.min(first_turn) * self.problem.reduced.program.rule_count() as u64;
        let elapsed = self.scheduler.elapsed;
        let has_solver = self.scheduler.entries.iter().any(|entry| entry.role.engine.is_solver());
        let mut situation = Situation {
            elapsed,
            on_part: elapsed,
            set_up: set_up as f64 * EFFORT_SECONDS,
            tables: if self.problem.method == Method::Search { Tables::Absent } else { Tables::Pending },
            searched: self.scheduler.searched,
            lanes: self.scheduler.lanes,
            is_planned: false,
            has_solution: self.has_solution || !has_solver,
            has_optimum: self.optimum.is_some()
                || !has_solver
                || self.scheduler.entries.iter().any(|entry| entry.link.report().optimum.is_some()),
            is_product: self.finished.are_several || !self.pending.is_empty(),
            wants_layout: false,
            needs_count: matches!(
                self.problem.question.goal,
                Goal::Count | Goal::Circuit | Goal::RepeatableCircuit
            ),
        };
        let Some(race) = &mut self.current else { return situation };
        situation.on_part -= race.started_at;
        situation.has_solution |= race.has_solution;
        situation.is_planned = race.news.layout.is_some()
            || !self.scheduler.entries.iter().any(|entry| entry.role.engine == Engine::Decomposer);
        if situation.is_planned {
            situation.tables = Tables::Absent;
        }
        let Some(layout) = &race.news.layout else { return situation };
        // A better layout is worth the time that the tables still need.
        let mut worth = layout.work;
        if let Some(entry) = self.scheduler.entries.iter().find(|entry| entry.role.engine == Engine::Tables) {
            let seconds_left = seconds_left(entry, layout);
            situation.tables = Tables::Running { seconds_left };
            worth = seconds_left / EFFORT_SECONDS;
        }
        race.news.scale = worth / layout.work;
        situation.wants_layout = race.news.scale > 1.3 * race.planned_for;
        let is_idle =
            |entry: &Entry<'_>| entry.role.engine == Engine::Decomposer && entry.link.report().is_idle;
        if !self.scheduler.entries.iter().any(is_idle) || self.scheduler.has_just_run(Engine::Decomposer) {
            race.planned_for = race.news.scale;
        }
        situation
    }

    /// `done` is the share of the current part.
    fn show_progress(&self, done: f64) {
        let entries = &self.scheduler.entries;
        let leader = entries
            .iter()
            .max_by(|a, b| a.share.time.total_cmp(&b.share.time))
            .map(|entry| entry.role.engine);
        let reporter = self.budget.reporter();
        reporter.update(|progress| {
            progress.engines.set_running(|engine| {
                entries.iter().any(|entry| entry.role.engine == engine && entry.share.time > 0.0)
            });
            progress.phase = match leader {
                Some(Engine::Simplifier) => Phase::Simplifying,
                Some(Engine::Decomposer) => Phase::Decomposing,
                Some(Engine::Tables) if matches!(progress.phase, Phase::Pass(_)) => progress.phase,
                Some(Engine::Tables) => Phase::Pass(1),
                _ => Phase::Searching,
            };
        });
        if let Some(race) = &self.current {
            reporter.advance(
                (self.finished_size as f64 + done * race.part.theory.size() as f64) / self.total_size as f64,
            );
        }
    }

    fn add_statistics(&mut self, report: &Report) {
        self.statistics.decisions += report.decisions;
        self.statistics.conflicts += report.conflicts;
        self.statistics.tabled_components += report.tabled_components;
    }

    fn conclude(mut self, answer: Answer) -> Answer {
        self.dismiss(|_| true);
        let unfinished = self
            .pending
            .iter()
            .map(|pending| &pending.part)
            .chain(self.current.as_ref().map(|race| &*race.part));
        self.statistics.variables += unfinished.map(|part| part.theory.var_count() - 1).sum::<usize>();
        if self.total_size == 0 {
            self.statistics.variables = self.problem.open_atoms();
        }
        Answer { statistics: self.statistics, ..answer }
    }
}

/// The time that the tables still need, at their speed so far. Before their first turn, as predicted.
fn seconds_left(tables: &Entry<'_>, layout: &Layout) -> f64 {
    let report = tables.link.report();
    if report.layout.is_none() {
        return layout.work * EFFORT_SECONDS;
    }
    let step = tables.paid / (tables.link.budget.effort() + 1) as f64;
    report.effort_left * step.clamp(EFFORT_SECONDS / 10.0, 10.0 * EFFORT_SECONDS)
}
