//! The state of a race: it takes an event, and says what is to be done.
//!
//! Invariant: each runner's scope is in the tree. Closing a scope dismisses the runners on and below it, and `step` drops
//! whatever still comes from those. So the order in which turns end cannot change an answer.

use std::collections::BTreeMap;
use std::sync::Arc;

use strum::VariantArray;

use super::entries::{Role, Setup, Threads};
use super::events::{Action, Commission, Event, Message, Progress, RunnerId};
use super::numbers as n;
use super::scopes::{Level, Open, Product, Scope, ScopeId, Scopes, Sum, WHOLE, Waiting};
use super::scoreboard::Scoreboard;
use super::shares::{Share, can_finish, is_hopeless, news_of, shares};
use crate::base::halt::Halt;
use crate::base::monitor::{Engine, Path};
use crate::solve::engines::{Discovery, Finding};
use crate::solve::part::{Part, Summed};
use crate::solve::{Answer, Demand, Goal, Steering};
use crate::theory::{Form, Lit};
use crate::{Error, Result};

pub(super) struct Runner {
    pub(super) role: Role,
    pub(super) scope: ScopeId,
    pub(super) progress: Progress,
    pub(super) share: Share,
    /// For a splitter, the role whose place its cubes take.
    splits: Option<Role>,
}

pub(super) struct State {
    pub(super) setup: Setup,
    pub(super) scopes: Scopes,
    pub(super) runners: BTreeMap<RunnerId, Runner>,
    pub(super) now: f64,
    pub(super) lanes: usize,
    pub(super) scoreboard: Scoreboard,
    /// The ways of racing that have been used.
    pub(super) paths: Vec<Path>,
    started_count: usize,
    /// Why the last engine that has run out of room did.
    too_large: Option<Error>,
    is_finished: bool,
    /// Those of the current step.
    actions: Vec<Action>,
}

impl State {
    pub(super) fn new(setup: Setup) -> Self {
        State {
            setup,
            scopes: Scopes::new(),
            runners: BTreeMap::new(),
            now: 0.0,
            lanes: 1,
            scoreboard: Scoreboard::default(),
            paths: Vec::new(),
            started_count: 0,
            too_large: None,
            is_finished: false,
            actions: Vec::new(),
        }
    }

    pub(super) fn step(&mut self, event: Event) -> Vec<Action> {
        match event {
            _ if self.is_finished => {}
            Event::Time { now, lanes } => {
                (self.now, self.lanes) = (now, lanes);
                self.prepare_turns();
            }
            Event::From(id, message) if self.runners.contains_key(&id) => self.hear(id, message),
            // It has been dismissed.
            Event::From(..) => {}
        }
        std::mem::take(&mut self.actions)
    }

    // What comes from the runners.

    fn hear(&mut self, id: RunnerId, message: Message) {
        match message {
            Message::Progress(progress) => self.take_progress(id, progress),
            Message::Discovery(discovery) => self.take_discovery(id, discovery),
            Message::Demand(Demand::Any) => {}
            Message::Demand(Demand::OneByOne) => {
                if let Some((product, _)) = self.scopes.product() {
                    self.close(product);
                }
                self.dismiss(|other, _| other != id);
            }
            Message::Demand(Demand::Nothing) => self.finish(Ok(Answer::default())),
            Message::Ending(outcome) => self.take_ending(id, outcome),
        }
    }

    fn take_progress(&mut self, id: RunnerId, progress: Progress) {
        let runner = self.runners.get_mut(&id).expect("it has not been dismissed");
        let seconds = progress.seconds - runner.progress.seconds;
        runner.progress = progress;
        if !matches!(
            runner.role,
            Role::Tables | Role::Decomposer | Role::Simplifier | Role::ThoroughSimplifier | Role::States
        ) {
            let owner = self.scopes.owner(runner.scope);
            for scope in [WHOLE].into_iter().chain(self.scopes.open_parts()) {
                if owner == WHOLE || owner == scope {
                    self.scopes.open_mut(scope).searched += seconds;
                }
            }
        }
    }

    fn take_discovery(&mut self, id: RunnerId, discovery: Discovery) {
        let scope = self.runners[&id].scope;
        let has_tables =
            self.runners.values().any(|runner| runner.scope == scope && runner.role == Role::Tables);
        let open = self.scopes.open_mut(scope);
        match discovery {
            Discovery::Solution => open.has_solution = true,
            Discovery::Optimum(cost) => open.optimum = Some(cost),
            Discovery::Theory(plain) => _ = open.part.get_or_insert(plain),
            Discovery::Layout(layout) => {
                // Tables that have not fitted get another try on a much better layout.
                if open.tables_tried.is_none_or(|tried| layout.work < n::SECOND_TRY * tried) {
                    open.tables_tried = Some(layout.work);
                    open.started.retain(|&role| role != Role::Tables || has_tables);
                }
                open.layout = Some(layout);
            }
            Discovery::Listed(cost, batch) => {
                // The first to list is the only one from now on, for another would list in another order.
                open.started = Role::all().collect();
                self.dismiss(|other, runner| {
                    other != id && runner.scope == WHOLE && runner.role != Role::Simplifier
                });
                self.actions.push(Action::Deliver(id, cost, batch));
            }
        }
    }

    fn take_ending(&mut self, id: RunnerId, outcome: Result<Finding, Halt>) {
        let Runner { role, scope, progress, splits, .. } =
            self.runners.remove(&id).expect("it has not been dismissed");
        self.scoreboard.add_report(&progress.report);
        match outcome {
            Ok(Finding::Answer(answer)) => self.settle(scope, role, *answer),
            Err(Halt::Empty) => self.settle(scope, role, Answer::default()),
            Ok(Finding::Parts(parts)) => self.replace_by_parts(scope, parts),
            Ok(Finding::Cubes(part, cubes)) => {
                self.replace_by_cubes(scope, splits.expect("only a splitter finds cubes"), part, cubes)
            }
            Ok(Finding::Nothing) if self.scopes.open(scope).level != Level::Cube => {}
            Ok(Finding::Nothing) => self.make_room(scope),
            Err(halt) if halt.is_too_large() => {
                self.too_large = Some(halt.into_error());
                self.make_room(scope);
            }
            Err(halt) => self.finish(Err(halt.into_error())),
        }
    }

    // How the tree changes.

    /// Closes an open scope with the answer that `role` has found, and passes that up.
    fn settle(&mut self, id: ScopeId, role: Role, answer: Answer) {
        let open = self.scopes.open(id);
        let Some(parent) = self.scopes.parent(id) else {
            let planned = self.scopes.open_parts().last().map(|&part| self.scopes.open(part));
            self.scoreboard.winner = None;
            self.scoreboard.add_win(role, &answer.statistics, self.setup.open_atoms, planned);
            return self.finish(Ok(answer));
        };
        let part = Arc::clone(open.part.as_ref().expect("only the whole can lack a theory"));
        if open.level == Level::Cube {
            self.close(id);
            return self.add_to_sum(parent, answer);
        }
        self.scoreboard.add_win(role, &answer.statistics, part.variables(), Some(open));
        if answer.value.is_zero() {
            return self.finish(Ok(answer));
        }
        self.close(id);
        self.scoreboard.statistics.variables += part.variables();
        let is_last = self.scopes.children(parent).next().is_none();
        let product = self.scopes.product_mut(parent);
        product.finished_size += part.theory.size();
        product.finished.add(&part, answer);
        if is_last && product.waiting.is_empty() {
            let answer = std::mem::take(&mut product.finished).into_answer();
            self.finish(Ok(answer));
        }
    }

    fn add_to_sum(&mut self, id: ScopeId, answer: Answer) {
        let above = self.scopes.parent(id).expect("a sum is below an open scope");
        let Scope::Sum(sum) = self.scopes.get_mut(id) else { unreachable!("a cube is below a sum") };
        sum.finished.add(answer);
        sum.finished_count += 1;
        if sum.finished_count == sum.cube_count {
            let (role, answer) = (sum.replaced, std::mem::take(&mut sum.finished).into_answer(&sum.part));
            self.note(Path::SearchCubes);
            self.settle(above, role, answer);
        }
    }

    /// The whole gets its product, and a part gives way to its own parts in that.
    fn replace_by_parts(&mut self, id: ScopeId, parts: Vec<Part>) {
        let may_shrink = id == WHOLE && !self.setup.has_decomposition;
        let (product, replaced_size) = match self.scopes.parent(id) {
            None => (
                self.scopes.add(WHOLE, Scope::Product(Product { opened_at: self.now, ..Product::default() })),
                0,
            ),
            Some(product) => {
                self.note(Path::Thorough);
                (product, self.close_part(id).part.theory.size())
            }
        };
        let product = self.scopes.product_mut(product);
        product.total_size -= replaced_size;
        product.total_size += parts.iter().map(|part| part.theory.size()).sum::<usize>();
        product.waiting.extend(parts.into_iter().map(|part| Waiting { part: Arc::new(part), may_shrink }));
    }

    fn replace_by_cubes(&mut self, id: ScopeId, replaced: Role, part: Arc<Part>, mut waiting: Vec<Vec<Lit>>) {
        let Threads::InCubes(role) = replaced.entry().threads else { unreachable!("no other is split") };
        let Some(original) =
            self.runners.values().find(|runner| runner.scope == id && runner.role == replaced)
        else {
            return;
        };
        let outlook = original.progress.report.outlook;
        // The cubes do the work of every solver on the scope, for they all list the same solutions.
        let is_replaced = |other: Role| other == replaced || other.is_solver() && replaced.is_solver();
        self.dismiss(|_, runner| runner.scope == id && is_replaced(runner.role));
        waiting.reverse();
        let (cube_count, finished) = (waiting.len(), Summed::default());
        self.scopes.add(
            id,
            Scope::Sum(Sum {
                replaced,
                outlook,
                role,
                part,
                waiting,
                finished,
                cube_count,
                finished_count: 0,
            }),
        );
    }

    /// An engine on `id` has run out of room. If that may be for running side by side, it gets another try alone.
    fn make_room(&mut self, id: ScopeId) {
        let (open, parent) = (self.scopes.open(id), self.scopes.parent(id));
        match (open.level, parent) {
            (Level::Cube, Some(sum)) => {
                let owner = self.scopes.owner(id);
                if let Scope::Sum(Sum { replaced, .. }) = self.close(sum) {
                    self.scopes.open_mut(owner).started.retain(|&role| role != replaced);
                }
            }
            (Level::Part, Some(product)) if open.had_company => {
                let again = self.close_part(id);
                let product = self.scopes.product_mut(product);
                product.waiting.push(again);
                product.is_crowded = true;
            }
            _ => {}
        }
    }

    fn close_part(&mut self, id: ScopeId) -> Waiting {
        let Scope::Open(Open { part: Some(part), may_shrink, .. }) = self.close(id) else {
            unreachable!("it is a part")
        };
        Waiting { part, may_shrink }
    }

    fn close(&mut self, id: ScopeId) -> Scope {
        let scope = self.scopes.remove(id);
        let orphans: Vec<RunnerId> = self
            .runners
            .iter()
            .filter(|(_, runner)| !self.scopes.contains(runner.scope))
            .map(|(&id, _)| id)
            .collect();
        self.dismiss(|id, _| orphans.contains(&id));
        scope
    }

    fn dismiss(&mut self, is_dismissed: impl Fn(RunnerId, &Runner) -> bool) {
        for (id, runner) in self.runners.extract_if(.., |&id, runner| is_dismissed(id, runner)) {
            self.scoreboard.add_report(&runner.progress.report);
            self.actions.push(Action::Dismiss(id));
        }
    }

    /// Ends the race.
    pub(super) fn stop(&mut self, outcome: Result<Answer>) -> Vec<Action> {
        if !self.is_finished {
            self.finish(outcome);
        }
        std::mem::take(&mut self.actions)
    }

    fn finish(&mut self, outcome: Result<Answer>) {
        self.dismiss(|_, _| true);
        self.is_finished = true;
        let mut statistics = self.scoreboard.statistics;
        match self.scopes.product() {
            None => statistics.variables = self.setup.open_atoms,
            Some((_, product)) => {
                let open =
                    self.scopes.open_parts().into_iter().filter_map(|id| self.scopes.open(id).part.as_ref());
                let unfinished = open.chain(product.waiting.iter().map(|waiting| &waiting.part));
                statistics.variables += unfinished.map(|part| part.variables()).sum::<usize>();
            }
        }
        self.actions.push(Action::Finish(outcome.map(|answer| Box::new(Answer { statistics, ..answer }))));
    }

    fn note(&mut self, path: Path) {
        if !self.paths.contains(&path) {
            self.paths.push(path);
        }
    }

    // What starts before the next turns.

    fn prepare_turns(&mut self) {
        self.open_parts();
        self.share_optimum();
        for id in self.scopes.ids() {
            match self.scopes.get(id) {
                Scope::Open(open) => {
                    self.setup.due(open).into_iter().for_each(|role| self.start(id, role, None))
                }
                Scope::Sum(_) => self.open_cubes(id),
                Scope::Product(_) => {}
            }
        }
        // That a lister is hopeless is a guess, which ends the race only where a better engine has met a limit.
        let may_go_on =
            |runner: &Runner| can_finish(runner) || (self.too_large.is_none() && is_hopeless(runner));
        if !self.runners.values().any(may_go_on) {
            let reason = self.too_large.take().unwrap_or_else(|| {
                match self.setup.engines.len() < Engine::VARIANTS.len() {
                    true => Error::Options("the engines that are switched on cannot answer this".into()),
                    false => Error::Internal("no engine is left".into()),
                }
            });
            return self.finish(Err(reason));
        }
        self.deal_shares();
        if self.split_a_runner() {
            self.deal_shares();
        }
    }

    /// One part at a time, and one a thread once the product has turned out not to be quick.
    fn open_parts(&mut self) {
        let Some((id, product)) = self.scopes.product() else { return };
        let is_side_by_side = self.setup.paths.contains(&Path::SideBySide)
            && !product.is_crowded
            && self.now - product.opened_at >= n::SIDE_BY_SIDE_AFTER * self.setup.first_turn;
        let most = if is_side_by_side { self.lanes } else { 1 };
        while self.scopes.children(id).count() < most {
            let open = self.scopes.open_parts();
            let product = self.scopes.product_mut(id);
            let Some(Waiting { part, may_shrink }) = product.waiting.pop() else { return };
            let by_size =
                part.theory.size() as f64 / (product.total_size - product.finished_size).max(1) as f64;
            let room = by_size.max(1.0 / most.min(open.len() + 1 + product.waiting.len()) as f64);
            let had_company = !open.is_empty();
            for other in open {
                self.scopes.open_mut(other).had_company = true;
                self.note(Path::SideBySide);
            }
            let (level, part, opened_at) = (Level::Part, Some(part), self.now);
            self.scopes.add(
                id,
                Scope::Open(Open {
                    level,
                    part,
                    opened_at,
                    room,
                    may_shrink,
                    had_company,
                    ..Open::default()
                }),
            );
        }
    }

    /// With one part left, its optimum and that of the whole give each other.
    fn share_optimum(&mut self) {
        let Some((_, product)) = self.scopes.product().filter(|(_, product)| product.waiting.is_empty())
        else {
            return;
        };
        let ([last], paid) = (&self.scopes.open_parts()[..], product.finished.cost.clone()) else { return };
        match (self.scopes.open(WHOLE).optimum.clone(), self.scopes.open(*last).optimum.clone()) {
            (None, Some(own)) => self.scopes.open_mut(WHOLE).optimum = Some(own + paid),
            (Some(whole), None) => self.scopes.open_mut(*last).optimum = Some(whole - paid),
            _ => {}
        }
    }

    /// Deals out cubes as threads come free.
    fn open_cubes(&mut self, id: ScopeId) {
        let above = self.scopes.open(self.scopes.parent(id).expect("a sum is below an open scope"));
        let room = above.room / self.lanes as f64;
        while self.scopes.children(id).count() < self.lanes {
            let Scope::Sum(sum) = self.scopes.get_mut(id) else { return };
            let Some(cube) = sum.waiting.pop() else { return };
            let (role, part) = (sum.role, Some(Arc::clone(&sum.part)));
            let open = Open { level: Level::Cube, part, cube, opened_at: self.now, room, ..Open::default() };
            let scope = self.scopes.add(id, Scope::Open(open));
            self.start(scope, role, None);
        }
    }

    /// Starts a splitter for a runner that deserves more than the one thread that it can use.
    fn split_a_runner(&mut self) -> bool {
        let setup = &self.setup;
        let is_summable =
            matches!(setup.goal, Goal::Count | Goal::Circuit(Form::Disjoint | Form::Differences));
        if self.lanes == 1
            || !is_summable
            || setup.steering == Steering::Effort
            || !setup.engines.contains(&Engine::Splitter)
        {
            return false;
        }
        let all: f64 = self.runners.values().map(|runner| runner.share.time).sum();
        let is_held_back = |runner: &&Runner| {
            let open = self.scopes.open(runner.scope);
            let Threads::InCubes(role) = runner.role.entry().threads else { return false };
            let report = &runner.progress.report;
            let (is_counting, least_lanes) = match role {
                Role::Solver => {
                    (report.has_optimum && report.listed >= setup.split_solutions, n::SPLIT_LISTER_FROM)
                }
                _ => (true, n::SPLIT_SEARCH_FROM),
            };
            is_counting
                && open.level != Level::Cube
                && setup.allows(Role::Splitter, open)
                && !open.started.contains(&Role::Splitter)
                && runner.progress.seconds >= setup.split_delay.max(n::SPLIT_AFTER * setup.set_up)
                && runner.share.time / all * self.lanes as f64 >= least_lanes
        };
        let Some(&Runner { scope, role, .. }) = self.runners.values().find(is_held_back) else {
            return false;
        };
        self.start(scope, Role::Splitter, Some(role));
        true
    }

    fn start(&mut self, scope: ScopeId, role: Role, splits: Option<Role>) {
        let news = news_of(self, self.scopes.owner(scope));
        let open = self.scopes.open_mut(scope);
        open.started.push(role);
        let commission = Commission {
            role,
            is_on_whole: scope == WHOLE,
            part: open.part.clone(),
            cube: open.cube.clone(),
            // A search without a bound is so in its cubes too.
            optimum: open.optimum.clone().filter(|_| splits.unwrap_or(role) != Role::Search),
            news,
            room: open.room,
            lanes: self.lanes,
        };
        let id = RunnerId(self.started_count);
        self.started_count += 1;
        self.runners.insert(
            id,
            Runner { role, scope, progress: Progress::default(), share: Share::default(), splits },
        );
        self.actions.push(Action::Start(id, Box::new(commission)));
    }

    fn deal_shares(&mut self) {
        for (id, share) in shares(self) {
            self.runners.get_mut(&id).expect("it is a runner").share = share;
        }
        for part in self.scopes.open_parts() {
            let news = news_of(self, part);
            let on_part = self.runners.iter().filter(|(_, runner)| runner.scope == part);
            self.actions.extend(on_part.map(|(&id, _)| Action::Tell(id, news.clone())));
        }
    }
}
