//! An exact counter of the optimal answer sets of ground logic programs.
//!
//! [Read](Program::read) or [build](Program::add_rule) a [`Program`], then [count](Program::count) its answer
//! sets, or [compile](Program::compile) them into [`AnswerSets`] to list, sample and weigh them. A [`Formula`] or
//! a [`Csp`] gets the same engines.
//!
//! ```
//! use aspcount::{Options, Program};
//!
//! // What gringo makes of `{a; b; c}. :- a, b.`
//! let ground = "asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 0 2 1 2\n0\n";
//! let count = Program::read(ground.as_bytes())?.count(&Options::default())?;
//! assert_eq!(count.number.to_string(), "6");
//! # Ok::<(), aspcount::Error>(())
//! ```
//!
//! The library prints nothing, never exits, and keeps no state between calls. [`Options`] holds the limits on
//! time, memory and threads, and a [`Monitor`] for progress and cancellation. A limit holds for one whole call, and
//! [`AnswerSets::with_limits`] gives a question on compiled answer sets its own.
//!
//! The default features `cli` and `mimalloc` are for the `aspcount` command alone. To leave their crates out, turn
//! the default features off, and add `goatd` again for better decompositions if there is a C++20 compiler.

// `docs/architecture.md` gives the order of these modules, in which each knows only those before it.
mod ask;
mod base;
mod circuit;
mod decompose;
mod estimate;
mod graph;
mod inspect;
mod probabilistic;
mod problems;
mod program;
mod read;
mod search;
mod simplify;
mod solve;
mod solver;
mod subject;
mod tables;
mod theory;

// These two see the library as any other crate does.
#[cfg(feature = "python")]
extern crate self as aspcount;
#[cfg(feature = "python")]
#[allow(clippy::field_reassign_with_default, reason = "another crate has no other way")]
mod command;
#[cfg(feature = "python")]
#[allow(clippy::field_reassign_with_default, reason = "another crate has no other way")]
mod python;

#[cfg(test)]
mod tests;

pub use ask::{
    AnswerSets, CostCount, Count, Interval, Likeliest, Listed, Marginals, Options, Probabilities, Samples,
    Selection, SliceCount, Slicing, Subset, Verdict, Weigher, Weights,
};
pub use base::budget::Limits;
pub use base::error::{Error, Limit, Result};
pub use base::float::Float;
pub use base::monitor::{Bounds, Engine, Engines, Monitor, Path, Phase, Progress};
pub use base::refusal::{Remark, Remedy};
pub use decompose::{Heuristic, TreeDecomposition};
pub use estimate::Accuracy;
pub use graph::GraphKind;
pub use inspect::{BagReport, Explanation, LoopReport, ProgramGraph, TableTrace};
pub use num_bigint::BigUint;
pub use probabilistic::Language;
pub use problems::{Abduction, ClosedWorld, Csp, Estimate, Formula, Operator, Partition};
pub use program::{Assumption, Atom, Body, External, Head, Literal, Minimize, Output, Program, Rule};
pub use read::{Fraction, Include, Input, name_as_text};
pub use solve::{Configuration, Method, Statistics, Strategy};
pub use subject::{Credal, Files, Handover, Loaded, Problog, Reading, Recount, Sources, Subject};
pub use tables::{Counterwitnesses, Passes};
