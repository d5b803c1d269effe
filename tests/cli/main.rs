//! Tests of the real binary. They need no grounder: `tests/data/grounder` stands in for one.

mod beyond;
mod counting;
mod estimates;
mod files;
#[cfg(unix)]
mod grounder;
mod habits;
mod layers;
mod limits;
mod problems;
mod questions;
mod recount;
mod refusals;
mod sandbox;
mod slices;
mod subjects;
mod subsets;
