//! What goes into the state of a race, and what comes out.

use std::sync::Arc;

use bitvec::vec::BitVec;

use super::entries::Role;
use crate::Result;
use crate::base::halt::Halt;
use crate::base::value::Cost;
use crate::solve::engines::{Discovery, Finding, News, Report};
use crate::solve::part::Part;
use crate::solve::{Answer, Demand};
use crate::theory::Lit;

/// One engine on one scope. No number is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RunnerId(pub(super) usize);

pub(super) enum Event {
    /// Turns are about to be dealt, so many seconds after the start, for so many threads.
    Time { now: f64, lanes: usize },
    /// Something has come from a runner, and so from its scope.
    From(RunnerId, Message),
}

pub(super) enum Message {
    Progress(Progress),
    Discovery(Discovery),
    /// What the listener has said to the answer sets that this runner has listed.
    Demand(Demand),
    Ending(Result<Finding, Halt>),
}

/// How a runner stands after a turn.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub(super) report: Report,
    /// The length and the effort of all its turns.
    pub(super) seconds: f64,
    pub(super) effort: u64,
    /// What it holds.
    pub(super) bytes: usize,
}

pub(super) enum Action {
    Start(RunnerId, Box<Commission>),
    Tell(RunnerId, News),
    Dismiss(RunnerId),
    /// Hands these optimal answer sets to the listener.
    Deliver(RunnerId, Cost, Vec<BitVec>),
    Finish(Result<Box<Answer>>),
}

/// What a new runner is to do.
pub(super) struct Commission {
    pub(super) role: Role,
    pub(super) is_on_whole: bool,
    /// That of its scope. The whole has none until a solver has built the plain theory.
    pub(super) part: Option<Arc<Part>>,
    /// The literals that hold in its scope.
    pub(super) cube: Vec<Lit>,
    /// That of its scope, if it needs it.
    pub(super) optimum: Option<Cost>,
    pub(super) news: News,
    /// The share of a search's memory that it may have, and the threads of the race.
    pub(super) room: f64,
    pub(super) lanes: usize,
}
