//! One pass, or the three of DynASP 2.5.
//!
//! Pass 1 builds the witnesses alone, and purges those that reach no row of the root. Pass 2 builds the
//! functions for the witnesses that are left, and purges likewise. Pass 3 counts along the links that remain.

use std::sync::Mutex;

use super::key::Key;
use super::node::NodeTables;
use super::plan::Plan;
use super::run::{Mode, Run};
use super::table::Price;
use super::witnesses::{NodeWitnesses, Witnesses};
use crate::base::halt::Halt;
use crate::circuit::Circuit;
use crate::tables::{Settings, Tabled};
use crate::theory::Job;
use crate::{Passes, Path, Phase};

pub(super) async fn run<K: Key, C: Price>(
    plan: &Plan<'_>,
    job: Job<'_>,
    settings: Settings<'_>,
) -> Result<Tabled, Halt> {
    let mut tabled = match settings.passes {
        Passes::One => {
            let mode = match (job.wanted, settings.describe) {
                // A projection is worked out on the trace.
                (Some(wanted), _) => {
                    Mode::Record { wanted, weighing: job.weighing_in_lanes().filter(|_| !job.project) }
                }
                (None, Some(names)) => Mode::Describe(names),
                (None, None) => Mode::Count,
            };
            NodeTables::<K, C>::new(Run::new(plan, job, settings, mode), Witnesses::Ignored)
                .traverse()
                .await?
        }
        Passes::Three => witnesses_then_functions::<K, C>(plan, job, settings).await?,
    };
    if tabled.weighed.is_some() {
        job.budget.reporter().note_path(Path::Lanes);
    }
    if let Some(trace) = &mut tabled.trace {
        tabled.purged[1] = trace.purge();
        if settings.passes == Passes::Three {
            job.budget.enter(Phase::Pass(3));
        }
        if let Some(preference) = job.preference {
            let Some(minimal) = trace.minimal(preference, job.budget).await? else {
                return Ok(Tabled { largest_table: tabled.largest_table, ..Tabled::default() });
            };
            *trace = minimal;
        } else if job.project {
            *trace = trace.project(job.budget).await?;
        }
        if job.wanted.is_none() {
            tabled.value.count = trace.count(job.budget)?;
        }
    }
    if let Some(weighing) = job.weighing
        && let Some(trace) = tabled.trace.take()
    {
        let mut circuit = Circuit::new(plan.network.theory.var_count());
        circuit.root = trace.add_to(&mut circuit, |literal| literal);
        drop(trace);
        tabled.weighed = Some(circuit.weigh(weighing, None, job.budget)?);
    }
    Ok(tabled)
}

async fn witnesses_then_functions<K: Key, C: Price>(
    plan: &Plan<'_>,
    job: Job<'_>,
    settings: Settings<'_>,
) -> Result<Tabled, Halt> {
    let nothing = vec![false; plan.network.theory.var_count()];
    let run = Run::new(plan, job, settings, Mode::RecordWitnesses { wanted: &nothing });
    let tables = NodeTables::<K, C>::new(run, Witnesses::Collected(Mutex::default()));
    let first = tables.traverse().await?;
    let Some(trace) = &first.trace else { return Ok(first) };
    let alive = trace.reachable();
    let mut purged = 0;
    let mut allowed = Vec::new();
    for NodeWitnesses { step, keys } in tables.into_witnesses().into_collected() {
        let alive = &alive[step as usize];
        purged += alive.count_zeros() as u64;
        allowed.push(alive.iter_ones().map(|row| keys[row].clone()).collect());
    }
    let largest_table = first.largest_table;
    drop(first);

    job.budget.enter(Phase::Pass(2));
    let mode = match settings.describe {
        Some(names) => Mode::Describe(names),
        None => Mode::Record { wanted: job.wanted.unwrap_or(&nothing), weighing: None },
    };
    let tables = NodeTables::<K, C>::new(Run::new(plan, job, settings, mode), Witnesses::Allowed(allowed));
    let second = tables.traverse().await?;
    Ok(Tabled { largest_table: largest_table.max(second.largest_table), purged: [purged, 0], ..second })
}
