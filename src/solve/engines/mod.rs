//! The engines, as the scheduler sees them: each is an `async fn` that pauses when its turn is over, and ends with a
//! [`Finding`] or a halt. None knows of another. What they need to hear and have to say goes through a [`Link`].

mod ceilings;
pub(super) mod cones;
pub(super) mod decomposer;
pub(super) mod estimators;
mod relaxations;
pub(super) mod search;
pub(super) mod simplifier;
pub(super) mod solver;
pub(super) mod tables;

use std::sync::{Arc, Mutex, MutexGuard};

use bitvec::vec::BitVec;

use super::Answer;
use super::part::Part;
use crate::base::budget::Budget;
use crate::base::monitor::Engine;
use crate::base::pause::pause;
use crate::base::value::Cost;
use crate::search::Mailbox;
use crate::tables::Layout;

/// What an engine is, and what it works on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Role {
    pub(super) engine: Engine,
    pub(super) scope: Scope,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    /// The independent part that is being counted.
    Part,
    Whole,
}

/// What an engine ends with.
pub(super) enum Finding {
    /// That of its scope.
    Answer(Box<Answer>),
    /// Its scope is the product of these, the smallest last.
    Parts(Vec<Part>),
    /// It has no more to give.
    Nothing,
}

/// What the portfolio tells an engine. It changes between turns only.
#[derive(Clone, Default)]
pub(super) struct News {
    /// The best so far for the part.
    pub(super) layout: Option<Arc<Layout>>,
    /// What the tables' real work is taken to be, over their predicted work.
    pub(super) scale: f64,
}

/// What an engine says of itself. Each fills in what it knows.
#[derive(Clone, Default)]
pub(super) struct Report {
    /// About the share of its work that is done.
    pub(super) done: f64,
    /// Whether more turns are of no use to it for now.
    pub(super) is_idle: bool,
    /// Whether it has something that should not wait for the turns of the others.
    pub(super) is_urgent: bool,
    pub(super) outlook: Outlook,
    /// Whether it has seen a solution, and the optimum once it has proved that.
    pub(super) has_solution: bool,
    pub(super) optimum: Option<Cost>,
    /// The decomposer's best layout, or the one that the tables are on.
    pub(super) layout: Option<Arc<Layout>>,
    /// The plain theory, which the first solver builds.
    pub(super) plain: Option<Arc<Part>>,
    /// The effort that the tables expect to have left.
    pub(super) effort_left: f64,
    /// The optimal solutions that it has listed.
    pub(super) listed: u64,
    pub(super) decisions: u64,
    pub(super) conflicts: u64,
    pub(super) tabled_components: u64,
}

/// Whether a search will come to its end.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Outlook {
    /// Nothing speaks for or against it yet.
    #[default]
    Unknown,
    Promising,
    Doubtful,
    Hopeless,
}

impl Report {
    /// Whether a longer turn would be of use.
    pub(super) fn would_go_on(&self) -> bool {
        !self.is_idle && !self.is_urgent
    }

    /// Whether the engine could end its scope, or lead to one that can.
    pub(super) fn can_finish(&self, role: Role) -> bool {
        match role.engine {
            Engine::Decomposer => self.layout.is_none(),
            Engine::Simplifier => role.scope == Scope::Whole,
            _ => self.outlook != Outlook::Hopeless,
        }
    }
}

pub(super) struct Link {
    /// The engine's own account.
    pub(super) budget: Budget,
    pub(super) mailbox: Mailbox,
    news: Mutex<News>,
    report: Mutex<Report>,
    /// The answer sets that it has listed since its last turn.
    listed: Mutex<Vec<BitVec>>,
}

impl Link {
    pub(super) fn new(budget: Budget) -> Self {
        Link {
            budget,
            mailbox: Mailbox::default(),
            news: Mutex::default(),
            report: Mutex::default(),
            listed: Mutex::default(),
        }
    }

    fn news(&self) -> News {
        self.news.lock().expect("no panic under the lock").clone()
    }

    pub(super) fn tell(&self, news: News) {
        *self.news.lock().expect("no panic under the lock") = news;
    }

    pub(super) fn report(&self) -> Report {
        self.report.lock().expect("no panic under the lock").clone()
    }

    fn listed(&self) -> MutexGuard<'_, Vec<BitVec>> {
        self.listed.lock().expect("no panic under the lock")
    }

    pub(super) fn take_listed(&self) -> Vec<BitVec> {
        std::mem::take(&mut self.listed())
    }

    #[cfg(test)]
    pub(super) fn pretend_to_list(&self, answer_set: BitVec) {
        self.update(|report| report.optimum = Some(Cost::ZERO));
        self.listed().push(answer_set);
    }

    fn update(&self, change: impl FnOnce(&mut Report)) {
        change(&mut self.report.lock().expect("no panic under the lock"));
    }

    /// Ends the round, so that the listener hears at once of what has been listed.
    async fn hand_in(&self) {
        self.update(|report| report.is_urgent = true);
        pause().await;
        self.update(|report| report.is_urgent = false);
    }

    /// Ends the turn, and asks for no other until there is a reason.
    async fn idle(&self) {
        self.update(|report| report.is_idle = true);
        pause().await;
        self.update(|report| report.is_idle = false);
    }
}
