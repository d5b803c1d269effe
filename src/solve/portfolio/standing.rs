//! How the race stands, as the engines, the scheduler and the caller's monitor need to know it.

use super::Portfolio;
use crate::base::monitor::{Engine, Phase};
use crate::solve::engines::{Report, Role, Scope};
use crate::solve::scheduler::{EFFORT_SECONDS, Entry};
use crate::solve::shares::{Situation, Tables};
use crate::solve::{Goal, Method};
use crate::tables::Layout;
use crate::{Error, Result};

/// No search starts before this many first turns are over, and this much effort for each rule.
const SET_UP_TURNS: u64 = 10;
const SET_UP_EFFORT: u64 = 180;

impl Portfolio<'_> {
    /// Tells the engines the news, and the scheduler and the caller's monitor how things stand.
    pub(super) fn deal_shares(&mut self) -> Result<()> {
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
