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
//! time, memory and threads, and a [`Monitor`] for progress and cancellation.

mod base;

// The stages from the input on, and the values that pass between them. `docs/architecture.md` follows them.
mod circuit;
mod decompose;
mod graph;
mod program;
mod read;
mod search;
mod simplify;
mod tables;
mod theory;

// What puts the stages together.
mod ask;
mod inspect;
mod problems;
mod solve;

#[cfg(test)]
mod tests;

pub use ask::{
    AnswerSets, Assumption, Consequences, Count, Float, Fraction, Marginals, SliceCount, Statistics, Verdict,
    Weights,
};
pub use base::error::{Error, Limit, Result};
pub use base::monitor::{Monitor, Phase, Progress};
pub use decompose::TreeDecomposition;
pub use inspect::{BagReport, Explanation, LoopReport, ProgramGraph, TableTrace};
pub use num_bigint::BigUint;
pub use problems::{
    Abduction, ClosedWorld, Csp, Estimate, Formula, Operator, Partition, Revision, Translation,
};
pub use program::{Atom, Body, Head, Literal, Program};
pub use read::{Include, Input};
pub use solve::{Counterwitnesses, GraphKind, Heuristic, Method, Options, Passes};
