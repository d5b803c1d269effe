//! What all stages share: errors, limits, thresholds, and small tools for bits, lists and numbers.

pub(crate) mod bits;
pub mod budget;
pub mod components;
mod engine;
pub(crate) mod error;
pub(crate) mod float;
pub mod halt;
pub mod instructions;
pub mod limbs;
pub mod lists;
pub mod lowest_terms;
pub(crate) mod monitor;
pub(crate) mod numbers;
pub mod pass;
pub mod pause;
pub(crate) mod pool;
pub(crate) mod refusal;
pub mod rounding;
pub mod tuning;
pub mod value;
