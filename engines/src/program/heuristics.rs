//! Statements that steer a solver. They change no answer set, but say which sets clingo's `domRec` lists.

use super::{Atom, Literal, Program};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Steer {
    pub atom: Atom,
    pub modifier: Modifier,
    pub bias: i32,
    pub priority: u32,
    pub condition: Vec<Literal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modifier {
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
    pub fn add_heuristic(&mut self, statement: Steer) {
        self.heuristics.push(statement);
    }

    pub fn heuristics(&self) -> &[Steer] {
        &self.heuristics
    }
}
