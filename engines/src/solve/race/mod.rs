//! The race of the engines.
//!
//! - [`scopes`] is the tree of what is being solved: the whole, its independent parts, and cubes of either.
//! - [`state`] takes [`events`] and returns actions. It has no clock, no thread and no future.
//! - [`entries`] says which engine starts where and when, and [`shares`] what each deserves, by the [`numbers`].
//! - [`runners`] owns the engines, carries out the actions, and deals turns by [`credit`].
//! - [`driver`] has the threads and the clock. In tests, `seeded` takes its place.

mod contest;
mod credit;
mod driver;
mod entries;
mod events;
mod numbers;
mod policy;
mod runners;
mod scopes;
mod scoreboard;
mod seeded;
mod shares;
mod state;

pub(super) use driver::run;
