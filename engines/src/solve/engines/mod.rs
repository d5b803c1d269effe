//! The engines, as the race sees them: each is an `async fn` that pauses when its turn is over, and ends with a
//! [`Finding`] or a halt. None knows of another. What they need to hear and have to say goes through a [`Link`].

mod arrays;
mod ceilings;
pub(super) mod cones;
pub(super) mod decomposer;
pub(super) mod diagram;
pub(super) mod estimators;
pub(super) mod growth;
mod pace;
mod relaxations;
pub(super) mod search;
pub(super) mod simplifier;
pub(super) mod solver;
pub(super) mod splitter;
pub(super) mod states;
pub(super) mod tables;

use std::sync::{Arc, Mutex};

use bitvec::vec::BitVec;

use super::Answer;
use super::part::Part;
use crate::base::budget::Budget;
use crate::base::value::Cost;
use crate::solver::Mailbox;
use crate::tables::Layout;
use crate::theory::Lit;

/// What an engine ends with.
pub(super) enum Finding {
    /// That of its scope.
    Answer(Box<Answer>),
    /// Its scope is the product of these, the smallest last.
    Parts(Vec<Part>),
    /// Its scope has the optimal solutions of this part, and those are the sum of these cubes, the heaviest first.
    Cubes(Arc<Part>, Vec<Vec<Lit>>),
    /// It has no more to give.
    Nothing,
}

/// What an engine finds out about its scope on the way.
pub(super) enum Discovery {
    Solution,
    Optimum(Cost),
    /// The best one so far.
    Layout(Arc<Layout>),
    /// The plain theory of the whole.
    Theory(Arc<Part>),
    /// Optimal answer sets for the listener, with their cost.
    Listed(Cost, Vec<BitVec>),
}

/// What the race tells an engine.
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
    pub(super) outlook: Outlook,
    /// Whether it has itself seen a solution, proved the optimum, and found or begun on a layout.
    pub(super) has_solution: bool,
    pub(super) has_optimum: bool,
    pub(super) has_layout: bool,
    /// The [scale](News::scale) at which more turns are of no use to the decomposer.
    pub(super) idle_at: Option<f64>,
    /// The effort that the tables or a sweep expect to have left.
    pub(super) effort_left: f64,
    /// The optimal solutions that it has listed.
    pub(super) listed: u64,
    pub(super) decisions: u64,
    pub(super) conflicts: u64,
    pub(super) tabled_components: u64,
}

/// Whether an engine will come to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Outlook {
    /// Nothing speaks for or against it yet.
    #[default]
    Unknown,
    Promising,
    Doubtful,
    Hopeless,
}

pub(super) struct Link {
    /// The engine's own account.
    pub(super) budget: Budget,
    pub(super) mailbox: Mailbox,
    news: Mutex<News>,
    report: Mutex<Report>,
    /// Those of the current turn.
    discoveries: Mutex<Vec<Discovery>>,
}

const NO_PANIC: &str = "no panic under the lock";

impl Link {
    pub(super) fn new(budget: Budget, news: News) -> Self {
        Link {
            budget,
            mailbox: Mailbox::default(),
            news: news.into(),
            report: Mutex::default(),
            discoveries: Mutex::default(),
        }
    }

    fn news(&self) -> News {
        self.news.lock().expect(NO_PANIC).clone()
    }

    pub(super) fn tell(&self, news: News) {
        *self.news.lock().expect(NO_PANIC) = news;
    }

    fn update(&self, change: impl FnOnce(&mut Report)) {
        change(&mut self.report.lock().expect(NO_PANIC));
    }

    pub(super) fn report(&self) -> Report {
        self.report.lock().expect(NO_PANIC).clone()
    }

    /// The race hears of it when the turn ends.
    fn discover(&self, discovery: Discovery) {
        self.discoveries.lock().expect(NO_PANIC).push(discovery);
    }

    /// Adds to the answer sets of this turn, and returns their number.
    fn add_listed(&self, cost: &Cost, answer_set: BitVec) -> usize {
        let mut discoveries = self.discoveries.lock().expect(NO_PANIC);
        if let Some(Discovery::Listed(_, batch)) = discoveries.last_mut() {
            batch.push(answer_set);
            return batch.len();
        }
        discoveries.push(Discovery::Listed(cost.clone(), vec![answer_set]));
        1
    }

    pub(super) fn take_discoveries(&self) -> Vec<Discovery> {
        std::mem::take(&mut self.discoveries.lock().expect(NO_PANIC))
    }
}
