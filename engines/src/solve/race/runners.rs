//! The engines of a race as work that can be resumed. This carries out what the state says, and deals the turns. Who runs
//! those, and what time it is, is left to a driver.

use std::collections::BTreeMap;
use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use super::credit::{Claimant, Credits};
use super::entries::{Role, Setup, Threads};
use super::events::{Action, Commission, Event, Message, Progress, RunnerId};
use super::numbers as n;
use super::scopes::WHOLE;
use super::state::{Runner, State};
use crate::base::budget::{Budget, Reservation, Turn as Length};
use crate::base::halt::Halt;
use crate::base::monitor::{Engine, Path, Phase};
use crate::base::pause::resume;
use crate::search::Direction;
use crate::solve::engines::{
    Finding, Link, cones, decomposer, diagram, estimators, growth, search, simplifier, solver, splitter,
    states, tables,
};
use crate::solve::free_bounds::FreeBounds;
use crate::solve::prepare::Problem;
use crate::solve::{Answer, Listener, Method, Steering};
use crate::{Error, Result};

type Work<'a> = Pin<Box<dyn Future<Output = Result<Finding, Halt>> + Send + 'a>>;

/// The next stretch of one runner's work, which any thread can run.
pub(super) struct Turn<'a> {
    id: RunnerId,
    pub(super) engine: Engine,
    work: Work<'a>,
    link: Arc<Link>,
    /// In seconds.
    pub(super) length: f64,
    memory: usize,
    /// What the work has ended with, once it has.
    pub(super) outcome: Option<Result<Finding, Halt>>,
}

impl Turn<'_> {
    /// Runs it for its length by the clock.
    pub(super) fn run_by_clock(&mut self) {
        self.run(Length::Time(Duration::from_secs_f64(self.length)));
    }

    /// Runs it for the effort that stands for its length, and returns the seconds that its real effort stands for.
    pub(super) fn run_by_effort(&mut self) -> f64 {
        let before = self.link.budget.effort();
        self.run(Length::Effort((self.length / n::EFFORT_SECONDS) as u64));
        (self.link.budget.effort() - before + 1) as f64 * n::EFFORT_SECONDS
    }

    fn run(&mut self, length: Length) {
        if let Err(error) = self.link.budget.check() {
            self.outcome = Some(Err(error.into()));
            return;
        }
        self.link.budget.begin_turn(length, self.memory);
        if let Poll::Ready(outcome) = resume(self.work.as_mut()) {
            self.outcome = Some(outcome);
        }
    }
}

/// What a turn has taken.
#[derive(Clone, Copy)]
pub(super) struct Spent {
    /// By the clock of the race, and by the real one.
    pub(super) seconds: f64,
    pub(super) real: Duration,
}

struct Slot<'a> {
    role: Role,
    is_on_whole: bool,
    link: Arc<Link>,
    /// `None` during its turn.
    work: Option<Work<'a>>,
    seconds: f64,
}

/// A lane that a runner has until the end of its turn.
struct Lease {
    id: RunnerId,
    since: f64,
    prepaid: f64,
}

pub(super) struct Runners<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    state: State,
    slots: BTreeMap<RunnerId, Slot<'a>>,
    leases: Vec<Lease>,
    credits: Credits,
    free_bounds: FreeBounds,
    pub(super) outcome: Option<Result<Answer>>,
    _set_aside: Reservation<'a>,
}

impl<'a> Runners<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, budget: &'a Budget) -> Result<Self> {
        let mut set_aside = budget.reservation();
        if problem.method != Method::Tables {
            let searches = if problem.costs.is_empty() { 1 } else { 2 };
            set_aside.resize(searches * search::room(budget.memory()), || "the search".into())?;
        }
        Ok(Runners {
            problem,
            budget,
            state: State::new(Setup::of(problem)),
            slots: BTreeMap::new(),
            leases: Vec::new(),
            credits: Credits::default(),
            free_bounds: FreeBounds::default(),
            outcome: None,
            _set_aside: set_aside,
        })
    }

    /// Whether the race is in its first turns. Those run on one thread, since more take a while to start.
    pub(super) fn is_opening(&self, now: f64) -> bool {
        now < n::OPENING_TURNS * self.state.setup.first_turn
    }

    /// The turns that begin `now`, on those of so many `lanes` that are free. There are none once the race is over.
    pub(super) fn deal(&mut self, now: f64, lanes: usize) -> Vec<Turn<'a>> {
        if self.review_bounds(now) {
            self.stop(Ok(Answer { is_estimate: true, ..Answer::default() }));
        } else if let Err(error) = self.budget.check() {
            self.stop(Err(error));
        }
        self.step(Event::Time { now, lanes }, None);
        if self.outcome.is_some() {
            return Vec::new();
        }
        self.show_progress();

        let scopes = &self.state.scopes;
        let newest = scopes.open_parts().into_iter().map(|id| scopes.open(id).opened_at).fold(0.0, f64::max);
        let length = (n::TURN_SHARE * (now - newest)).min(n::LONGEST_TURN).max(self.state.setup.first_turn);
        let mut turns = Vec::new();
        let mut claimants = self.claimants();
        for id in self.credits.deal(&mut claimants, lanes.saturating_sub(self.leases.len()), length) {
            self.leases.push(Lease { id, since: now, prepaid: length });
            let slot = self.slots.get_mut(&id).expect("a runner has a slot");
            if let Some(work) = slot.work.take() {
                let (link, memory) = (Arc::clone(&slot.link), self.state.runners[&id].share.memory);
                turns.push(Turn {
                    id,
                    engine: slot.role.entry().engine,
                    work,
                    link,
                    length,
                    memory,
                    outcome: None,
                });
            }
        }
        if self.leases.is_empty() {
            self.stop(Err(Error::Internal("no engine can go on".into())));
        }
        turns
    }

    fn claimants(&self) -> Vec<Claimant> {
        let entitled = self.state.runners.iter().filter(|(_, runner)| runner.share.time > 0.0);
        let claimant = |(&id, runner): (&RunnerId, &Runner)| {
            let room = match runner.role.entry().threads {
                Threads::Many if self.state.setup.steering == Steering::Clock => usize::MAX,
                _ => usize::from(self.slots[&id].work.is_some()),
            };
            Claimant { id, share: runner.share.time, room }
        };
        entitled.map(claimant).collect()
    }

    /// Takes in a turn that has ended.
    pub(super) fn take(&mut self, turn: Turn<'a>, spent: Spent, listener: Listener<'_>) {
        let Turn { id, engine, work, link, outcome, .. } = turn;
        self.budget.reporter().update(|progress| progress.engines.charge(engine, spent.real));
        let leases: Vec<Lease> = self.leases.extract_if(.., |lease| lease.id == id).collect();
        // It may have been dismissed meanwhile.
        let Some(slot) = self.slots.get_mut(&id) else { return };
        slot.seconds += spent.seconds;
        slot.work = Some(work);
        let seconds = slot.seconds;
        let overrun =
            |lease: &Lease| (spent.seconds - (lease.since - leases[0].since)).max(0.0) - lease.prepaid;
        self.credits.correct(id, leases.iter().map(overrun).sum(), &self.claimants());
        self.deliver_mail(id);

        let progress = Progress {
            report: link.report(),
            seconds,
            effort: link.budget.effort(),
            bytes: link.budget.reserved(),
        };
        self.step(Event::From(id, Message::Progress(progress)), None);
        for discovery in link.take_discoveries() {
            self.step(Event::From(id, Message::Discovery(discovery)), Some(&mut *listener));
        }
        if let Some(outcome) = outcome {
            self.step(Event::From(id, Message::Ending(outcome)), None);
            self.drop_runner(id);
        }
    }

    /// Moves the clauses that a solver on the whole has learned for the others.
    fn deliver_mail(&self, sender: RunnerId) {
        let trades = |slot: &&Slot<'_>| slot.is_on_whole && slot.role.is_solver();
        if let Some(own) = self.slots.get(&sender).filter(trades) {
            let others = self.slots.iter().filter(|&(&id, slot)| id != sender && trades(&slot));
            own.link.mailbox.send(others.map(|(_, slot)| &slot.link.mailbox));
        }
    }

    fn step(&mut self, event: Event, listener: Option<Listener<'_>>) {
        let actions = self.state.step(event);
        self.carry_out(actions, listener);
    }

    pub(super) fn stop(&mut self, outcome: Result<Answer>) {
        let actions = self.state.stop(outcome);
        self.carry_out(actions, None);
    }

    fn carry_out(&mut self, actions: Vec<Action>, mut listener: Option<Listener<'_>>) {
        for action in actions {
            match action {
                Action::Start(id, commission) => {
                    let link = Arc::new(Link::new(self.budget.for_engine(), commission.news.clone()));
                    let (role, is_on_whole) = (commission.role, commission.is_on_whole);
                    let work = Some(work_of(*commission, self.problem, Arc::clone(&link)));
                    self.slots.insert(id, Slot { role, is_on_whole, link, work, seconds: 0.0 });
                }
                Action::Tell(id, news) => self.slots[&id].link.tell(news),
                Action::Dismiss(id) => self.drop_runner(id),
                Action::Deliver(id, cost, batch) => {
                    let demand = listener.as_mut().expect("only a discovery has answer sets")(&cost, batch);
                    self.step(Event::From(id, Message::Demand(demand)), None);
                }
                Action::Finish(outcome) => {
                    let (state, reporter) = (&self.state, self.budget.reporter());
                    state.paths.iter().for_each(|&path| reporter.note_path(path));
                    if let Some((winner, _)) = state.scoreboard.winner {
                        reporter.update(|progress| progress.engines.set_winner(winner));
                    }
                    self.outcome = Some(outcome.map(|answer| *answer));
                }
            }
        }
    }

    /// If it is in a turn, that ends at its next chance.
    fn drop_runner(&mut self, id: RunnerId) {
        self.credits.forget(id);
        if let Some(slot) = self.slots.remove(&id) {
            slot.link.budget.dismiss();
        }
    }

    /// Tells the question's bracket what has been proved on the way. Returns whether that is enough.
    fn review_bounds(&mut self, now: f64) -> bool {
        let Some(bracket) = self.problem.question.count_bracket().filter(|_| self.outcome.is_none()) else {
            return false;
        };
        let mut found = 0;
        if let Some(optimum) = &self.state.scopes.open(WHOLE).optimum {
            bracket.note_costs(optimum, optimum);
            let on_whole = self.state.runners.values().filter(|runner| runner.scope == WHOLE);
            found = on_whole.map(|runner| runner.progress.report.listed).fold(1, u64::max);
        }
        self.free_bounds.prove(found, now, self.problem, bracket);
        self.budget.reporter().update(|progress| progress.bounds = Some(bracket.bounds()));
        bracket.is_tight()
    }

    fn show_progress(&self) {
        let (runners, scopes) = (self.state.runners.values(), &self.state.scopes);
        let leader = runners.clone().max_by(|a, b| a.share.time.total_cmp(&b.share.time));
        let is_running = |engine: Engine| {
            runners.clone().any(|own| own.role.entry().engine == engine && own.share.time > 0.0)
        };
        let reporter = self.budget.reporter();
        reporter.update(|progress| {
            progress.engines.set_running(is_running);
            progress.phase = match leader.map(|runner| runner.role.entry().engine) {
                Some(Engine::Simplifier) => Phase::Simplifying,
                Some(Engine::Decomposer) => Phase::Decomposing,
                Some(Engine::Tables) if matches!(progress.phase, Phase::Pass(_)) => progress.phase,
                Some(Engine::Tables) => Phase::Pass(1),
                _ => Phase::Searching,
            };
        });
        let done = |scope| {
            let of_cubes = scopes
                .sum_below(scope)
                .map_or(0.0, |(_, sum)| sum.finished_count as f64 / sum.cube_count as f64);
            runners
                .clone()
                .filter(|own| own.scope == scope)
                .map(|own| own.progress.report.done)
                .fold(of_cubes, f64::max)
        };
        if let Some((_, product)) = scopes.product() {
            let size = |scope| scopes.open(scope).part.as_ref().map_or(0, |part| part.theory.size());
            let open: f64 = scopes.open_parts().into_iter().map(|part| done(part) * size(part) as f64).sum();
            reporter.advance(
                done(WHOLE).max((product.finished_size as f64 + open) / product.total_size.max(1) as f64),
            );
        }
    }
}

fn work_of<'a>(commission: Commission, problem: &'a Problem<'a>, link: Arc<Link>) -> Work<'a> {
    let Commission { role, is_on_whole, part, cube, optimum, room, lanes, .. } = commission;
    let engine = role.entry().engine;
    let on_parts = if role == Role::Simplifier || !is_on_whole { problem.for_parts() } else { problem };
    if !std::ptr::eq(on_parts, problem) {
        link.budget.reporter().note_path(Path::MinimalModels);
    }
    let problem = on_parts;
    Box::pin(async move {
        let own = || part.as_ref().expect("it has waited for its theory").within(&cube);
        match role {
            Role::Simplifier => simplifier::quickly(problem, link).await,
            Role::ThoroughSimplifier => simplifier::thoroughly(own(), problem, link).await,
            Role::Decomposer => decomposer::run(own(), problem.strategy, link).await,
            Role::Tables => tables::run(own(), problem, link).await,
            Role::Search | Role::BoundedSearch => search::run(own(), optimum, room, problem, link).await,
            Role::Solver | Role::Cores | Role::Partner if is_on_whole => {
                solver::on_whole(part, engine, problem, link).await
            }
            Role::Solver | Role::Cores | Role::Partner => solver::on_part(own(), engine, problem, link).await,
            Role::Forward => cones::run(Direction::Forward, problem, link).await,
            Role::Backward => cones::run(Direction::Backward, problem, link).await,
            Role::States => states::run(problem, link).await,
            Role::Growth => growth::run(own(), optimum, problem, link).await,
            Role::Diagram => diagram::run(problem, link).await,
            Role::Sampling | Role::Hashing | Role::Probing => {
                let (optimum, bracket) =
                    optimum.zip(problem.question.bracket).expect("it has waited for the optimum");
                estimators::run(engine, optimum, bracket, problem, link).await
            }
            Role::Splitter => splitter::run(own(), optimum, lanes, problem, link).await,
        }
    })
}
