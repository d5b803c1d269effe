//! Formulas and constraint problems, as front ends that build a [`Program`](crate::Program).
//!
//! Each program shows variable `v` of its formula under the name `v`, so it can be counted, enumerated or asked
//! anything else like a logic program. No translation joins
//! more variables in a clique than a clause of the input does.

mod abduction;
mod approximation;
mod circumscription;
mod closed_world;
mod csp;
mod encoder;
mod entailment;
mod formats;
mod formula;
mod revision;
#[cfg(test)]
mod tests;

pub use abduction::Abduction;
pub use approximation::Estimate;
pub use circumscription::Partition;
pub use closed_world::ClosedWorld;
pub use csp::Csp;
pub(crate) use entailment::has_model;
pub(crate) use formats::clause_lines;
pub use formula::Formula;
pub use revision::Operator;
