//! Lets users see what a run would do: the graph, its decomposition, its tables, and what makes them large.

mod conflict;
mod decomposed;
mod explain;
mod graph;
mod interchangeable;
mod odd_cycle;
mod origins;
mod rewrites;
mod trace;
mod words;

pub(crate) use conflict::{Culprit, culprits};
pub use explain::{BagReport, Explanation, LoopReport, RuleReport};
pub use graph::ProgramGraph;
pub(crate) use origins::{Origins, Statement, Wording};
pub use trace::TableTrace;
