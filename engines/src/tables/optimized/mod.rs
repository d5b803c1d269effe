//! The tuned tables: support flags and partial sums in place of counterwitnesses wherever there is no loop,
//! and one interned function a loop where there is.
//!
//! A [`Plan`] fixes the tree and the layout of the keys. [`passes`] walks the tree once or twice, and [`node`] makes
//! the table of each node from those of its children and a few [`local`] ones. Every step there is a [`join`], which
//! also forgets. [`run`](mod@run) keeps the books that they all share.

mod chain;
pub mod counts;
mod dominance;
mod filter;
mod functions;
mod index;
mod join;
mod join_plan;
mod key;
mod key_layout;
mod limits;
mod local;
mod loop_worker;
mod merger;
pub mod node;
mod passes;
pub mod plan;
mod record;
pub mod run;
mod table;
mod transform;
mod view;
pub mod witnesses;
mod worker;

use num_bigint::BigUint;

pub(crate) use self::plan::Plan;

use super::{Settings, Tabled};
use crate::base::halt::Halt;
use crate::base::value::Charge;
use crate::theory::Job;

/// Runs the tables of `plan`, with the narrowest keys and costs that it allows.
pub(crate) async fn run(plan: &Plan<'_>, job: Job<'_>, settings: Settings<'_>) -> Result<Tabled, Halt> {
    let dearest = Charge::total(plan.network.theory.costs.iter().map(|&(_, charge)| charge));
    match plan.words {
        _ if dearest.bits() > 64 => passes::run::<Vec<u64>, BigUint>(plan, job, settings).await,
        1 => passes::run::<[u64; 1], u64>(plan, job, settings).await,
        2 => passes::run::<[u64; 2], u64>(plan, job, settings).await,
        3..=6 => passes::run::<[u64; 6], u64>(plan, job, settings).await,
        _ => passes::run::<Vec<u64>, BigUint>(plan, job, settings).await,
    }
}
