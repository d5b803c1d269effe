//! The quest for a better decomposition, as an engine. It never ends, but is idle while more effort would not pay.

use std::sync::Arc;

use super::{Finding, Link};
use crate::base::halt::Halt;
use crate::base::pause::pause;
use crate::solve::Options;
use crate::solve::part::Part;
use crate::solve::prepare::order_of;
use crate::tables::Planner;

/// Before its first layout it may spend a first turn, and this much for each literal of the theory. Most narrow
/// programs then have their best one.
const LINEAR_EFFORT: u64 = 10;

pub(in crate::solve) async fn run(
    part: Arc<Part>,
    options: &Options,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let budget = &link.budget;
    let mut planner = Planner::new(
        Arc::clone(&part.theory),
        options.seed,
        |graph| order_of(graph, options, budget),
        budget,
    )
    .await?;
    let first_turn = options.tuning.first_turn;
    let mut limit = first_turn + LINEAR_EFFORT * first_turn.min(part.theory.size() as u64);
    let mut is_first = true;
    loop {
        let scale = if is_first { 1.0 } else { link.news().scale };
        let is_good_enough = planner.improve(limit, scale, budget).await?;
        link.update(|report| report.layout = Some(Arc::clone(planner.best())));
        if is_good_enough {
            link.idle().await;
            continue;
        }
        limit += limit / 8 + 1;
        if std::mem::take(&mut is_first) {
            pause().await;
        }
        budget.spend(1)?;
        budget.pause_if_due().await;
    }
}
