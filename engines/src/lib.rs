//! The engines of aspcount: from a ground [`Program`] to the count, the circuit or the weights of its answer sets.
//!
//! The crate `aspcount` is the way to use them. What is public here is what that crate and its tests need, and may change in any
//! release. `docs/architecture.md` gives the order of the modules, in which each knows only those before it.

// Nothing here asks whether a decomposition or a table's step is empty.
#![allow(clippy::len_without_is_empty)]

pub mod base;
pub mod circuit;
pub mod decompose;
mod diagram;
pub mod estimate;
pub mod graph;
pub mod program;
pub mod read;
pub mod search;
pub mod simplify;
pub mod solve;
pub mod solver;
mod states;
pub mod tables;
pub mod theory;

pub use base::error::{Error, Limit, Result};
pub use base::float::Float;
pub use base::monitor::{Bounds, Engine, Engines, Monitor, Path, Phase, Progress};
pub use base::refusal::{Remark, Remedy};
pub use decompose::{Heuristic, TreeDecomposition};
pub use estimate::Accuracy;
pub use graph::GraphKind;
pub use program::{Assumption, Atom, Body, External, Head, Literal, Minimize, Output, Program, Rule};
pub use read::{Fraction, Input};
pub use solve::{Configuration, Method, Statistics, Strategy};
pub use tables::{Counterwitnesses, Passes};

/// The settings of a seeded property test with so many `cases`.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
