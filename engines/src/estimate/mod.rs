//! Bounds on a count that hold with a given confidence.
//!
//! Three routes narrow one interval, the [`Bracket`]: [`sampling`] from a relaxation, [`hashing`], and random
//! [`probing`] of the search tree. Each has a share of the risk δ, and promises that, but for that risk, *all* bounds
//! that it will ever give are right. So the intersection is right with probability 1 - δ at every moment, and it does
//! not matter which route is ahead, or when and why the run is stopped.

mod bracket;
mod confidence;
mod hashing;
mod probing;
mod sampling;

pub use bracket::{Accuracy, Bracket, LiteralWeights};
pub(crate) use hashing::estimate_by_hashing;
pub(crate) use probing::bound_by_probing;
pub(crate) use sampling::{Checkers, Relaxation};

/// The shares of the risk. A lower bound by probing grows very slowly with its share.
pub(crate) const SAMPLING_RISK: f64 = 0.3;
const HASHING_RISK: f64 = 0.65;
const PROBING_RISK: f64 = 0.05;
