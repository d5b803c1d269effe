//! The tuned tables: support flags and partial sums in place of counterwitnesses wherever there is no loop,
//! and one interned function a loop where there is.

mod chain;
mod counts;
mod dominance;
mod filter;
mod functions;
mod index;
mod join;
mod key;
mod local;
mod loop_worker;
mod merger;
mod node;
mod passes;
mod plan;
mod recipe;
mod table;
#[cfg(test)]
mod tests;
mod transform;
mod view;
mod worker;

use std::marker::PhantomData;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_bigint::BigUint;

pub(crate) use self::plan::Plan;

use self::chain::Chain;
use self::key::Key;
use self::local::Chunk;
use self::passes::Witnesses;
use self::table::{Price, Table};
use super::traversal::Traversal;
use super::{Gauge, Names, NodeView, Settings, Tabled};
use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::base::limbs::to_number;
use crate::base::tuning::Tuning;
use crate::base::value::{Charge, Product, Value};
use crate::circuit::{Step, Trace};
use crate::theory::{Job, Lit};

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

/// One pass over the tree.
struct Run<'a, K, C> {
    plan: &'a Plan<'a>,
    budget: &'a Budget,
    tuning: &'a Tuning,
    gauge: Option<&'a Gauge>,
    fixed: &'a [Lit],
    largest_table: AtomicUsize,
    /// What has been taken out of the counts.
    factors: Mutex<Product>,
    /// A run that records how its rows came about does not count them.
    recorder: Option<Recorder<'a>>,
    /// Whether loops and costs are left out.
    witnesses_only: bool,
    witnesses: Witnesses<K>,
    /// A run that describes its tables leaves their counts as they are.
    views: Option<(&'a Names, Mutex<Vec<NodeView>>)>,
    prices: PhantomData<C>,
}

struct Recorder<'a> {
    /// The variables whose values the trace shows.
    wanted: &'a [bool],
    steps: Mutex<(Trace, Reservation<'a>)>,
}

/// Tables smaller than this are not worth an entry in the budget.
const NEGLIGIBLE_BYTES: usize = 1 << 12;

/// A dense index of more keys would not stay in the cache.
const MAX_DENSE_KEYS: usize = 1 << 23;

/// A smaller table says little of how sparse the large ones will be.
const TELLING_ROWS: usize = 1000;

impl<'a, K: Key, C: Price> Run<'a, K, C> {
    fn new(plan: &'a Plan<'a>, job: Job<'a>, settings: Settings<'a>, wanted: Option<&'a [bool]>) -> Self {
        let recorder =
            |wanted| Recorder { wanted, steps: Mutex::new((Trace::default(), job.budget.reservation())) };
        Run {
            plan,
            budget: job.budget,
            tuning: job.tuning,
            gauge: settings.gauge,
            fixed: settings.fixed,
            largest_table: AtomicUsize::new(0),
            factors: Mutex::default(),
            recorder: wanted.map(recorder),
            witnesses_only: false,
            witnesses: Witnesses::Ignored,
            views: settings.describe.filter(|_| wanted.is_none()).map(|names| (names, Mutex::default())),
            prices: PhantomData,
        }
    }

    async fn traverse(&self) -> Result<Tabled, Halt> {
        let Plan { tree, work, network, .. } = self.plan;
        let mut tabled = Tabled::default();
        // The steps of a trace must not depend on which thread was first, or samples would not repeat.
        let effort = work.iter().sum::<f64>() + 100.0 * tree.len() as f64;
        let threaded = self.recorder.is_none() && self.views.is_none() && effort >= self.tuning.threaded_work;
        let root = Traversal::new(tree, work, self.budget).run(self, self.budget.pool(threaded)).await;
        match root {
            _ if network.theory.is_contradictory() => {}
            Ok(mut root) if root.len() > 0 => {
                Chain::resolve(&mut root.chain, &mut root.rows.counts);
                let mut count = std::mem::take(&mut *self.factors.lock().expect("no panic under the lock"));
                count.push(if self.recorder.is_some() {
                    1u8.into()
                } else {
                    to_number(root.rows.counts.row(0))
                });
                tabled.value = Value {
                    cost: root.rows.cost(0).into() + &network.theory.base_cost,
                    count: count.finish(),
                };
                let steps = self
                    .recorder
                    .as_ref()
                    .map(|recorder| recorder.steps.lock().expect("no panic under the lock"));
                tabled.trace = steps.map(|mut steps| std::mem::take(&mut steps.0));
            }
            Ok(_) | Err(Halt::Empty) => {}
            Err(halt) => return Err(halt),
        }
        let views = self.views.iter().map(|(_, views)| views.lock().expect("no panic under the lock"));
        views.for_each(|mut views| tabled.nodes = std::mem::take(&mut views));
        tabled.largest_table = self.largest_table.load(Relaxed);
        Ok(tabled)
    }

    /// The most possible keys that a join of this many pairs may index by. Each thread has a number for each.
    fn dense_keys(&self, pairs: usize) -> usize {
        pairs.saturating_mul(self.tuning.dense_keys).min(MAX_DENSE_KEYS).min(self.budget.memory() / 256)
    }

    /// Lets `memory` stand for `bytes`, which hold `rows` rows.
    #[inline]
    fn hold(&self, memory: &mut Reservation<'_>, bytes: usize, rows: usize) -> Result<(), Halt> {
        let what = || {
            format!(
                "a table of over {rows} rows, on a decomposition with up to {} columns,",
                self.plan.tree.width() + 1
            )
        };
        Ok(memory.resize(if bytes < NEGLIGIBLE_BYTES { 0 } else { bytes }, what)?)
    }

    /// Checks that there is room for something short-lived, and spends `effort` on it.
    fn afford(&self, effort: usize, (bytes, rows): (usize, usize)) -> Result<(), Halt> {
        self.hold(&mut self.budget.reservation(), bytes, rows)?;
        if effort > 64 {
            self.budget.spend(effort as u64)?;
        }
        Ok(())
    }

    /// Brings the counts of a new table into their narrowest form, and books its memory.
    fn settle(&self, table: &mut Table<'a, K, C>) -> Result<(), Halt> {
        let (rows, counts) = (table.len(), &mut table.rows.counts);
        if self.views.is_some() {
            counts.shrink();
        } else if rows == 0 {
            return Err(Halt::Empty);
        } else if let Some(chain) = &table.chain {
            chain.measure(counts);
        } else if let Some(factor) = counts.normalize() {
            self.factors.lock().expect("no panic under the lock").push(factor);
        }
        if rows > self.largest_table.load(Relaxed) {
            self.largest_table.fetch_max(rows, Relaxed);
        }
        if rows >= TELLING_ROWS
            && let Some(gauge) = self.gauge
        {
            let states =
                table.scope.iter().map(|column| self.plan.network.weights[column.item as usize].states);
            gauge.note_table(rows, states.sum());
        }
        let bytes = table.bytes();
        self.hold(&mut table.memory, bytes, rows)?;
        Ok(self.budget.spend(JOIN_EFFORT)?)
    }

    /// Leaves `table` only the given rows.
    fn keep_rows(&self, table: &mut Table<'a, K, C>, rows: &[u32]) -> Result<(), Halt> {
        table.rows = table.rows.select(rows);
        if self.recorder.is_some() {
            let sides = [table.step, self.local_table(Chunk::default())?.step];
            let links = rows.iter().zip(0..).map(|(&old, new)| [old, 0, new]).collect();
            table.step = self.record(|_| Step::Join { sides, rows: rows.len(), links })?;
        }
        self.settle(table)
    }

    /// Adds a step to the trace, if there is one, and returns its number.
    fn record(&self, step: impl FnOnce(&[bool]) -> Step) -> Result<u32, Halt> {
        let Some(recorder) = &self.recorder else { return Ok(0) };
        let (trace, memory) = &mut *recorder.steps.lock().expect("no panic under the lock");
        let number = trace.push(step(recorder.wanted));
        memory.resize(trace.bytes(), || "the record of all tables".into())?;
        Ok(number)
    }
}

/// What it takes to set a join up, in the steps that effort is counted in.
const JOIN_EFFORT: u64 = 300;
