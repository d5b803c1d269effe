//! Lets users see what a run would do: the graph, its decomposition, its tables, and what makes them large.

mod decomposed;
mod explain;
mod graph;
mod interchangeable;
mod rewrites;
mod trace;
mod words;

pub use explain::{BagReport, Explanation, LoopReport};
pub use graph::ProgramGraph;
pub use trace::TableTrace;
