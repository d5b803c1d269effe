//! The race of the engines: its state, and its loop of rounds.
//!
//! The solver starts on the whole program at once, beside the simplifier. That splits the theory into independent
//! parts, which are counted one after the other, each by whichever of its own engines finishes first.

mod findings;
mod standing;
mod starts;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::engines::{News, Report, Role, Scope};
use super::free_bounds::FreeBounds;
use super::part::{Finished, Part};
use super::prepare::Problem;
use super::scheduler::{Entry, Scheduler};
use super::{Answer, Goal, Listener};
use crate::base::budget::{Budget, Reservation};
use crate::base::monitor::Engine;
use crate::base::value::Cost;
use crate::{Error, Result, Statistics};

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

    fn dismiss(&mut self, is_dismissed: impl Fn(Role) -> bool) {
        let dismissed: Vec<Entry<'a>> =
            self.scheduler.entries.extract_if(.., |entry| is_dismissed(entry.role)).collect();
        for entry in dismissed {
            self.add_statistics(&entry.link.report());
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
