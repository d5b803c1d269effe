//! Which engines start, and what each of them waits for.

use std::sync::Arc;

use super::{Pending, Portfolio, Race};
use crate::Result;
use crate::base::monitor::Engine;
use crate::search::Direction;
use crate::solve::engines::{
    News, Role, Scope, cones, decomposer, estimators, search, simplifier, solver, tables,
};
use crate::solve::part::Part;
use crate::solve::{Answer, Method};

/// A thorough simplification is tried up to this size.
const LARGEST_SIMPLIFIED: usize = 200_000;

/// With more predicted work than this, even the plan of the tables takes long, and they never finish before a search.
const HOPELESS_WORK: f64 = 1e30;

impl Portfolio<'_> {
    /// Starts the engines that work on the whole, as far as they wait for nothing.
    pub(super) fn start(&mut self) -> Result<()> {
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
    pub(super) fn review_bounds(&mut self) -> bool {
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

    /// Returns the answer if there is no part left.
    pub(super) fn start_next_part(&mut self) -> Option<Answer> {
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
    pub(super) fn take_reports(&mut self) {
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
}
