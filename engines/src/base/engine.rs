//! The engines, their special paths, and what a run has made of them.

use std::time::Duration;

use strum::{Display, VariantArray};

/// What can have a turn while a question is being answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// Makes the program smaller.
    Simplifier,
    /// Looks for a good tree decomposition.
    Decomposer,
    /// Counts by dynamic programming.
    Tables,
    /// Counts by search with component caching.
    Search,
    /// Finds the optimum by ever lower bounds, and then lists the answer sets one by one.
    Solver,
    /// The same, but finds the optimum by unsatisfiable cores.
    Cores,
    /// Where there are no costs, a second solver that searches in other places, and trades clauses with the first.
    Partner,
    /// Counts what the open constraints depend on, from the facts forward.
    Forward,
    /// The same, from the constraints backward.
    Backward,
    /// Decides the choices in order, and merges the branches that have the same rest.
    States,
    /// Estimates by draws from a relaxation.
    Sampling,
    /// Estimates by random parity constraints.
    Hashing,
    /// Finds lower bounds by random walks down the search tree.
    Probing,
    /// Cuts what a search works on into cubes, so that it can use more threads.
    Splitter,
    /// Counts by growing what a loop derives from its root, and looks only as far as a bound allows.
    Growth,
    /// Finds minimal sets by a binary decision diagram.
    Diagram,
}

/// A way of working that only some runs take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Path {
    /// Tables have run in cubes, to fit into memory.
    TableCubes,
    /// A search has run in cubes, to use more threads.
    SearchCubes,
    /// Independent parts have run at the same time.
    SideBySide,
    /// Tables have found the optimum under a ceiling on costs.
    Ceilings,
    /// Tables have dropped rows that cheaper ones dominate.
    Dominance,
    /// A search has handed a component to the tables.
    HandOver,
    /// A search has finished with the optimum as a constraint.
    BoundedSearch,
    /// A thorough simplification has shrunk a part.
    Thorough,
    /// Tables have left out of a loop the atoms whose rules a counter has shut off.
    Sealing,
    /// Many queries have been asked one by one.
    QueriesApart,
    /// Annotated disjunctions have become tables of weights.
    WeightTables,
    /// Under projection, a search has given a hidden variable the only value that its open clauses want.
    PureLiterals,
    /// Tables have run as dense arrays.
    DenseArrays,
    /// Sparse tables or a search have summed weights as they went, and have recorded nothing.
    Lanes,
    /// Minimal sets have been counted as the answer sets of a disjunctive program.
    MinimalModels,
    /// A sweep through the states has ended.
    Sweep,
    /// Branches that differ only in interchangeable things have been counted as one.
    Symmetry,
    /// Some of those things have become interchangeable only on the way.
    LateSymmetry,
    /// One check has replaced the constraints on a transitive closure.
    Closures,
}

/// The engines of a call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Engines {
    spent: [Duration; Engine::VARIANTS.len()],
    running: [bool; Engine::VARIANTS.len()],
    winner: Option<Engine>,
    /// A bit for each path.
    pub(super) paths: u32,
}

impl Engines {
    /// Each engine that has had a turn, with the length of all its turns. Turns overlap if there are threads for that.
    pub fn spent(self) -> impl Iterator<Item = (Engine, Duration)> {
        Engine::VARIANTS.iter().copied().zip(self.spent).filter(|(_, time)| !time.is_zero())
    }

    /// The engines that are taking turns.
    pub fn running(self) -> impl Iterator<Item = Engine> {
        Engine::VARIANTS.iter().copied().filter(move |&engine| self.running[engine as usize])
    }

    /// The engine that has finished the whole, or else its largest part. Of several solves, in the last one.
    pub fn winner(self) -> Option<Engine> {
        self.winner
    }

    /// The special paths that have been taken.
    pub fn paths(self) -> impl Iterator<Item = Path> {
        Path::VARIANTS.iter().copied().filter(move |&path| self.paths >> path as u32 & 1 == 1)
    }

    pub(crate) fn set_winner(&mut self, engine: Engine) {
        self.winner = Some(engine);
    }

    pub(crate) fn charge(&mut self, engine: Engine, time: Duration) {
        self.spent[engine as usize] += time;
    }

    pub(crate) fn set_running(&mut self, is_running: impl Fn(Engine) -> bool) {
        self.running = std::array::from_fn(|index| is_running(Engine::VARIANTS[index]));
    }
}
