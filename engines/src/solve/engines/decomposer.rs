//! The quest for a better decomposition, as an engine. It never ends, but is idle while more effort would not pay.

use std::sync::Arc;

use super::{Discovery, Finding, Link, Outlook};
use crate::base::halt::Halt;
use crate::base::pause::pause;
use crate::solve::Strategy;
use crate::solve::part::Part;
use crate::solve::prepare::order_of;
use crate::tables::Planner;

/// Before its first layout it may spend a first turn, and this much for each literal of the theory. Most narrow
/// programs then have their best one.
const LINEAR_EFFORT: u64 = 10;

/// Its outlook is doubtful once its effort has grown by this factor since the predicted work was last halved. Smaller
/// gains are rarely worth a new start of the tables.
const PATIENCE: u64 = 2;

/// No gain is expected before this effort.
const FIRST_GAIN: u64 = 20_000_000;

pub(in crate::solve) async fn run(
    part: Arc<Part>,
    strategy: &Strategy,
    link: Arc<Link>,
) -> Result<Finding, Halt> {
    let budget = &link.budget;
    let mut planner = Planner::new(
        Arc::clone(&part.theory),
        strategy.seed,
        |graph| order_of(graph, strategy, budget),
        &strategy.tuning,
        budget,
    )
    .await?;
    let first_turn = strategy.tuning.first_turn;
    let mut limit = first_turn + LINEAR_EFFORT * first_turn.min(part.theory.size() as u64);
    let mut is_first = true;
    let (mut halved_to, mut halved_at) = (f64::INFINITY, 0);
    loop {
        let scale = if is_first { 1.0 } else { link.news().scale };
        let is_good_enough = planner.improve(limit, scale, budget).await?;
        if planner.best().work < halved_to / 2.0 {
            (halved_to, halved_at) = (planner.best().work, budget.effort());
        }
        let is_stuck = budget.effort() > PATIENCE * halved_at.max(FIRST_GAIN);
        link.discover(Discovery::Layout(Arc::clone(planner.best())));
        link.update(|report| {
            report.has_layout = true;
            report.idle_at = is_good_enough.then_some(scale);
            report.outlook = if is_stuck { Outlook::Doubtful } else { Outlook::Unknown };
        });
        if is_good_enough {
            is_first = false;
            pause().await;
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
