//! What all joins of one pass over the tree share: the plan, the mode, and the books on memory, effort and counts.
//!
//! Invariant: the true count of a row is its stored count times the factors that were taken out of the tables at and
//! below its node. Each solution passes through one row of every table, so a factor that all rows of a table share
//! is a factor of the result. Rows with the counts 6 and 6 go on as 1 and 1, and the root's count is multiplied by 6.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::key::Key;
use super::local::LocalTables;
use super::plan::Plan;
use super::record::Record;
use super::table::{Price, Table};
use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::base::limbs::to_number;
use crate::base::lists::Lists;
use crate::base::tuning::Tuning;
use crate::base::value::{Cost, Product, Value};
use crate::circuit::Step;
use crate::tables::{Gauge, Names, NodeView, Passes, Settings, Tabled};
use crate::theory::{Job, Lit, Weighing};

/// Tables smaller than this are not worth an entry in the budget.
const NEGLIGIBLE_BYTES: usize = 1 << 12;

/// A dense index of more keys would not stay in the cache.
const MAX_DENSE_KEYS: usize = 1 << 23;

/// A smaller table says little of how sparse the large ones will be.
const TELLING_ROWS: usize = 1000;

/// What it takes to set a join up, in the steps that effort is counted in.
const JOIN_EFFORT: u64 = 300;

const NO_PANIC: &str = "no panic under the lock";

/// What a pass over the tree is for.
#[derive(Clone, Copy)]
pub enum Mode<'a> {
    Count,
    /// Counts, and puts the table of each node in words. No factor is taken out, so the counts shown are true.
    Describe(&'a Names),
    /// Records how the rows came about, and does not count them. The trace shows the `wanted` variables. With a
    /// `weighing`, each step is weighed in place of being kept.
    Record {
        wanted: &'a [bool],
        weighing: Option<&'a Weighing>,
    },
    /// Records likewise, but leaves loops and costs out. This is the first of three passes.
    RecordWitnesses {
        wanted: &'a [bool],
    },
}

pub struct Run<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) mode: Mode<'a>,
    pub(super) budget: &'a Budget,
    pub(super) tuning: &'a Tuning,
    pub(super) gauge: Option<&'a Gauge>,
    /// Only the solutions with these literals count.
    pub(super) fixed: &'a [Lit],
    pub(super) ceiling: Option<&'a Cost>,
    /// Steps and views must not depend on which thread was first, or samples would not repeat. Weights may.
    pub(super) may_use_threads: bool,
    largest_table: AtomicUsize,
    /// What has been taken out of the counts.
    factors: Mutex<Product>,
    record: Record<'a>,
    views: Mutex<Vec<NodeView>>,
}

/// The one row of the root's table.
pub(super) struct RootRow {
    pub(super) cost: Cost,
    /// Empty in a run that records.
    pub(super) limbs: Vec<u64>,
}

impl<'a> Run<'a> {
    pub fn new(plan: &'a Plan<'a>, job: Job<'a>, settings: Settings<'a>, mode: Mode<'a>) -> Self {
        let weighing = if let Mode::Record { weighing, .. } = mode { weighing } else { None };
        Run {
            plan,
            mode,
            budget: job.budget,
            tuning: job.tuning,
            gauge: settings.gauge,
            fixed: settings.fixed,
            ceiling: settings.ceiling,
            largest_table: AtomicUsize::new(0),
            factors: Mutex::default(),
            may_use_threads: matches!(mode, Mode::Count)
                || job.weighing.is_some() && settings.passes == Passes::One,
            record: Record::new(weighing, job),
            views: Mutex::default(),
        }
    }

    /// Takes the result out of the books. Without a `root` there is no solution.
    pub(super) fn result(&self, root: Option<RootRow>) -> Tabled {
        let mut tabled = Tabled {
            nodes: std::mem::take(&mut self.views.lock().expect(NO_PANIC)),
            largest_table: self.largest_table.load(Relaxed),
            ..Tabled::default()
        };
        let theory = &self.plan.network.theory;
        if let Some(root) = root
            && !theory.is_contradictory()
        {
            let mut count = std::mem::take(&mut *self.factors.lock().expect(NO_PANIC));
            if self.is_recording() {
                count.push(1u8.into());
                (tabled.trace, tabled.weighed) = self.record.take();
            } else {
                count.push(to_number(&root.limbs));
            }
            tabled.value = Value { cost: root.cost + &theory.base_cost, count: count.finish() };
        }
        tabled
    }

    #[inline]
    pub(super) fn is_recording(&self) -> bool {
        matches!(self.mode, Mode::Record { .. } | Mode::RecordWitnesses { .. })
    }

    /// The most possible keys that a join of this many pairs may index by. Each thread has a number for each.
    pub(super) fn dense_keys(&self, pairs: usize) -> usize {
        pairs.saturating_mul(self.tuning.dense_keys).min(MAX_DENSE_KEYS).min(self.budget.memory() / 256)
    }

    /// Lets `memory` stand for `bytes`, which hold `rows` rows.
    #[inline]
    pub(super) fn hold(&self, memory: &mut Reservation<'_>, bytes: usize, rows: usize) -> Result<(), Halt> {
        let what = || {
            let columns = self.plan.tree.width() + 1;
            format!("a table of over {rows} rows, on a decomposition with up to {columns} columns,")
        };
        Ok(memory.resize(if bytes < NEGLIGIBLE_BYTES { 0 } else { bytes }, what)?)
    }

    /// Checks that there is room for `rows` short-lived rows of `bytes` in all, and spends `effort` on them.
    pub(super) fn afford(&self, effort: usize, bytes: usize, rows: usize) -> Result<(), Halt> {
        self.hold(&mut self.budget.reservation(), bytes, rows)?;
        if effort > 64 {
            self.budget.spend(effort as u64)?;
        }
        Ok(())
    }

    /// Brings the counts of a new table into their narrowest form, and books its memory.
    pub(super) fn finish_table<K: Key, C: Price>(&self, table: &mut Table<'a, K, C>) -> Result<(), Halt> {
        let rows = table.len();
        let counts = &mut table.rows.counts;
        if let Mode::Describe(_) = self.mode {
            counts.shrink();
        } else if rows == 0 {
            return Err(Halt::Empty);
        } else if let Some(chain) = &table.chain {
            chain.measure(counts);
        } else if let Some(factor) = counts.normalize() {
            self.factors.lock().expect(NO_PANIC).push(factor);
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

    /// Leaves `table` only the given rows. The trace shows that as a join with the unit table.
    pub(super) fn keep_rows<K: Key, C: Price>(
        &self,
        table: &mut Table<'a, K, C>,
        rows: &[u32],
    ) -> Result<(), Halt> {
        table.rows = table.rows.select(rows);
        if self.is_recording() {
            let sides = [table.step, LocalTables::<K, C>::new(self).unit()?.step];
            let links = rows.iter().zip(0..).map(|(&old, new)| [old, 0, new]).collect();
            table.step = self.record(|| Step::Join { sides, rows: rows.len(), links })?;
        }
        self.finish_table(table)
    }

    /// Records a local table over these `groups`: the wanted literals of the `owned` ones, and the true ones of the others.
    pub(super) fn record_leaf(&self, groups: &[u32], owned: &[u32], keys: &[impl Key]) -> Result<u32, Halt> {
        let (Mode::Record { wanted, .. } | Mode::RecordWitnesses { wanted }) = self.mode else {
            return Ok(0);
        };
        let (plan, variables) = (self.plan, &self.plan.network.variables);
        let members =
            |item: u32| variables.members[item as usize].iter().copied().filter(|l| wanted[l.var().index()]);
        let own: Vec<Lit> = owned.iter().flat_map(|&item| members(item)).collect();
        let by_outcome = |&item: &u32| {
            let mut pairs = Vec::new();
            for member in members(item) {
                pairs.extend(variables.outcomes(member).iter().map(|outcome| (outcome as usize, member)));
            }
            (item, Lists::grouped(plan.domain(item), pairs.iter().copied()))
        };
        let guests: Vec<(u32, Lists<Lit>)> =
            groups.iter().filter(|item| !owned.contains(item)).map(by_outcome).collect();
        self.afford(keys.len() * own.len(), 8 * keys.len() * own.len(), keys.len())?;
        let mut rows = Lists::default();
        for key in keys {
            let of_guests = guests.iter().flat_map(|(item, literals)| &literals[plan.outcome(*item, key)]);
            rows.push(
                own.iter().map(|&literal| literal.signed(plan.holds(literal, key))).chain(of_guests.copied()),
            );
        }
        self.record(|| Step::Leaf { rows, owned: own.len() })
    }

    /// Adds a step to the trace, if there is one, and returns its number.
    pub(super) fn record(&self, step: impl FnOnce() -> Step) -> Result<u32, Halt> {
        if self.is_recording() { self.record.push(step()) } else { Ok(0) }
    }

    pub(super) fn add_view(&self, view: NodeView) {
        self.views.lock().expect(NO_PANIC).push(view);
    }
}
