//! An exact counter of the optimal answer sets of ground logic programs.
//!
//! [Read](Program::read) or [build](Program::add_rule) a [`Program`], then [count](Program::count) its answer
//! sets, or [compile](Program::compile) them into [`AnswerSets`] to list, sample and weigh them.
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
//! # Every other question
//!
//! A [`Subject`] takes all questions: consequences, marginals, costs, probabilities, samples, estimates and more. Make one
//! [from a file](Subject::read), or from a [`Program`], a [`Formula`], a [`Csp`] or [`AnswerSets`]. All of them get the same engines.
//!
//! ```
//! use aspcount::{Assumption, Formula, Options, Selection, Subject, Weights};
//!
//! let mut formula = Formula::new(2);
//! formula.add_clause(&[1, 2])?;
//! let subject = Subject::from(formula);
//!
//! let mut options = Options::default();
//! options.assumptions.push(Assumption::parse("not 1"));
//! assert_eq!(subject.cautious_consequences(&options)?, Some(vec![b"2".to_vec()]));
//!
//! let coins = subject.with_weights(Weights::read("0.5::1. 0.5::2.".as_bytes())?);
//! let found = coins.weigh(&Selection::only(["1"]), &Options::default())?.reduced();
//! assert_eq!(found.atoms[0].1.to_string(), "2/3");
//! # Ok::<(), aspcount::Error>(())
//! ```
//!
//! `examples/configurator.rs` is a whole program that compiles a product's options and asks about them.
//!
//! # Options and limits
//!
//! [`Options`] says which answer sets are meant. Its [`Strategy`] says how they are found, and its [`Limits`] bound the time, the
//! memory and the threads, with a [`Monitor`] for progress and cancellation. A limit holds for one whole call, and
//! [`AnswerSets::with_limits`] gives a question on compiled answer sets its own. The library prints nothing, never exits, and keeps
//! no state between calls.
//!
//! The default features `cli` and `mimalloc` are for the `aspcount` command alone. To leave their crates out, turn
//! the default features off, and add `goatd` again for better decompositions if there is a C++20 compiler.

// `docs/architecture.md` gives the order of these modules, in which each knows only those before it.
mod ask;
mod inspect;
mod probabilistic;
mod problems;
mod program;
mod subject;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;

#[cfg(test)]
mod tests;

pub use ask::{
    AnswerSets, CostCount, Count, Interval, Likeliest, Listed, Marginals, Options, Probabilities, Samples,
    Selection, SliceCount, Slicing, Subset, Verdict, Weigher, Weights,
};
pub use engines::base::budget::Limits;
pub use engines::read::name_as_text;
pub use engines::{
    Accuracy, Assumption, Atom, Body, Bounds, Configuration, Counterwitnesses, Engine, Engines, Error,
    External, Float, Fraction, GraphKind, Head, Heuristic, Limit, Literal, Method, Monitor, Passes, Path,
    Phase, Progress, Remark, Remedy, Result, Statistics, Strategy, TreeDecomposition,
};
pub use inspect::{BagReport, Explanation, LoopReport, ProgramGraph, RuleReport, TableTrace};
pub use num_bigint::BigUint;
pub use probabilistic::Language;
pub use problems::{Abduction, ClosedWorld, Csp, Estimate, Formula, Operator, Partition};
pub use program::Program;
pub use subject::{
    Credal, Files, Handover, Loaded, Problog, Reading, Reason, ReasonKind, Recount, Sources, Subject,
};
