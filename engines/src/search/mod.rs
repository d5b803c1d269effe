//! The engines for programs that are too wide for tables. Most stand on the conflict-driven [solver](crate::solver).
//!
//! The [`optimum`] is found by asking it again and again. The [`lister`] then walks through the solutions one by
//! one, and the [`counter`] splits the theory into components and caches their counts. The count of
//! [`cones`] needs no solver: it is for programs that define much and constrain little. Nor does the [`growth`], which is for
//! loops whose chains of supports are short.

mod cache;
mod cones;
mod cores;
mod counter;
mod descent;
mod growth;
mod lister;
mod minimal;
mod optimum;
mod possibilities;
mod prices;
mod support;

pub use cones::gates_of;
pub(crate) use cones::{ConeCounter, Direction, Gates};
pub(crate) use counter::ComponentCounter;
pub(crate) use descent::Descent;
pub(crate) use growth::Growth;
pub use lister::Lister;
pub(crate) use optimum::{Standing, Strategy, keep_optimal};
pub(crate) use possibilities::possible_literals;
pub(crate) use prices::Prices;
pub(crate) use support::independent_support;
