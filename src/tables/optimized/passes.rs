//! One pass, or the three of DynASP 2.5.
//!
//! Pass 1 builds the witnesses alone, and purges those that reach no row of the root. Pass 2 builds the
//! functions for the witnesses that are left, and purges likewise. Pass 3 counts along the links that remain.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::key::Key;
use super::table::{Price, Table};
use super::{Plan, Run};
use crate::base::halt::Halt;
use crate::tables::{Settings, Tabled};
use crate::theory::Job;
use crate::{Passes, Phase};

/// What a run does with the witness, the values of the variables, of each row of a node's table.
pub(super) enum Witnesses<K> {
    Ignored,
    /// For each node, in their order: its table's step in the trace, and the witness of each row.
    Collected(Mutex<Vec<(u32, Vec<K>)>>),
    /// For each node, those that may stay.
    Allowed(Vec<FxHashSet<K>>),
}

pub(super) async fn run<K: Key, C: Price>(
    plan: &Plan<'_>,
    job: Job<'_>,
    settings: Settings<'_>,
) -> Result<Tabled, Halt> {
    let mut tabled = match settings.passes {
        Passes::One => Run::<K, C>::new(plan, job, settings, job.wanted).traverse().await?,
        Passes::Three => witnesses_then_functions::<K, C>(plan, job, settings).await?,
    };
    if let Some(trace) = &mut tabled.trace {
        tabled.purged[1] = trace.purge();
        if settings.passes == Passes::Three {
            job.budget.enter(Phase::Pass(3));
        }
        if job.project {
            *trace = trace.project(job.budget).await?;
        }
        if job.wanted.is_none() {
            tabled.value.count = trace.count(job.budget)?;
        }
    }
    Ok(tabled)
}

async fn witnesses_then_functions<K: Key, C: Price>(
    plan: &Plan<'_>,
    job: Job<'_>,
    settings: Settings<'_>,
) -> Result<Tabled, Halt> {
    let nothing = vec![false; plan.network.theory.var_count()];
    let witnesses = Witnesses::Collected(Mutex::default());
    let run =
        Run::<K, C> { witnesses_only: true, witnesses, ..Run::new(plan, job, settings, Some(&nothing)) };
    let first = run.traverse().await?;
    let (Some(trace), Witnesses::Collected(nodes)) = (&first.trace, run.witnesses) else { return Ok(first) };
    let alive = trace.reachable();
    let mut purged = [0; 2];
    let survivors = |(step, keys): (u32, Vec<K>)| {
        let alive = &alive[step as usize];
        purged[0] += alive.count_zeros() as u64;
        keys.into_iter().zip(alive).filter(|(_, alive)| **alive).map(|(key, _)| key).collect()
    };
    let allowed = nodes.into_inner().expect("no panic under the lock").into_iter().map(survivors).collect();
    let largest_table = first.largest_table;
    drop((first, run.recorder));

    job.budget.enter(Phase::Pass(2));
    let wanted = job.wanted.unwrap_or(&nothing);
    let wanted = Some(wanted).filter(|_| settings.describe.is_none());
    let second =
        Run::<K, C> { witnesses: Witnesses::Allowed(allowed), ..Run::new(plan, job, settings, wanted) }
            .traverse()
            .await?;
    Ok(Tabled { largest_table: largest_table.max(second.largest_table), purged, ..second })
}

impl<'a, K: Key, C: Price> Run<'a, K, C> {
    pub(super) fn filter_witnesses(&self, node: usize, table: &mut Table<'a, K, C>) -> Result<(), Halt> {
        let witnesses = || {
            let mut mask = K::zero(self.plan.words);
            let items =
                table.scope.iter().map(|column| column.item).filter(|&item| self.plan.is_equated(item));
            items.for_each(|item| mask.fill(self.plan.field(item)));
            table.rows.keys.iter().map(move |key| key.and(&mask))
        };
        match &self.witnesses {
            Witnesses::Ignored => {}
            Witnesses::Collected(nodes) => {
                nodes.lock().expect("no panic under the lock").push((table.step, witnesses().collect()));
            }
            Witnesses::Allowed(nodes) => {
                let rows: Vec<u32> = witnesses()
                    .zip(0..)
                    .filter(|(key, _)| nodes[node].contains(key))
                    .map(|row| row.1)
                    .collect();
                if rows.len() < table.len() {
                    self.keep_rows(table, &rows)?;
                }
            }
        }
        Ok(())
    }
}
