//! Statements that steer a solver. They change no answer set, but say which sets clingo's `domRec` lists.

use super::{Atom, Literal, Program};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Steer {
    pub(crate) atom: Atom,
    pub(crate) modifier: Modifier,
    pub(crate) bias: i32,
    pub(crate) priority: u32,
    pub(crate) condition: Vec<Literal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Modifier {
    Level,
    Sign,
    Factor,
    Init,
    /// A level and a sign at once.
    True,
    False,
}

impl Modifier {
    /// In the order of their numbers in aspif.
    pub(crate) const ALL: [Modifier; 6] =
        [Modifier::Level, Modifier::Sign, Modifier::Factor, Modifier::Init, Modifier::True, Modifier::False];
}

impl Program {
    pub(crate) fn add_heuristic(&mut self, statement: Steer) {
        self.heuristics.push(statement);
    }

    pub(crate) fn heuristics(&self) -> &[Steer] {
        &self.heuristics
    }
}
