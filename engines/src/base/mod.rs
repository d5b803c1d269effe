//! What all stages share: errors, limits, thresholds, and small tools for bits, lists and numbers.

pub(crate) mod bits;
pub(crate) mod budget;
pub(crate) mod components;
mod engine;
pub(crate) mod error;
pub(crate) mod float;
pub(crate) mod halt;
pub(crate) mod instructions;
pub(crate) mod limbs;
pub(crate) mod lists;
pub(crate) mod lowest_terms;
pub(crate) mod monitor;
pub(crate) mod numbers;
pub(crate) mod pass;
pub(crate) mod pause;
pub(crate) mod pool;
pub(crate) mod refusal;
pub(crate) mod rounding;
pub(crate) mod tuning;
pub(crate) mod value;
